package view

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/zuora/catalog"
)

// ParseObjects returns the objects with these names, in any case. A misspelt name is an error, since it would leave an object out in silence.
func ParseObjects(names []string) (objects []*catalog.Object, err error) {
	for _, name := range names {
		o := catalog.Spelt(name)
		if o == nil {
			given := strings.ToLower(name[:min(len(name), 80)])
			distance := func(o *catalog.Object) int {
				least := levenshtein.ComputeDistance(strings.ToLower(o.Name), given)
				if o.HasRoots() {
					least = min(least, levenshtein.ComputeDistance(strings.ToLower(o.Singular), given))
				}
				return least
			}
			nearest := slices.MinFunc(catalog.Types(), func(a, b *catalog.Object) int { return distance(a) - distance(b) })
			return nil, fmt.Errorf("%.80q is not an object. The nearest is %s, and docs/objects.md lists them all", name, nearest.Name)
		}
		if objects = append(objects, o); o == catalog.BillingPreview {
			objects = append(objects, catalog.BillingPreviewItem) // a preview is nothing without its lines
		}
	}
	return objects, nil
}

// only returns copies of the types of these objects, with the fields that lead from one of them to another.
func (all types) only(objects []*catalog.Object) types {
	left := all.copies()
	for _, o := range catalog.Types() {
		if !slices.Contains(objects, o) {
			left.dropObject(o)
			continue
		}
		left.dropFields(o.Name, func(f *ast.FieldDefinition) bool {
			return slices.ContainsFunc(o.Totals, func(t catalog.Totals) bool {
				return t.Name == f.Name && !slices.Contains(objects, o.Relation(t.Relation).To)
			})
		})
		left.dropKinds(o, func(kind *catalog.TransactionKind) bool {
			return !slices.Contains(objects, o.Relation(kind.Relation).To)
		})
	}
	entities := left["_Entity"]
	entities.Types = without(entities.Types, func(name string) bool { return left[name] == nil })
	for left.dropDangling() {
	}
	reached := types{}
	left.reach(queryType, reached)
	for _, o := range objects { // node finds those that no field leads to
		if left[o.Name] != nil {
			left.reach(o.Name, reached)
		}
	}
	maps.DeleteFunc(left, func(name string, d *ast.Definition) bool { return reached[name] == nil && !d.BuiltIn })
	return left
}
