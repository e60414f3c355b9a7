package document

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator/core"

	"zuora-graphql/internal/problem"
)

// variables returns those that were sent, each in the one form that stands for its value. It never changes sent.
func (r *Reader) variables(operation *ast.OperationDefinition, sent map[string]any) (map[string]any, gqlerror.List) {
	checked := make(map[string]any, min(len(sent), len(operation.VariableDefinitions)))
	for _, v := range operation.VariableDefinitions {
		input, wasSent := sent[v.Variable]
		if !wasSent {
			if v.Type.NonNull && v.DefaultValue == nil {
				return nil, variableError(v, "was not provided. "+whereToSend(v.Variable, sent))
			}
			if stray := strayObject(v.DefaultValue, isPlainLeaf); stray != nil {
				return nil, variableError(v, "has an invalid default: "+r.explain.wrongValue(stray.ExpectedType, foundInQuery(stray)))
			}
			continue
		}
		value, _, bad := r.coerce(v.Type, input)
		if bad != nil {
			slices.Reverse(bad.path)
			at := ""
			if len(bad.path) > 0 {
				at = fmt.Sprintf(" at %.200q", append(ast.Path{ast.PathName(v.Variable)}, bad.path...))
			}
			return nil, variableError(v, fmt.Sprintf("got an invalid value%s: %s", at, bad.explain()))
		}
		checked[v.Variable] = value
	}
	return checked, nil
}

// variableError has no path, which GraphQL keeps for the fields of a reply.
func variableError(v *ast.VariableDefinition, what string) gqlerror.List {
	err := gqlerror.Errorf("Variable %.80q of type %q %s", "$"+v.Variable, v.Type, what)
	core.At(v.Position)(err)
	return coded(problem.ValidationFailed, err)
}

func whereToSend(name string, sent map[string]any) string {
	for _, key := range slices.Sorted(maps.Keys(sent)) {
		if strings.EqualFold(strings.TrimPrefix(key, "$"), name) {
			return fmt.Sprintf("The request's variables have %.80q: name it %.80q.", key, name)
		}
	}
	return fmt.Sprintf("Send it as %.80q in the request's variables.", name)
}

// badValue is a place where a variable does not fit its type.
type badValue struct {
	// path grows outward from the place.
	path ast.Path
	// explain is called for only one of the places, since advice takes time to find.
	explain func() string
}

// coerce returns the value, and whether that differs from the input. Lists and objects are copied only then.
func (r *Reader) coerce(t *ast.Type, input any) (value any, changed bool, bad *badValue) {
	fits := input != nil || !t.NonNull
	if input != nil && t.Elem != nil {
		return r.coerceList(t.Elem, input)
	}
	definition := r.schema.Types[t.Name()]
	if object, isObject := input.(map[string]any); isObject && definition.Kind == ast.InputObject {
		return r.coerceObject(t, definition, object)
	}
	if input != nil {
		value, changed, fits = coerceLeaf(definition, input)
	}
	if !fits {
		return nil, false, &badValue{explain: func() string { return r.explain.wrongValue(t, foundInVariable(input)) }}
	}
	return value, changed, nil
}

func (r *Reader) coerceList(element *ast.Type, input any) (any, bool, *badValue) {
	list, isList := input.([]any)
	if !isList {
		value, _, bad := r.coerce(element, input)
		return []any{value}, true, bad
	}
	copied := false
	for i, item := range list {
		value, changed, bad := r.coerce(element, item)
		if bad != nil {
			bad.path = append(bad.path, ast.PathIndex(i))
			return nil, false, bad
		}
		if changed {
			if !copied {
				list, copied = slices.Clone(list), true
			}
			list[i] = value
		}
	}
	if !copied {
		return input, false, nil
	}
	return list, true, nil
}

func (r *Reader) coerceObject(t *ast.Type, definition *ast.Definition, input map[string]any) (any, bool, *badValue) {
	object, copied := input, false
	var first *badValue
	var firstName string
	for name, member := range input {
		value, changed, bad := r.coerceMember(t, definition, name, member)
		switch {
		case bad != nil && (first == nil || name < firstName): // the same one, in whatever order the map is walked
			first, firstName = bad, name
		case changed:
			if !copied {
				object, copied = maps.Clone(input), true
			}
			object[name] = value
		}
	}
	if first != nil {
		first.path = append(first.path, ast.PathName(firstName))
		return nil, false, first
	}
	for _, f := range definition.Fields {
		if !isRequired(f) {
			continue
		}
		if _, given := input[f.Name]; !given {
			return nil, false, &badValue{ast.Path{ast.PathName(f.Name)}, func() string { return missingMember(definition, f) }}
		}
	}
	return object, copied, nil
}

func (r *Reader) coerceMember(t *ast.Type, parent *ast.Definition, name string, input any) (any, bool, *badValue) {
	if f := parent.Fields.ForName(name); f != nil {
		return r.coerce(f.Type, input)
	}
	if name == "__typename" { // which clients send back with the objects of a reply
		return input, false, nil
	}
	return nil, false, &badValue{explain: func() string { return r.explain.unknownMember(t, name) }}
}

func isRequired(f *ast.FieldDefinition) bool { return f.Type.NonNull && f.DefaultValue == nil }

// coerceLeaf is more lenient than GraphQL in three ways that clients depend on. An enum may be in any case. A number
// for a String or ID, and an Int that is too large or in quotes, are left to the planner, which fails only their root field.
func coerceLeaf(definition *ast.Definition, input any) (value any, changed, fits bool) {
	text, isText := input.(string)
	number, isNumber := input.(json.Number)
	switch {
	case definition.Kind == ast.Enum:
		for _, known := range definition.EnumValues {
			if strings.EqualFold(known.Name, text) {
				return known.Name, known.Name != text, true
			}
		}
		return nil, false, false
	case definition.Name == "Int":
		if isNumber {
			text = wholeNumber(string(number))
		}
		if _, err := strconv.ParseInt(text, 10, 64); err != nil || isText || text == string(number) {
			return input, false, err == nil
		}
		return json.Number(text), true, true
	case definition.Name == "ID" && isNumber:
		if whole := wholeNumber(string(number)); whole != "" {
			return whole, true, true
		}
		return input, false, true
	case definition.OneOf("ID", "String"):
		return input, false, isText || isNumber
	case definition.Name == "Boolean":
		_, fits = input.(bool)
		return input, false, fits
	}
	// The planner reads our own scalars.
	return input, false, definition.Kind == ast.Scalar
}

// maxDigits keeps 1e999999999 from being written out.
const maxDigits = 400

// wholeNumber returns the digits of a number such as 2.0 or 1e3, or "" if it has a fraction. JSON does not tell them from 2 and 1000.
func wholeNumber(number string) string {
	if strings.Trim(number, "0123456789") == "" {
		return number
	}
	if len(number) > maxDigits {
		return ""
	}
	exact, err := decimal.NewFromString(number)
	if err != nil || exact.Exponent() > maxDigits || exact.Exponent() < -maxDigits || !exact.IsInteger() {
		return ""
	}
	return exact.String()
}
