package view

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"zuora-graphql/graph"
	"zuora-graphql/internal/access"
)

// SubgraphSDL returns the schema for a supergraph. It leaves out Node and node, which a supergraph has of its own.
func (v *View) SubgraphSDL() string { return v.subgraph() }

// ClientSDL returns the schema for code generators, with no federation parts.
func (v *View) ClientSDL() string { return v.printPlain(v.ours) }

// CustomerSDL returns ClientSDL without what the policy forbids.
func (v *View) CustomerSDL(policy access.Policy) string { return v.printPlain(v.readable(policy)) }

func (v *View) printSubgraph() string {
	root := &ast.SchemaDefinition{
		Directives:     v.schema.SchemaDirectives,
		OperationTypes: ast.OperationTypeDefinitionList{{Operation: ast.Query, Type: queryType}},
	}
	return v.print(ast.SchemaDefinitionList{root}, v.ours, func(d *ast.Definition) bool {
		d.Interfaces = without(d.Interfaces, func(name string) bool { return name == nodeInterface })
		d.Fields = without(d.Fields, func(f *ast.FieldDefinition) bool { return f.Type.Name() == nodeInterface })
		return d.Name != nodeInterface
	})
}

func (v *View) printPlain(all types) string {
	return v.print(nil, all, func(d *ast.Definition) bool {
		d.Directives = without(d.Directives, func(use *ast.Directive) bool { return !v.schema.Directives[use.Name].Position.Src.BuiltIn })
		return true
	})
}

// print writes the types in the order of their source, less federation's. adjust gets a copy of each, and says whether it stays.
func (v *View) print(root ast.SchemaDefinitionList, all types, adjust func(*ast.Definition) bool) string {
	documents := []*ast.SchemaDocument{{Schema: root}}
	for _, ours := range all.inSourceOrder() {
		d := *ours
		if d.Name == queryType {
			d.Fields = without(d.Fields, func(f *ast.FieldDefinition) bool { return isReserved(f.Name) })
		}
		if !d.BuiltIn && !isReserved(d.Name) && adjust(&d) {
			documents = append(documents, &ast.SchemaDocument{Definitions: ast.DefinitionList{v.names.definition(&d)}})
		}
	}
	// A document to a type puts a blank line between them.
	var text strings.Builder
	for _, document := range documents {
		if text.Len() > 0 {
			text.WriteByte('\n')
		}
		formatter.NewFormatter(&text, formatter.WithIndent("  ")).FormatSchemaDocument(document)
	}
	return text.String()
}

// inSourceOrder follows schema.graphqls. That is parsed in parts, and a position counts from the start of its part.
func (all types) inSourceOrder() []*ast.Definition {
	parts := map[*ast.Source]int{}
	for _, d := range all {
		if _, known := parts[d.Position.Src]; !known {
			parts[d.Position.Src] = strings.Index(graph.SDL(), d.Position.Src.Input)
		}
	}
	return slices.SortedFunc(maps.Values(all), func(a, b *ast.Definition) int {
		return cmp.Or(cmp.Compare(parts[a.Position.Src], parts[b.Position.Src]), cmp.Compare(a.Position.Start, b.Position.Start), strings.Compare(a.Name, b.Name))
	})
}

// without leaves the list as it is, since it may be shared.
func without[List ~[]T, T any](list List, drop func(T) bool) List {
	return slices.DeleteFunc(slices.Clone(list), drop)
}
