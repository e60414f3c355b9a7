package plan

import "zuora-graphql/zuora/catalog"

// Strategy is how a list is read where no expansion in hand answers it.
type Strategy uint8

// The strategies.
const (
	// Forward reads Zuora's list page after page. Under many parents it reads theirs as one.
	Forward Strategy = iota
	// Reversed finds a backward page in the default order by reading in the opposite one.
	Reversed
	// FromBound finds the sort value at which a backward page begins, and reads forward from there.
	FromBound
	// Sorted lists are read whole, since Zuora cannot put them in their order.
	Sorted
	// Expanded lists exist only inside their parent, which is read again with the expansion.
	Expanded
	// Indexed lists join on a key that Object Query cannot filter on. ZOQL names the rows, or else they are scanned for.
	Indexed
	// Applied lists are amounts set against their parent, whose own total shows whether all were found.
	Applied
	// Through lists are the rows that another list's rows lead to.
	Through
	// Empty lists match nothing, and need no call.
	Empty
)

func (s Strategy) String() string {
	return [...]string{"forward", "reversed", "from a bound", "sorted", "expanded", "indexed", "applied", "through", "empty"}[s]
}

// Indirect reports whether Zuora cannot list the rows by their parent, so that the gateway filters and sorts them.
func (s Strategy) Indirect() bool { return s == Indexed || s == Applied || s == Through }

func strategyOf(list *List, under *catalog.Relation) Strategy {
	switch {
	case list.Conditions.matchNothing():
		return Empty
	case under != nil && under.Join != nil:
		return Through
	case under != nil && under.Detour != nil && under.Detour.Parts:
		return Applied
	case under != nil && under.Detour != nil:
		return Indexed
	case under != nil && under.OnlyExpands():
		return Expanded
	case list.Order.Own:
		return Sorted
	case !list.Paging.Backward || list.Paging.After != nil:
		return Forward
	case list.Order.NewestFirst():
		return Reversed
	}
	return FromBound
}
