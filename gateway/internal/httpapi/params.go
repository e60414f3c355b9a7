package httpapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/internal/budget"
)

// maxNesting is far beyond any input of the schema, and keeps every later walk of the variables shallow.
const maxNesting = 64

// params are the parameters of GraphQL over HTTP.
type params struct {
	document      persisted.Reference
	operationName string
	variables     map[string]any
}

// errNoMemory ends the reading of a request whose claim is refused. The claim has the words for the caller.
var errNoMemory = &badRequest{http.StatusTooManyRequests, "no memory"}

// badRequest is a fault in the HTTP request itself. Its message never quotes a value from it.
type badRequest struct {
	status  int
	message string
}

func (b *badRequest) Error() string { return b.message }

func malformed(format string, args ...any) *badRequest {
	return &badRequest{http.StatusBadRequest, fmt.Sprintf(format, args...)}
}

func readParams(r *http.Request, maxBytes int64, memory *budget.Claim) (p params, bad *badRequest) {
	switch {
	case !memory.Take(requestBytes):
		bad = errNoMemory
	case r.Method == http.MethodGet:
		bad = p.fromURL(r.URL.RawQuery, maxBytes, memory)
	default:
		bad = p.fromBody(r, maxBytes, memory)
	}
	if bad == nil && p.document == (persisted.Reference{}) {
		bad = malformed(`The request has no query. Send one as in {"query": "{ __typename }"}, or name a persisted document.`)
	}
	return p, bad
}

func (p *params) fromURL(rawQuery string, maxBytes int64, memory *budget.Claim) *badRequest {
	if int64(len(rawQuery)) > maxBytes {
		return tooLarge(http.StatusRequestURITooLong, "query string", maxBytes)
	}
	if !memory.Take(int64(len(rawQuery) + memberBytes*strings.Count(rawQuery, "&"))) {
		return errNoMemory
	}
	values, err := url.ParseQuery(rawQuery)
	if err != nil {
		return malformed("The query string is not valid. Percent-encode each parameter.")
	}
	for name := range values {
		text := values.Get(name)
		if !utf8.ValidString(text) {
			return malformed("The query string is not UTF-8.")
		}
		var value any = text
		if name == "variables" || name == "extensions" {
			if text == "" {
				continue
			}
			d := jx.DecodeStr(text)
			if value, err = decodeValue(d, 0, memory); err != nil || !atEnd(d) {
				return explainJSON(err, "The parameter "+name)
			}
		}
		if bad := p.set(name, value); bad != nil {
			return bad
		}
	}
	return nil
}

func (p *params) fromBody(r *http.Request, maxBytes int64, memory *budget.Claim) *badRequest {
	// A body that is too large is refused for that, whatever its type.
	if bad := checkContentType(r.Header); bad != nil && r.ContentLength <= maxBytes {
		return bad
	}
	return decodeBody(r, maxBytes, memory, func(d *jx.Decoder) error {
		switch d.Next() {
		case jx.Object:
		case jx.Array:
			return malformed("Batches are not supported. Send each operation in a request of its own, or join them with aliases.")
		default:
			return malformed(`The body must be a JSON object, such as {"query": "{ __typename }"}.`)
		}
		return d.ObjBytes(func(d *jx.Decoder, name []byte) error {
			value, err := decodeValue(d, 0, memory)
			if err != nil {
				return err
			}
			if bad := p.set(string(name), value); bad != nil {
				return bad
			}
			return nil
		})
	})
}

// decodeBody reads a body within the limit and the claim. decode must take the one JSON value in it, and keep none of its bytes.
func decodeBody(r *http.Request, maxBytes int64, memory *budget.Claim, decode func(*jx.Decoder) error) *badRequest {
	if r.ContentLength > maxBytes {
		return tooLarge(http.StatusRequestEntityTooLarge, "body", maxBytes)
	}
	if encoding := r.Header.Get("Content-Encoding"); encoding != "" && !isGzip(encoding) && !strings.EqualFold(encoding, "identity") {
		return &badRequest{http.StatusUnsupportedMediaType, "Send the body with Content-Encoding: gzip, or with none."}
	}
	buffer := getBuffer()
	defer putBuffer(buffer)
	if !memory.Take(int64(buffer.Cap())) {
		return errNoMemory
	}
	switch err := readBody(buffer, r, maxBytes, memory); {
	case errors.Is(err, errBodyTooLarge):
		return tooLarge(http.StatusRequestEntityTooLarge, "body", maxBytes)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &badRequest{http.StatusRequestTimeout, "The body did not arrive within the read timeout (GATEWAY_READ_TIMEOUT). Send it again."}
	case err != nil && isGzip(r.Header.Get("Content-Encoding")):
		return malformed("The body is not whole gzip data, though its Content-Encoding says gzip.")
	case err != nil:
		return malformed("The body was cut short. Send it again.")
	}

	body := bytes.TrimPrefix(buffer.Bytes(), []byte("\uFEFF"))
	if !utf8.Valid(body) {
		return malformed("The body is not UTF-8.")
	}
	if !memory.Take(int64(len(body))) { // for the strings that are copied out of it
		return errNoMemory
	}
	d := jx.GetDecoder()
	defer jx.PutDecoder(d)
	d.ResetBytes(body)
	if err := decode(d); err != nil || !atEnd(d) {
		return explainJSON(err, "The body")
	}
	return nil
}

