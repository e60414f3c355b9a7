package document

import (
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// detour leads to a field that is one relation away: the relation, `nodes` or `some` if that is a list, and the field.
type detour []string

// How well a detour fits the name that was written, best first.
const (
	namesRelation = iota // as accountName does
	toOne
	toMany
)

const maxDetours = 4

// detours returns the best ways from a type of row, or its scan, to a field with the name. It looks one relation away, and no further.
func (e explainer) detours(from *ast.Definition, name string) (best []detour, fit int) {
	if from == nil {
		return nil, 0
	}
	for _, relation := range from.Fields {
		steps, target, itsFit := []string{relation.Name}, e.typeOf(relation.Type), toOne
		for _, step := range [...]string{"nodes", "some"} {
			if rows := target.Fields.ForName(step); rows != nil {
				steps, target, itsFit = append(steps, step), e.typeOf(rows.Type), toMany
			}
		}
		o := objectOf(strings.TrimSuffix(target.Name, "Scan"))
		if o == nil || target == from || needsArgument(relation) {
			continue
		}
		names := fieldNames(target)
		field := meantOf(o, name, names)
		if rest, found := strings.CutPrefix(fold(name), fold(relation.Name)); found {
			if field == "" {
				field = meantOf(o, rest, names)
			}
			itsFit = namesRelation
		}
		switch {
		case field == "":
		case best == nil || itsFit < fit:
			best, fit = []detour{append(steps, field)}, itsFit
		case itsFit == fit && len(best) < maxDetours:
			best = append(best, append(steps, field))
		}
	}
	return best, fit
}

func needsArgument(f *ast.FieldDefinition) bool {
	for _, a := range f.Arguments {
		if a.Type.NonNull && a.DefaultValue == nil {
			return true
		}
	}
	return false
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

// relatedField says how to select the field from a related row. It keeps the other advice too,
// unless the name spells out the relation, since the name may be a slip for one of the type's own.
func (e explainer) relatedField(parent *ast.Definition, name, other string) string {
	switch found, fit := e.detours(parent, name); {
	case found == nil:
		return other
	case fit == namesRelation:
		return fmt.Sprintf("Write %s.", either(found, detour.selection))
	default:
		return fmt.Sprintf("A related row has it: write %s. %s", either(found, detour.selection), other)
	}
}

// relatedCondition says how to put a condition on the field of a related row, or is "".
func (e explainer) relatedCondition(rowType, name string, inScan bool) string {
	found, _ := e.detours(e.schema.Types[rowType+"Scan"], name)
	if found != nil && inScan {
		return fmt.Sprintf("A related row has it: write %s.", either(found, detour.condition))
	}
	if found != nil {
		return fmt.Sprintf("A related row has it: write %s.", either(found, detour.scan))
	}
	if found, _ = e.detours(e.schema.Types[rowType], name); found != nil {
		return fmt.Sprintf("A related row has it, at %s, where this list's conditions cannot reach. Start the query from that row.", either(found, detour.selection))
	}
	return ""
}
