package list

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
)

// withOwnerless adds a customer's rows that name no account, which the filter on their accounts misses.
// Where there are any, Zuora cannot give the list as one, so the gateway sorts it.
type withOwnerless struct{ usual strategy }

func (w withOwnerless) String() string {
	return w.usual.String() + ", or sorted if some rows name no owner"
}

func (w withOwnerless) pages(ctx context.Context, b *batch) {
	mayHaveRows := func(f source.Found) bool {
		records, err := f.Records()
		return records != nil || err != nil
	}
	if b.list.Order.Own || slices.ContainsFunc(atOneMoment(b, func(m *source.Moment) []source.Found { return b.ownerless(ctx, m) }), mayHaveRows) {
		b.sortWhole(ctx, w)
	} else {
		w.usual.pages(ctx, b)
	}
}

func (w withOwnerless) sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	ownerless := b.sumFound(ctx, b.ownerless(ctx, m), wanted)
	sums := w.usual.sums(ctx, m, b, wanted)
	for i, more := range ownerless {
		if more.Seen() > 0 || more.End != stream.Whole {
			sums[i] = more.Plus(sums[i])
		}
	}
	return sums
}

func (b *batch) ownerless(ctx context.Context, m *source.Moment) []source.Found {
	q, found := b.query, make([]source.Found, len(b.pages))
	parentOf := func(*row.Record) int { return 0 }
	if key := b.parents.Key(); key != nil {
		q.Need, parentOf = q.Need.With(key), b.parents.Matcher(b.parents.All)
	}
	q.Order = plan.Order{}
	records, err := m.Ownerless(ctx, q, b.list.Conditions.Ownerless)
	byParent := make([][]*row.Record, len(found))
	for _, record := range records {
		if i := parentOf(record); i >= 0 {
			byParent[i] = append(byParent[i], record)
		}
	}
	for i := range found {
		found[i] = source.All(byParent[i], err)
	}
	return found
}
