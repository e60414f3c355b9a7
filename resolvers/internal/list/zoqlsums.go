package list

import (
	"context"
	"errors"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// zoqlRoute sums an object that only ZOQL has, or another's twin. The first page says how long the list is, and so how to split it.
type zoqlRoute struct {
	summing
	twin bool
}

// twinRoute reports whether the object's twin can give the part's rows.
func (s summing) twinRoute(p part) (zoqlRoute, bool) {
	z, list := zoqlRoute{s, true}, s.batch.list
	if s.wanted.Rows || list.Scope.Latest || list.Conditions.Mixed || !list.Conditions.Where.OfOwnFields() {
		return z, false
	}
	_, _, usable := z.queryOf(p)
	return z, usable
}

// queryOf also returns the conditions that the twin might take otherwise, and that are applied here.
func (z zoqlRoute) queryOf(p part) (_ source.Query, left []plan.Condition, usable bool) {
	q := z.batch.parents.Under(z.summing.queryOf(p), p.parents)
	if !z.twin {
		return q, nil, true
	}
	return z.batch.reader.session.WiderTwin(q)
}

// errNoGain says that the twin's rows are no cheaper than Object Query's.
var errNoGain = errors.New("the twin cannot serve")

// try returns nil where Object Query must give the sums after all.
func (z zoqlRoute) try(ctx context.Context, m *source.Moment, p part) totals {
	q, _, _ := z.queryOf(p)
	sums := z.sum(ctx, m, p)
	for _, parent := range p.parents {
		if why := sums[parent.Index].Why; errors.Is(why, errNoGain) || errors.Is(why, zuora.ErrInexpressible) || z.batch.reader.session.TwinFailed(ctx, q, why) {
			return nil
		}
	}
	return sums
}

// begin returns nil if the twin has been refused meanwhile.
func (z zoqlRoute) begin(m *source.Moment, p part) (*reading, *stream.Matching) {
	q, left, usable := z.queryOf(p)
	if !usable {
		return nil, nil
	}
	in := &stream.Matching{In: z.batch.open(m, q, cursor.Token{}), Conditions: left}
	return z.summing.begin(p, q, in, false), in
}

func (z zoqlRoute) sum(ctx context.Context, m *source.Moment, p part) totals {
	r, matching := z.begin(m, p)
	if r == nil {
		return p.failed(errNoGain)
	}
	if list := z.batch.list; z.countsOnly() && len(p.parents) == 1 && matching.Conditions == nil && !list.Conditions.PostFiltered() {
		if size, err := m.Size(ctx, r.query); err == nil {
			return p.with([]stream.Sums{stream.CountOf(size)})
		} else if !errors.Is(err, source.ErrUncounted) {
			return p.failed(err)
		}
	}
	if !r.step(ctx) {
		return r.finish(ctx, m, z.sum)
	}
	rows := r.last.Page.Total
	calls := rows / r.query.Limits().Rows
	if matching.Conditions != nil && calls > 1 && matching.Passed < zuora.MaxPageSize {
		return p.failed(errNoGain)
	}
	if len(p.parents) > 1 {
		if parts := z.byParents(ctx, r, calls); parts != nil {
			return sumEach(ctx, m, parts, z.sum)
		}
		return r.finish(ctx, m, z.sum)
	}
	if err := z.batch.goesOn(ctx, r.query, rows); err != nil {
		return p.failed(err)
	}
	// The rows come in no order, so slicing gives up the first page. That must pay, and fit the budget.
	if p.span.Field != nil && calls > longSlice && calls+maxZOQLSlices <= schedule.Limit(ctx)/4*3 {
		return sumEach(ctx, m, p.sliced(min(maxZOQLSlices, calls/pagesPerSlice)), z.sumSlice)
	}
	return r.finish(ctx, m, z.sum)
}

func (z zoqlRoute) sumSlice(ctx context.Context, m *source.Moment, p part) totals {
	r, _ := z.begin(m, p)
	if r == nil {
		return p.failed(errNoGain)
	}
	return r.finish(ctx, m, z.sumSlice)
}

// byParents returns the parts in which to start again, or nil to go on with a list of so many more calls.
func (z zoqlRoute) byParents(ctx context.Context, r *reading, calls int) []part {
	if calls < 2 {
		return nil
	}
	if parts := r.withoutLargest(r.aggregate.Lists()); parts != nil {
		return parts
	}
	if z.wanted.Aggregates == nil && calls > len(r.parents) || calls > schedule.Limit(ctx)/2 {
		return r.among(singles(r.parents))
	}
	return nil
}
