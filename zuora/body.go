package zuora

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

const (
	// maxPooledBytes keeps one huge reply from pinning its buffer.
	maxPooledBytes = 1 << 20
	// maxRatio is the most that deflate can shrink anything.
	maxRatio = 1032
)

var errCutShort = errors.New("is cut short or damaged")

// scratch is what reading a body needs and can reuse.
type scratch struct {
	wire     []byte
	source   bytes.Reader
	inflater gzip.Reader
}

var scratches = sync.Pool{New: func() any { return &scratch{wire: make([]byte, 0, 16<<10)} }}

// readBody returns the body in a buffer of its own size, since rows keep it alive.
func readBody(response *http.Response, limit int64) (body []byte, wireBytes int, err error) {
	if response.ContentLength > limit {
		return nil, 0, ErrReplyTooLarge
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	wire, err := readAll(slices.Grow(s.wire, int(min(response.ContentLength+1, maxPooledBytes))), response.Body, limit)
	if cap(wire) <= maxPooledBytes {
		s.wire = wire[:0]
	}
	if err != nil {
		return nil, len(wire), err
	}
	if !strings.EqualFold(response.Header.Get("Content-Encoding"), "gzip") {
		return bytes.Clone(wire), len(wire), nil
	}
	body, err = s.gunzip(wire, limit)
	return body, len(wire), err
}

func (s *scratch) gunzip(wire []byte, limit int64) ([]byte, error) {
	s.source.Reset(wire)
	defer s.source.Reset(nil)
	if s.inflater.Reset(&s.source) != nil {
		return nil, errCutShort
	}
	// A gzip stream ends with its size, which is only a hint: a stream that is cut ends with anything.
	size := int64(binary.LittleEndian.Uint32(wire[len(wire)-4:]))
	if size > min(limit, int64(len(wire))*maxRatio) {
		size = int64(len(wire))
	}
	body, err := readAll(make([]byte, 0, size+1), &s.inflater, limit)
	if err != nil {
		return nil, err
	}
	return body, nil
}

func readAll(buffer []byte, from io.Reader, limit int64) ([]byte, error) {
	for {
		if len(buffer) == cap(buffer) {
			buffer = slices.Grow(buffer, int(min(int64(len(buffer)), limit-int64(len(buffer))))+1)
		}
		n, err := from.Read(buffer[len(buffer):cap(buffer)])
		buffer = buffer[:len(buffer)+n]
		switch {
		case int64(len(buffer)) > limit:
			return buffer, ErrReplyTooLarge
		case err == io.EOF:
			return buffer, nil
		case err != nil:
			return buffer, errCutShort
		}
	}
}
