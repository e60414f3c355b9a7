package pipeline

import (
	"io"
	"sync"
)

const chunkBytes = 64 << 10

// readAhead takes a file from Zuora as fast as Zuora sends it, so that a slow reader holds memory and not a slot.
// Where the allowance has no more, it stays one chunk ahead.
type readAhead struct {
	allowance *Allowance

	mu      sync.Mutex
	changed sync.Cond
	chunks  []chunk
	// err follows the chunks.
	err error
}

type chunk struct {
	unread []byte
	// taken is what the chunk has from the allowance.
	taken int64
}

func newReadAhead(allowance *Allowance) *readAhead {
	a := &readAhead{allowance: allowance}
	a.changed.L = &a.mu
	return a
}

// fill reads until the file ends or stop is called, and returns why.
func (a *readAhead) fill(from io.Reader) error {
	buffer := make([]byte, chunkBytes)
	for {
		n, err := from.Read(buffer)
		if n > 0 && !a.add(buffer[:n]) {
			return io.ErrClosedPipe
		}
		if err != nil {
			return err
		}
	}
}

func (a *readAhead) add(data []byte) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	// The 64 bytes are for the chunk's place in the queue.
	taken := int64(len(data) + 64)
	for a.err == nil && !a.allowance.Take(taken) {
		if len(a.chunks) == 0 {
			taken = 0
			break
		}
		a.changed.Wait()
	}
	if a.err != nil {
		return false
	}
	a.chunks = append(a.chunks, chunk{append([]byte(nil), data...), taken})
	a.changed.Broadcast()
	return true
}

// stop has Read return err after the chunks that are there. Only the first call counts.
func (a *readAhead) stop(err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.err == nil {
		a.err = err
	}
	a.changed.Broadcast()
}

// discard gives the memory back. What was unread is then an error, never the end of the file.
func (a *readAhead) discard() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.err == nil || len(a.chunks) > 0 {
		a.err = io.ErrClosedPipe
	}
	for _, c := range a.chunks {
		a.allowance.Return(c.taken)
	}
	a.chunks = nil
	a.changed.Broadcast()
}

func (a *readAhead) Read(buffer []byte) (int, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for len(a.chunks) == 0 {
		if a.err != nil {
			return 0, a.err
		}
		a.changed.Wait()
	}
	first := &a.chunks[0]
	n := copy(buffer, first.unread)
	if first.unread = first.unread[n:]; len(first.unread) == 0 {
		a.allowance.Return(first.taken)
		*first, a.chunks = chunk{}, a.chunks[1:]
		a.changed.Broadcast()
	}
	return n, nil
}
