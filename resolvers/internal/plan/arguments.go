package plan

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora/catalog"
)

// arguments returns the field's arguments in the form of JSON variables.
// gqlparser's own reader is not used, since it turns a decimal literal into a float.
func (p *planner) arguments(f *field) map[string]any {
	if len(f.Arguments) == 0 {
		return nil
	}
	arguments := make(map[string]any, len(f.Arguments))
	for _, argument := range f.Arguments {
		if v, given := p.input(argument.Value); given {
			arguments[argument.Name] = v
		}
	}
	return arguments
}

// unsetMember marks an input object that lost a member to an unset variable. No input field can have its name.
const unsetMember = "__unset"

// input returns a value, and false for a variable that the request did not set.
func (p *planner) input(v *ast.Value) (any, bool) {
	p.addSteps(1)
	switch v.Kind {
	case ast.Variable:
		if variable, given := p.Variables[v.Raw]; given {
			return variable, true
		}
		if fallback := p.Operation.VariableDefinitions.ForName(v.Raw).DefaultValue; fallback != nil {
			return p.input(fallback)
		}
		return nil, false
	case ast.IntValue, ast.FloatValue:
		return json.Number(v.Raw), true
	case ast.BooleanValue:
		return v.Raw == "true", true
	case ast.NullValue:
		return nil, true
	case ast.ListValue:
		list := make([]any, len(v.Children))
		for i, child := range v.Children {
			list[i], _ = p.input(child.Value)
		}
		return list, true
	case ast.ObjectValue:
		object := make(map[string]any, len(v.Children))
		for _, child := range v.Children {
			if member, given := p.input(child.Value); given {
				object[child.Name] = member
			} else {
				object[unsetMember] = nil
			}
		}
		return object, true
	default:
		return v.Raw, true
	}
}

// asList applies GraphQL's rule that a lone value stands for a list of one.
func asList(v any) []any {
	if list, ok := v.([]any); ok || v == nil {
		return list
	}
	// gqlparser wraps a lone variable in a slice of its own type.
	if typed := reflect.ValueOf(v); typed.Kind() == reflect.Slice {
		v = typed.Index(0).Interface()
	}
	return []any{v}
}

func asObject(v any) map[string]any {
	object, _ := v.(map[string]any)
	return object
}

// memberNames leaves out __typename, which clients send back in variables and gqlparser lets through.
func memberNames(object map[string]any) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(object)), func(name string) bool { return name == "__typename" || name == unsetMember })
}

// writtenEmpty tells {} from an input whose members all came to nothing.
func writtenEmpty(object map[string]any) bool {
	_, lostMember := object[unsetMember]
	return object != nil && !lostMember && len(memberNames(object)) == 0
}

// day reads a date that must be given.
func (p *planner) day(at location, arguments map[string]any, name string) string {
	text, err := value.Parse(catalog.Date, arguments[name])
	if err != nil {
		_ = p.reject(at, "%s %v", name, err)
	}
	return text
}

// optionalDay returns "" for a date that is not given.
func (p *planner) optionalDay(at location, arguments map[string]any, name string) string {
	if arguments[name] == nil {
		return ""
	}
	return p.day(at, arguments, name)
}

// isEnum ignores case, as gqlparser does when it checks an enum in a variable.
func isEnum(v any, name string) bool {
	text, _ := v.(string)
	return strings.EqualFold(text, name)
}
