package load

import (
	"context"

	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
)

// lane loads one branch of the reply, a wave at a time, beside the other lanes.
type lane struct {
	request *request
	loaders *source.Loaders
	// fresh holds the nodes whose links are still to be answered, and unsummed the connections that still lack their count or their aggregates.
	fresh    []*siblings
	unsummed []*Connection
	// spare and spareAnswers are cut up for new nodes, which saves allocating each.
	spare        []Node
	spareAnswers []outcome
}

// siblings are the nodes at one place of the query.
type siblings struct {
	selection *plan.Selection
	nodes     []*Node
}

// edge is one link of one node.
type edge struct {
	node *Node
	link *plan.Link
}

func (e edge) answer(value any, err error) { e.node.answers[e.link.Slot] = outcome{value, err} }

// run goes on until the branch is loaded.
func (l *lane) run(ctx context.Context) {
	tree := l.request.tree
	for (len(l.fresh) > 0 || len(l.unsummed) > 0) && tree.stopped.Load() == nil {
		var next wave
		for len(l.fresh) > 0 && tree.stopped.Load() == nil {
			fresh := l.fresh
			l.fresh = nil
			l.settle(ctx, fresh, &next)
		}
		for _, c := range l.unsummed {
			next.addSums(c)
		}
		l.unsummed = nil
		l.fetch(ctx, &next)
	}
}

// fetch runs the wave. A batch gets a lane of its own if it is slow, or if nothing below it can share a call with the others.
func (l *lane) fetch(ctx context.Context, w *wave) {
	contested := w.contested()
	batches, failures := make([]schedule.Batch, len(w.batches)), make([]error, len(w.batches))
	for i, b := range w.batches {
		asked := b.asked()
		independent := asked.reach().Common(contested) == plan.ObjectSet{}
		batches[i] = schedule.Batch{
			Name: asked.path, Scans: asked.scans, Apart: asked.slow || independent,
			Fetch: func(ctx context.Context) {
				failures[i] = schedule.Try(func() { b.fetch(zuora.WithCause(ctx, asked.path), l) })
			},
			Continue: func() {
				own := &lane{request: l.request, loaders: l.loaders}
				if asked.slow || !independent {
					own.loaders = l.request.session.Loaders()
				}
				own.deliver(ctx, b, failures[i])
				own.run(ctx)
			},
		}
	}
	l.request.schedule.Wave(ctx, batches, func(i int) { l.deliver(ctx, w.batches[i], failures[i]) })
}

// deliver has a panic cost the batch's own fields, and no others.
func (l *lane) deliver(ctx context.Context, b batch, panicked error) {
	if panicked == nil {
		panicked = schedule.Try(func() { b.deliver(ctx, l) })
	}
	if panicked != nil {
		b.fail(panicked)
	}
}

// plant returns the root of the reply.
func (l *lane) plant(selection *plan.Selection) *Node {
	root := &Node{tree: l.request.tree, selection: selection}
	l.enlist(root)
	return root
}

// spawn places a row in the reply. No row is a nil one.
func (l *lane) spawn(shown visible.Row, selection *plan.Selection, parent *Node) answer.Row {
	record, tree := shown.Record(), l.request.tree
	if record == nil {
		return nil
	}
	tree.countRow()
	node := &take(&l.spare, 1)[0]
	*node = Node{tree: tree, row: shown, selection: selection}
	node.superseded = record.Superseded() || selection.Object.Latest == "" && parent != nil && parent.superseded
	tree.warnings.ofRow(node)
	l.enlist(node)
	return node
}

// answerOne gives the edge the list's one row, or null.
func (l *lane) answerOne(e edge, rows stream.Rows) {
	if e.answer(nil, rows.Why); len(rows.Items) > 0 {
		e.answer(l.spawn(rows.Items[0].Row, e.link.Node, e.node), nil)
	}
}

// enlist has the node's links answered next.
func (l *lane) enlist(node *Node) {
	links := len(node.selection.Links)
	if links == 0 || !node.tree.grow(links*linkBytes) {
		return
	}
	node.answers = take(&l.spareAnswers, links)
	if n := len(l.fresh); n == 0 || l.fresh[n-1].selection != node.selection {
		l.fresh = append(l.fresh, &siblings{selection: node.selection})
	}
	last := l.fresh[len(l.fresh)-1]
	last.nodes = append(last.nodes, node)
}

func take[T any](spare *[]T, length int) []T {
	if len(*spare) < length {
		*spare = make([]T, max(length, 32))
	}
	taken := (*spare)[:length:length]
	*spare = (*spare)[length:]
	return taken
}
