// Package graph is gqlgen's executor for the schema. It stands alone so that its long compile stays cached.
package graph

//go:generate go run -C .. ./internal/schemagen

import (
	"strings"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"
)

func init() {
	// gqlparser declares @defer in every schema, but the gateway answers in one piece.
	delete(parsedSchema.Directives, "defer")
	dropPositions(parsedSchema)
}

// dropPositions forgets where in the source the types' members stand. Nothing reads
// that, and it is a third of the objects that every garbage collection would visit.
func dropPositions(schema *ast.Schema) {
	ofType := func(t *ast.Type) {
		for ; t != nil; t = t.Elem {
			t.Position = nil
		}
	}
	for _, definition := range schema.Types {
		for _, field := range definition.Fields {
			field.Position = nil
			ofType(field.Type)
			for _, argument := range field.Arguments {
				argument.Position = nil
				ofType(argument.Type)
			}
		}
		for _, choice := range definition.EnumValues {
			choice.Position = nil
		}
	}
}

// Schema returns the schema, with federation's own types and fields.
func Schema() *ast.Schema { return parsedSchema }

// SDL returns the text of schema.graphqls.
func SDL() string { return sdl() }

// sdl joins the parts that the generator has cut it into.
var sdl = sync.OnceValue(func() string {
	var text strings.Builder
	for _, part := range sources {
		if part.Name == sources[0].Name {
			text.WriteString(part.Input)
		}
	}
	return text.String()
})
