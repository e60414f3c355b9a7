// Package resolvers answers the fields of Query from the rows that were loaded for the operation.
package resolvers

import (
	"context"

	"zuora-graphql/graph"
	"zuora-graphql/graph/model"
	"zuora-graphql/internal/load"
)

// Root is gqlgen's root resolver.
type Root struct{}

// Query returns the resolver of the root fields.
func (Root) Query() graph.QueryResolver { return query{} }

type rootKey struct{}

// WithRows returns a context in which the resolvers answer from the loaded operation.
func WithRows(ctx context.Context, root *load.Node) context.Context {
	return context.WithValue(ctx, rootKey{}, root)
}

func root(ctx context.Context) *load.Node { return ctx.Value(rootKey{}).(*load.Node) }

type query struct{}

func (query) Entities(ctx context.Context) ([]model.Entity, error) {
	return model.Entities(ctx, root(ctx))
}

// Service answers even where introspection is off, since a router cannot start without it.
func (query) Service(context.Context) (model.Service, error) {
	return model.Service{SDL: graph.SDL()}, nil
}
