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

// is reports whether the two are the same row at the same sort value, however Zuora spelt that.
func (p place) is(order plan.Order, other place) bool {
	return p == other || p.id == other.id && order.Field.Kind.Ordered() && usualOrdering.compareValues(order.Field.Kind, p, other) == 0
}

// digest is part of the cursor format.
func (p place) digest() uint64 { return cursor.Digest(p.value, p.id) }

// sideOf compares two places in a list that is sorted on a date or a number, and says whether every ordering agrees.
func sideOf(order plan.Order, a, b place) (side int, sure bool) {
	tied := usualOrdering.compareValues(order.Field.Kind, a, b) == 0
	return usualOrdering.compare(order, a, b), a.null == b.null && (!tied || !order.Ascending)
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
	if len(records) < 2 {
		return records, true
	}
	type placed struct {
		place  place
		record *Record
	}
	rows := make([]placed, len(records))
	for i, record := range records {
		rows[i] = placed{record.place(order), record}
	}
	compare := func(a, b placed) int { return usualOrdering.compare(order, a.place, b.place) }
	if slices.IsSortedFunc(rows, compare) {
		return records, true
	}
	slices.SortFunc(rows, compare)
	sorted = make([]*Record, len(rows))
	for i, row := range rows {
		sorted[i] = row.record
	}
	return sorted, false
}

func tied(a, b *Record, order plan.Order) bool {
	return usualOrdering.compareValues(order.Field.Kind, a.place(order), b.place(order)) == 0
}

func hasTie(sorted []mark, order plan.Order) bool {
	for i := 1; i < len(sorted); i++ {
		if tied(sorted[i-1].record, sorted[i].record, order) {
			return true
		}
	}
	return false
}
