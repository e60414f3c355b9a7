package model

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/value"
)

// group is what every generated aggregate, and its sum, is made of.
type group = struct{ group *answer.Group }

func aggregate[T ~group](ctx context.Context, page answer.Page) ([]*T, error) {
	groups, err := page.Groups(graphql.GetFieldContext(ctx).Field.Field)
	if err != nil {
		return nil, err
	}
	return listOf(len(groups), func(i int) T { return T{&groups[i]} }), nil
}

func cellOrNil(text string) *value.Cell {
	if text == "" {
		return nil
	}
	return value.FromText(text)
}
