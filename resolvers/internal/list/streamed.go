package list

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// streamed is how a list that Zuora gives by its filter is summed: page after page, keeping only the sums.
type streamed struct{}

func (streamed) sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	s, limits := newSumming(b, wanted), b.query.Limits()
	size := limits.KeysPerCall
	if wanted.Aggregates == nil {
		size = min(limits.Parents, zuora.MaxPageSize/2)
	}
	var parts []part
	for _, q := range s.query.Parts() {
		for _, group := range source.Group(b.parents.All, limits, size) {
			parts = append(parts, part{span: s.span, found: q.Found}.among(byKeys(group, limits.Keys))...)
		}
	}
	return s.all(ctx, m, parts)
}

// byKeys splits a parent that has more keys than one list takes.
func byKeys(group []*source.Parent, most int) (groups [][]*source.Parent) {
	if len(group[0].Keys) <= most {
		return [][]*source.Parent{group}
	}
	for _, keys := range schedule.Evenly(group[0].Keys, most) {
		some := *group[0]
		some.Keys = keys
		groups = append(groups, []*source.Parent{&some})
	}
	return groups
}

// summing streams a batch's rows into sums.
type summing struct {
	batch  *batch
	wanted stream.Summary
	// query lacks the bounds of span, so that each part can have its own.
	query source.Query
	span  plan.TimeRange
}

func newSumming(b *batch, wanted stream.Summary) summing {
	s := summing{batch: b, wanted: wanted, query: b.query}
	// Slices are read side by side, which no search can run between.
	if wanted.Aggregates != nil && !b.racing() {
		if s.span, s.query.Conditions = plan.SplitRange(b.query.Conditions); s.span.Field != nil {
			s.query.Need = s.query.Need.With(s.span.Field)
		}
	}
	return s
}

func (s summing) countsOnly() bool { return s.wanted.Aggregates == nil && !s.wanted.Rows }

// part is some parents' rows, within a range of time and some of a find's keys where the list has those.
type part struct {
	parents []*source.Parent
	span    plan.TimeRange
	found   *plan.Condition
	// splits counts how often the largest parents have been taken out of these.
	splits int
}

func (s summing) queryOf(p part) source.Query {
	q := s.query.Where(p.span.Conditions()...)
	q.Found = p.found
	return q
}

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

// all returns the sums of the parts, which follow the parents' All.
func (s summing) all(ctx context.Context, m *source.Moment, parts []part) []stream.Sums {
	sum := objectQueryRoute{s}.sum
	if s.query.Limits().Counts {
		sum = zoqlRoute{summing: s}.sum
	}
	sums := make([]stream.Sums, len(s.batch.pages))
	for parent, one := range sumEach(ctx, m, parts, sum) {
		sums[parent] = one
	}
	return sums
}

// sumEach reads the parts side by side.
func sumEach(ctx context.Context, m *source.Moment, parts []part, sum func(context.Context, *source.Moment, part) totals) totals {
	if len(parts) == 1 {
		return sum(ctx, m, parts[0])
	}
	results := make([]totals, len(parts))
	m.Parallel(ctx, len(parts), func(ctx context.Context, m *source.Moment, i int) { results[i] = sum(ctx, m, parts[i]) })
	all := totals{}
	for _, result := range results {
		all.add(result)
	}
	return all
}

// reading is one part while its pages come in.
type reading struct {
	part
	query     source.Query
	aggregate *stream.Aggregate
	pages     int
	last      stream.Step
}

// begin returns a reading of the input, which has made no call yet. amongOthers says that it holds other parents' rows too.
func (s summing) begin(p part, q source.Query, in stream.Stream, amongOthers bool) *reading {
	b := s.batch
	split := stream.ByParent{In: in, Parents: len(p.parents), ParentOf: b.parents.Router(p.parents)}
	if amongOthers {
		split.ParentOf, split.Others = b.parents.Matcher(p.parents), true
	}
	return &reading{part: p, query: q, aggregate: stream.NewAggregate(b.filtered(split), s.wanted, b.streamTester(), b.reader.memory, len(p.parents))}
}

// step reads a page, and reports whether more are needed.
func (r *reading) step(ctx context.Context) bool {
	r.last = r.aggregate.Step(ctx, r.query.Limits().Rows)
	r.pages++
	return r.open()
}

func (r *reading) open() bool {
	return slices.ContainsFunc(r.aggregate.Lists(), func(s stream.Sums) bool { return s.End == stream.More })
}

// finish reads the rest. If a row does not say whose it is, sum reads each parent alone.
func (r *reading) finish(ctx context.Context, m *source.Moment, sum func(context.Context, *source.Moment, part) totals) totals {
	for r.open() {
		r.step(ctx)
	}
	if errors.Is(r.last.Lists[0].Why, stream.ErrNoParent) {
		return sumEach(ctx, m, r.among(singles(r.parents)), sum)
	}
	return r.with(r.aggregate.Lists())
}

// goesOn returns why a list of so many rows is read no further: a search has done better, or the request's calls cannot bring them.
func (b *batch) goesOn(ctx context.Context, q source.Query, rows int) error {
	pages, budget := rows/q.Limits().Rows, schedule.Limit(ctx)
	if b.racing() {
		if b.race.expect(ctx, pages); b.race.catchUp(ctx) {
			return errOvertaken
		}
	}
	if pages <= budget {
		return nil
	}
	return &zuora.Error{Kind: zuora.ErrBudgetSpent, Summary: fmt.Sprintf(
		"This takes reading %d rows of %s, which is more than the limit of %d Zuora calls can bring.", rows, q.Need.Object.Name, budget)}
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
