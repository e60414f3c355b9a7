package sandbox

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"zuora-graphql/zuora/catalog"
)

// table holds one object's rows, which never change, and works out orders and indexes when they are first needed.
// A place is a row's index in rows.
type table struct {
	object  *catalog.Object
	rows    []Row
	columns *columns

	scalars memo[[]scalar]
	orders  memo[order]
	indexes memo[map[string][]int]
}

// memo builds a value once for each column name.
type memo[T any] struct{ built sync.Map }

func (m *memo[T]) get(name string, build func() T) T {
	once, ok := m.built.Load(name)
	if !ok {
		once, _ = m.built.LoadOrStore(name, sync.OnceValue(build))
	}
	return once.(func() T)()
}

// order is every place, ascending by a column and then by id.
type order struct {
	places []int
	// rank is a place's index in places.
	rank []int
}

func (t *table) id() *column { return t.columns.byParam["id"] }

func (t *table) defaultSort() *column {
	return cmp.Or(t.columns.byParam["updateddate"], t.id())
}

func (t *table) values(c *column) []scalar {
	return t.scalars.get(c.name, func() []scalar {
		values := make([]scalar, len(t.rows))
		for i, row := range t.rows {
			values[i] = scalarOf(c.kind, row[c.name])
		}
		return values
	})
}

func (t *table) orderBy(c *column) order {
	return t.orders.get(c.name, func() order {
		values, ids := t.values(c), t.values(t.id())
		o := order{make([]int, len(t.rows)), make([]int, len(t.rows))}
		for i := range o.places {
			o.places[i] = i
		}
		slices.SortFunc(o.places, func(a, b int) int {
			if by := values[a].compare(values[b]); by != 0 {
				return by
			}
			return ids[a].compare(ids[b])
		})
		for rank, place := range o.places {
			o.rank[place] = rank
		}
		return o
	})
}

// index maps a text column's lower-cased values to the places that hold them, in the default order.
func (t *table) index(name string) map[string][]int {
	return t.indexes.get(name, func() map[string][]int {
		index := map[string][]int{}
		for _, place := range slices.Backward(t.orderBy(t.defaultSort()).places) {
			if text, ok := textOf(t.rows[place][name]); ok {
				key := strings.ToLower(text)
				index[key] = append(index[key], place)
			}
		}
		return index
	})
}

// lookUp returns the places of an index that hold a Row's value.
func lookUp(index map[string][]int, value any) []int {
	text, ok := textOf(value)
	if !ok {
		return nil
	}
	return index[strings.ToLower(text)]
}

// byID returns a row, or nil.
func (t *table) byID(id any) Row {
	if places := lookUp(t.index("id"), id); len(places) > 0 {
		return t.rows[places[0]]
	}
	return nil
}

// byKey returns the row with this id or else this number, in its latest version, or nil.
func (t *table) byKey(key string) Row {
	if row := t.byID(key); row != nil || t.object.Number == "" {
		return row
	}
	for _, place := range lookUp(t.index(t.object.Number), key) {
		if row := t.rows[place]; t.object.Latest == "" || row[t.object.Latest] == true {
			return row
		}
	}
	return nil
}

// candidates returns places, ascending by the column, among which are all that meet the conditions.
func (t *table) candidates(conditions []condition, by *column) []int {
	sorted := t.orderBy(by)
	var fewest []int
	indexed := false
	for _, c := range conditions {
		if !c.indexable() {
			continue
		}
		var places []int
		index := t.index(c.column.name)
		for _, operand := range c.operands {
			places = append(places, index[operand.text]...)
		}
		if !indexed || len(places) < len(fewest) {
			fewest, indexed = places, true
		}
	}
	if !indexed {
		return sorted.places
	}
	return sorted.arrange(fewest)
}

// arrange sorts places and drops repeats.
func (o order) arrange(places []int) []int {
	slices.SortFunc(places, func(a, b int) int { return o.rank[a] - o.rank[b] })
	return slices.Compact(places)
}
