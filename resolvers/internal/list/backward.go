package list

import (
	"cmp"
	"context"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// Zuora's cursors lead only forward. A page before a cursor is found by filtering on
// the cursor's sort value and sorting the other way, so its cost does not grow with its depth.

// reversed finds a backward page in the default order by reading in the opposite one.
type reversed struct{ streamed }

func (reversed) String() string { return "reversed" }

func (r reversed) pages(ctx context.Context, b *batch) { r.read(ctx, b, b.groups(), sizing{}) }

func (r reversed) read(ctx context.Context, b *batch, groups [][]*source.Parent, known sizing) {
	schedule.Parallel(ctx, len(groups), func(ctx context.Context, i int) {
		if p := groups[i][0]; b.tooManyKeys(p) {
			b.sortByKeys(ctx, p)
			return
		}
		rest := b.together(ctx, groups[i], known, b.reversedGroup)
		r.read(ctx, b, rest.groups, rest.sizing)
	})
}

func (b *batch) reversedGroup(m *source.Moment, parents []*source.Parent) *group {
	in := b.openParts(m, b.parents.Under(b.towardsStart(b.query, true), parents))
	if before := b.list.Paging.Before; before != nil {
		in = stream.Keep{In: in, Test: func(record *row.Record) bool { return paging.SideOf(record, before, b.list.Order) == paging.Earlier }}
	}
	g := b.newGroup(in, parents)
	g.pages.InReverse = true
	return g
}

// towardsStart returns the query as it is read from the before cursor's value towards its start.
func (b *batch) towardsStart(q source.Query, inclusive bool) source.Query {
	q.Order = q.Order.Reversed()
	if before := b.list.Paging.Before; before != nil {
		q = q.And(paging.From(q.Order, paging.Bound(q.Order, before.Value), inclusive))
	}
	return q
}

// fromBound reads in reverse only to find the sort value at which the page begins.
// A walk from that value then gives the rows in Zuora's own order, whatever it does with ties.
type fromBound struct{ streamed }

func (fromBound) String() string { return "from a bound" }

func (fromBound) pages(ctx context.Context, b *batch) {
	schedule.Parallel(ctx, len(b.parents.All), func(ctx context.Context, i int) {
		b.alone(ctx, b.parents.All[i], func(m *source.Moment, q source.Query) stream.Page { return b.walkFromBound(ctx, m, q) })
	})
}

func (b *batch) walkFromBound(ctx context.Context, m *source.Moment, q source.Query) stream.Page {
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
	if b.list.Paging.Before != nil && b.list.Paging.Before.Null {
		return "", nil
	}
	q.Need = plan.NeedOf(b.list.Lean).With(b.list.Order.Field).With(q.Need.Extra...)
	readBack := func(ctx context.Context, m *source.Moment) (string, error) {
		return b.valueBeforePage(ctx, b.filtered(b.openParts(m, b.towardsStart(q, false))))
	}
	var bound string
	var nulls bool
	var failures [2]error
	if b.racing() {
		// A search counts the batch's calls, and makes its own in this moment, so none may run beside it.
		if bound, failures[0] = readBack(ctx, m); failures[0] == nil {
			nulls, failures[1] = hasNulls(ctx, m, q)
		}
	} else {
		m.Parallel(ctx, 2, func(ctx context.Context, m *source.Moment, i int) {
			if i == 0 {
				bound, failures[i] = readBack(ctx, m)
			} else {
				nulls, failures[i] = hasNulls(ctx, m, q)
			}
		})
	}
	if nulls {
		bound = ""
	}
	return bound, cmp.Or(failures[0], failures[1])
}

// hasNulls reports whether a row of the query may have no sort value.
func hasNulls(ctx context.Context, m *source.Moment, q source.Query) (bool, error) {
	o := q.Need.Object
	if o.AlwaysSet(q.Order.Field) || inParts(q) { // a list is read in parts only if it has none
		return false, nil
	}
	q.Need = plan.Need{Object: o}.With(o.ID())
	page, err := m.Open(q.Where(plan.Condition{Field: q.Order.Field, Operator: zuora.EQ}), cursor.Token{}).Read(ctx, 1)
	return len(page.Records) > 0, err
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
