package list

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Sums counts each parent's whole list, and adds it up. It reads only those of which the parent's page lacks a row or a field.
func (r *Reader) Sums(ctx context.Context, request Request, wanted stream.Summary, parents []visible.Row, pages []stream.Page) []stream.Sums {
	inHand := make(stream.InHand, len(parents))
	var indexes []int
	var unread []visible.Row
	for i, page := range pages {
		all, whole := page.All()
		if inHand[i] = (stream.Rows{Items: all, End: stream.Whole}); !whole || !summable(all, wanted) {
			inHand[i].Items, indexes, unread = nil, append(indexes, i), append(unread, parents[i])
		}
	}
	sums := r.sumOf(ctx, inHand, wanted, r.tester.Under(parents...), len(parents))
	if unread != nil {
		b := r.newBatch(ctx, request, unread)
		read := source.AtOneMoment(r.session, func(m *source.Moment) []stream.Sums { return strategyOf(b.link).sums(ctx, m, b, wanted) })
		for i, one := range spread(b, read, func(err error) stream.Sums { return stream.Sums{Why: err} }) {
			sums[indexes[i]] = one
		}
	}
	return sums
}

func summable(rows []stream.Row, wanted stream.Summary) bool {
	return !slices.ContainsFunc(rows, func(r stream.Row) bool {
		return slices.ContainsFunc(wanted.Aggregates, func(a *plan.Aggregate) bool { return !r.Record().Shape().Covers(a.Rows) })
	})
}

// sumOf is for lists that take one step.
func (r *Reader) sumOf(ctx context.Context, in stream.Stream, wanted stream.Summary, tester stream.Tester, lists int) []stream.Sums {
	aggregate := stream.NewAggregate(in, wanted, tester, r.memory, lists)
	aggregate.Step(ctx, 0)
	return aggregate.Lists()
}

// sumFound is for lists of which every row that passes the filter is in hand.
func (b *batch) sumFound(ctx context.Context, found []source.Found, wanted stream.Summary) []stream.Sums {
	return b.reader.sumOf(ctx, stream.PostFilter(stream.Check(ctx, b.tester.Checker, found), b.list, b.tester), wanted, b.tester, len(found))
}
