package httpapi

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"

	"zuora-graphql/internal/budget"
)

// minGzipBytes is where compression starts to pay: a smaller reply fits the first packets of a connection anyway.
const minGzipBytes = 8 << 10

var (
	gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}
	gzipWriters = sync.Pool{New: func() any {
		w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // It fails only for an unknown level.
		return w
	}}
)

func isGzip(coding string) bool {
	return strings.EqualFold(coding, "gzip") || strings.EqualFold(coding, "x-gzip")
}

// acceptsGzip lets an entry for gzip itself decide, and * only where there is none.
func acceptsGzip(acceptEncoding []string) (accepts bool) {
	for _, line := range acceptEncoding {
		for entry := range strings.SplitSeq(line, ",") {
			coding, parameters, _ := strings.Cut(strings.ToLower(entry), ";")
			if coding = strings.TrimSpace(coding); isGzip(coding) {
				return quality(parameters) > 0
			} else if coding == "*" {
				accepts = quality(parameters) > 0
			}
		}
	}
	return accepts
}

// writeGzipped compresses the parts as one stream.
func writeGzipped(to *bytes.Buffer, parts ...[]byte) {
	w := gzipWriters.Get().(*gzip.Writer)
	w.Reset(to)
	for _, part := range parts {
		_, _ = w.Write(part)
	}
	_ = w.Close()
	w.Reset(nil)
	gzipWriters.Put(w)
}

var errBodyTooLarge = errors.New("the body is too large")

// gzipReaderBytes is about what one takes, with its window.
const gzipReaderBytes = 64 << 10

// paidReader takes memory for a body as it arrives, so that a client holds none for what it has only announced.
type paidReader struct {
	io.LimitedReader
	memory *budget.Claim
}

func (p *paidReader) Read(buffer []byte) (int, error) {
	n, err := p.LimitedReader.Read(buffer)
	// The buffer that it goes to grows by doubling.
	if !p.memory.Take(2 * int64(n)) {
		return n, errNoMemory
	}
	return n, err
}

// readBody copies a request's body, unzipped. The limit holds for the bytes on the wire too, since
// a gzip stream can run on without giving any.
func readBody(to *bytes.Buffer, r *http.Request, maxBytes int64, memory *budget.Claim) error {
	body := &paidReader{io.LimitedReader{R: r.Body, N: maxBytes + 1}, memory}
	wire := &body.LimitedReader
	var err error
	if isGzip(r.Header.Get("Content-Encoding")) {
		if !memory.Take(gzipReaderBytes) {
			return errNoMemory
		}
		unzipped := gzipReaders.Get().(*gzip.Reader)
		defer gzipReaders.Put(unzipped)
		wire = &io.LimitedReader{R: r.Body, N: maxBytes + 1}
		body.R, err = unzipped, unzipped.Reset(wire)
	}
	if err == nil {
		_, err = to.ReadFrom(body)
	}
	if wire.N == 0 || body.N == 0 {
		return errBodyTooLarge
	}
	return err
}
