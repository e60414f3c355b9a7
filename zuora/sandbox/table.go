package sandbox

import (
	"cmp"
	"regexp"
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
	// custom marks a custom object.
	custom bool
	// derived are the columns that are worked out from a row and not kept in it.
	derived map[string]func(Row) any

	scalars memo[[]scalar]
	orders  memo[order]
	indexes memo[map[string][]int]
}

// memo builds a value once for each key.
type memo[T any] struct{ built sync.Map }

func (m *memo[T]) get(key any, build func() T) T {
	once, ok := m.built.Load(key)
	if !ok {
		once, _ = m.built.LoadOrStore(key, sync.OnceValue(build))
	}
	return once.(func() T)()
}

func (t *table) id() *column { return t.columns.byParam["id"] }

func (t *table) defaultSort() *column {
	if t.custom {
		return t.id()
	}
	return cmp.Or(t.columns.byParam["updateddate"], t.id())
}

func (t *table) values(c *column) []scalar {
	return t.scalars.get(c.name, func() []scalar {
		values := make([]scalar, len(t.rows))
		for i := range values {
			values[i] = scalarOf(c.kind, t.cell(i, c.name))
		}
		return values
	})
}

// casedValues are a text column's values with their case kept.
func (t *table) casedValues(c *column) []scalar {
	return t.scalars.get("cased "+c.name, func() []scalar {
		values := make([]scalar, len(t.rows))
		for i := range values {
			values[i].text, values[i].set = textOf(t.cell(i, c.name))
		}
		return values
	})
}

func (t *table) cell(place int, name string) any {
	if derive := t.derived[name]; derive != nil {
		return derive(t.rows[place])
	}
	return t.rows[place][name]
}

// index maps a text column's lower-cased values to the places that hold them, in the default order.
func (t *table) index(name string) map[string][]int {
	return t.indexes.get(name, func() map[string][]int {
		index := map[string][]int{}
		for _, place := range slices.Backward(t.orderBy(t.defaultSort(), collation{}).places) {
			if text, ok := textOf(t.cell(place, name)); ok {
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

var hexID = regexp.MustCompile(`^[0-9a-fA-F]{32}$`)

// byKey returns the row with this id or else this number, in its latest version, or nil.
// Zuora takes 32 hex digits for an id, even where they are a row's number.
func (t *table) byKey(key string) Row {
	if row := t.byID(key); row != nil || t.object.Number == "" || hexID.MatchString(key) {
		return row
	}
	return t.byNumber(key)
}

// byNumber returns the row with this number, in its latest version, or nil.
func (t *table) byNumber(number string) Row {
	for _, row := range t.where(t.object.Number, number) {
		if row[t.object.Number] == number && row[t.object.Latest] != false {
			return row
		}
	}
	return nil
}

// where returns the rows whose text column holds a value, in the default order.
func (t *table) where(name string, value any) []Row {
	var rows []Row
	for _, place := range lookUp(t.index(name), value) {
		rows = append(rows, t.rows[place])
	}
	return rows
}

// scanAbove is the number of rows past which passing over the whole table beats sorting an index's share of it.
func (t *table) scanAbove() int { return len(t.rows) / 8 }

// candidates returns places, in the order, among which are all that meet the conditions.
func (t *table) candidates(conditions []condition, sorted order) []int {
	var fewest [][]int
	limit := t.scanAbove()
	for _, c := range conditions {
		if !c.indexable() {
			continue
		}
		var lists [][]int
		index, count := t.index(c.column.name), 0
		for _, operand := range c.operands {
			places := index[strings.ToLower(operand.text)]
			lists, count = append(lists, places), count+len(places)
		}
		if count <= limit {
			fewest, limit = lists, count
		}
	}
	if fewest == nil {
		return sorted.places
	}
	return sorted.arrange(slices.Concat(fewest...))
}
