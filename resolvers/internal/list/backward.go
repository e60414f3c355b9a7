package list

import (
	"cmp"
	"context"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// Zuora's cursors lead only forward. A page before a cursor is found by filtering on
// the cursor's sort value and sorting the other way, so its cost does not grow with its depth.

// reversed returns the query as it is read towards its start, from the before cursor's value.
func (b *batch) reversed(q source.Query, inclusive bool) source.Query {
	q.Order = q.Order.Reversed()
	if before := b.list.Paging.Before; before != nil {
		q = q.And(paging.From(q.Order, paging.Bound(q.Order, before.Value), inclusive))
	}
	return q
}

// fromBound reads in reverse only to find the sort value at which the page begins.
// A walk from that value then gives the rows in Zuora's own order, whatever it does with ties.
func (b *batch) fromBound(ctx context.Context, m *source.Moment, q source.Query) stream.Page {
	// A row can leave the list between the two reads. The walk then lacks the row before the page, and cannot tell whether there is one.
	for range boundTries {
		bound, err := b.findBound(ctx, m, q)
		if err != nil {
			return stream.Page{Rows: stream.Fail(err)}
		}
		if page := b.walk(ctx, m, q, bound); bound == "" || page.Err() != nil || len(page.Items) > b.size.First {
			return page
		}
	}
	return b.walk(ctx, m, q, "")
}

const boundTries = 2

// findBound returns the sort value of the row before the page. It returns "" if there
// is none, or if some rows have no sort value, since no range holds those.
func (b *batch) findBound(ctx context.Context, m *source.Moment, q source.Query) (string, error) {
	order, o := b.list.Order, q.Need.Object
	if b.list.Paging.Before != nil && b.list.Paging.Before.Null {
		return "", nil
	}
	q.Need = plan.NeedOf(b.list.Lean).With(order.Field)
	var bound string
	var nulls source.Page
	var failures [2]error
	m.Parallel(ctx, 2, func(ctx context.Context, m *source.Moment, i int) {
		if i == 0 {
			bound, failures[i] = b.valueBeforePage(ctx, stream.PostFilter(b.open(m, b.reversed(q, false), cursor.Token{}), b.list, b.tester))
		} else if !o.AlwaysSet(order.Field) {
			nulls, failures[i] = m.Open(q.Where(plan.Condition{Field: order.Field, Operator: zuora.EQ}), cursor.Token{}).Read(ctx, 1)
		}
	})
	if len(nulls.Records) > 0 {
		bound = ""
	}
	return bound, cmp.Or(failures[0], failures[1])
}

func (b *batch) valueBeforePage(ctx context.Context, reversed stream.Stream) (string, error) {
	for skip := b.size.First; ; {
		want := skip + 1
		if b.list.Conditions.PostFiltered() {
			want = zuora.MaxPageSize
		}
		step := reversed.Next(ctx, want)
		rows := step.Lists[0]
		step.Page.Held.Release()
		if skip < len(rows.Items) {
			return paging.Bound(b.list.Order, rows.Items[skip].Record().Text(b.list.Order.Field)), nil
		}
		if rows.End != stream.More {
			return "", rows.Why
		}
		skip -= len(rows.Items)
	}
}
