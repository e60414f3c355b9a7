package load

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
)

// batch is the links of a wave that can share calls.
type batch interface {
	// fetch runs beside other batches. deliver then gives each link its answer.
	fetch(ctx context.Context, t *task)
	deliver(l *lane)
	wanted() *wants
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
		if !b.wanted().slow {
			reach := b.wanted().reach()
			objects.AddAll(seen.Common(reach))
			seen.AddAll(reach)
		}
	}
	return objects
}

// wants is the part that all batches have: whom they serve.
type wants struct {
	need plan.Need
	path string
	// slow batches may take many round trips, so no wave waits for them.
	slow bool
}

func (w *wants) wanted() *wants { return w }

func (w *wants) add(link *plan.Link, selection *plan.Selection) {
	if w.path == "" {
		w.path, w.need.Object = link.Path, selection.Object
	}
	if n := len(w.need.Selections); n == 0 || w.need.Selections[n-1] != selection && !slices.Contains(w.need.Selections, selection) {
		w.need.Selections = append(w.need.Selections, selection)
	}
}

func (w *wants) reach() (objects plan.ObjectSet) {
	objects.Add(w.need.Object)
	for _, s := range w.need.Selections {
		objects.AddAll(s.Below)
	}
	return objects
}

// queue puts the edge in the wave, unless its answer needs no call.
func (l *lane) queue(e edge, w *wave) {
	link := e.link
	switch {
	case link.Keys != nil:
		w.addKeys(e)
	case link.Totals != nil:
		w.addTotals(e)
	case link.Preview != "":
		w.addPreview(e)
	case link.List != nil && link.List.Empty:
		l.answerList(e, run{counted: true})
	case link.Relation != nil && link.Relation.OnlyExpands():
		w.addReload(e, expandFully)
	case link.List == nil:
		w.addToOne(e)
	case !link.List.WantsRows && !indirect(link.Relation):
		l.answerList(e, run{})
	default:
		w.addList(e)
	}
}
