package pipeline

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

const (
	firstBufferBytes = 4 << 10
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
func readBody(response *http.Response, limit int64, memory *Reservation) (body []byte, wireBytes int, err error) {
	if response.ContentLength > limit {
		return nil, 0, ErrReplyTooLarge
	}
	zipped := isGzip(response)
	if !zipped && response.ContentLength >= 0 {
		if body, err = readAll(response.Body, nil, response.ContentLength, limit, memory); err != nil {
			return nil, len(body), err
		}
		return body, len(body), nil
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	wire, err := readAll(response.Body, s.wire, max(response.ContentLength, firstBufferBytes), limit, memory)
	if cap(wire) > cap(s.wire) && cap(wire) <= maxPooledBytes {
		s.wire = wire[:0]
	}
	switch {
	case err != nil:
	case zipped:
		body, err = s.gunzip(wire, limit, memory)
	default:
		if err = memory.Take(len(wire)); err == nil {
			body = bytes.Clone(wire)
		}
	}
	return body, len(wire), err
}

func isGzip(response *http.Response) bool {
	return strings.EqualFold(response.Header.Get("Content-Encoding"), "gzip")
}

func (s *scratch) gunzip(wire []byte, limit int64, memory *Reservation) ([]byte, error) {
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
	body, err := readAll(&s.inflater, nil, size, limit, memory)
	if err != nil {
		return nil, err
	}
	return body, nil
}

// readAll reads into spare while that is large enough. It reserves each size before growing to it,
// whether or not spare has the room, so that the outcome does not depend on earlier replies.
func readAll(from io.Reader, spare []byte, expected, limit int64, memory *Reservation) ([]byte, error) {
	buffer, size := spare[:0], 0
	for {
		if len(buffer) == size {
			// The extra byte is where the end, or the excess, shows.
			larger := int(min(max(expected, 2*int64(size)), limit)) + 1
			if err := memory.Take(larger); err != nil {
				return buffer, err
			}
			if larger > cap(buffer) {
				buffer = append(make([]byte, 0, larger), buffer...)
			}
			memory.giveBack(size)
			size = larger
		}
		n, err := from.Read(buffer[len(buffer):size])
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
