package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
)

// sumBatch reads one whole list for many parents, to count it and add it up.
type sumBatch struct {
	demand
	edges      edges
	aggregates []*plan.Aggregate
	// takers follow edges.
	takers []func(stream.Sums)
	sums   []stream.Sums
}

type sumBatchName uint64

func (w *wave) addSums(e edge, take func(stream.Sums)) *sumBatch {
	b := batchFor(w, sumBatchName(e.link.List.Digest), func() *sumBatch { return &sumBatch{demand: demand{slow: true}} })
	b.add(e.link, e.link.List.Lean)
	b.edges, b.takers = append(b.edges, e), append(b.takers, take)
	return b
}

// index returns the aggregate's place among the batch's, adding it if none is the same.
func (b *sumBatch) index(a *plan.Aggregate) int {
	i := slices.IndexFunc(b.aggregates, a.Equal)
	if i < 0 {
		i, b.aggregates = len(b.aggregates), append(b.aggregates, a)
	}
	return i
}

func (w *wave) addCount(c *Connection) { w.addSums(c.edge, c.setCount) }

func (w *wave) addTotals(e edge) {
	totals, tree := e.link.Totals, e.node.tree
	var index int
	index = w.addSums(e, func(sums stream.Sums) {
		groups, err := sums.Groups(index, e.node.record().Named(totals.Spec.UsualUnit))
		if e.answer(nil, err); err != nil || !tree.grow(pageBytes+len(groups)*rowBytes) {
			return
		}
		shown := make([]answer.Total, len(groups))
		for i, group := range groups {
			shown[i] = answer.Total{PeriodStart: group.Period, Unit: group.Unit, Count: group.Count}
			for _, sum := range group.Sums {
				shown[i].Sums = append(shown[i].Sums, sum.String())
			}
		}
		if e.answer(shown, nil); totals.GuessedZone {
			tree.warnings.ofZone(e.link.Path)
		}
	}).index(&totals.Aggregate)
}

func (b *sumBatch) fetch(ctx context.Context, l *lane) {
	b.sums = l.request.lists.Sums(ctx, list.Request{Link: b.edges[0].link, Need: b.need}, b.aggregates, b.edges.parents())
}

func (b *sumBatch) deliver(*lane) {
	for i, take := range b.takers {
		take(b.sums[i])
	}
}

func (b *sumBatch) fail(err error) {
	for _, take := range b.takers {
		take(stream.Sums{Why: err})
	}
}
