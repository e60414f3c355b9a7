package view

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/vektah/gqlparser/v2/ast"
)

// Relay's compiler knows these by name, so they take no prefix. They cannot clash, since no supergraph sees them.
const (
	nodeInterface = "Node"
	nodeRoot      = "node"
	queryType     = "Query"
)

// isReserved reports whether a type or root belongs to federation or to introspection.
func isReserved(name string) bool { return strings.HasPrefix(name, "_") }

var validPrefix = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)

// names holds what a prefix renames. The zero value renames nothing.
type names struct{ types, roots renaming }

// renaming holds only the names that change.
type renaming struct{ forward, back map[string]string }

func (r renaming) theirs(ours string) string { return cmp.Or(r.forward[ours], ours) }
func (r renaming) ours(theirs string) string { return cmp.Or(r.back[theirs], theirs) }

func newNames(prefix string, base *ast.Schema) (n names, err error) {
	if prefix == "" {
		return names{}, nil
	}
	if !validPrefix.MatchString(prefix) {
		return names{}, fmt.Errorf("the type prefix %.80q must start with a letter and hold only ASCII letters, digits and underscores, as Zuora does", prefix)
	}
	n.types, err = rename(prefix, slices.Sorted(maps.Keys(base.Types)), func(name string) bool {
		return base.Types[name].BuiltIn || name == queryType || name == nodeInterface
	})
	if err != nil {
		return names{}, err
	}
	var roots []string
	for _, root := range base.Query.Fields {
		roots = append(roots, root.Name)
	}
	n.roots, err = rename(lowerFirstWord(prefix), roots, func(name string) bool { return name == nodeRoot })
	return n, err
}

func rename(prefix string, all []string, exempt func(string) bool) (renaming, error) {
	r := renaming{map[string]string{}, map[string]string{}}
	taken := make(map[string]string, len(all))
	for _, ours := range all {
		theirs := ours
		if !isReserved(ours) && !exempt(ours) && !startsWithWord(ours, prefix) {
			theirs = prefix + strings.ToUpper(ours[:1]) + ours[1:]
			r.forward[ours], r.back[theirs] = theirs, ours
		}
		if other, clash := taken[theirs]; clash {
			return renaming{}, fmt.Errorf("the type prefix %q would give both %s and %s the name %s: choose another", prefix, other, ours, theirs)
		}
		taken[theirs] = ours
	}
	return r, nil
}

// startsWithWord tells ZuoraSubscription, which has the prefix Zuora, from BillingRun, which lacks the prefix Bill.
func startsWithWord(name, prefix string) bool {
	rest, found := strings.CutPrefix(name, prefix)
	return found && rest != "" && unicode.IsUpper(rune(rest[0]))
}

// lowerFirstWord gives zuora for Zuora, zb for ZB and acmeBilling for ACMEBilling.
func lowerFirstWord(prefix string) string {
	end := strings.IndexFunc(prefix, unicode.IsLower)
	if end < 0 {
		end = len(prefix)
	} else if end > 1 {
		end--
	}
	return strings.ToLower(prefix[:end]) + prefix[end:]
}

// definition returns the definition under the caller's names.
func (n names) definition(ours *ast.Definition) *ast.Definition {
	if n.types.forward == nil || ours.BuiltIn {
		return ours
	}
	theirs := *ours
	theirs.Name = n.types.theirs(ours.Name)
	theirs.Interfaces, theirs.Types = mapShared(ours.Interfaces, n.types.theirs), mapShared(ours.Types, n.types.theirs)
	theirs.Fields = mapShared(ours.Fields, func(f *ast.FieldDefinition) *ast.FieldDefinition {
		name, result, arguments := f.Name, n.reference(f.Type), mapShared(f.Arguments, n.argument)
		if ours.Name == queryType {
			name = n.roots.theirs(name)
		}
		if name == f.Name && result == f.Type && slices.Equal(arguments, f.Arguments) {
			return f
		}
		renamed := *f
		renamed.Name, renamed.Type, renamed.Arguments = name, result, arguments
		return &renamed
	})
	return &theirs
}

func (n names) argument(ours *ast.ArgumentDefinition) *ast.ArgumentDefinition {
	reference := n.reference(ours.Type)
	if reference == ours.Type {
		return ours
	}
	theirs := *ours
	theirs.Type = reference
	return &theirs
}

func (n names) reference(ours *ast.Type) *ast.Type {
	name, renamed := n.types.forward[ours.Name()]
	if !renamed {
		return ours
	}
	theirs := *ours
	if ours.Elem != nil {
		theirs.Elem = n.reference(ours.Elem)
	} else {
		theirs.NamedType = name
	}
	return &theirs
}
