package stream

import (
	"context"
	"errors"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// ErrNeedsCall says that the rows in hand do not tell whether a predicate holds.
var ErrNeedsCall = errors.New("undecided without a call")

// related tells from each row's expansion whether it has a related row, and reads those of the rows where that does not tell.
func (t Tester) related(ctx context.Context, related plan.Related, rows []visible.Row) []Truth {
	link := related.Link
	found, whole := make([]source.Found, len(rows)), make([]bool, len(rows))
	for i, r := range rows {
		if x, isWhole := r.Record().Holds(link); x != nil && !x.Unreadable {
			found[i].Records, whole[i] = x.Records, isWhole
		}
	}
	truths := make([]Truth, len(rows))
	for i, inHand := range (Where{Check(ctx, t.Checker, found), link.List.Where, t}).Next(ctx, 0).Lists {
		if truths[i] = HasAny(inHand); truths[i].fails() && !whole[i] {
			truths[i].Err = ErrNeedsCall
		}
	}
	if t.Any != nil {
		told := func(t Truth) bool { return !errors.Is(t.Err, ErrNeedsCall) }
		refine(truths, rows, told, func(_, read Truth) Truth { return read }, func(open []visible.Row) []Truth { return t.Any(ctx, link, open) })
	}
	return truths
}

// HasAny tells whether a list has a row, from the start of it.
func HasAny(rows Rows) Truth {
	if len(rows.Items) > 0 {
		return Truth{Holds: true}
	}
	return Truth{Err: rows.Why}
}
