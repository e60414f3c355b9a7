// Package view builds the schema that callers see: ours, with a tenant's custom fields, less some objects, and under a prefix.
// Queries are validated and introspected against it, and the planner maps its names back.
package view

import (
	"maps"
	"slices"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/graph"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/catalog"
)

// Options say how the view differs from schema.graphqls.
type Options struct {
	// Prefix goes before the names of our types and roots.
	Prefix string
	// Tenant may be nil.
	Tenant *tenantfile.File
	// Objects are the only ones that the schema has, unless there are none.
	Objects []*catalog.Object
}

// View never changes, and is safe for concurrent use.
type View struct {
	// ours has the custom fields but not the prefix. It shares with graph.Schema() all that is the same.
	ours     types
	names    names
	schema   *ast.Schema
	custom   map[customKey]*catalog.Field
	skipped  []string
	subgraph func() string
}

// types holds definitions by our name. A definition may be shared, so a change is made to a copy.
type types map[string]*ast.Definition

// New builds the view. It fails only for a prefix that is no GraphQL name or that makes two names one.
func New(options Options) (*View, error) {
	base := graph.Schema()
	v := &View{ours: base.Types, schema: base, subgraph: graph.SDL}
	if options.Prefix == "" && options.Tenant == nil && options.Objects == nil {
		return v, nil
	}
	var err error
	if v.names, err = newNames(options.Prefix, base); err != nil {
		return nil, err
	}
	if options.Tenant != nil {
		v.ours = maps.Clone(v.ours)
		v.addTenant(options.Tenant)
	}
	if options.Objects != nil {
		v.ours = v.ours.only(options.Objects)
	}
	v.schema = v.assemble(base)
	v.subgraph = sync.OnceValue(v.printSubgraph)
	return v, nil
}

// assemble returns base with the view's definitions in place of its own.
func (v *View) assemble(base *ast.Schema) *ast.Schema {
	schema := *base
	schema.Types = make(map[string]*ast.Definition, len(v.ours))
	for _, ours := range v.ours {
		theirs := v.names.definition(ours)
		schema.Types[theirs.Name] = theirs
	}
	current := func(d *ast.Definition) *ast.Definition { return schema.Types[v.TypeName(d.Name)] }
	relink := func(links map[string][]*ast.Definition) map[string][]*ast.Definition {
		relinked := make(map[string][]*ast.Definition, len(links))
		for name, definitions := range links {
			if v.ours[name] != nil {
				relinked[v.TypeName(name)] = without(mapShared(definitions, current), func(d *ast.Definition) bool { return d == nil })
			}
		}
		return relinked
	}
	schema.Query, schema.PossibleTypes, schema.Implements = current(base.Query), relink(base.PossibleTypes), relink(base.Implements)
	return &schema
}

// mapShared applies change to each item, and returns the list itself if none changes.
func mapShared[List ~[]T, T comparable](list List, change func(T) T) List {
	mapped, shared := list, true
	for i, item := range list {
		if changed := change(item); changed != item {
			if shared {
				mapped, shared = slices.Clone(list), false
			}
			mapped[i] = changed
		}
	}
	return mapped
}

// Schema is for validation and introspection. It must not be changed.
func (v *View) Schema() *ast.Schema { return v.schema }

// TypeName returns the caller's name of one of our types.
func (v *View) TypeName(ours string) string { return v.names.types.theirs(ours) }

// OurType returns our name of a type in Schema, or "" if Schema has no such type.
func (v *View) OurType(theirs string) string {
	if v.schema.Types[theirs] == nil {
		return ""
	}
	return v.names.types.ours(theirs)
}

// OurRoot returns our name of a field of Schema's Query, or "" if it has no such field.
func (v *View) OurRoot(theirs string) string {
	if v.schema.Query.Fields.ForName(theirs) == nil {
		return ""
	}
	return v.names.roots.ours(theirs)
}

// Serves reports whether Schema has the object.
func (v *View) Serves(o *catalog.Object) bool { return v.ours[o.Name] != nil }

// CustomField returns the object's typed custom field with exactly this name, or nil.
func (v *View) CustomField(o *catalog.Object, name string) *catalog.Field {
	return v.custom[customKey{o, name}]
}

// Skipped says, a sentence to each, what the tenant file lists that the schema cannot have.
func (v *View) Skipped() []string { return v.skipped }
