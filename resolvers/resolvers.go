package resolvers

import (
	"context"

	"zuora-graphql/graph"
	"zuora-graphql/graph/model"
	"zuora-graphql/internal/answer"
)

// Root is gqlgen's root resolver, for a program that runs the generated schema itself.
type Root struct{}

// Query returns the resolver of the root fields.
func (Root) Query() graph.QueryResolver { return query{} }

type rootKey struct{}

// WithRows returns a context in which the resolvers answer from the loaded operation.
func WithRows(ctx context.Context, root answer.Row) context.Context {
	return context.WithValue(ctx, rootKey{}, root)
}

func root(ctx context.Context) answer.Row { return ctx.Value(rootKey{}).(answer.Row) }

type query struct {
	// sdl is nil for the schema as it is generated.
	sdl func() string
}

// Query makes a query its own root.
func (q query) Query() graph.QueryResolver { return q }

func (query) Entities(ctx context.Context) ([]model.Entity, error) {
	return model.Entities(ctx, root(ctx))
}

func (query) Node(ctx context.Context) (model.Node, error) { return model.NodeOf(ctx, root(ctx)) }

func (query) ZuoraTenant(ctx context.Context) (*model.ZuoraTenant, error) {
	return model.Tenant(ctx, root(ctx))
}

// Service answers even where introspection is off, since a router cannot start without it.
func (q query) Service(context.Context) (model.Service, error) {
	if q.sdl == nil {
		return model.Service{SDL: graph.SDL()}, nil
	}
	return model.Service{SDL: q.sdl()}, nil
}
