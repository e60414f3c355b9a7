package list

import (
	"context"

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
		b.holdByKeys(ctx, p)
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
	list, after := b.list, b.list.After
	// Zuora's cursor is good only under the filter that it came with, and an amendment changes the keys of a list over versions.
	var keys string
	if list.Versions != catalog.OwnVersion && list.Order.Field != nil && len(q.Conditions) > 0 {
		keys = cursor.KeysTag(q.Conditions[0].Values)
	}
	if after != nil && after.Token.Keys != "" && after.Token.Keys != keys {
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
	from.Keys = keys
	var in stream.Stream = &stream.Placed{In: b.open(m, q, from), Order: list.Order, At: paging.Position{From: start}, Sealed: list.Sealed}
	if after != nil || list.Before != nil {
		in = &stream.Between{In: in, Order: list.Order, After: after, Before: list.Before}
	}
	return in
}
