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

// findByValue looks for the cursor's row, or the one that followed it, where it stood. If both have moved
// or gone, the place is believed only where every ordering that agrees with the rows in hand gives the same.
func (r *resumer) findByValue(last bool) (int, error) {
	target := placeOf(r.after)
	places := make([]place, len(r.held))
	for i, m := range r.held {
		if places[i] = m.record.place(r.order); places[i].is(r.order, target) {
			return i + 1, nil
		}
	}
	if next := r.after.Next; next != 0 {
		if i := slices.IndexFunc(places, func(p place) bool { return p.digest() == next }); i >= 0 {
			return i, nil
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
	switch {
	case !last && slices.Contains(starts, len(places)):
		return -1, nil
	case starts == nil || slices.Min(starts) != slices.Max(starts):
		return -1, errPlaceLost
	}
	return starts[0], nil
}

// stopper ends a list at the row of a before cursor.
type stopper struct {
	before *cursor.Cursor
	order  plan.Order
	// doubt is set once a row has passed that may lie on either side. Only meeting the cursor's own row clears it.
	doubt bool
}

// pass returns the rows that lie before the place, and whether it is reached.
func (s *stopper) pass(marks []mark, last bool) (_ []mark, reached bool, _ error) {
	if s.before == nil {
		return marks, false, nil
	}
	target := placeOf(s.before)
	for i, m := range marks {
		at := m.record.place(s.order)
		if at.is(s.order, target) {
			return marks[:i], true, nil
		}
		side, sure := sideOf(s.order, at, target)
		if s.doubt = s.doubt || !sure; sure && side > 0 {
			marks, reached = marks[:i], true
			break
		}
	}
	if s.doubt && (reached || last) {
		return nil, false, errPlaceLost
	}
	return marks, reached, nil
}
