package model

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/answer"
)

// What every generated connection and edge is made of.
type (
	connection = struct{ page answer.Page }
	edge       = struct {
		page  answer.Page
		index int
	}
)

// Connection answers the field that is being resolved with its page.
func Connection[T ~connection](ctx context.Context, parent answer.Row) (*T, error) {
	page, err := loaded[answer.Page](ctx, parent)
	if err != nil {
		return nil, err
	}
	graphql.AddError(ctx, page.Incomplete())
	return &T{page}, nil
}

func edges[T ~edge](page answer.Page) []*T {
	return listOf(page.Len(), func(i int) T { return T{page, i} })
}

func nodes[T ~row](page answer.Page) []*T {
	return listOf(page.Len(), func(i int) T { return T{page.Row(i)} })
}

// PageInfo is Relay's.
type PageInfo struct{ page answer.Page }

// HasNextPage reports whether rows follow.
func (p *PageInfo) HasNextPage() bool { return p.page.HasNext() }

// HasPreviousPage reports whether rows come before.
func (p *PageInfo) HasPreviousPage() bool { return p.page.HasPrevious() }

// StartCursor is nil on an empty page.
func (p *PageInfo) StartCursor() *string {
	if p.page.Len() == 0 {
		return nil
	}
	return new(p.page.Cursor(0))
}

// EndCursor is nil where there is nothing to go on from.
func (p *PageInfo) EndCursor() *string { return orNil(p.page.EndCursor()) }
