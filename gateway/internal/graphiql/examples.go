package graphiql

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
)

// readExamples returns the first tabs' queries, in the names that the gateway's schema has.
func readExamples(options Options, files fs.FS) []string {
	var roots map[string]string
	if options.TypePrefix != "" {
		roots = prefixedRoots(options.TypePrefix, options.ClientSDL())
	}
	names, _ := fs.Glob(files, "examples/*.graphql") // Only a bad pattern fails.
	var examples []string
	for _, name := range names {
		examples = append(examples, renameRoots(string(mustRead(files, name)), roots))
	}
	return examples
}

// prefixedRoots finds each prefixed root by its plain name in lower case. Only the schema knows how the prefix is cased.
func prefixedRoots(prefix, sdl string) map[string]string {
	roots := map[string]string{}
	for _, root := range must(parser.ParseSchema(&ast.Source{Input: sdl})).Definitions.ForName("Query").Fields {
		if plain, found := strings.CutPrefix(strings.ToLower(root.Name), strings.ToLower(prefix)); found {
			roots[plain] = root.Name
		}
	}
	return roots
}

// renameRoots edits the text, to keep its comments and layout. An example has one operation, and names no type of ours.
func renameRoots(query string, roots map[string]string) string {
	text := []rune(query)
	for _, selection := range slices.Backward(must(parser.ParseQuery(&ast.Source{Input: query})).Operations[0].SelectionSet) {
		field := selection.(*ast.Field)
		if name, found := roots[strings.ToLower(field.Name)]; found {
			text = slices.Replace(text, field.Position.Start, field.Position.End, []rune(name)...)
		}
	}
	return string(text)
}
