package list

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// forward reads Zuora's list page after page. Under many parents it reads theirs as one.
type forward struct{ streamed }

func (forward) String() string { return "forward" }

func (f forward) pages(ctx context.Context, b *batch) {
	if paging := b.list.Paging; paging.After != nil || paging.Before != nil || paging.Backward {
		f.read(ctx, b, singles(b.parents.All), sizing{})
	} else {
		f.read(ctx, b, b.groups(), sizing{})
	}
}

func (f forward) read(ctx context.Context, b *batch, groups [][]*source.Parent, known sizing) {
	schedule.Parallel(ctx, len(groups), func(ctx context.Context, i int) {
		if len(groups[i]) == 1 {
			b.alone(ctx, groups[i][0], func(m *source.Moment, q source.Query) stream.Page { return b.walk(ctx, m, q, "") })
			return
		}
		rest := b.together(ctx, groups[i], known, b.forwardGroup)
		f.read(ctx, b, rest.groups, rest.sizing)
	})
}

func (b *batch) forwardGroup(m *source.Moment, parents []*source.Parent) *group {
	return b.newGroup(b.openPage(m, b.parents.Under(b.query, parents), cursor.Token{}), parents)
}

// alone reads one parent's list with calls of its own.
func (b *batch) alone(ctx context.Context, p *source.Parent, read func(*source.Moment, source.Query) stream.Page) {
	if b.tooManyKeys(p) {
		b.sortByKeys(ctx, p)
		return
	}
	q := b.parents.Under(b.query, []*source.Parent{p})
	b.pages[p.Index] = atOneMoment(b, func(m *source.Moment) stream.Page { return read(m, q) })
}

// tooManyKeys reports whether the parent has more versions than one list can be filtered on.
func (b *batch) tooManyKeys(p *source.Parent) bool { return len(p.Keys) > b.query.Limits().Keys }

// sortByKeys is for such a parent, since Zuora cannot put the rows of several lists in one order.
func (b *batch) sortByKeys(ctx context.Context, p *source.Parent) {
	b.sortFound(ctx, []*source.Parent{p}, func(m *source.Moment) []source.Found {
		return m.ByKeys(ctx, b.query, b.parents.Key(), [][]string{p.Keys})
	})
}

// walk reads one list forward, from its after cursor or else from the bound.
func (b *batch) walk(ctx context.Context, m *source.Moment, q source.Query, bound string) stream.Page {
	pages := b.newPages(b.between(m, q, bound), 1)
	if pages.Run(ctx); bound != "" {
		return pages.Page(0).Partial()
	}
	return pages.Page(0)
}

// between returns the query's rows that lie between the list's cursors, with their positions.
func (b *batch) between(m *source.Moment, q source.Query, bound string) stream.Stream {
	list, after, tag, merged := b.list, b.list.Paging.After, b.tagOf(q), inParts(q)
	if after != nil && b.tokenIsOfAnotherFilter(after.Token, tag, merged) {
		var err error
		if after, err = paging.WithoutToken(*after, list.Order); err != nil {
			return stream.InHand{stream.Fail(err)}
		}
	}
	start := &paging.Start{Bound: bound}
	if after != nil {
		start = &paging.Start{Token: after.Token, Bound: after.Bound}
	}
	if start.Bound != "" {
		q = q.And(paging.From(list.Order, start.Bound, true))
	}
	from := start.Token
	if from.Keys = tag; b.ordersDiffer() {
		start.Token = from
	}
	var in stream.Stream
	if merged {
		in = b.openParts(m, q)
	} else {
		in = &stream.Placed{In: b.openPage(m, q, from), Order: list.Order, At: paging.Position{From: start}, Sealed: list.Paging.Sealed}
	}
	if after != nil || list.Paging.Before != nil {
		in = &stream.Between{In: in, Order: list.Order, After: after, Before: list.Paging.Before}
	}
	return in
}

// tagOf names the keys in the query's filter that can change between two pages: an amendment adds a version, and related rows come and go.
// Zuora's cursor is good only under the filter that it came with.
func (b *batch) tagOf(q source.Query) string {
	var keys []string
	if b.list.Scope.Versions != catalog.OwnVersion && q.Parent != nil {
		keys = q.Parent.Values
	}
	if q.Found != nil {
		keys = slices.Concat(keys, q.Found.Values)
	}
	if keys != nil && b.list.Order.Field != nil || b.ordersDiffer() {
		return cursor.KeysTag(keys)
	}
	return ""
}

func (b *batch) tokenIsOfAnotherFilter(token cursor.Token, tag string, merged bool) bool {
	if token.Keys == "" {
		return tag != "" && token.Page != "" && b.list.Conditions.Finds != nil
	}
	return token.Keys != tag || merged
}
