package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/99designs/gqlgen/codegen"
	"github.com/99designs/gqlgen/codegen/config"
	"github.com/99designs/gqlgen/codegen/templates"
	"github.com/vektah/gqlparser/v2/ast"
)

// inlining points gqlgen's output at graph/inline.go, for which gqlgen has no setting.
var inlining = [][2]string{
	{"graphql.MarshalSliceConcurrently(", "marshalSlice("},
	{"graphql.ResolveField(", "resolveField("},
	{"graphql.CollectFields(", "collectFields(ctx, "},
	{"graphql.NewFieldSet(", "newFieldSet(ctx, "},
	{"data.MarshalGQL(&buf)", "render(data, &buf)"},
	{"\tout.Dispatch(ctx)\n", ""},
	{"deferred := graphql.NewDeferredGroup(ctx)", "var deferred graphql.DeferredGroup"},
}

func generateExecutor() error {
	cfg, err := config.LoadConfig("gqlgen.yml")
	if err != nil {
		return err
	}
	// Left in place, the old executor would be compiled just to be replaced.
	if err := os.Remove(cfg.Exec.Filename); err != nil && !os.IsNotExist(err) {
		return err
	}
	if err := cfg.LoadSchema(); err != nil {
		return err
	}
	dropInputs(cfg.Schema)
	if err := cfg.Init(); err != nil {
		return err
	}
	data, err := codegen.BuildData(cfg)
	if err != nil {
		return err
	}
	for _, object := range data.Objects {
		object.DisableConcurrency = true
	}
	// gqlgen leaves these two to its federation plugin, whose resolvers could not be planned with the rest.
	for _, field := range data.QueryRoot.Fields {
		if field.Name == "_entities" || field.Name == "_service" {
			field.IsResolver, field.GoFieldType, field.GoFieldName = true, codegen.GoFieldUndefined, templates.ToGo(field.Name)
		}
	}
	data.AugmentedSources = slices.Concat(inParts(data.AugmentedSources[0]), data.AugmentedSources[1:])
	if err := codegen.GenerateCode(data); err != nil {
		return err
	}

	generated, err := os.ReadFile(cfg.Exec.Filename)
	if err != nil {
		return err
	}
	code := string(generated)
	for _, change := range inlining {
		if !strings.Contains(code, change[0]) {
			return fmt.Errorf("gqlgen no longer writes %q; revisit graph/inline.go", change[0])
		}
		code = strings.ReplaceAll(code, change[0], change[1])
	}
	return write(cfg.Exec.Filename, code)
}

// inParts cuts a source between its definitions. gqlgen writes each as one sum of strings,
// with two terms for each backtick, and gofmt takes quadratic time over that: minutes, for the whole schema.
func inParts(source codegen.AugmentedSource) (parts []codegen.AugmentedSource) {
	for definitions := range slices.Chunk(strings.SplitAfter(source.Source, "\n}\n"), 8) {
		if source.Source = strings.Join(definitions, ""); source.Source != "" {
			parts = append(parts, source)
		}
	}
	return parts
}

// dropInputs spares gqlgen from reading arguments again for every row: the planner has read them all.
// The schema that the gateway validates against and shows is the whole one.
func dropInputs(schema *ast.Schema) {
	// An enum in a reply is written as any other text is.
	for _, definition := range schema.Types {
		for _, field := range definition.Fields {
			if result := schema.Types[field.Type.NamedType]; result != nil && result.Kind == ast.Enum && !result.BuiltIn {
				field.Type.NamedType = "String"
			}
		}
	}
	for name, definition := range schema.Types {
		switch {
		case definition.BuiltIn:
		case definition.Kind == ast.InputObject, definition.Kind == ast.Enum, name == "_Any":
			delete(schema.Types, name)
		default:
			for _, field := range definition.Fields {
				if !strings.HasPrefix(field.Name, "__") {
					field.Arguments = nil
				}
			}
		}
	}
	for _, name := range []string{"link", "key", "shareable"} {
		delete(schema.Directives, name)
	}
	for _, definition := range schema.Types {
		definition.Directives = nil
	}
}
