package stream

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Where keeps the rows for which the predicate holds. A list stops before a row of which that cannot be told.
type Where struct {
	In        Stream
	Predicate *plan.Predicate
	Tester    Tester
}

// Next is Stream's.
func (w Where) Next(ctx context.Context, want int) Step {
	step := w.In.Next(ctx, want)
	var all []visible.Row
	for _, rows := range step.Lists {
		all = append(all, rowsOf(rows.Items)...)
	}
	truths := w.Tester.Test(ctx, w.Predicate, all)
	for i, rows := range step.Lists {
		step.Lists[i], truths = passing(rows, truths), truths[len(rows.Items):]
	}
	return step
}

// PostFilter adds the operators for all that the gateway applies to the list itself.
func PostFilter(in Stream, list *plan.List, tester Tester) Stream {
	if list.Scope.Latest {
		in = Keep{In: in, Test: func(record *row.Record) bool { return !record.Superseded() }}
	}
	if list.Conditions.Where != nil {
		in = Where{In: in, Predicate: list.Conditions.Where, Tester: tester}
	}
	return in
}

func passing(rows Rows, truths []Truth) Rows {
	items := rows.Items
	rows.Items, rows.Sure = nil, false
	for i, r := range items {
		if why := truths[i].Err; why != nil {
			if rows = (Rows{Items: rows.Items, Why: why}); i > 0 {
				rows.Reached = &items[i-1].At
			}
			break
		}
		if truths[i].Holds {
			rows.Items = append(rows.Items, r)
		}
	}
	return rows
}

// Truth is whether a predicate holds for a row. With an Err that cannot be told, and Holds is false.
type Truth struct {
	Holds bool
	Err   error
}

func (t Truth) fails() bool { return !t.Holds && t.Err == nil }

func (t Truth) not() Truth { return Truth{t.fails(), t.Err} }

func (t Truth) and(other Truth) Truth {
	if t.fails() || other.fails() {
		return Truth{}
	}
	return Truth{t.Holds && other.Holds, cmp.Or(t.Err, other.Err)}
}

func (t Truth) or(other Truth) Truth {
	if t.Holds || other.Holds {
		return Truth{Holds: true}
	}
	return Truth{Err: cmp.Or(t.Err, other.Err)}
}

// Tester applies predicates, to many rows at once so that their related rows can share calls.
type Tester struct {
	Zone    *time.Location
	Checker *visible.Checker
	// Calls is nil where none may be made.
	Calls Calls

	parents []visible.Row
}

// Test returns the truth for each row.
func (t Tester) Test(ctx context.Context, p *plan.Predicate, rows []visible.Row) []Truth {
	truths := make([]Truth, len(rows))
	for i := range truths {
		truths[i].Holds = true
	}
	// What needs no call comes first, since it may spare the calls.
	for part := p; part != nil; part = part.And {
		for _, c := range part.Conditions {
			for i, r := range rows {
				if err := ctx.Err(); err != nil {
					truths[i] = truths[i].and(Truth{Err: err})
				} else if !truths[i].fails() {
					cell, err := r.Record().Value(c.Field)
					truths[i] = truths[i].and(Truth{err == nil && c.Matches(cell), err})
				}
			}
		}
	}
	for part := p; part != nil; part = part.And {
		if part.Or != nil {
			refine(truths, rows, Truth.fails, Truth.and, func(open []visible.Row) []Truth { return t.anyOf(ctx, part.Or, open) })
		}
		if part.Not != nil {
			refine(truths, rows, Truth.fails, func(a, b Truth) Truth { return a.and(b.not()) }, func(open []visible.Row) []Truth { return t.Test(ctx, part.Not, open) })
		}
		for _, related := range part.Related {
			refine(truths, rows, Truth.fails, Truth.and, func(open []visible.Row) []Truth { return t.related(ctx, related, open) })
		}
	}
	// This can take a call for each row, so it comes last.
	for part := p; part != nil; part = part.And {
		if link := part.Running; link != nil {
			refine(truths, rows, Truth.fails, Truth.and, func(open []visible.Row) []Truth {
				return t.Running(ctx, slices.Repeat([]*plan.Link{link}, len(open)), open)
			})
		}
	}
	return truths
}

// MayHold reports whether the predicate holds for one of the rows, or it would take a call to rule that out.
func (t Tester) MayHold(ctx context.Context, p *plan.Predicate, rows []Row) bool {
	return slices.ContainsFunc(t.Test(ctx, p, rowsOf(rows)), func(truth Truth) bool { return truth.Holds || errors.Is(truth.Err, ErrNeedsCall) })
}

func (t Tester) anyOf(ctx context.Context, choices []*plan.Predicate, rows []visible.Row) []Truth {
	truths := make([]Truth, len(rows))
	for _, choice := range choices {
		refine(truths, rows, func(t Truth) bool { return t.Holds }, Truth.or, func(open []visible.Row) []Truth { return t.Test(ctx, choice, open) })
	}
	return truths
}

// refine tests the rows whose truth is not settled, and joins the outcome to it.
func refine[T any](truths []T, rows []visible.Row, settled func(T) bool, join func(a, b T) T, test func([]visible.Row) []T) {
	var indexes []int
	var open []visible.Row
	for i, r := range rows {
		if !settled(truths[i]) {
			indexes, open = append(indexes, i), append(open, r)
		}
	}
	if open == nil {
		return
	}
	for i, truth := range test(open) {
		truths[indexes[i]] = join(truths[indexes[i]], truth)
	}
}

// Matching applies, to one list, conditions that its source was not given.
type Matching struct {
	In         Stream
	Conditions []plan.Condition
	// Passed counts the rows that have.
	Passed int
}

// Next is Stream's.
func (m *Matching) Next(ctx context.Context, want int) Step {
	if m.Conditions == nil {
		return m.In.Next(ctx, want)
	}
	step := Where{In: m.In, Predicate: &plan.Predicate{Conditions: m.Conditions}}.Next(ctx, want)
	m.Passed += len(step.Lists[0].Items)
	return step
}
