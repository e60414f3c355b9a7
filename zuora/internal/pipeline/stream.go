package pipeline

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/klauspost/compress/gzip"
)

// signatureRoom allows for white space or a byte order mark before a file's signature.
const signatureRoom = 32

var errNotTheFile = errors.New("is not the kind of file asked for")

// downloadSlots returns how many of the pool's slots downloads may hold: half, but two
// where that still leaves one, since a single slot is all one customer's.
func downloadSlots(pool int) int { return max(pool/2, min(pool-1, 2), 1) }

// Stream is a file that is still coming from Zuora. It holds a slot until all of it has come, it is closed or its context ends.
type Stream struct {
	// Size is -1 if unknown.
	Size int64

	content io.Reader
	wire    wireBody
	slot    slot
	// interruption returns why the stream was ended from this side, or nil.
	interruption func() error
	failed       atomic.Bool
	finish       func()
}

// wireBody counts the bytes of a response.
type wireBody struct {
	io.ReadCloser
	bytes atomic.Int64
}

func (w *wireBody) Read(buffer []byte) (int, error) {
	n, err := w.ReadCloser.Read(buffer)
	w.bytes.Add(int64(n))
	return n, err
}

// Read returns io.EOF only at the end of a whole file.
func (s *Stream) Read(buffer []byte) (int, error) {
	n, err := s.content.Read(buffer)
	if err == nil || err == io.EOF {
		return n, err
	}
	s.failed.Store(true)
	if err := s.interruption(); err != nil {
		return n, err
	}
	return n, newError(ErrFailed, permanent, "Zuora's file "+errCutShort.Error()+".")
}

// Close frees the slot and reports the call.
func (s *Stream) Close() error {
	s.finish()
	return nil
}

// Open is the one way to Zuora's files. They are never shared or cached, and are retried only until they start.
// They are read ahead into the context's allowance, if it has one.
func (p *Pipeline) Open(ctx context.Context, r *Request) (_ *Stream, err error) {
	from := callerOf(ctx)
	from.Scope.Receipt.noteCall()
	if err := from.Scope.spend(); err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, LongestCall)
	unlink := context.AfterFunc(p.life, cancel)
	interruption := func() error {
		switch {
		case p.life.Err() != nil:
			return ErrClosed
		case ctx.Err() == nil && errors.Is(limited.Err(), context.DeadlineExceeded):
			return errTooSlow
		}
		return limited.Err()
	}
	from.values = limited
	t := newTask(from, r)
	t.ctx = limited

	var download slot
	var stream *Stream
	endDownload := sync.OnceFunc(func() {
		if download.pool != nil {
			download.release()
		}
	})
	end := func() {
		unlink()
		cancel()
		endDownload()
	}
	defer func() {
		if stream == nil {
			if interrupted := interruption(); interrupted != nil {
				err = interrupted
			}
			end()
		}
	}()
	if p.life.Err() != nil {
		return nil, ErrClosed
	}
	for acquired := false; !acquired; {
		if err := p.awaitQuota(t); err != nil {
			return nil, err
		}
		if download, acquired, err = p.acquire(t, &p.downloads); err != nil {
			return nil, err
		}
	}
	got, err := p.retry(t)
	if err != nil {
		return nil, err
	}

	stream = got.stream
	stream.interruption = interruption
	stream.slot.pool.Pin(1)
	endCall := sync.OnceFunc(func() {
		_ = stream.wire.Close() // nothing more is wanted of it
		stream.slot.pool.Pin(-1)
		stream.slot.release()
		call := t.last
		call.Bytes, call.Duration, call.Failed = int(stream.wire.bytes.Load()), time.Since(call.Start), stream.failed.Load()
		p.report(from, r, call)
	})
	allowance := from.Allowance
	if allowance == nil && p.other.Size() == 1 {
		// A pool of one has no slot to spare for a slow reader.
		allowance = NewAllowanceIn(nil, p.config.MaxReplyBytes)
	}
	source, ahead := stream.content, newReadAhead(allowance)
	stream.finish = sync.OnceFunc(func() {
		defer end()
		ahead.discard()
		endCall()
	})
	if allowance != nil {
		stream.content = ahead
		p.background(func() error {
			err := ahead.fill(source)
			if errors.Is(err, io.EOF) {
				// Without the caller's allowance, only the download's slot bounds how many files lie in memory.
				if from.Allowance != nil {
					endDownload()
				}
				endCall()
			}
			return err
		}, ahead.stop)
	}
	context.AfterFunc(limited, func() {
		// In the background a panic in OnCall is contained. After Close nothing runs there, so done finishes too.
		p.background(stream.Close, func(error) { stream.finish() })
	})
	return stream, nil
}

// openStream checks how a 200 starts, since Zuora sends errors with that status too.
func (r *reply) openStream(response *http.Response, signature string) (err error) {
	s := &Stream{Size: response.ContentLength, wire: wireBody{ReadCloser: response.Body}}
	defer func() {
		if r.duration, r.wireBytes = time.Since(r.start), int(s.wire.bytes.Load()); err != nil {
			_ = response.Body.Close() // the reply has failed already
		}
	}()
	var content io.Reader = &s.wire
	if isGzip(response) {
		if content, err = gzip.NewReader(content); err != nil {
			return errCutShort
		}
		s.Size = -1
	}
	buffered := bufio.NewReader(content)
	start, err := buffered.Peek(signatureRoom)
	if err != nil && !errors.Is(err, io.EOF) {
		return errCutShort
	}
	if !bytes.HasPrefix(bytes.TrimLeft(start, "\ufeff \t\r\n"), []byte(signature)) {
		r.body, _ = io.ReadAll(io.LimitReader(buffered, maxErrorBodyBytes)) // a part is enough to classify it
		return errNotTheFile
	}
	s.content, r.stream = buffered, s
	return nil
}
