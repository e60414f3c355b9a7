package stream

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora/catalog"
)

// Sums is what was added up of one list. It has figures only once it is Whole.
type Sums struct {
	End End
	Why error

	count int
	rows  []Row
	// tables follow the aggregates.
	tables []table
}

// table is the groups of one aggregate, or why it has none.
type table struct {
	groups    map[string]*Group
	maxGroups int
	err       error
}

// Group is the sums of the rows that have the same period, keys and units. Period and Units are "" where they have none.
type Group struct {
	Period string
	Keys   []*string
	Units  [len(catalog.Dimensions)]string
	Count  int
	// Sums follow the aggregate's.
	Sums []Sum
}

// Sum is a field's sum. Valued says that at least one row had a value for it.
type Sum struct {
	decimal.Decimal
	Valued bool
}

// GroupOf returns the record as a group of one, without its units.
func GroupOf(a *plan.Aggregate, record *row.Record, zone *time.Location) (Group, error) {
	one := Group{Count: 1, Keys: make([]*string, len(a.Keys)), Sums: make([]Sum, len(a.Sums))}
	for i, f := range a.Sums {
		cell, err := record.Value(f)
		if err != nil {
			return one, err
		}
		one.Sums[i] = Sum{cell.Number(), !cell.Null()}
	}
	for i, f := range a.Keys {
		if cell, err := record.Value(f); err != nil {
			return one, err
		} else if !cell.Null() {
			one.Keys[i] = new(cell.Text())
		}
	}
	if a.Time == nil {
		return one, nil
	}
	cell, err := record.Value(a.Time)
	if err != nil || cell.Null() {
		return one, err
	}
	day := cell.Text()
	if a.Time.Kind == catalog.DateTime {
		day = value.Time(day).In(zone).Format(time.DateOnly)
	}
	one.Period = a.By.Start(day)
	return one, nil
}

// name is the same for the groups that belong together.
func (g *Group) name() string {
	var name strings.Builder
	for _, text := range append([]*string{&g.Period, &g.Units[0], &g.Units[1]}, g.Keys...) {
		if name.WriteByte(';'); text != nil {
			name.WriteString(strconv.Itoa(len(*text)) + ":" + *text)
		}
	}
	return name.String()
}

// bytes is about what the group takes in a table.
func (g *Group) bytes() int64 { return int64(256 + 64*(len(g.Keys)+len(g.Sums)) + 2*len(g.name())) }

// add reports whether the group is a new one.
func (t *table) add(more Group) (added bool) {
	name := more.name()
	group := t.groups[name]
	switch {
	case group != nil:
		group.Count += more.Count
		for i, sum := range more.Sums {
			group.Sums[i] = Sum{group.Sums[i].Add(sum.Decimal), group.Sums[i].Valued || sum.Valued}
		}
		return false
	case t.maxGroups > 0 && len(t.groups) == t.maxGroups:
		t.groups, t.err = nil, problem.New(problem.CostLimitExceeded,
			"This aggregate has more than %d groups. Group by less, take a longer period, or narrow the list with a `filter`.", t.maxGroups)
		return false
	case t.groups == nil:
		t.groups = map[string]*Group{}
	}
	t.groups[name] = &more
	return true
}

// CountOf returns the sums of a list that its source has counted.
func CountOf(rows int) Sums { return Sums{End: Whole, count: rows} }

// NoRows returns the sums of an empty list.
func NoRows(wanted Summary) Sums {
	return Sums{End: Whole, tables: make([]table, len(wanted.Aggregates))}
}

// Plus returns the sums of two parts of one list, which are Whole only if both are. It uses up both.
func (s Sums) Plus(other Sums) Sums {
	if s.End != Whole || other.End != Whole {
		return Sums{Why: cmp.Or(s.Why, other.Why)}
	}
	s.count, s.rows = s.count+other.count, append(s.rows, other.rows...)
	for i, more := range other.tables {
		t := &s.tables[i]
		t.err = cmp.Or(t.err, more.err)
		for _, group := range more.groups {
			if t.err == nil {
				t.add(*group)
			}
		}
	}
	return s
}

// Seen returns how many rows were added so far. It is no count of the list.
func (s Sums) Seen() int { return s.count }

// Count returns the length of the list.
func (s Sums) Count() (int, error) {
	if s.End != Whole {
		return 0, cmp.Or(s.Why, source.ErrUnread)
	}
	return s.count, nil
}

// Rows returns the list's rows, in no order, if they were to be kept.
func (s Sums) Rows() Rows {
	if _, err := s.Count(); err != nil {
		return Fail(err)
	}
	return Rows{Items: s.rows, End: Whole}
}

// Groups returns those of one of the aggregates, by period, keys and units, with nulls first.
func (s Sums) Groups(aggregate int) ([]*Group, error) {
	if aggregate < len(s.tables) && s.tables[aggregate].err != nil {
		return nil, s.tables[aggregate].err
	}
	if _, err := s.Count(); err != nil {
		return nil, err
	}
	return s.tables[aggregate].sorted(), nil
}

// Regroup adds up the groups that belong together, and returns them as Groups does. It uses them up.
func Regroup(groups []Group, maxGroups int) ([]*Group, error) {
	t := table{maxGroups: maxGroups}
	for _, group := range groups {
		if t.add(group); t.err != nil {
			return nil, t.err
		}
	}
	return t.sorted(), nil
}

func (t *table) sorted() []*Group {
	return slices.SortedFunc(maps.Values(t.groups), func(a, b *Group) int {
		return cmp.Or(cmp.Compare(a.Period, b.Period), slices.CompareFunc(a.Keys, b.Keys, compareKeys), slices.Compare(a.Units[:], b.Units[:]))
	})
}

func compareKeys(a, b *string) int {
	switch {
	case a != nil && b != nil:
		return cmp.Compare(*a, *b)
	case a != nil:
		return 1
	case b != nil:
		return -1
	}
	return 0
}
