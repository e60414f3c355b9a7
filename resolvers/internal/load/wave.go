package load

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// batch is the links of a wave that can share calls.
type batch interface {
	// fetch runs beside the wave's other batches, and deliver after them all.
	fetch(ctx context.Context, r *request)
	deliver(r *request)
	cause() string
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

// wants is the part that all batches have: whom they serve.
type wants struct {
	need plan.Need
	path string
}

func (w *wants) add(link *plan.Link, selection *plan.Selection) {
	if w.path == "" {
		w.path, w.need.Object = link.Path, selection.Object
	}
	if n := len(w.need.Selections); n == 0 || w.need.Selections[n-1] != selection && !slices.Contains(w.need.Selections, selection) {
		w.need.Selections = append(w.need.Selections, selection)
	}
}

func (w *wants) cause() string { return w.path }

// queue puts the edge in the wave, unless its answer needs no call.
func (r *request) queue(e edge, w *wave) {
	link := e.link
	switch {
	case link.Keys != nil:
		w.addKeys(e)
	case link.Totals != nil:
		w.addTotals(e)
	case link.List != nil && link.List.Empty:
		r.answerList(e, run{})
	case link.Relation != nil && link.Relation.OnlyExpands():
		w.addReload(e)
	case link.List != nil:
		w.addList(e)
	default:
		w.addToOne(e)
	}
}

func (r *request) fetch(ctx context.Context, w *wave) {
	inParallel(len(w.batches), func(i int) {
		w.batches[i].fetch(zuora.WithCause(ctx, w.batches[i].cause()), r)
	})
	for _, b := range w.batches {
		b.deliver(r)
	}
}

// inParallel runs the jobs side by side. A panic in one is raised again here, where it costs only its request.
func inParallel(count int, job func(i int)) {
	if count == 1 {
		job(0)
		return
	}
	panics := make([]error, count)
	var jobs sync.WaitGroup
	for i := range count {
		jobs.Go(func() {
			defer capturePanic(&panics[i])
			job(i)
		})
	}
	jobs.Wait()
	for _, err := range panics {
		if err != nil {
			panic(err)
		}
	}
}

func capturePanic(into *error) {
	if cause := recover(); cause != nil {
		*into = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
	}
}

// evenly splits the items into the fewest runs of at most size, all of about the same length.
func evenly[T any](items []T, size int) [][]T {
	runs := make([][]T, (len(items)+size-1)/size)
	for i := range runs {
		runs[i] = items[i*len(items)/len(runs) : (i+1)*len(items)/len(runs)]
	}
	return runs
}
