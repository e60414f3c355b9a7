package document

import (
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"
)

// checkLiterals takes the place of gqlparser's rule, which refuses a number past 64 bits whatever its type.
func (r *Reader) checkLiterals(events *core.Events, report reporter) {
	events.OnValue(func(_ *core.Walker, v *ast.Value) {
		switch {
		case v.Definition == nil || v.ExpectedType == nil || v.Kind == ast.Variable:
		case !literalFits(v):
			report(v.Position, r.explain.wrongValue(v.ExpectedType, foundInQuery(v)))
		case v.Kind == ast.IntValue && v.Definition.Name == "ID":
			v.Kind = ast.StringValue
		case v.Kind == ast.IntValue && v.Definition.Name == "Int" && v.Raw == "-0":
			v.Raw = "0"
		case v.Kind == ast.ObjectValue && v.Definition.Kind == ast.InputObject:
			r.checkMembers(v, report)
		}
	})
	checkArguments := func(arguments ast.ArgumentList, among func(*ast.Definition) bool) {
		for _, argument := range arguments {
			if v := strayObject(argument.Value, among); v != nil {
				report(v.Position, r.explain.wrongValue(v.ExpectedType, foundInQuery(v)))
			}
		}
	}
	events.OnField(func(_ *core.Walker, field *ast.Field) {
		// gqlgen reads introspection's arguments itself, and takes an empty object for its own failure.
		if field.Name == "__type" {
			checkArguments(field.Arguments, isPlainLeaf)
		} else {
			checkArguments(field.Arguments, isChoice)
		}
	})
	events.OnDirective(func(_ *core.Walker, directive *ast.Directive) { checkArguments(directive.Arguments, isChoice) })
}

// isChoice holds for a flag or an enum, where the planner would take {} for one of the choices.
func isChoice(d *ast.Definition) bool { return d.Name == "Boolean" || d.Kind == ast.Enum }

// isPlainLeaf holds for an enum or one of GraphQL's own scalars.
func isPlainLeaf(d *ast.Definition) bool { return d.BuiltIn || d.Kind == ast.Enum }

// strayObject returns a {} that stands, at any depth of the value, for one of the types.
func strayObject(v *ast.Value, among func(*ast.Definition) bool) *ast.Value {
	if v == nil || v.Definition == nil {
		return nil
	}
	if v.Kind == ast.ObjectValue && len(v.Children) == 0 && among(v.Definition) {
		return v
	}
	for _, child := range v.Children {
		if stray := strayObject(child.Value, among); stray != nil {
			return stray
		}
	}
	return nil
}

// literalFits is more lenient than GraphQL in two ways that a released query may depend on:
// an Int of up to 64 bits, and {} for a text or a number, are left to the planner, which fails only their root field.
func literalFits(v *ast.Value) bool {
	expected := v.Definition
	if v.Kind == ast.NullValue {
		return !v.ExpectedType.NonNull
	}
	if expected.Kind == ast.Scalar && !expected.BuiltIn {
		return true // the planner reads our own scalars
	}
	switch v.Kind {
	case ast.ListValue:
		return v.ExpectedType.Elem != nil
	case ast.ObjectValue:
		return expected.Kind == ast.InputObject || len(v.Children) == 0
	case ast.EnumValue:
		return expected.EnumValues.ForName(v.Raw) != nil
	case ast.BooleanValue:
		return expected.Name == "Boolean"
	case ast.IntValue:
		_, err := strconv.ParseInt(v.Raw, 10, 64)
		return expected.OneOf("ID", "Float") || expected.Name == "Int" && err == nil
	case ast.FloatValue:
		return expected.Name == "Float"
	default:
		return expected.OneOf("String", "ID")
	}
}

func (r *Reader) checkMembers(object *ast.Value, report reporter) {
	allKnown := true
	for _, member := range object.Children {
		if member.Value.ExpectedType == nil {
			allKnown = false
			report(member.Position, r.explain.unknownMember(object.ExpectedType, member.Name))
		}
	}
	// A misspelt member is one mistake, not two.
	for _, f := range object.Definition.Fields {
		if allKnown && isRequired(f) && object.Children.ForName(f.Name) == nil {
			report(object.Position, missingMember(object.Definition, f))
		}
	}
}

// mendBlockStrings strips the indent that gqlparser leaves: unlike GraphQL, it counts the first line's in the common indent.
func mendBlockStrings(events *core.Events) {
	var query []rune // positions count runes
	events.OnValue(func(_ *core.Walker, v *ast.Value) {
		if v.Kind != ast.BlockValue {
			return
		}
		if query == nil {
			query = []rune(v.Position.Src.Input)
		}
		v.Kind = ast.StringValue
		rest := query[v.Position.Start+len(`"""`):]
		for rest[0] == ' ' || rest[0] == '\t' {
			rest = rest[1:]
		}
		if rest[0] != '\n' && rest[0] != '\r' {
			v.Raw = dedentAfterFirstLine(v.Raw)
		}
	})
}

func dedentAfterFirstLine(text string) string {
	lines := strings.Split(text, "\n")
	common := len(text)
	for _, line := range lines[1:] {
		if content := strings.TrimLeft(line, " \t"); content != "" {
			common = min(common, len(line)-len(content))
		}
	}
	for i := 1; i < len(lines); i++ {
		lines[i] = lines[i][min(common, len(lines[i])):]
	}
	return strings.Join(lines, "\n")
}
