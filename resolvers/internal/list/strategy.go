package list

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
)

// strategy is one way to read a list where no expansion in hand answers it.
type strategy interface {
	// pages gives the batch each parent's page.
	pages(ctx context.Context, b *batch)
	// sums reads the whole of each parent's list.
	sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums
	String() string
}

// Describe says how the link's list is read.
func Describe(link *plan.Link) string { return strategyOf(link).String() }

func strategyOf(link *plan.Link) strategy {
	list := link.List
	switch route := list.Route; {
	case route.Empty:
		return empty{}
	case route.InsideParent:
		return expanded{}
	case route.Indirect && link.Relation.Join != nil:
		return through{}
	case route.Indirect && !route.AmongOthers:
		return applied{}
	}
	s := filteredStrategy(list)
	if list.Conditions.Ownerless != nil {
		s = withOwnerless{s}
	}
	if list.Conditions.Finds != nil && !list.Route.Indirect {
		s = findFirst{s, list.Conditions.Finds}
	}
	return s
}

// filteredStrategy is for a list whose filter Zuora applies.
func filteredStrategy(list *plan.List) strategy {
	switch narrowing := list.Conditions.Narrowing; {
	case narrowing != nil && narrowing.Impossible():
		return empty{}
	case list.Route.AmongOthers:
		return indexed{}
	case list.Order.Own:
		return sorted{}
	case !list.Paging.Backward || list.Paging.After != nil:
		return forward{}
	case list.Order.NewestFirst():
		return reversed{}
	}
	return fromBound{}
}

// empty lists match nothing, and need no call.
type empty struct{}

func (empty) String() string { return "empty" }

func (empty) pages(_ context.Context, b *batch) {
	for i := range b.pages {
		b.pages[i] = stream.PageOf(stream.Rows{End: stream.Whole}, b.list)
	}
}

func (empty) sums(ctx context.Context, _ *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	return b.sumFound(ctx, slices.Repeat([]source.Found{source.Nothing}, len(b.pages)), wanted)
}
