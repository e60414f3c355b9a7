package load

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// place is where a row stands in a sorted list.
type place struct {
	value, id string
	null      bool
}

func (r *Record) place(order plan.Order) place {
	cell := r.cell(order.Field)
	return place{value: cell.Text(), id: r.id(), null: cell.Null()}
}

func placeOf(c *cursor.Cursor) place { return place{value: c.Value, id: c.ID, null: c.Null} }

// ordering is one way in which Zuora may sort, where no source says which.
type ordering struct {
	// fold gives the form in which text is compared.
	fold        func(string) string
	nullsHigh   bool
	tiesDescend bool
}

var usualOrdering = ordering{fold: strings.ToLower}

// orderings lists the ways, likeliest first.
var orderings = func() (all []ordering) {
	for _, tiesDescend := range []bool{false, true} {
		for _, nullsHigh := range []bool{false, true} {
			for _, fold := range []func(string) string{strings.ToLower, strings.Clone, withoutAccents} {
				all = append(all, ordering{fold, nullsHigh, tiesDescend})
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

// compare is negative when a comes before b in the list.
func (o ordering) compare(order plan.Order, a, b place) int {
	byValue, byID := o.compareValues(order.Field.Kind, a, b), cmp.Compare(a.id, b.id)
	if !order.Ascending {
		return -cmp.Or(byValue, byID)
	}
	if o.tiesDescend {
		byID = -byID
	}
	return cmp.Or(byValue, byID)
}

func (o ordering) compareValues(kind catalog.Kind, a, b place) int {
	switch {
	case a.null && b.null:
		return 0
	case a.null || b.null:
		if a.null == o.nullsHigh {
			return 1
		}
		return -1
	case kind.Ordered():
		return value.Compare(kind, a.value, b.value)
	}
	return cmp.Compare(o.fold(a.value), o.fold(b.value))
}

// sortRecords returns the records in order, and whether they already were. It leaves the slice as it is.
func sortRecords(records []*Record, order plan.Order) (sorted []*Record, wasSorted bool) {
	compare := func(a, b *Record) int { return usualOrdering.compare(order, a.place(order), b.place(order)) }
	if slices.IsSortedFunc(records, compare) {
		return records, true
	}
	return slices.SortedFunc(slices.Values(records), compare), false
}

func hasTie(sorted []*Record, order plan.Order) bool {
	for i := 1; i < len(sorted); i++ {
		if usualOrdering.compareValues(order.Field.Kind, sorted[i-1].place(order), sorted[i].place(order)) == 0 {
			return true
		}
	}
	return false
}
