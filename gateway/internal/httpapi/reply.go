package httpapi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers"
)

// maxCopiedBytes leaves the envelope small enough to go back to the pool.
const maxCopiedBytes = maxPooledBytes / 2

// refuse answers with one error and no data, under the status that its code calls for.
func (x *exchange) refuse(refusal *problem.Error) {
	err := refusal.GraphQL(false)
	x.result, x.record.Status = resolvers.Result{Errors: gqlerror.List{err}}, statusOf(refusal.Code)
	switch refusal.Code {
	case problem.Unauthenticated:
		x.w.Header().Set("WWW-Authenticate", "Bearer")
	case problem.Throttled:
		x.w.Header().Set("Retry-After", fmt.Sprint(err.Extensions["retryAfterSeconds"]))
	}
}

func (x *exchange) reject(bad *badRequest) {
	x.refuse(&problem.Error{Code: problem.BadUserInput, Message: bad.message})
	x.record.Status = bad.status
}

func statusOf(code problem.Code) int {
	switch code {
	case problem.Unauthenticated:
		return http.StatusUnauthorized
	case problem.Forbidden:
		return http.StatusForbidden
	case problem.Throttled:
		return http.StatusTooManyRequests
	case problem.Internal:
		return http.StatusInternalServerError
	case problem.UpstreamUnavailable:
		return http.StatusServiceUnavailable
	case problem.UpstreamTimeout:
		return http.StatusGatewayTimeout
	case persisted.NotFound, persisted.NotSupported:
		// These are steps of a handshake, and some clients give it up on any other status.
		return http.StatusOK
	default:
		return http.StatusBadRequest
	}
}

func codeOf(err *gqlerror.Error) problem.Code {
	if code, ok := err.Extensions["code"].(string); ok {
		return problem.Code(code)
	}
	return problem.Internal
}

// write sends the reply. The engine's data is already JSON, and is spliced in as it is.
func (x *exchange) write(client pacedWriter, quota func() (int, bool)) error {
	envelope := getBuffer()
	defer putBuffer(envelope)
	envelope.WriteByte('{')
	if len(x.result.Errors) > 0 {
		envelope.WriteString(`"errors":[`)
		// One at a time, since encoding/json keeps a buffer as large as the largest value.
		for _, err := range x.result.Errors {
			writeJSON(envelope, err)
			envelope.WriteByte(',')
		}
		envelope.Truncate(envelope.Len() - len(","))
		envelope.WriteString("],")
	}
	// Small data is copied into the envelope, for a single write. Large data is sent from where it lies.
	var large []byte
	var largeAt int
	if data := x.result.Data; data != nil {
		envelope.WriteString(`"data":`)
		if len(data) > maxCopiedBytes {
			large, largeAt = data, envelope.Len()
		} else {
			envelope.Grow(len(data) + 128)
			envelope.Write(data)
		}
		envelope.WriteByte(',')
	}
	x.writeExtensions(envelope, quota)
	envelope.WriteByte('}')
	x.record.Bytes = envelope.Len() + len(large)

	x.setHeaders()
	text := envelope.Bytes()
	parts, held := [3][]byte{text[:largeAt], large, text[largeAt:]}, envelope.Cap()+cap(x.result.Data)
	if x.record.Bytes >= minGzipBytes && acceptsGzip(x.r.Header["Accept-Encoding"]) {
		// With a buffer between them, neither the compressor nor the data is held while a slow client reads.
		zipped := getBuffer()
		defer putBuffer(zipped)
		writeGzipped(zipped, parts[:]...)
		x.w.Header()["Content-Encoding"] = gzipEncoding
		x.result.Release()
		x.result.Data, parts, held = nil, [3][]byte{zipped.Bytes()}, envelope.Cap()+zipped.Cap()
	}
	x.result.Errors, x.result.Warnings = nil, nil
	x.memory.Sending(int64(requestBytes + held))
	return x.send(client, parts)
}

