package load

import (
	"sync"
	"sync/atomic"

	"zuora-graphql/internal/value"
)

// workspace is memory for the rows of a usual reply, which one request after another uses.
// Allocating it anew each time was most of the collector's work. A larger reply allocates the rest.
type workspace struct {
	records    slab[Record]
	cells      slab[value.Cell]
	expansions slab[expansion]
	pointers   slab[*Record]
	marks      slab[mark]
	nodes      slab[Node]
	outcomes   slab[outcome]
}

const workspaceRows = 256

var workspaces = sync.Pool{New: func() any {
	w := new(workspace)
	w.records.items, w.cells.items = make([]Record, workspaceRows), make([]value.Cell, 4*workspaceRows)
	w.expansions.items, w.pointers.items = make([]expansion, workspaceRows/2), make([]*Record, workspaceRows)
	w.marks.items = make([]mark, workspaceRows/2)
	w.nodes.items, w.outcomes.items = make([]Node, workspaceRows), make([]outcome, workspaceRows/2)
	return w
}}

// noWorkspace allocates all that is asked of it.
var noWorkspace workspace

type slab[T any] struct {
	items []T
	used  atomic.Int64
}

func (s *slab[T]) take(length int) []T {
	if int(s.used.Load())+length <= len(s.items) {
		if end := int(s.used.Add(int64(length))); end <= len(s.items) {
			return s.items[end-length : end : end]
		}
	}
	return make([]T, length)
}

func (s *slab[T]) reset() { clear(s.items[:min(int(s.used.Swap(0)), len(s.items))]) }

// borrowSpace is called once Zuora has answered, so that a request holds none while it waits for its first rows.
func (r *request) borrowSpace() *workspace {
	if r.space.Load() == &noWorkspace {
		if w := workspaces.Get().(*workspace); !r.space.CompareAndSwap(&noWorkspace, w) {
			workspaces.Put(w)
		}
	}
	return r.space.Load()
}

// Release ends the use of the result's rows.
func (r Result) Release() {
	w := r.space
	if w == nil || w == &noWorkspace {
		return
	}
	for _, s := range [...]interface{ reset() }{&w.records, &w.cells, &w.expansions, &w.pointers, &w.marks, &w.nodes, &w.outcomes} {
		s.reset()
	}
	workspaces.Put(w)
}
