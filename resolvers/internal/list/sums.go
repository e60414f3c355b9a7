package list

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
)

// summing streams a batch's rows into sums. It begins with one Object Query call, which is enough
// for most. A longer list moves to ZOQL where it can, and is split by parent and by time.
type summing struct {
	batch *batch
	// query lacks the bounds of the parts' range.
	query  source.Query
	wanted stream.Summary
}

// part is some parents' rows, within a range of time if the list has one.
type part struct {
	parents []*source.Parent
	span    plan.TimeRange
	stage   stage
	route   route
	// splits counts how often the largest parents have been taken out of these.
	splits int
}

type route uint8

const (
	ownRoute route = iota
	twinRoute
	// ownRouteOnly is for after the twin has failed.
	ownRouteOnly
)

// totals holds sums by their parent's Index.
type totals map[int]stream.Sums

func (t totals) add(more totals) totals {
	for parent, sums := range more {
		if known, ok := t[parent]; ok {
			sums = known.Plus(sums)
		}
		t[parent] = sums
	}
	return t
}

func (p part) with(sums []stream.Sums) totals {
	t := totals{}
	for i, parent := range p.parents {
		t[parent.Index] = sums[i]
	}
	return t
}

func (p part) failed(why error) totals {
	return p.with(slices.Repeat([]stream.Sums{{Why: why}}, len(p.parents)))
}

func (p part) among(groups [][]*source.Parent) (parts []part) {
	for _, p.parents = range groups {
		parts = append(parts, p)
	}
	return parts
}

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
		read := source.AtOneMoment(r.session, func(m *source.Moment) []stream.Sums { return b.summarize(ctx, m, wanted) })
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

// summarize reads the whole of each list. The sums follow the parents' All.
func (b *batch) summarize(ctx context.Context, m *source.Moment, wanted stream.Summary) []stream.Sums {
	s, whole := summing{b, b.query, wanted}, part{}
	sumOf := func(found []source.Found) []stream.Sums {
		return b.reader.sumOf(ctx, stream.PostFilter(stream.Check(ctx, b.tester.Checker, found), b.list, b.tester), wanted, b.tester, len(found))
	}
	if b.list.Strategy == plan.Through || b.list.Strategy == plan.Applied {
		return sumOf(b.findAll(ctx, m))
	}
	if s.needsIndex() {
		if found, _ := b.findByIndex(ctx, m, b.query.Need); found != nil {
			return sumOf(found)
		}
	}
	sums := sumOf(b.ownerless(ctx, m))
	if rows := b.unlistable(); rows != nil {
		for i := range sums {
			sums[i] = sums[i].Plus(stream.Sums{End: rows.End, Why: rows.Why})
		}
		return sums
	}
	if wanted.Aggregates != nil {
		if whole.span, s.query.Conditions = plan.SplitRange(b.query.Conditions); whole.span.Field != nil {
			s.query.Need = s.query.Need.With(whole.span.Field)
		}
	}
	var parts []part
	for _, group := range s.groups() {
		parts = append(parts, whole.among(s.byKeys(group))...)
	}
	for parent, more := range s.readAll(ctx, m, parts) {
		if sums[parent].Seen() > 0 || sums[parent].End != stream.Whole {
			more = sums[parent].Plus(more)
		}
		sums[parent] = more
	}
	return sums
}

// needsIndex reports whether streaming would scan for the rows, or take calls for each parent. A page has tried the index for any other sum.
func (s summing) needsIndex() bool {
	parents := s.batch.parents.All
	if s.batch.list.Strategy != plan.Indexed || s.wanted.Aggregates == nil || len(parents) == 0 {
		return false
	}
	_, streams := s.twinQuery(part{parents: parents[:1]})
	return !streams || len(parents) > 1
}

func (s summing) groups() [][]*source.Parent {
	b, limits := s.batch, s.query.Limits()
	switch {
	case b.list.Strategy == plan.Indexed && s.query.Need.Object.Twin == nil:
		return b.sharingLists()
	case b.list.Strategy == plan.Indexed:
		return singles(b.parents.All)
	case s.wanted.Aggregates == nil:
		return source.Group(b.parents.All, limits, min(limits.Parents, zuora.MaxPageSize/2))
	}
	return source.Group(b.parents.All, limits, limits.KeysPerCall)
}

// byKeys splits a parent that has more keys than one list takes.
func (s summing) byKeys(group []*source.Parent) (groups [][]*source.Parent) {
	most := s.batch.query.Limits().Keys
	if len(group[0].Keys) <= most || s.batch.list.Strategy == plan.Indexed {
		return [][]*source.Parent{group}
	}
	for _, keys := range schedule.Evenly(group[0].Keys, most) {
		some := *group[0]
		some.Keys = keys
		groups = append(groups, []*source.Parent{&some})
	}
	return groups
}

func (s summing) readAll(ctx context.Context, m *source.Moment, parts []part) totals {
	results := make([]totals, len(parts))
	m.Parallel(ctx, len(parts), func(ctx context.Context, m *source.Moment, i int) { results[i] = s.read(ctx, m, parts[i]) })
	all := totals{}
	for _, result := range results {
		all.add(result)
	}
	return all
}

func (s summing) ownQuery(p part) source.Query {
	q := s.query.Where(p.span.Conditions()...)
	q.Order, _ = plan.OrderForWhole(q.Need.Object)
	if p.byTime() {
		q.Order = plan.Order{Field: p.span.Field, Ascending: p.stage == oldest}
	}
	if s.batch.list.Strategy == plan.Indexed {
		q, _ = s.batch.parents.Within(q, p.parents[0])
		return q
	}
	return s.batch.parents.Under(q, p.parents)
}

