package sandbox

import (
	"cmp"
	"slices"
)

// collation settles what Zuora leaves open about an ascending order.
type collation struct{ nullsHigh, descendingTies bool }

// compare orders two rows by their sort values and ids.
func (c collation) compare(a, aID, b, bID scalar) int {
	by, tie := a.compare(b), 0
	if c.nullsHigh && a.set != b.set {
		by = -by
	}
	if by == 0 {
		if tie = aID.compare(bID); c.descendingTies {
			tie = -tie
		}
	}
	return cmp.Or(by, tie)
}

// order is every place, ascending by a column and then by id.
type order struct {
	places []int
	// rank is a place's index in places.
	rank []int
}

func (t *table) orderBy(c *column, rules collation) order {
	return t.orders.get([2]any{c.name, rules}, func() order {
		values, ids := t.values(c), t.values(t.id())
		o := order{make([]int, len(t.rows)), make([]int, len(t.rows))}
		for i := range o.places {
			o.places[i] = i
		}
		slices.SortFunc(o.places, func(a, b int) int { return rules.compare(values[a], ids[a], values[b], ids[b]) })
		for rank, place := range o.places {
			o.rank[place] = rank
		}
		return o
	})
}

// arrange sorts places and drops repeats.
func (o order) arrange(places []int) []int {
	for i, place := range places {
		places[i] = o.rank[place]
	}
	slices.Sort(places)
	places = slices.Compact(places)
	for i, rank := range places {
		places[i] = o.places[rank]
	}
	return places
}
