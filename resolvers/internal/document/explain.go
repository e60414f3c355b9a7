package document

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// explainer words the errors. Each names the mistake as graphql-js does, and then says what to write.
type explainer struct {
	schema *ast.Schema
	// advises is false with introspection off, since advice would give the schema away.
	advises bool
}

// maxAdvised is the longest name or value that gets advice. The search for a near name takes time in its length.
const maxAdvised = 128

func (e explainer) with(mistake, subject string, advice func() string) string {
	if !e.advises || len(subject) > maxAdvised {
		return mistake
	}
	return strings.TrimSpace(mistake + " " + advice())
}

func (e explainer) unknownField(parent *ast.Definition, name string) string {
	return e.with(fmt.Sprintf("Cannot query field %q on type %q.", name, parent.Name), name,
		func() string { return e.forField(parent, name) })
}

func (e explainer) unknownArgument(parent *ast.Definition, field *ast.FieldDefinition, name string) string {
	return e.with(fmt.Sprintf(`Unknown argument %q on field "%s.%s".`, name, parent.Name, field.Name), name,
		func() string { return e.forArgument(parent, field, name) })
}

func (e explainer) unknownDirectiveArgument(directive *ast.DirectiveDefinition, name string) string {
	return e.with(fmt.Sprintf(`Unknown argument %q on directive "@%s".`, name, directive.Name), name,
		func() string { return nearestOrAll(name, argumentNames(directive.Arguments)) })
}

func (e explainer) unknownType(name string) string {
	return e.with(fmt.Sprintf("Unknown type %q.", name), name, func() string { return e.forType(name) })
}

func (e explainer) unknownMember(t *ast.Type, name string) string {
	return e.with(fmt.Sprintf("Field %q is not defined by type %q.", name, t.Name()), name,
		func() string { return e.forMember(t, name) })
}

func missingMember(parent *ast.Definition, f *ast.FieldDefinition) string {
	return fmt.Sprintf(`Field "%s.%s" of required type %q was not provided.`, parent.Name, f.Name, f.Type)
}

// found is a value that does not fit its type.
type found struct {
	kind ast.ValueKind
	// written is the value as the caller wrote it, and bare is the same without quotes.
	written, bare string
	// inJSON is set in a variable, whose advice must be JSON too.
	inJSON bool
}

func foundInQuery(v *ast.Value) found { return found{kind: v.Kind, written: v.String(), bare: v.Raw} }

func foundInVariable(input any) found {
	written, _ := json.Marshal(input) // it was decoded from JSON
	f := found{kind: ast.ObjectValue, written: string(written), bare: string(written), inJSON: true}
	switch input := input.(type) {
	case nil:
		f.kind = ast.NullValue
	case string:
		f.kind, f.bare = ast.StringValue, input
	case bool:
		f.kind = ast.BooleanValue
	case json.Number:
		f.kind = ast.FloatValue
	case []any:
		f.kind = ast.ListValue
	}
	return f
}

func (e explainer) wrongValue(t *ast.Type, f found) string {
	expected := e.schema.Types[t.Name()]
	mistake := fmt.Sprintf("Expected value of type %q, found %s.", t, f.written)
	switch {
	case f.kind == ast.NullValue:
		return mistake
	case expected.Kind == ast.Enum && (f.kind == ast.EnumValue || f.inJSON && f.kind == ast.StringValue):
		mistake = fmt.Sprintf("Value %q does not exist in %q enum.", f.bare, expected.Name)
	case expected.Kind == ast.Enum:
		mistake = fmt.Sprintf("Enum %q cannot represent non-enum value: %s.", expected.Name, f.written)
	case expected.Name == "Int" && (f.kind == ast.IntValue || f.inJSON && f.kind == ast.FloatValue && wholeNumber(f.bare) != ""):
		return fmt.Sprintf("Int cannot represent non 32-bit signed integer value: %s.", f.written)
	case misfits[expected.Name] != "":
		mistake = fmt.Sprintf("%s cannot represent %s value: %s.", expected.Name, misfits[expected.Name], f.written)
	}
	return e.with(mistake, f.written, func() string { return e.forValue(expected, f) })
}

var misfits = map[string]string{"Int": "non-integer", "String": "a non string", "Boolean": "a non boolean", "ID": "a non-string and non-integer"}
