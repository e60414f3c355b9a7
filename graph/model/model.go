// Package model shows loaded rows to gqlgen as the schema's types. No method here makes a call.
package model

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/answer"
)

// row is what every generated type of row is made of.
type row = struct{ row answer.Row }

// loaded returns the answer to the field that is being resolved.
func loaded[T any](ctx context.Context, parent answer.Row) (T, error) {
	result, err := parent.Field(graphql.GetFieldContext(ctx).Field.Field)
	typed, _ := result.(T)
	return typed, err
}

func rowOf[T ~row](found answer.Row, err error) (*T, error) {
	if found == nil {
		return nil, err
	}
	return &T{found}, err
}

func toOne[T ~row](ctx context.Context, parent answer.Row) (*T, error) {
	return rowOf[T](loaded[answer.Row](ctx, parent))
}

// Lookup answers the root field that is being resolved with its one row.
func Lookup[T ~row](ctx context.Context, root answer.Row) (*T, error) {
	found, err := loaded[[]answer.Found](ctx, root)
	if err != nil {
		return nil, err
	}
	return rowOf[T](found[0].Row, found[0].Err)
}

// Node is a row of any type.
type Node any

// NodeOf answers the root field node.
func NodeOf(ctx context.Context, root answer.Row) (Node, error) {
	found, err := loaded[[]answer.Found](ctx, root)
	if err != nil {
		return nil, err
	}
	if found[0].Row == nil {
		return nil, found[0].Err
	}
	return byTypeName[found[0].Row.TypeName()](found[0].Row), nil
}

func plainList[T ~row](ctx context.Context, parent answer.Row) ([]*T, error) {
	rows, err := loaded[[]answer.Row](ctx, parent)
	return listOf(len(rows), func(i int) T { return T{rows[i]} }), err
}

func listOf[T any](length int, item func(i int) T) []*T {
	items, list := make([]T, length), make([]*T, length)
	for i := range items {
		items[i], list[i] = item(i), &items[i]
	}
	return list
}

func orNil(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}
