// Package meta shows a schema to gqlgen as introspection's types. gqlgen's own models give [] and
// false where a kind of type has no such thing, and GraphQL asks for null. A nil list is null.
//
//nolint:revive // each method answers the field of its name, which the GraphQL spec describes
package meta

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// Schema is __Schema.
type Schema struct{ schema *ast.Schema }

// Of returns the schema's __Schema.
func Of(schema *ast.Schema) *Schema { return &Schema{schema} }

// Type returns the type with this name, or nil.
func (s *Schema) Type(name string) *Type { return s.defined(s.schema.Types[name]) }

func (s *Schema) defined(d *ast.Definition) *Type {
	if d == nil {
		return nil
	}
	return &Type{in: s, named: d}
}

func (s *Schema) reference(t *ast.Type) *Type {
	if t.NonNull || t.Elem != nil {
		return &Type{in: s, wrapper: t}
	}
	return s.Type(t.NamedType)
}

func (s *Schema) typesNamed(names []string) []Type {
	return each(names, func(name string) (Type, bool) { return Type{in: s, named: s.schema.Types[name]}, true })
}

func (s *Schema) arguments(all ast.ArgumentDefinitionList, includeDeprecated bool) []InputValue {
	return each(all, func(a *ast.ArgumentDefinition) (InputValue, bool) {
		m := memberOf(a.Name, &a.Description, a.Directives)
		return InputValue{m, s, a.Type, a.DefaultValue}, m.shown(includeDeprecated)
	})
}

func (s *Schema) Description() *string    { return orNull(&s.schema.Description) }
func (s *Schema) Types() []Type           { return s.typesNamed(slices.Sorted(maps.Keys(s.schema.Types))) }
func (s *Schema) QueryType() *Type        { return s.defined(s.schema.Query) }
func (s *Schema) MutationType() *Type     { return s.defined(s.schema.Mutation) }
func (s *Schema) SubscriptionType() *Type { return s.defined(s.schema.Subscription) }

func (s *Schema) Directives() []Directive {
	return each(slices.Sorted(maps.Keys(s.schema.Directives)), func(name string) (Directive, bool) {
		return Directive{s, s.schema.Directives[name]}, true
	})
}

// Type is __Type. It is either named, or a wrapper: a list or a non-null.
type Type struct {
	in      *Schema
	named   *ast.Definition
	wrapper *ast.Type
}

func (t *Type) is(kinds ...ast.DefinitionKind) bool {
	return t.named != nil && slices.Contains(kinds, t.named.Kind)
}

func (t *Type) Kind() string {
	switch {
	case t.named != nil:
		return string(t.named.Kind)
	case t.wrapper.NonNull:
		return "NON_NULL"
	}
	return "LIST"
}

func (t *Type) Name() *string {
	if t.named == nil {
		return nil
	}
	return &t.named.Name
}

func (t *Type) Description() *string {
	if t.named == nil {
		return nil
	}
	return orNull(&t.named.Description)
}

func (t *Type) OfType() *Type {
	switch {
	case t.named != nil:
		return nil
	case !t.wrapper.NonNull:
		return t.in.reference(t.wrapper.Elem)
	case t.wrapper.Elem != nil:
		return t.in.reference(ast.ListType(t.wrapper.Elem, nil))
	}
	return t.in.Type(t.wrapper.NamedType)
}

func (t *Type) Fields(includeDeprecated bool) []Field {
	if !t.is(ast.Object, ast.Interface) {
		return nil
	}
	return each(t.named.Fields, func(f *ast.FieldDefinition) (Field, bool) {
		m := memberOf(f.Name, &f.Description, f.Directives)
		return Field{m, t.in, f}, m.shown(includeDeprecated) && !strings.HasPrefix(f.Name, "__")
	})
}

func (t *Type) Interfaces() []Type {
	if !t.is(ast.Object, ast.Interface) {
		return nil
	}
	return t.in.typesNamed(t.named.Interfaces)
}

func (t *Type) PossibleTypes() []Type {
	if !t.is(ast.Interface, ast.Union) {
		return nil
	}
	return each(t.in.schema.GetPossibleTypes(t.named), func(d *ast.Definition) (Type, bool) {
		return Type{in: t.in, named: d}, d.Kind == ast.Object
	})
}

