package httpapi

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers"
)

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
func (x *exchange) write(quota func() (int, bool)) {
	body := getBuffer()
	defer putBuffer(body)
	body.Grow(len(x.result.Data) + 128)
	body.WriteByte('{')
	if len(x.result.Errors) > 0 {
		body.WriteString(`"errors":`)
		writeJSON(body, x.result.Errors)
		body.WriteByte(',')
	}
	if x.result.Data != nil {
		body.WriteString(`"data":`)
		body.Write(x.result.Data)
		body.WriteByte(',')
	}
	writeCount(body, `"extensions":{"cost":{"estimatedRows":`, x.result.EstimatedRows)
	writeCount(body, `,"actualRows":`, x.record.Rows)
	// Counting the calls that check a row's owner would tell a foreign row from a missing one.
	writeCount(body, `,"zuoraCalls":`, x.record.ZuoraCalls-x.scope.SentAside())
	body.WriteByte('}')
	if x.scope.Explain {
		body.WriteString(`,"zuora":`)
		writeJSON(body, explain(x.scope.Calls(), quota))
	}
	body.WriteString("}}")
	x.record.Bytes = body.Len()

	header := x.w.Header()
	header["Content-Type"] = jsonContentType
	if x.strict {
		header["Content-Type"] = strictContentType
	}
	header["Cache-Control"] = noStore
	header[requestIDHeader] = []string{x.record.ID}
	header["Content-Length"] = []string{strconv.Itoa(body.Len())}
	if x.stillSending() {
		header.Set("Connection", "close")
		_ = http.NewResponseController(x.w).EnableFullDuplex()
	}
	x.w.WriteHeader(x.record.Status)
	_, _ = x.w.Write(body.Bytes())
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

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func getBuffer() *bytes.Buffer { return buffers.Get().(*bytes.Buffer) }

// putBuffer drops a large buffer, so that one huge reply is not kept in memory.
func putBuffer(buffer *bytes.Buffer) {
	if buffer.Cap() <= 256<<10 {
		buffer.Reset()
		buffers.Put(buffer)
	}
}
