package list

import (
	"context"

	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
)

// sorted lists are read whole, since Zuora cannot put them in their order.
type sorted struct{ streamed }

func (sorted) String() string { return "sorted" }

func (s sorted) pages(ctx context.Context, b *batch) { b.sortWhole(ctx, s) }

// sortWhole reads every row of each list by the strategy, and puts them in order itself.
func (b *batch) sortWhole(ctx context.Context, s strategy) {
	for i, sums := range atOneMoment(b, func(m *source.Moment) []stream.Sums { return s.sums(ctx, m, b, stream.Summary{Rows: true}) }) {
		rows, _ := stream.Sort(sums.Rows(), b.list.Order)
		b.pages[i] = stream.PageOf(rows, b.list)
	}
}

// unordered returns the query for rows that the gateway sorts.
func (b *batch) unordered() source.Query {
	return source.Query{Need: b.query.Need, Conditions: b.list.Conditions.All(), Latest: b.list.Scope.Latest}
}

// sortFound answers lists of which find gives every row that passes the filter, in any order.
func (b *batch) sortFound(ctx context.Context, parents []*source.Parent, find func(*source.Moment) []source.Found) {
	for i, rows := range b.inOrder(ctx, atOneMoment(b, find)) {
		b.pages[parents[i].Index] = stream.PageOf(rows, b.list)
	}
}

func (b *batch) inOrder(ctx context.Context, found []source.Found) []stream.Rows {
	sorted := stream.Sorted{In: stream.Check(ctx, b.tester.Checker, found), Order: b.list.Order}
	return stream.PostFilter(sorted, b.list, b.tester).Next(ctx, 0).Lists
}
