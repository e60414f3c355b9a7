// Package graph is gqlgen's executor for the schema. It stands alone so that its long compile stays cached.
package graph

//go:generate go run -C .. ./internal/schemagen

import "github.com/vektah/gqlparser/v2/ast"

func init() {
	// gqlparser declares @defer in every schema, but the gateway answers in one piece.
	delete(parsedSchema.Directives, "defer")
}

// Schema returns the schema, with federation's own types and fields.
func Schema() *ast.Schema { return parsedSchema }

// SDL returns the text of schema.graphqls.
func SDL() string { return sources[0].Input }
