package stream

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora/catalog"
)

// Summary is what is wanted of all of a list's rows.
type Summary struct {
	Aggregates []*plan.Aggregate
	// Count has the list read to its end even if every aggregate has failed. Rows keeps the rows themselves.
	Count, Rows bool
}

// Aggregate counts and sums each list of its input. Unless it is to keep the rows, its memory grows only with the groups.
type Aggregate struct {
	in     Stream
	wanted Summary
	tester Tester
	memory *row.Memory
	lists  []Sums
}

// NewAggregate returns the operator for an input of so many lists.
func NewAggregate(in Stream, wanted Summary, tester Tester, memory *row.Memory, lists int) *Aggregate {
	a := &Aggregate{in, wanted, tester, memory, make([]Sums, lists)}
	for i := range a.lists {
		a.lists[i] = Sums{End: More, tables: make([]table, len(wanted.Aggregates))}
		for j, aggregate := range wanted.Aggregates {
			a.lists[i].tables[j].maxGroups = aggregate.MaxGroups
		}
	}
	return a
}

// Lists returns the sums so far.
func (a *Aggregate) Lists() []Sums { return a.lists }

// Step reads once.
func (a *Aggregate) Step(ctx context.Context, want int) Step {
	step := a.in.Next(ctx, want)
	var items []Row
	var owners []*Sums
	for i, rows := range step.Lists {
		if sums := &a.lists[i]; sums.End == More {
			sums.End, sums.Why = rows.End, rows.Why
			sums.count += len(rows.Items)
			if a.wanted.Rows {
				sums.rows = append(sums.rows, rows.Items...)
			}
			items, owners = append(items, rows.Items...), append(owners, slices.Repeat([]*Sums{sums}, len(rows.Items))...)
		}
	}
	a.add(ctx, items, owners)
	for i := range a.lists {
		sums := &a.lists[i]
		allFailed := len(sums.tables) > 0 && !slices.ContainsFunc(sums.tables, func(t table) bool { return t.err == nil })
		if sums.End == More && allFailed && !a.wanted.Count {
			sums.End, sums.Why = Stopped, sums.tables[0].err
		}
	}
	if !a.wanted.Rows || len(items) == 0 {
		step.Page.Held.Release()
	}
	return step
}

// add looks up each kind of unit once, for all the aggregates.
func (a *Aggregate) add(ctx context.Context, items []Row, owners []*Sums) {
	var units [len(catalog.Dimensions)][]Text
	for i, aggregate := range a.wanted.Aggregates {
		for d, unit := range aggregate.Units {
			if unit != nil && units[d] == nil {
				units[d] = a.tester.Values(ctx, unit, rowsOf(items))
			}
		}
		for j, r := range items {
			t := &owners[j].tables[i]
			if t.err != nil {
				continue
			}
			one, err := GroupOf(aggregate, r.Record(), a.tester.Zone)
			for d, unit := range aggregate.Units {
				if unit != nil && err == nil {
					one.Units[d], err = units[d][j].Value, units[d][j].Err
				}
			}
			if t.err = cmp.Or(err, ctx.Err()); t.err == nil && t.add(one) && !a.memory.Rows.Take(one.bytes()) {
				t.err = a.memory.Full()
			}
		}
	}
}
