// Package model shows loaded rows to gqlgen as the schema's types. No method here makes a call.
package model

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/load"
	"zuora-graphql/internal/value"
)

// Every generated type is one of these three.
type (
	row        = struct{ node *load.Node }
	connection = struct{ page *load.Page }
	edge       = struct{ edge *load.Edge }
)

func field(ctx context.Context) *ast.Field { return graphql.GetFieldContext(ctx).Field.Field }

func rowOf[T ~row](node *load.Node, err error) (*T, error) {
	if node == nil {
		return nil, err
	}
	return &T{node}, err
}

func toOne[T ~row](ctx context.Context, parent *load.Node) (*T, error) {
	return rowOf[T](load.Answer[*load.Node](parent, field(ctx)))
}

// Lookup answers the root field that is being resolved with its one row.
func Lookup[T ~row](ctx context.Context, root *load.Node) (*T, error) {
	found, err := load.Answer[[]load.Found](root, field(ctx))
	if err != nil {
		return nil, err
	}
	return rowOf[T](found[0].Node, found[0].Err)
}

func customFields(ctx context.Context, node *load.Node) (*value.Cell, error) {
	return node.CustomFields(field(ctx))
}

// Connection answers the field that is being resolved with its page.
func Connection[T ~connection](ctx context.Context, parent *load.Node) (*T, error) {
	page, err := load.Answer[*load.Page](parent, field(ctx))
	if err != nil {
		return nil, err
	}
	graphql.AddError(ctx, page.Warning)
	return &T{page}, nil
}

func edges[T ~edge](page *load.Page) []*T {
	return listOf(len(page.Edges), func(i int) T { return T{&page.Edges[i]} })
}

func nodes[T ~row](page *load.Page) []*T {
	return listOf(len(page.Edges), func(i int) T { return T{page.Edges[i].Node} })
}

func listOf[T any](length int, item func(i int) T) []*T {
	items, list := make([]T, length), make([]*T, length)
	for i := range items {
		items[i], list[i] = item(i), &items[i]
	}
	return list
}

// PageInfo is Relay's.
type PageInfo struct{ page *load.Page }

// HasNextPage reports whether rows follow.
func (p *PageInfo) HasNextPage() bool { return p.page.HasNext }

// HasPreviousPage reports whether the page was asked for with a cursor.
func (p *PageInfo) HasPreviousPage() bool { return p.page.HasPrevious }

// StartCursor is nil on an empty page.
func (p *PageInfo) StartCursor() *string { return orNil(p.page.StartCursor()) }

// EndCursor is nil where there is nothing to go on from.
func (p *PageInfo) EndCursor() *string { return orNil(p.page.EndCursor()) }

func orNil(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

// UsageTotal is one unit's sum over one period.
type UsageTotal struct {
	PeriodStart, Quantity *value.Cell
	Uom                   *string
	Count                 int
}

func totals(ctx context.Context, parent *load.Node) ([]*UsageTotal, error) {
	sums, err := load.Answer[[]*load.Total](parent, field(ctx))
	if err != nil {
		return nil, err
	}
	return listOf(len(sums), func(i int) UsageTotal {
		sum := sums[i]
		return UsageTotal{value.FromText(sum.PeriodStart), value.FromText(sum.Quantity.String()), orNil(sum.Unit), sum.Count}
	}), nil
}
