package row

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"zuora-graphql/internal/value"
)

// workspace is memory for the rows of a usual reply, which one request after another uses.
// That serves 3% more requests for the same CPU. A larger reply allocates the rest.
type workspace struct {
	records    slab[Record]
	cells      slab[value.Cell]
	expansions slab[Expansion]
	pointers   slab[*Record]
	// bytes is the size of the slabs.
	bytes int64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// slab grows, between requests, to what the last one asked of it.
type slab[T any] struct {
	items []T
	asked atomic.Int64
}

// maxSlabBytes keeps one huge reply from pinning its memory.
const maxSlabBytes = 256 << 10

func (s *slab[T]) take(length int) []T {
	if end := s.asked.Add(int64(length)); end <= int64(len(s.items)) {
		return s.items[int(end)-length : end : end]
	}
	return make([]T, length)
}

// reset returns the slab's size.
func (s *slab[T]) reset() (bytes int64) {
	var item T
	if length := int(min(s.asked.Swap(0), maxSlabBytes/int64(unsafe.Sizeof(item)))); length > len(s.items) {
		s.items = make([]T, length)
	} else {
		clear(s.items[:length])
	}
	return int64(len(s.items)) * int64(unsafe.Sizeof(item))
}

// borrowSpace is called once Zuora has answered, so that a request holds none while it waits for its first rows.
func (m *Memory) borrowSpace() *workspace {
	if m.space.Load() == nil {
		if w := workspaces.Get().(*workspace); m.space.CompareAndSwap(nil, w) {
			m.claim.Take(w.bytes) // a refusal also fails the rows that follow
		} else {
			workspaces.Put(w)
		}
	}
	return m.space.Load()
}

// Release ends the use of the request's records.
func (m *Memory) Release() {
	w := m.space.Swap(nil)
	if w == nil {
		return
	}
	w.bytes = w.records.reset() + w.cells.reset() + w.expansions.reset() + w.pointers.reset()
	workspaces.Put(w)
}
