package plan

import "zuora-graphql/zuora/catalog"

// Route is what stands in the way of asking Zuora for a list by its filter. The zero Route is nothing.
// Package list picks the strategy that reads it.
type Route struct {
	// Empty lists match nothing, and need no call.
	Empty bool
	// InsideParent lists exist only as their parent's expansion.
	InsideParent bool
	// Indirect lists cannot be filtered by their parent, so the gateway picks and sorts their rows.
	Indirect bool
	// AmongOthers are indirect lists whose rows may have to be scanned for among other parents'.
	AmongOthers bool
}

func routeOf(list *List, under *catalog.Relation) Route {
	switch {
	case list.Conditions.matchNothing():
		return Route{Empty: true}
	case under == nil:
		return Route{}
	}
	return Route{
		InsideParent: under.OnlyExpands(),
		Indirect:     under.Join != nil || under.Detour != nil,
		AmongOthers:  under.Detour != nil && !under.Detour.Parts,
	}
}