func (s summing) twinQuery(p part) (source.Query, bool) {
	b := s.batch
	if p.route == ownRouteOnly || s.wanted.Rows || b.list.Conditions.PostFiltered() || b.list.Scope.Latest {
		return source.Query{}, false
	}
	return b.reader.session.Twin(b.parents.Under(s.query.Where(p.span.Conditions()...), p.parents))
}

// read returns the part's sums, by its route or else by Object Query.
func (s summing) read(ctx context.Context, m *source.Moment, p part) totals {
	if p.route != twinRoute {
		result, _ := s.readBy(ctx, m, p, s.ownQuery(p))
		return result
	}
	if q, usable := s.twinQuery(p); usable {
		if result, failure := s.readBy(ctx, m, p, q); failure == nil || !s.batch.reader.session.TwinFailed(ctx, q, failure) {
			return result
		}
	}
	p.route = ownRouteOnly
	return s.read(ctx, m, p)
}

// readBy also returns the failure of one of the query's own calls.
func (s summing) readBy(ctx context.Context, m *source.Moment, p part, q source.Query) (totals, error) {
	b := s.batch
	countsOnly := s.wanted.Aggregates == nil && !s.wanted.Rows
	if countsOnly && len(p.parents) == 1 && !b.list.Conditions.PostFiltered() && !b.list.Scope.Latest {
		if count, counted, err := m.Count(ctx, q); err != nil {
			return p.failed(err), err
		} else if counted {
			return p.with([]stream.Sums{stream.CountOf(count)}), nil
		}
	}
	cutter := &cutter{in: b.open(m, q, cursor.Token{}), part: p}
	if _, repeats := plan.OrderForWhole(q.Need.Object); repeats {
		cutter.in = stream.Distinct(cutter.in)
	}
	split := stream.ByParent{In: cutter, Parents: len(p.parents), ParentOf: b.parents.Router(p.parents)}
	if b.list.Strategy == plan.Indexed && p.route != twinRoute {
		split.ParentOf, split.Others = b.parents.Matcher(p.parents), true
	}
	aggregate := stream.NewAggregate(stream.PostFilter(split, b.list, b.tester), s.wanted, b.tester, b.reader.memory, len(p.parents))
	for pages := 1; ; pages++ {
		step, sums := aggregate.Step(ctx, q.Limits().Rows), aggregate.Lists()
		open := slices.ContainsFunc(sums, func(s stream.Sums) bool { return s.End == stream.More })
		switch why := step.Lists[0].Why; {
		case errors.Is(why, stream.ErrNoParent):
			return s.readAll(ctx, m, p.among(singles(p.parents))), nil
		case !cutter.at.IsZero() && sums[0].End == stream.Whole:
			return p.with(sums).add(s.readAll(ctx, m, cutter.rest())), nil
		case !open && step.Page.Records == nil:
			return p.with(sums), why
		case !open:
			return p.with(sums), nil
		}
		parts, err := s.replan(ctx, p, q.Limits(), pages, step.Page.Total, sums)
		if err != nil {
			return p.failed(err), nil
		}
		if parts != nil {
			return s.readAll(ctx, m, parts), nil
		}
	}
}

// replan returns the parts in which to start again after so many full pages, or nil to go on. total is the list's length, where the source says.
func (s summing) replan(ctx context.Context, p part, limits source.Limits, pages, total int, sums []stream.Sums) ([]part, error) {
	if _, usable := s.twinQuery(p); usable && p.route == ownRoute {
		p.route = twinRoute
		return []part{p}, nil
	}
	calls := total / limits.Rows
	budget, spent := schedule.Limit(ctx)
	if len(p.parents) == 1 {
		if calls > budget {
			return nil, spent
		}
		return p.slicedByLength(calls, budget), nil
	}
	if s.batch.list.Strategy == plan.Indexed {
		return nil, nil // each part would read the same rows
	}
	// It is decided once and early, while little has been read, and not for a list that ends with the next call.
	if limits.Counts && (pages > 1 || calls < 2) || !limits.Counts && pages != 2 {
		return nil, nil
	}
	if parts := p.withoutLargest(sums); parts != nil {
		return parts, nil
	}
	if s.wanted.Aggregates == nil && calls > len(p.parents) || calls > budget/2 {
		return p.among(singles(p.parents)), nil
	}
	return nil, nil
}

// withoutLargest gives parents that dwarf the others calls of their own, so that the others
// need not wait for them or fail with them. It returns nil where there are none.
func (p part) withoutLargest(sums []stream.Sums) []part {
	seen := make(map[*source.Parent]int, len(sums))
	for i, parent := range p.parents {
		seen[parent] = sums[i].Seen()
	}
	bySize := slices.SortedStableFunc(slices.Values(p.parents), func(a, b *source.Parent) int { return cmp.Compare(seen[a], seen[b]) })
	usual := seen[bySize[(len(bySize)-1)/2]]
	small := slices.IndexFunc(bySize, func(parent *source.Parent) bool { return seen[parent] > 4*usual+zuora.MaxPageSize/2 })
	if small <= 0 {
		return nil
	}
	// Large parents have turned up twice, so more may follow. Halving the rest finds them in few round trips.
	size := small
	if p.splits++; p.splits > 1 {
		size = (small + 1) / 2
	}
	return p.among(append(schedule.Evenly(bySize[:small], size), singles(bySize[small:])...))
}
