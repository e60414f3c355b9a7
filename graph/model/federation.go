package model

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/answer"
)

// Entity is a member of the _Entity union.
type Entity any

// Service is _Service.
type Service struct{ SDL string }

// Entities answers _entities. A representation that failed is null, with an error at its index.
func Entities(ctx context.Context, root answer.Row) ([]Entity, error) {
	found, err := loaded[[]answer.Found](ctx, root)
	if err != nil {
		return nil, err
	}
	list := make([]Entity, len(found))
	for i, f := range found {
		if f.Err != nil {
			graphql.AddError(graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: &i}), f.Err)
		} else if f.Row != nil {
			list[i] = byTypeName[f.Row.TypeName()](f.Row)
		}
	}
	return list, nil
}
