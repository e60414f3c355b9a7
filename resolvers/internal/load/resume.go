package load

import (
	"cmp"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

var errPlaceLost = problem.New(problem.CursorExpired,
	"The list has changed so that this cursor's place in it cannot be found. Start again from the first page.")

// resumer passes over the rows between Zuora's cursor for a page and our cursor's own row.
type resumer struct {
	// after is nil once the place is found.
	after *cursor.Cursor
	order plan.Order
	held  []mark
}

func (r *resumer) done() bool { return r.after == nil || r.after.Skip == 0 }

// toSkip is how many rows are likely still to come before the place.
func (r *resumer) toSkip() int {
	switch {
	case r.done():
		return 0
	case len(r.held) >= r.after.Skip:
		return zuora.MaxPageSize
	}
	return r.after.Skip - len(r.held)
}

// pass takes the next rows, and returns those known to lie after the place.
func (r *resumer) pass(marks []mark, last bool) ([]mark, error) {
	if r.done() {
		return marks, nil
	}
	r.held = append(r.held, marks...)
	find := r.findByValue
	if r.order.Field == nil {
		find = r.findByCount
	}
	start, err := find(last)
	if start < 0 {
		return nil, err
	}
	r.after = nil
	return r.held[start:], nil
}

// findByCount trusts a list with no set order only if it begins with the same rows as before.
func (r *resumer) findByCount(last bool) (int, error) {
	skip := r.after.Skip
	switch {
	case len(r.held) < skip && !last:
		return -1, nil
	case len(r.held) < skip:
		return -1, errPlaceLost
	}
	var seen uint64
	for _, m := range r.held[:skip] {
		seen ^= cursor.Digest(m.record.id())
	}
	if seen != r.after.Seen {
		return -1, errPlaceLost
	}
	return skip, nil
}

// findByValue looks for the cursor's row where it stood. If it has moved or gone,
// the place is found by comparison, in a way that agrees with the order of the rows in hand.
func (r *resumer) findByValue(last bool) (int, error) {
	target := placeOf(r.after)
	places := make([]place, len(r.held))
	for i, m := range r.held {
		if places[i] = m.record.place(r.order); places[i] == target {
			return i + 1, nil
		}
	}
	if len(r.held) < r.after.Skip && !last {
		return -1, nil
	}
	var starts []int
	for _, candidate := range orderings {
		compare := func(a, b place) int { return candidate.compare(r.order, a, b) }
		if slices.IsSortedFunc(places, compare) {
			start, _ := slices.BinarySearchFunc(places, target, func(p, target place) int { return cmp.Or(compare(p, target), -1) })
			starts = append(starts, start)
		}
	}
	if starts == nil {
		return -1, errPlaceLost
	}
	// Where the ways disagree, the one that puts the place just where the row stood is believed.
	start := starts[max(0, slices.Index(starts, r.after.Skip-1))]
	if start == len(places) {
		return -1, nil
	}
	return start, nil
}
