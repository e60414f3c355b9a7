package view

import (
	"maps"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/zuora/catalog"
)

// copies returns types that can lose their members with no harm to these.
func (all types) copies() types {
	copies := make(types, len(all))
	for name, shared := range all {
		copies[name] = new(*shared)
	}
	return copies
}

func (all types) dropObject(o *catalog.Object) {
	delete(all, o.Name)
	delete(all, o.Name+"Scan") // other scans lead to it
}

// dropKinds takes kinds out of the object's history.
func (all types) dropKinds(o *catalog.Object, drop func(*catalog.TransactionKind) bool) {
	for i := range o.History {
		if kind := &o.History[i]; drop(kind) {
			all.dropFields(catalog.Transaction.Name, func(f *ast.FieldDefinition) bool { return f.Name == kind.Name })
			all.dropValues(catalog.Transaction.Name+"Kind", func(enum string) bool { return enum == kind.EnumName() })
		}
	}
}

func (all types) dropValues(typeName string, drop func(string) bool) {
	if d := all[typeName]; d != nil {
		d.EnumValues = without(d.EnumValues, func(value *ast.EnumValueDefinition) bool { return drop(value.Name) })
	}
}

func (all types) dropFields(typeName string, drop func(*ast.FieldDefinition) bool) {
	if d := all[typeName]; d != nil {
		d.Fields = without(d.Fields, drop)
	}
}

// dropDangling drops what refers to a type that is gone, and the types that cannot do without it. It reports whether a type went.
func (all types) dropDangling() bool {
	count := len(all)
	gone := func(t *ast.Type) bool { return all[t.Name()] == nil }
	maps.DeleteFunc(all, func(name string, d *ast.Definition) bool {
		// An edge is nothing without its node, nor a sort without its field.
		crippled := slices.ContainsFunc(d.Fields, func(f *ast.FieldDefinition) bool { return f.Type.NonNull && gone(f.Type) })
		d.Fields = without(d.Fields, func(f *ast.FieldDefinition) bool {
			return gone(f.Type) || slices.ContainsFunc(f.Arguments, func(a *ast.ArgumentDefinition) bool { return a.Type.NonNull && gone(a.Type) })
		})
		for i, f := range d.Fields {
			d.Fields[i] = new(*f)
			d.Fields[i].Arguments = without(f.Arguments, func(a *ast.ArgumentDefinition) bool { return gone(a.Type) })
		}
		// A scan with nothing but `or` says nothing.
		onlyItself := d.Kind == ast.InputObject && !slices.ContainsFunc(d.Fields, func(f *ast.FieldDefinition) bool { return f.Type.Name() != name })
		empty := d.Kind != ast.Scalar && len(d.Fields)+len(d.EnumValues)+len(d.Types) == 0
		return name != queryType && (crippled || onlyItself || empty)
	})
	return len(all) < count
}

// reach adds the type and all that its fields lead to. Node leads nowhere, since a caller gets a nodeId only from a row.
func (all types) reach(name string, reached types) {
	if reached[name] != nil {
		return
	}
	reached[name] = all[name]
	for _, f := range all[name].Fields {
		all.reach(f.Type.Name(), reached)
		for _, argument := range f.Arguments {
			all.reach(argument.Type.Name(), reached)
		}
	}
}
