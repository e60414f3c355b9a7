package paging

import (
	"cmp"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
)

// ErrPlaceLost is the error of a cursor whose place cannot be found for certain.
var ErrPlaceLost = problem.New(problem.CursorExpired,
	"The list has changed so that this cursor's place in it cannot be found. Start again from the first page.")

// NotYet is Resume's answer while it needs more rows.
const NotYet = -1

// Resume returns the index of the first record after the cursor's place. The records
// are those from the cursor's token on, and whole says that the list ends with them.
func Resume(after *cursor.Cursor, order plan.Order, records []*row.Record, whole bool) (int, error) {
	if order.Field == nil {
		return resumeByCount(after, records, whole)
	}
	return resumeByValue(after, order, records, whole)
}

// resumeByCount trusts a list with no set order only if it begins with the same rows as before.
func resumeByCount(after *cursor.Cursor, records []*row.Record, whole bool) (int, error) {
	switch {
	case len(records) < after.Skip && !whole:
		return NotYet, nil
	case len(records) < after.Skip:
		return NotYet, ErrPlaceLost
	}
	var at Position
	for _, record := range records[:after.Skip] {
		at = at.After(record, plan.Order{})
	}
	if at.Seen != after.Seen {
		return NotYet, ErrPlaceLost
	}
	return after.Skip, nil
}

// resumeByValue looks for the cursor's row, or the one that followed it, where it stood. If both have moved
// or gone, the place is believed only where every collation that agrees with the rows in hand gives the same.
func resumeByValue(after *cursor.Cursor, order plan.Order, records []*row.Record, whole bool) (int, error) {
	target := KeyIn(after)
	keys := make([]SortKey, len(records))
	for i, record := range records {
		if keys[i] = KeyOf(record, order); keys[i].is(order, target) {
			return i + 1, nil
		}
	}
	if after.Next != 0 {
		if i := slices.IndexFunc(keys, func(k SortKey) bool { return k.digest() == after.Next }); i >= 0 {
			return startOfTies(order, keys, i, target), nil
		}
	}
	if len(records) < after.Skip && !whole {
		return NotYet, nil
	}
	var starts []int
	for _, candidate := range collations {
		compare := func(a, b SortKey) int { return candidate.compare(order, a, b) }
		if slices.IsSortedFunc(keys, compare) {
			start, _ := slices.BinarySearchFunc(keys, target, func(k, target SortKey) int { return cmp.Or(compare(k, target), -1) })
			starts = append(starts, start)
		}
	}
	switch {
	case !whole && slices.Contains(starts, len(keys)):
		return NotYet, nil
	case starts == nil || slices.Min(starts) != slices.Max(starts):
		return NotYet, ErrPlaceLost
	}
	return starts[0], nil
}

// startOfTies steps back from the row that followed the cursor's, over those that tie with it and not with the cursor's.
// All of them follow the cursor, and Zuora may give them in another order than the gateway had them in.
func startOfTies(order plan.Order, keys []SortKey, following int, target SortKey) int {
	ties := func(k SortKey) bool { return usualCollation.compareValues(order.Field.Kind, k, keys[following]) == 0 }
	start := following
	for order.Known() && start > 0 && !ties(target) && ties(keys[start-1]) {
		start--
	}
	return start
}

// Side is where a row lies from a cursor's row, in a list that Zuora sorted on a date or a number.
type Side uint8

// The sides.
const (
	// Unsure is a null or an ascending tie, for which Zuora's order is unknown.
	Unsure Side = iota
	Earlier
	Same
	Later
)

// SideOf places the record against the cursor's row.
func SideOf(record *row.Record, c *cursor.Cursor, order plan.Order) Side {
	key, target := KeyOf(record, order), KeyIn(c)
	switch {
	case key.is(order, target):
		return Same
	case key.null != target.null, order.Ascending && usualCollation.compareValues(order.Field.Kind, key, target) == 0:
		return Unsure
	case Compare(order, key, target) > 0:
		return Later
	}
	return Earlier
}