func tooLarge(status int, what string, maxBytes int64) *badRequest {
	return &badRequest{status, fmt.Sprintf("The %s is over the limit of %d bytes (GATEWAY_MAX_BODY_BYTES). Send less in one request.", what, maxBytes)}
}

// set stores one parameter. Null stands for absent, and unknown names are ignored.
func (p *params) set(name string, value any) *badRequest {
	if value == nil {
		return nil
	}
	want, ok := "a string", true
	switch name {
	case "query":
		p.document.Text, ok = value.(string)
	case "operationName":
		p.operationName, ok = value.(string)
	case "documentId", "doc_id":
		p.document.ID, ok = value.(string)
	case "id":
		// Some clients number their requests with it.
		if id, isText := value.(string); isText && p.document.ID == "" {
			p.document.ID = id
		}
	case "variables":
		want = "a JSON object"
		p.variables, ok = value.(map[string]any)
	case "extensions":
		want = "a JSON object"
		var extensions map[string]any
		if extensions, ok = value.(map[string]any); extensions["persistedQuery"] != nil {
			return p.setHash(extensions["persistedQuery"])
		}
	}
	if !ok {
		return malformed("The parameter %s must be %s.", name, want)
	}
	return nil
}

func (p *params) setHash(extension any) *badRequest {
	fields, _ := extension.(map[string]any)
	if version := fields["version"]; version != nil && version != json.Number("1") {
		return malformed("Unsupported persisted query version: use version 1.")
	}
	if p.document.Hash, _ = fields["sha256Hash"].(string); p.document.Hash == "" {
		return malformed("extensions.persistedQuery must be an object with sha256Hash, a string.")
	}
	return nil
}

// What decoded JSON takes besides its text, with the copies that are made when variables are coerced to their types.
const (
	valueBytes  = 96
	objectBytes = 640
	memberBytes = 96
	// exponentBytes is for a number such as 1e400, which may be written out.
	exponentBytes = 512
)

// decodeValue returns what encoding/json would with UseNumber, so that decimals stay exact. It shares no memory with its input.
func decodeValue(d *jx.Decoder, depth int, memory *budget.Claim) (any, error) {
	if depth > maxNesting {
		return nil, malformed("The request's JSON is nested past the limit of %d levels.", maxNesting)
	}
	if !memory.Take(valueBytes) {
		return nil, errNoMemory
	}
	switch d.Next() {
	case jx.String:
		return d.Str()
	case jx.Number:
		raw, err := d.Raw()
		if bytes.ContainsAny(raw, "eE") && !memory.Take(exponentBytes) {
			return nil, errNoMemory
		}
		return json.Number(bytes.TrimSpace(raw)), err
	case jx.Bool:
		return d.Bool()
	case jx.Array:
		list := []any{}
		err := d.Arr(func(d *jx.Decoder) error {
			item, err := decodeValue(d, depth+1, memory)
			list = append(list, item)
			return err
		})
		return list, err
	case jx.Object:
		object, next := map[string]any{}, int64(objectBytes)
		err := d.Obj(func(d *jx.Decoder, key string) (err error) {
			if !memory.Take(next) {
				return errNoMemory
			}
			next = memberBytes
			object[key], err = decodeValue(d, depth+1, memory)
			return err
		})
		return object, err
	default:
		return nil, d.Null()
	}
}

func atEnd(d *jx.Decoder) bool { return errors.Is(d.Skip(), io.EOF) }

// explainJSON keeps the decoder's own words back, since they quote the input.
func explainJSON(err error, what string) *badRequest {
	if bad, ok := errors.AsType[*badRequest](err); ok {
		return bad
	}
	return malformed("%s is not valid JSON. Check its quotes, commas and escapes.", what)
}
