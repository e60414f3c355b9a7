package document

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/zuora/catalog"
)

// detour leads to a field of a related row: each relation, with `nodes` or `some` after a list, and then the field.
type detour []string

// detours returns the ways from a type of row, or its scan, to what the name means. A field of that name on a related row is
// seldom the same fact, so there is a way only where the catalog knows the name, or where the name spells it out, as accountName does.
func (e explainer) detours(from *ast.Definition, name string) (ways []detour) {
	if from == nil {
		return nil
	}
	o := objectOf(strings.TrimSuffix(from.Name, "Scan"))
	if o == nil {
		return nil
	}
	paths := o.Guess(name)
	if catalog.IsCustomName(name) {
		paths = [][]string{{"account", name}} // a tenant that defines it only there means the customer's
	}
	for _, path := range paths {
		if way := e.follow(from, path); way != nil {
			ways = append(ways, way)
		}
	}
	if ways != nil {
		return ways
	}
	return e.spelledOut(o, from, name)
}

// spelledOut returns the way for a name that is a to-one relation and then one of its row's fields. The longest such relation is meant.
func (e explainer) spelledOut(o *catalog.Object, from *ast.Definition, name string) (ways []detour) {
	for r := range o.AllRelations() {
		rest, spelled := strings.CutPrefix(fold(name), fold(r.Name))
		relation := from.Fields.ForName(r.Name)
		if !spelled || r.Many || relation == nil || ways != nil && len(ways[0][0]) > len(r.Name) {
			continue
		}
		names := fieldNames(e.typeOf(relation.Type))
		if field := cmp.Or(meant(name, names), meantOf(r.To, rest, names)); field != "" {
			ways = []detour{{r.Name, field}}
		}
	}
	return ways
}

// follow returns the catalog's path as it is written from the type, or nil if the schema lacks a part of it.
func (e explainer) follow(from *ast.Definition, path []string) (way detour) {
	last := len(path) - 1
	for _, step := range path[:last] {
		relation := from.Fields.ForName(step)
		if relation == nil {
			return nil
		}
		way, from = append(way, step), e.typeOf(relation.Type)
		for _, list := range [...]string{"nodes", "some"} {
			if rows := from.Fields.ForName(list); rows != nil {
				way, from = append(way, list), e.typeOf(rows.Type)
			}
		}
	}
	fields := strings.Fields(path[last])
	if slices.ContainsFunc(fields, func(name string) bool { return from.Fields.ForName(name) == nil }) {
		return nil
	}
	if from.Kind == ast.InputObject {
		fields = fields[len(fields)-1:]
	}
	return append(way, strings.Join(fields, " "))
}

// selection writes account { name }.
func (d detour) selection() string {
	return strings.Join(d, " { ") + strings.Repeat(" }", len(d)-1)
}

// condition writes account: {name: {…}}.
func (d detour) condition() string {
	return strings.Join(d, ": {") + ": {…" + strings.Repeat("}", len(d))
}

// scan writes scan: {account: {name: {…}}}.
func (d detour) scan() string { return "scan: {" + d.condition() + "}" }

func either(detours []detour, write func(detour) string) string {
	var ways []string
	for _, d := range detours {
		ways = append(ways, "`"+write(d)+"`")
	}
	return strings.Join(ways, " or ")
}

// relatedField says how to select what the name means from a related row, or else gives the other advice.
func (e explainer) relatedField(parent *ast.Definition, name, other string) string {
	found := e.detours(parent, name)
	if found == nil {
		return other
	}
	if spelled := strings.HasPrefix(fold(name), fold(found[0][0])); spelled {
		return fmt.Sprintf("Write %s.", either(found, detour.selection))
	}
	advice := fmt.Sprintf("A related row has it: write %s.", either(found, detour.selection))
	if catalog.IsCustomName(name) {
		return advice + " " + other // the row may have one of its own, which the tenant file lacks
	}
	return advice
}

// relatedCondition says how to put a condition on the field of a related row, or is "".
func (e explainer) relatedCondition(rowType, name string, inScan bool) string {
	found := e.detours(e.schema.Types[rowType+"Scan"], name)
	if found != nil && inScan {
		return fmt.Sprintf("A related row has it: write %s.", either(found, detour.condition))
	}
	if found != nil {
		return fmt.Sprintf("A related row has it: write %s.", either(found, detour.scan))
	}
	if found = e.detours(e.schema.Types[rowType], name); found != nil {
		return fmt.Sprintf("A related row has it, at %s, where this list's conditions cannot reach. Start the query from that row.", either(found, detour.selection))
	}
	return ""
}
