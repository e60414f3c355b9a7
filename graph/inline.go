package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
)

// marshalSlice is graphql.MarshalSliceConcurrently without a goroutine for each element.
func marshalSlice(ctx context.Context, length int, _ int64, _ bool, element func(context.Context, int) graphql.Marshaler) graphql.Array {
	list := make(graphql.Array, length)
	index := new(int)
	ctx = graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: index})
	for i := range list {
		*index = i
		list[i] = element(ctx, i)
	}
	return list
}