func (t *Type) EnumValues(includeDeprecated bool) []EnumValue {
	if !t.is(ast.Enum) {
		return nil
	}
	return each(t.named.EnumValues, func(v *ast.EnumValueDefinition) (EnumValue, bool) {
		m := memberOf(v.Name, &v.Description, v.Directives)
		return EnumValue{m}, m.shown(includeDeprecated)
	})
}

func (t *Type) InputFields(includeDeprecated bool) []InputValue {
	if !t.is(ast.InputObject) {
		return nil
	}
	return each(t.named.Fields, func(f *ast.FieldDefinition) (InputValue, bool) {
		m := memberOf(f.Name, &f.Description, f.Directives)
		return InputValue{m, t.in, f.Type, f.DefaultValue}, m.shown(includeDeprecated)
	})
}

func (t *Type) SpecifiedByURL() *string {
	if !t.is(ast.Scalar) {
		return nil
	}
	return argumentOf(t.named.Directives.ForName("specifiedBy"), "url")
}

func (t *Type) IsOneOf() *bool {
	if !t.is(ast.InputObject) {
		return nil
	}
	return new(t.named.Directives.ForName("oneOf") != nil)
}

// member is what fields, input values and enum values have in common.
type member struct {
	name        string
	description *string
	deprecated  *ast.Directive
}

func memberOf(name string, description *string, directives ast.DirectiveList) member {
	return member{name, orNull(description), directives.ForName("deprecated")}
}

func (m member) shown(includeDeprecated bool) bool { return includeDeprecated || m.deprecated == nil }

func (m member) Name() string         { return m.name }
func (m member) Description() *string { return m.description }
func (m member) IsDeprecated() bool   { return m.deprecated != nil }

func (m member) DeprecationReason() *string {
	reason := argumentOf(m.deprecated, "reason")
	if reason == nil && m.deprecated != nil {
		return new("No longer supported")
	}
	return reason
}

// Field is __Field.
type Field struct {
	member
	in         *Schema
	definition *ast.FieldDefinition
}

func (f *Field) Type() *Type { return f.in.reference(f.definition.Type) }

func (f *Field) Args(includeDeprecated bool) []InputValue {
	return f.in.arguments(f.definition.Arguments, includeDeprecated)
}

// InputValue is __InputValue.
type InputValue struct {
	member
	in        *Schema
	of        *ast.Type
	byDefault *ast.Value
}

func (v *InputValue) Type() *Type { return v.in.reference(v.of) }

func (v *InputValue) DefaultValue() *string {
	if v.byDefault == nil {
		return nil
	}
	return new(v.byDefault.String())
}

// EnumValue is __EnumValue.
type EnumValue struct{ member }

// Directive is __Directive.
type Directive struct {
	in         *Schema
	definition *ast.DirectiveDefinition
}

func (d *Directive) Name() string         { return d.definition.Name }
func (d *Directive) Description() *string { return orNull(&d.definition.Description) }
func (d *Directive) IsRepeatable() bool   { return d.definition.IsRepeatable }

func (d *Directive) Locations() []string {
	return each(d.definition.Locations, func(l ast.DirectiveLocation) (string, bool) { return string(l), true })
}

func (d *Directive) Args(includeDeprecated bool) []InputValue {
	return d.in.arguments(d.definition.Arguments, includeDeprecated)
}

// each returns a list that is never nil, of the items that show keeps.
func each[From, To any](all []From, show func(From) (To, bool)) []To {
	list := make([]To, 0, len(all))
	for _, item := range all {
		if shown, keep := show(item); keep {
			list = append(list, shown)
		}
	}
	return list
}

func orNull(text *string) *string {
	if *text == "" {
		return nil
	}
	return text
}

// argumentOf takes nil for a directive that is absent.
func argumentOf(d *ast.Directive, name string) *string {
	if d == nil || d.Arguments.ForName(name) == nil {
		return nil
	}
	return &d.Arguments.ForName(name).Value.Raw
}
