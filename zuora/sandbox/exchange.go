package sandbox

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"mime"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-faster/jx"
	"github.com/klauspost/compress/gzip"
)

// gzipAbove is the size in bytes past which Zuora compresses a reply.
const gzipAbove = 1000

// Zuora's codes end in their category.
const (
	codeInvalidValue    = 50000020
	codeNotFound        = 50000040
	codeInternal        = 50000060
	codeTooManyRequests = 50000070
)

// exchange is one request and the reply being built for it.
type exchange struct {
	w http.ResponseWriter
	r *http.Request
	// path is still escaped, so that a slash in a key is not a separator.
	path  string
	query url.Values
	body  []byte

	requestID   string
	status      int
	contentType string
	*buffers
}

type buffers struct {
	out    jx.Writer
	zipped bytes.Buffer
}

var (
	spareBuffers = sync.Pool{New: func() any { return new(buffers) }}
	spareZippers = sync.Pool{New: func() any {
		zipper, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
		return zipper
	}}
)

func newExchange(w http.ResponseWriter, r *http.Request) *exchange {
	x := &exchange{
		w: w, r: r, path: r.URL.EscapedPath(), requestID: randomID(),
		status: http.StatusOK, contentType: "application/json;charset=utf-8", buffers: spareBuffers.Get().(*buffers),
	}
	w.Header().Set("Zuora-Request-Id", x.requestID)
	if id := r.Header.Get("Zuora-Track-Id"); id != "" && validTrackID(id) {
		w.Header().Set("Zuora-Track-Id", id)
	}
	return x
}

func randomID() string { return fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64()) }

func (x *exchange) recycle() {
	x.out.Reset()
	x.zipped.Reset()
	spareBuffers.Put(x.buffers)
}

func (x *exchange) bodyIs(mediaType string) bool {
	sent, _, err := mime.ParseMediaType(x.r.Header.Get("Content-Type"))
	return err == nil && sent == mediaType
}

// takesOnly refuses a v1 call that has any other parameter, and reports whether it may go on.
func (x *exchange) takesOnly(parameters ...string) bool {
	for name := range x.query {
		if !slices.Contains(parameters, name) {
			x.refuseAsV1(codeInvalidValue, fmt.Sprintf("unknown parameter %q", name))
			return false
		}
	}
	return true
}

// send counts the reply and then writes it, so that whoever has read a reply finds it counted.
func (x *exchange) send(v *visit) {
	body, header := x.out.Buf, x.w.Header()
	if len(body) > gzipAbove && strings.Contains(x.r.Header.Get("Accept-Encoding"), "gzip") {
		zipper := spareZippers.Get().(*gzip.Writer)
		zipper.Reset(&x.zipped)
		_, _ = zipper.Write(body) // a bytes.Buffer takes everything
		_ = zipper.Close()
		spareZippers.Put(zipper)
		body = x.zipped.Bytes()
		header.Set("Content-Encoding", "gzip")
	}
	header.Set("Content-Type", x.contentType)
	header.Set("Content-Length", strconv.Itoa(len(body)))
	v.answer(x.status, len(x.out.Buf), len(body))
	x.w.WriteHeader(x.status)
	_, _ = x.w.Write(body) // a caller that has hung up needs no more
}

type object = map[string]any

func (x *exchange) refuse(status int, body object) {
	x.status = status
	x.writeJSON(body)
}

func (x *exchange) writeJSON(body object) {
	encoded, _ := json.Marshal(body) // only strings, numbers and booleans
	x.out.Raw(encoded)
}

func (x *exchange) refuseWithError(status int, code, message string) {
	x.refuse(status, object{"error": object{"code": code, "message": message}})
}

func (x *exchange) failWithNoCause() {
	x.refuse(http.StatusInternalServerError, object{"errors": []object{{"message": "Internal server error"}}})
}

func (x *exchange) refuseRoute() {
	x.refuseWithError(http.StatusNotFound, "not_found", "There is no such route.")
}

func notFound(key string) string { return fmt.Sprintf("Cannot find entity by key: '%s'.", key) }

// refuseAsV1 fails as the v1 routes do, with a status of 200.
func (x *exchange) refuseAsV1(code int, message string) {
	x.refuse(http.StatusOK, object{"success": false, "reasons": []object{{"code": code, "message": message}}, "requestId": x.requestID})
}

// refuseDisabled answers a call for something that is switched off.
func (t *Tenant) refuseDisabled(x *exchange, what string) {
	if t.options.DisabledStatus == http.StatusNotFound {
		x.refuseWithReasons(http.StatusNotFound, codeNotFound, notFound(path.Base(x.r.URL.Path)))
		return
	}
	x.refuseWithError(cmp.Or(t.options.DisabledStatus, http.StatusForbidden), "forbidden", what+" is not enabled for this tenant.")
}

// refuseWithReasons falls back on another shape where the call pins no version, as shapes differ between them.
func (x *exchange) refuseWithReasons(status, code int, message string) {
	if x.r.Header.Get("Zuora-Version") == "" {
		x.refuseWithError(status, strconv.Itoa(code), message)
		return
	}
	x.refuse(status, object{"reasons": []object{{"code": code, "message": message}}, "requestId": x.requestID})
}
