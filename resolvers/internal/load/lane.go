package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// lane loads one branch of the reply, a wave at a time, beside the other lanes.
type lane struct {
	*request
	loaders *loaders
	// fresh holds the nodes whose links are still to be answered, and uncounted the pages that still lack their totalCount.
	fresh     []*step
	uncounted []edge
}

// step is the nodes at one place of the reply.
type step struct {
	selection *plan.Selection
	nodes     []*Node
}

// edge is one link of one node.
type edge struct {
	node *Node
	link *plan.Link
}

func (e edge) answer(value any, err error) { e.node.answers[e.link.Slot] = outcome{value, err} }

// run goes on until the branch is loaded. The budget counts the lane as running until then.
func (l *lane) run(ctx context.Context) {
	defer l.budget.finish()
	for (len(l.fresh) > 0 || len(l.uncounted) > 0) && l.stopped.Load() == nil {
		var next wave
		for len(l.fresh) > 0 && l.stopped.Load() == nil {
			steps := l.fresh
			l.fresh = nil
			l.settle(ctx, steps, &next)
		}
		for _, e := range l.uncounted {
			next.addCount(e)
		}
		l.uncounted = nil
		l.fetch(ctx, &next)
	}
}

// fetch runs the wave's batches side by side, and waits for those that stay in the lane.
func (l *lane) fetch(ctx context.Context, w *wave) {
	if len(w.batches) == 1 {
		l.newTask(w.batches[0], func() {}).fetch(ctx)
		w.batches[0].deliver(l)
		return
	}
	contested := w.contested()
	stays := make([]chan bool, len(w.batches))
	for i, b := range w.batches {
		stays[i] = make(chan bool, 1)
		l.lanes.Go(func() { l.fetchBeside(ctx, b, b.wanted().reach().Common(contested) == plan.ObjectSet{}, stays[i]) })
	}
	for i, b := range w.batches {
		if <-stays[i] {
			b.deliver(l)
		}
	}
}

// fetchBeside says on stays whether the lane is to deliver the batch. One that is slow, or that
// is independent because nothing below it can share a call with the others, gets a lane of its own.
func (l *lane) fetchBeside(ctx context.Context, b batch, independent bool, stays chan<- bool) {
	var own *lane
	t := l.newTask(b, func() {
		if own == nil {
			own = &lane{request: l.request, loaders: &loaders{}}
			l.budget.start()
			stays <- false
		}
	})
	if slow := b.wanted().slow; slow || independent {
		if t.leaveWave(); !slow {
			own.loaders = l.loaders
		}
	}
	err := try(func() { t.fetch(ctx) })
	switch {
	case own == nil:
		stays <- err == nil
	case err == nil:
		if err = try(func() { b.deliver(own) }); err == nil {
			err = try(func() { own.run(ctx) })
			break
		}
		fallthrough
	default:
		l.budget.finish()
	}
	if err != nil {
		l.panicked.Store(&err)
		l.cancel()
	}
}

func (t *task) fetch(ctx context.Context) {
	w := t.batch.wanted()
	if ctx = zuora.WithCause(ctx, w.path); w.need.Selections[0].Aside {
		ctx = zuora.Aside(ctx)
	}
	t.batch.fetch(ctx, t)
}

// spawn places a record in the reply. A missing record is a nil row.
func (l *lane) spawn(record *Record, selection *plan.Selection, parent *Node) answer.Row {
	if record == nil && selection.Object != nil {
		return nil
	}
	space := l.space.Load()
	node := &space.nodes.take(1)[0]
	node.request, node.record, node.selection = l.request, record, selection
	if record != nil {
		if l.rows.Add(1) > int64(l.MaxRows) {
			l.stop(problem.New(problem.CostLimitExceeded,
				"This query's answer has more than the limit of %d rows. Give its connections a smaller `first`, or split it.", l.MaxRows))
		}
		node.superseded = record.superseded() || selection.Object.Latest == "" && parent != nil && parent.superseded
		l.notice(node)
	}
	if len(selection.Links) == 0 || !l.grow(len(selection.Links)*linkBytes) {
		return node
	}
	node.answers = space.outcomes.take(len(selection.Links))
	last := l.stepFor(selection)
	last.nodes = append(last.nodes, node)
	return node
}

// expect makes room for so many more rows at the place.
func (l *lane) expect(selection *plan.Selection, rows int) {
	if len(selection.Links) > 0 && rows > 0 {
		last := l.stepFor(selection)
		last.nodes = slices.Grow(last.nodes, rows)
	}
}

func (l *lane) stepFor(selection *plan.Selection) *step {
	if n := len(l.fresh); n == 0 || l.fresh[n-1].selection != selection {
		l.fresh = append(l.fresh, &step{selection: selection})
	}
	return l.fresh[len(l.fresh)-1]
}
