package plan

import (
	"maps"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

// unknown stands for the value of a variable in an operation that is reviewed without values.
// Whatever value it will have is taken to be a good one.
type unknown uint8

const (
	known unknown = iota
	// willBeSet is a required variable.
	willBeSet
	mayBeUnset
)

func unknownOf(input any) unknown {
	u, _ := input.(unknown)
	return u
}

func isUnknown(input any) bool { return unknownOf(input) != known }

// holdsUnknown looks inside lists and objects too.
func holdsUnknown(input any) bool {
	switch input := input.(type) {
	case []any:
		return slices.ContainsFunc(input, holdsUnknown)
	case map[string]any:
		return slices.ContainsFunc(slices.Collect(maps.Values(input)), holdsUnknown)
	}
	return isUnknown(input)
}

// standIns are values that Zuora takes, and that no rule treats specially.
var standIns = map[catalog.Kind]string{
	catalog.Text: "unknown", catalog.JSON: "unknown", catalog.ID: "unknown", catalog.Boolean: "false",
	catalog.Int: "1", catalog.Decimal: "1", catalog.Date: "2000-01-01", catalog.DateTime: "2000-01-01T00:00:00Z",
}

// parse is value.Parse for an input that may be unknown.
func parse(kind catalog.Kind, input any) (string, error) {
	if isUnknown(input) {
		return standIns[kind], nil
	}
	return value.Parse(kind, input)
}

// anyRow plans node or _entities whose keys are unknown, as one row of each type that their fragments name.
func (p *planner) anyRow(f *field, at location) *Link {
	var named []*catalog.Object
	var visit func(ast.SelectionSet)
	enter := func(condition string, set ast.SelectionSet) {
		if o := catalog.TypeNamed(p.View.OurType(condition)); o == nil {
			visit(set)
		} else if !slices.Contains(named, o) {
			named = append(named, o)
		}
	}
	visit = func(set ast.SelectionSet) {
		p.addSteps(len(set))
		for i := 0; i < len(set) && p.stopped == nil; i++ {
			switch s := set[i].(type) {
			case *ast.InlineFragment:
				enter(s.TypeCondition, s.SelectionSet)
			case *ast.FragmentSpread:
				enter(s.Definition.TypeCondition, s.Definition.SelectionSet)
			}
		}
	}
	visit(f.SelectionSet)
	at.reach = caveat.ByID
	for _, o := range named {
		alone := *f
		_ = p.refuse(at, p.single(&alone, at, o, nil).Err)
	}
	return &Link{Path: at.path}
}