func (x *exchange) writeExtensions(body *bytes.Buffer, quota func() (int, bool)) {
	writeCount(body, `"extensions":{"cost":{"estimatedRows":`, x.result.EstimatedRows)
	writeCount(body, `,"actualRows":`, x.record.Rows)
	calls := x.record.ZuoraCalls
	if x.scope.Customer {
		calls = x.result.PlannedCalls // the real number would tell a hidden row from a missing one
	}
	writeCount(body, `,"zuoraCalls":`, calls)
	body.WriteByte('}')
	if age, cached := x.scope.CacheAge(); cached && x.result.Data != nil {
		writeCount(body, `,"cache":{"ageSeconds":`, int(age.Seconds()))
		body.WriteByte('}')
	}
	if x.caller != nil {
		body.WriteString(`,"caller":`)
		writeJSON(body, x.caller)
	}
	if len(x.result.Warnings) > 0 {
		body.WriteString(`,"warnings":`)
		writeJSON(body, x.result.Warnings)
	}
	if x.scope.Explain {
		body.WriteString(`,"zuora":`)
		writeJSON(body, explain(x.scope.Calls(), quota))
	}
	body.WriteByte('}')
}

func (x *exchange) setHeaders() {
	header := x.w.Header()
	header["Content-Type"] = jsonContentType
	if x.statusTells {
		header["Content-Type"] = responseContentType
	}
	header["Cache-Control"] = noStore
	header[requestIDHeader] = []string{x.record.ID}
	if vary := header["Vary"]; vary == nil {
		header["Vary"] = varyOnEncoding
	} else {
		header["Vary"] = slices.Concat(vary, varyOnEncoding)
	}
	if x.stillSending() {
		header.Set("Connection", "close")
		_ = http.NewResponseController(x.w).EnableFullDuplex()
	}
}

// send writes the status and the parts of the body.
func (x *exchange) send(client pacedWriter, parts [3][]byte) (err error) {
	length := len(parts[0]) + len(parts[1]) + len(parts[2])
	x.w.Header()["Content-Length"] = []string{strconv.Itoa(length)}
	x.w.WriteHeader(x.record.Status)
	for _, part := range parts {
		switch {
		case len(part) == 0 || err != nil:
		case length <= pieceBytes: // the connection's buffer takes it, so it needs no deadline of its own
			_, err = x.w.Write(part)
		default:
			_, err = client.Write(part)
		}
	}
	return err
}

func writeCount(body *bytes.Buffer, prefix string, n int) {
	body.WriteString(prefix)
	body.Write(strconv.AppendInt(body.AvailableBuffer(), int64(n), 10))
}

func writeJSON(body *bytes.Buffer, value any) {
	encoder := json.NewEncoder(body)
	encoder.SetEscapeHTML(false) // It would make the & of explained URLs unreadable.
	if err := encoder.Encode(value); err != nil {
		panic(err) // Only the gateway's own strings and numbers come here.
	}
	body.Truncate(body.Len() - len("\n"))
}

// stillSending reports whether a refusal may have come in the middle of a long upload.
func (x *exchange) stillSending() bool {
	return !x.bodyRead && (x.r.ContentLength < 0 || x.r.ContentLength > 64<<10)
}

// discardBody lets a refused upload run on for a moment. Many clients read nothing until they have sent
// everything, and would see a reset connection in place of the refusal.
func (x *exchange) discardBody() {
	if !x.stillSending() {
		return
	}
	control := http.NewResponseController(x.w)
	if control.Flush() == nil && control.SetReadDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = io.Copy(io.Discard, x.r.Body)
	}
}

const maxPooledBytes = 256 << 10

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func getBuffer() *bytes.Buffer { return buffers.Get().(*bytes.Buffer) }

// putBuffer drops a large buffer, so that one huge reply is not kept in memory.
func putBuffer(buffer *bytes.Buffer) {
	if buffer.Cap() <= maxPooledBytes {
		buffer.Reset()
		buffers.Put(buffer)
	}
}
