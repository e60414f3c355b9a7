package document

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"

	"zuora-graphql/zuora/catalog"
)

func (e explainer) typeOf(t *ast.Type) *ast.Definition { return e.schema.Types[t.Name()] }

// forField says what to select in place of a field that the type lacks.
func (e explainer) forField(parent *ast.Definition, name string) string {
	if parent.IsAbstractType() {
		return e.forAbstract(parent, name)
	}
	names := fieldNames(parent)
	if field := meantOf(objectOf(strings.TrimSuffix(parent.Name, "ConnectionSum")), name, names); field != "" {
		return didYouMean(field)
	}
	switch {
	case parent == e.schema.Query:
		return cmp.Or(didYouMean(prefixed(name, names)), nearest(name, names))
	case parent.Fields.ForName("nodes") != nil || parent.Fields.ForName("node") != nil:
		return cmp.Or(e.oneLevelDown(parent, name), nearest(name, names), takes(names))
	case catalog.IsCustomName(name) && objectOf(parent.Name) == catalog.CustomObject:
		return fmt.Sprintf("Write `customFields(names: [%q])`.", name)
	case catalog.IsCustomName(name) && parent.Fields.ForName("customFields") != nil:
		typed := slices.DeleteFunc(names, func(name string) bool { return !catalog.IsCustomName(name) })
		return e.relatedField(parent, name, fmt.Sprintf("Write `customFields(names: [%q])`. A custom field has a field of its own only "+
			"when it is in the gateway's tenant file, which `zuora-graphql discover` writes. %s", name, nearest(name, typed)))
	case catalog.IsCustomName(name):
		return e.relatedField(parent, name, "This type has no custom fields.")
	case slices.Contains([]string{"nodes", "edges", "node", "pageInfo"}, name):
		return "This is one row and not a list, so select its fields directly."
	}
	return e.relatedField(parent, name, nearest(name, names))
}

func (e explainer) forAbstract(parent *ast.Definition, name string) string {
	var holders []string
	for _, member := range e.schema.GetPossibleTypes(parent) {
		if member.Fields.ForName(name) != nil {
			holders = append(holders, member.Name)
		}
	}
	if len(holders) == 0 {
		return nearest(name, fieldNames(parent))
	}
	return "Did you mean to use an inline fragment on " + core.QuotedOrList(holders...) + "?"
}

// oneLevelDown finds a field that was selected on a connection or an edge, and belongs inside one of its parts.
func (e explainer) oneLevelDown(parent *ast.Definition, name string) string {
	for _, part := range [...]string{"nodes", "node", "pageInfo", "edges"} {
		f := parent.Fields.ForName(part)
		if f == nil {
			continue
		}
		inner := e.typeOf(f.Type)
		field := meantOf(objectOf(inner.Name), name, fieldNames(inner))
		if field == "" && catalog.IsCustomName(name) && inner.Fields.ForName("customFields") != nil {
			field = fmt.Sprintf("customFields(names: [%q])", name)
		}
		if field != "" {
			return fmt.Sprintf("Write `%s { %s }`.", part, field)
		}
	}
	return ""
}

func (e explainer) forType(name string) string {
	names := slices.Sorted(maps.Keys(e.schema.Types))
	return cmp.Or(didYouMean(cmp.Or(meant(name, names), prefixed(name, names))), nearest(name, names))
}
