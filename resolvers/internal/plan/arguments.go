package plan

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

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
		p.addMember(arguments, argument.Name, argument.Value)
	}
	return arguments
}

// These keys of an input object list the members that unset variables left out, and those written as null. No input field can have their names.
const (
	unsetMembers = "__unset"
	nullMembers  = "__null"
)

func (p *planner) addMember(object map[string]any, name string, v *ast.Value) {
	mark := func(key string) {
		names, _ := object[key].([]string)
		object[key] = append(names, name)
	}
	member, given := p.input(v)
	if !given {
		mark(unsetMembers)
		return
	}
	object[name] = member
	if v.Kind == ast.NullValue {
		mark(nullMembers)
	}
}

func isMarked(object map[string]any, key, name string) bool {
	names, _ := object[key].([]string)
	return slices.Contains(names, name)
}

// input returns a value, and false for a variable that the request did not set.
func (p *planner) input(v *ast.Value) (any, bool) {
	p.addSteps(1)
	switch v.Kind {
	case ast.Variable:
		if variable, given := p.Variables[v.Raw]; given {
			return variable, true
		}
		switch declared := p.Operation.VariableDefinitions.ForName(v.Raw); {
		case declared.DefaultValue != nil && (declared.DefaultValue.Kind != ast.NullValue || !p.Unvalued):
			return p.input(declared.DefaultValue)
		case !p.Unvalued:
			return nil, false
		case declared.Type.NonNull:
			return willBeSet, true
		}
		return mayBeUnset, true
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
			p.addMember(object, child.Name, child.Value)
		}
		return object, true
	default:
		return v.Raw, true
	}
}

// asList applies GraphQL's rule that a lone value stands for a list of one.
func asList(v any) []any {
	if list, ok := v.([]any); ok || v == nil || isUnknown(v) {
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

// memberNames leaves out those keys, and __typename, which clients send back in variables and gqlparser lets through.
func memberNames(object map[string]any) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(object)), func(name string) bool { return strings.HasPrefix(name, "__") })
}

// writtenEmpty tells {} from an input whose members all came to nothing.
func writtenEmpty(object map[string]any) bool {
	_, lostMember := object[unsetMembers]
	return object != nil && !lostMember && len(memberNames(object)) == 0
}

// day reads a date that must be given.
func (p *planner) day(at location, arguments map[string]any, name string) string {
	text, err := parse(catalog.Date, arguments[name])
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
