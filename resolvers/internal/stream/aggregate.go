package stream

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora/catalog"
)

// Aggregate counts and sums each list of its input. It keeps no row, so its memory grows only with the groups.
type Aggregate struct {
	in         Stream
	aggregates []*plan.Aggregate
	zone       *time.Location
	lists      []Sums
}

// Sums is what was added up of one list. It has figures only once it is Whole.
type Sums struct {
	End End
	Why error
	// Superseded says that old versions are among the rows.
	Superseded bool

	count int
	// groups follow the aggregates.
	groups []map[GroupKey]*Group
}

// GroupKey is what the rows of a group have in common. Period and Unit are "" where they have none.
type GroupKey struct{ Period, Unit string }

// Group is the sums of some rows. They follow the aggregate's Sums.
type Group struct {
	GroupKey
	Count int
	Sums  []decimal.Decimal
}

// NewAggregate returns the operator for an input of so many lists. Periods are in the zone.
func NewAggregate(in Stream, aggregates []*plan.Aggregate, zone *time.Location, lists int) *Aggregate {
	a := &Aggregate{in, aggregates, zone, make([]Sums, lists)}
	for i := range a.lists {
		a.lists[i] = Sums{End: More, groups: make([]map[GroupKey]*Group, len(aggregates))}
	}
	return a
}

// Step reads once.
func (a *Aggregate) Step(ctx context.Context, want int) Step {
	step := a.in.Next(ctx, want)
	for i, rows := range step.Lists {
		sums := &a.lists[i]
		if sums.End != More {
			continue
		}
		sums.End, sums.Why = rows.End, rows.Why
		for _, r := range rows.Items {
			if err := a.add(sums, r.Record()); err != nil {
				sums.End, sums.Why = Stopped, err
				break
			}
		}
	}
	step.Page.Held.Release()
	return step
}

// Lists returns the sums so far.
func (a *Aggregate) Lists() []Sums { return a.lists }

func (a *Aggregate) add(sums *Sums, record *row.Record) error {
	sums.count++
	sums.Superseded = sums.Superseded || record.Superseded()
	for i, aggregate := range a.aggregates {
		one := Group{Count: 1, Sums: make([]decimal.Decimal, len(aggregate.Sums))}
		for _, f := range aggregate.Fields() {
			if cell := record.Cell(f); cell.Unreadable() || f == aggregate.Time && cell.Null() {
				return row.Unreadable(record.Object(), f)
			}
		}
		for j, f := range aggregate.Sums {
			one.Sums[j] = record.Cell(f).Number()
		}
		if f := aggregate.Time; f != nil {
			day := record.Text(f)
			if f.Kind == catalog.DateTime {
				day = value.Time(day).In(a.zone).Format(time.DateOnly)
			}
			one.Period = aggregate.By.Start(day)
		}
		if aggregate.Unit != nil {
			one.Unit = record.Text(aggregate.Unit)
		}
		sums.groups[i] = addGroup(sums.groups[i], one)
	}
	return nil
}

func addGroup(groups map[GroupKey]*Group, more Group) map[GroupKey]*Group {
	if groups == nil {
		groups = map[GroupKey]*Group{}
	}
	group := groups[more.GroupKey]
	if group == nil {
		group = &Group{GroupKey: more.GroupKey, Sums: make([]decimal.Decimal, len(more.Sums))}
		groups[more.GroupKey] = group
	}
	group.Count += more.Count
	for i, amount := range more.Sums {
		if !amount.IsZero() {
			group.Sums[i] = group.Sums[i].Add(amount)
		}
	}
	return groups
}

// CountOf returns the sums of a list that its source has counted.
func CountOf(rows int) Sums { return Sums{End: Whole, count: rows} }

// Plus returns the sums of two parts of one list, which are Whole only if both are. It uses up both.
func (s Sums) Plus(other Sums) Sums {
	if s.End != Whole || other.End != Whole {
		return Sums{Why: cmp.Or(s.Why, other.Why)}
	}
	if len(s.groups) < len(other.groups) {
		s, other = other, s
	}
	s.count, s.Superseded = s.count+other.count, s.Superseded || other.Superseded
	for i, groups := range other.groups {
		for _, group := range groups {
			s.groups[i] = addGroup(s.groups[i], *group)
		}
	}
	return s
}

// Seen returns how many rows were added so far. It is no count of the list.
func (s Sums) Seen() int { return s.count }

// Count returns the length of the list.
func (s Sums) Count() (int, error) {
	if s.End != Whole {
		return 0, cmp.Or(s.Why, errUnread)
	}
	return s.count, nil
}

// Groups returns those of one of the aggregates, in order. Rows with no unit count as having the usual one.
func (s Sums) Groups(aggregate int, usualUnit string) ([]*Group, error) {
	if _, err := s.Count(); err != nil {
		return nil, err
	}
	var groups map[GroupKey]*Group
	for _, group := range s.groups[aggregate] {
		same := *group
		same.Unit = cmp.Or(same.Unit, usualUnit)
		groups = addGroup(groups, same)
	}
	return slices.SortedFunc(maps.Values(groups), func(a, b *Group) int {
		return cmp.Or(cmp.Compare(a.Period, b.Period), cmp.Compare(a.Unit, b.Unit))
	}), nil
}
