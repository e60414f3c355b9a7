package list

import (
	"context"
	"errors"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
)

// objectQueryRoute begins with one call, which is enough for most lists. A longer list is counted or read by ZOQL where that
// means the same. Otherwise it goes on here, split by parent or by time.
type objectQueryRoute struct{ summing }

func (o objectQueryRoute) sum(ctx context.Context, m *source.Moment, p part) totals {
	r, cut := o.begin(m, p, fromNewest)
	if long := r.step(ctx) || cut.made(); !long {
		return r.finish(ctx, m, o.sum)
	}
	if counted := o.count(ctx, m, r); counted != nil {
		return counted
	}
	if twin, usable := o.twinRoute(p); usable {
		if sums := twin.try(ctx, m, p); sums != nil {
			return sums
		}
	}
	switch {
	case len(p.parents) > 1:
		return o.byParents(ctx, m, r)
	case p.span.Field != nil:
		return o.byTime(ctx, m, r, cut)
	}
	return o.inOneRun(ctx, m, r)
}

// begin reads in order of time where the part can leave the rest of its range to others.
func (o objectQueryRoute) begin(m *source.Moment, p part, rule cutRule) (*reading, *cutter) {
	b, q := o.batch, o.queryOf(p)
	var repeats bool
	q.Order, repeats = plan.OrderForWhole(q.Need.Object)
	cut := &cutter{rule: rule}
	if p.span.Field != nil && len(p.parents) == 1 {
		q.Order, cut.span = plan.Order{Field: p.span.Field, Ascending: rule.ascending}, p.span
	}
	if b.list.Route.AmongOthers {
		q, _ = b.parents.Within(q, p.parents[0])
	} else {
		q = b.parents.Under(q, p.parents)
	}
	if cut.in = b.open(m, q, cursor.Token{}); repeats {
		cut.in = stream.Distinct(cut.in)
	}
	return o.summing.begin(p, q, cut, b.list.Route.AmongOthers), cut
}

// count returns nil unless only one parent's count is wanted, and ZOQL's sizes give it.
func (o objectQueryRoute) count(ctx context.Context, m *source.Moment, r *reading) totals {
	where := o.batch.list.Conditions.Where
	// A tenant that lacks the flag of the latest version cannot be asked for the rows that differ.
	if !o.countsOnly() || len(r.parents) > 1 || !where.OnlyRequires() || r.last.Page.Next.Unflagged {
		return nil
	}
	switch count, err := m.Count(ctx, o.batch.parents.Under(o.queryOf(r.part), r.parents), where.Required()); {
	case errors.Is(err, source.ErrUncounted), err == nil && count < r.aggregate.Lists()[0].Seen():
		return nil
	case err != nil:
		return r.failed(err)
	default:
		return r.with([]stream.Sums{stream.CountOf(count)})
	}
}

// byParents decides once and early, while little has been read, whether some parents get calls of their own.
func (o objectQueryRoute) byParents(ctx context.Context, m *source.Moment, r *reading) totals {
	// Parents whose rows lie among the same others would each read them all again.
	if r.step(ctx) && !o.batch.list.Route.AmongOthers {
		if parts := r.withoutLargest(r.aggregate.Lists()); parts != nil {
			return sumEach(ctx, m, parts, o.sum)
		}
	}
	return r.finish(ctx, m, o.sum)
}

// inOneRun asks ZOQL how long the list is, once that is worth a call, and gives up if the budget cannot cover it.
func (o objectQueryRoute) inOneRun(ctx context.Context, m *source.Moment, r *reading) totals {
	if o.batch.racing() || r.step(ctx) {
		if err := o.batch.goesOn(ctx, r.query, o.rowsToRead(ctx, m, r)); err != nil {
			return r.failed(err)
		}
	}
	return r.finish(ctx, m, o.sum)
}

// rowsToRead returns zero where it is unknown, or not worth a call: the keys of a find keep a list short.
func (o objectQueryRoute) rowsToRead(ctx context.Context, m *source.Moment, r *reading) int {
	if r.found != nil {
		return 0
	}
	rows, _ := m.RowsToRead(ctx, r.query)
	return rows
}
