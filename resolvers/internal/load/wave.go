package load

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// batch is the links of a wave that can share calls.
type batch interface {
	asked() *demand
	// fetch runs beside other batches. Then deliver gives each link its answer, or fail gives it the error.
	fetch(ctx context.Context, l *lane)
	deliver(ctx context.Context, l *lane)
	fail(err error)
}

// wave is what is to be fetched next.
type wave struct {
	batches []batch
	byName  map[any]batch
}

// batchFor returns the wave's batch with this name, which create makes if it is the first.
func batchFor[B batch](w *wave, name any, create func() B) B {
	if b, ok := w.byName[name]; ok {
		return b.(B)
	}
	if w.byName == nil {
		w.byName = map[any]batch{}
	}
	b := create()
	w.byName[name], w.batches = b, append(w.batches, b)
	return b
}

// contested returns the objects that more than one of the quick batches lead to, and whose calls they might share.
func (w *wave) contested() (objects plan.ObjectSet) {
	var seen plan.ObjectSet
	for _, b := range w.batches {
		if !b.asked().slow {
			reach := b.asked().reach()
			objects.AddAll(seen.Common(reach))
			seen.AddAll(reach)
		}
	}
	return objects
}

// demand is what a batch's links ask for.
type demand struct {
	need plan.Need
	path string
	// slow batches may take many round trips, so no wave waits for them. Those that are scans may end in short pages.
	slow, scans bool
}

func (d *demand) asked() *demand { return d }

// add reports whether the selection is a new one.
func (d *demand) add(link *plan.Link, selection *plan.Selection) (added bool) {
	if d.path == "" {
		d.path, d.need.Object = link.Path, selection.Object
	}
	n := len(d.need.Selections)
	if added = n == 0 || d.need.Selections[n-1] != selection && !slices.Contains(d.need.Selections, selection); added {
		d.need.Selections = append(d.need.Selections, selection)
	}
	return added
}

func (d *demand) reach() (objects plan.ObjectSet) {
	objects.Add(d.need.Object)
	for _, s := range d.need.Selections {
		objects.AddAll(s.Below)
	}
	return objects
}

// edges are those of a batch in which each gets one answer.
type edges []edge

func (es edges) parents() []visible.Row {
	rows := make([]visible.Row, len(es))
	for i, e := range es {
		rows[i] = e.node.row
	}
	return rows
}

func (es edges) fail(err error) {
	for _, e := range es {
		e.answer(nil, err)
	}
}
