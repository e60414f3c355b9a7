package list

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// alone reads one parent's list with calls of its own.
func (b *batch) alone(ctx context.Context, p *source.Parent) {
	if len(p.Keys) > b.query.Limits().Keys {
		// Zuora cannot put the rows of several lists in one order.
		b.hold(ctx, []*source.Parent{p}, func(m *source.Moment) []source.Found {
			return m.ByKeys(ctx, b.query, b.parents.Key(), [][]string{p.Keys})
		})
		return
	}
	q := b.parents.Under(b.query, []*source.Parent{p})
	b.pages[p.Index] = source.AtOneMoment(b.reader.session, func(m *source.Moment) stream.Page {
		if b.list.Strategy == plan.FromBound {
			return b.fromBound(ctx, m, q)
		}
		return b.walk(ctx, m, q, "")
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
	list, after := b.list, b.list.Paging.After
	// Zuora's cursor is good only under the filter that it came with. An amendment changes the keys of a list over versions, and related rows change too.
	var filteredOn []string
	if list.Scope.Versions != catalog.OwnVersion && len(q.Conditions) > 0 {
		filteredOn = q.Conditions[0].Values
	}
	if b.found != nil {
		filteredOn = slices.Concat(filteredOn, b.found.Values)
	}
	var keys string
	if filteredOn != nil && list.Order.Field != nil || b.ordersDiffer() {
		keys = cursor.KeysTag(filteredOn)
	}
	if after != nil && after.Token.Keys != keys && (after.Token.Keys != "" || list.Conditions.Finds != nil && after.Token.Page != "") {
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
	if from.Keys = keys; b.ordersDiffer() {
		start.Token = from
	}
	var in stream.Stream = &stream.Placed{In: b.openPage(m, q, from), Order: list.Order, At: paging.Position{From: start}, Sealed: list.Paging.Sealed}
	if after != nil || list.Paging.Before != nil {
		in = &stream.Between{In: in, Order: list.Order, After: after, Before: list.Paging.Before}
	}
	return in
}
