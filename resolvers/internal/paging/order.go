// Package paging knows where a row stands in a list: its order, its cursor, and how a cursor finds it again. It makes no call.
package paging

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// SortKey is what puts a row in its place in a sorted list.
type SortKey struct {
	value, id string
	null      bool
}

// KeyOf returns the record's key in the order.
func KeyOf(record *row.Record, order plan.Order) SortKey {
	cell := record.Cell(order.Field)
	return SortKey{value: cell.Text(), id: record.ID(), null: cell.Null()}
}

// KeyIn returns the key of the cursor's row.
func KeyIn(c *cursor.Cursor) SortKey { return SortKey{value: c.Value, id: c.ID, null: c.Null} }

// is reports whether the two are the same row at the same sort value, however Zuora spelt that.
func (k SortKey) is(order plan.Order, other SortKey) bool {
	return k == other || k.id == other.id && order.Field.Kind.Ordered() && usualCollation.compareValues(order.Field.Kind, k, other) == 0
}

// digest is part of the cursor format.
func (k SortKey) digest() uint64 { return cursor.Digest(k.value, k.id) }

// Compare is negative when a comes before b in a list that the gateway sorts.
func Compare(order plan.Order, a, b SortKey) int {
	nullsLast := collation{fold: strings.ToLower, nullsHigh: order.Ascending}
	if order.Own {
		return nullsLast.compare(order, a, b)
	}
	return usualCollation.compare(order, a, b)
}

// Tied reports whether the two rows have the same sort value.
func Tied(order plan.Order, a, b *row.Record) bool {
	return usualCollation.compareValues(order.Field.Kind, KeyOf(a, order), KeyOf(b, order)) == 0
}

// Sort puts the items in order, and reports whether they already were.
func Sort[T any](items []T, order plan.Order, record func(T) *row.Record) (wasSorted bool) {
	if len(items) < 2 {
		return true
	}
	type keyed struct {
		key   SortKey
		index int
	}
	keys := make([]keyed, len(items))
	for i, item := range items {
		keys[i] = keyed{KeyOf(record(item), order), i}
	}
	compare := func(a, b keyed) int { return Compare(order, a.key, b.key) }
	if slices.IsSortedFunc(keys, compare) {
		return true
	}
	slices.SortFunc(keys, compare)
	unsorted := slices.Clone(items)
	for i, k := range keys {
		items[i] = unsorted[k.index]
	}
	return false
}

// Bound spells a sort value as filters take it.
func Bound(order plan.Order, text string) string {
	if same, err := value.Parse(order.Field.Kind, text); err == nil {
		return same
	}
	return text
}

// From keeps the rows that come after the bound in the order, or also those at it.
func From(order plan.Order, bound string, inclusive bool) plan.Condition {
	operators := map[[2]bool]zuora.Operator{{true, true}: zuora.GE, {true, false}: zuora.GT, {false, true}: zuora.LE, {false, false}: zuora.LT}
	return plan.Condition{Field: order.Field, Operator: operators[[2]bool{order.Ascending, inclusive}], Values: []string{bound}}
}

// collation is one way in which Zuora may sort, where no source says which.
type collation struct {
	// fold gives the form in which text is compared.
	fold        func(string) string
	nullsHigh   bool
	tiesDescend bool
}

var usualCollation = collation{fold: strings.ToLower}

// collations lists the ways, likeliest first.
var collations = func() (all []collation) {
	for _, tiesDescend := range []bool{false, true} {
		for _, nullsHigh := range []bool{false, true} {
			for _, fold := range []func(string) string{strings.ToLower, strings.Clone, withoutAccents} {
				all = append(all, collation{fold, nullsHigh, tiesDescend})
			}
		}
	}
	return all
}()

func withoutAccents(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

func (c collation) compare(order plan.Order, a, b SortKey) int {
	byValue, byID := c.compareValues(order.Field.Kind, a, b), cmp.Compare(a.id, b.id)
	if !order.Ascending {
		return -cmp.Or(byValue, byID)
	}
	if c.tiesDescend {
		byID = -byID
	}
	return cmp.Or(byValue, byID)
}

func (c collation) compareValues(kind catalog.Kind, a, b SortKey) int {
	switch {
	case a.null && b.null:
		return 0
	case a.null || b.null:
		if a.null == c.nullsHigh {
			return 1
		}
		return -1
	case kind.Ordered():
		return value.Compare(kind, a.value, b.value)
	}
	return cmp.Compare(c.fold(a.value), c.fold(b.value))
}
