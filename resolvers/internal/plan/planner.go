package plan

import (
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Request is a validated operation and what it is planned under.
type Request struct {
	Operation *ast.OperationDefinition
	Variables map[string]any
	Policy    access.Policy
	Limits    Limits
	// TimeZone is the tenant's.
	TimeZone *time.Location
}

type planner struct {
	Request
	cost
	scans int
	// invalid is the first bad argument under the root field being planned.
	invalid *problem.Error
}

// place is where in the reply the planner stands.
type place struct {
	path  string
	depth int
	// copies is how many times this place can occur.
	copies int
}

func (at place) enter(f *field) place {
	if at.path != "" {
		at.path += "."
	}
	return place{at.path + f.Alias, at.depth + 1, at.copies}
}

// rootObjects maps each list and lookup of Query to its object.
var rootObjects = func() map[string]*catalog.Object {
	roots := map[string]*catalog.Object{}
	for _, o := range catalog.Objects() {
		if o.HasRoots() {
			roots[o.Singular], roots[o.Plural] = o, o
		}
	}
	return roots
}()

// Build plans the operation. It fails only where a limit is passed or fields
// conflict: a bad or forbidden argument becomes the Err of a link.
func Build(request Request) (*Operation, *problem.Error) {
	p := &planner{Request: request, cost: cost{limits: request.Limits}}
	root := &Selection{}
	fields := p.each(p.Operation.SelectionSet, "Query", place{copies: 1}, func(f *field, at place) {
		var link *Link
		p.invalid = nil
		switch o := rootObjects[f.Name]; {
		case f.Name == "_entities":
			link = p.entities(f, at)
		case o == nil:
			p.introspection(f, at)
			return
		case f.Name == o.Plural:
			link = p.connection(f, at, o, nil)
		default:
			link = p.lookup(f, at, o)
		}
		// A bad argument at any depth spares Zuora the whole root field.
		if p.invalid != nil {
			link = &Link{Err: p.invalid}
		}
		root.addLink(&f.Field, link)
	})
	if p.stopped != nil {
		return nil, p.stopped
	}
	return &Operation{Root: root, Fields: fields, Rows: p.rows, Scans: p.scans}, nil
}

// rowsOf plans a field whose type is the selection's object, and adds what it wants to the selection.
func (p *planner) rowsOf(s *Selection, set ast.SelectionSet, at place) ast.SelectionSet {
	o := s.Object
	return p.each(set, o.Name, at, func(f *field, at place) {
		if scalar := o.Field(f.Name); scalar != nil {
			p.scalar(s, scalar)
		} else if f.Name == "customFields" {
			p.customFields(s, f, at)
		} else if r := o.Relation(f.Name); r == nil {
			s.addLink(&f.Field, p.totals(f, at, o))
		} else if r.Many {
			s.addLink(&f.Field, p.connection(f, at, r.To, r))
		} else {
			link := p.single(f, at, r.To)
			link.Relation = r
			s.addLink(&f.Field, link)
		}
	})
}

func (p *planner) scalar(s *Selection, f *catalog.Field) {
	err := p.Policy.Field(s.Object, f)
	if err == nil {
		s.fields.add(f)
		return
	}
	if s.denied == nil {
		s.denied = map[int]*problem.Error{}
	}
	s.denied[f.Index] = err
}

// single plans a field that gives one row.
func (p *planner) single(f *field, at place, o *catalog.Object) *Link {
	link := &Link{Path: at.path, Node: &Selection{Object: o}}
	link.Node.Checked, link.Err = p.Policy.Row(o)
	p.addRows(at.copies)
	f.SelectionSet = p.rowsOf(link.Node, f.SelectionSet, at)
	return link
}

func (p *planner) customFields(s *Selection, f *field, at place) {
	custom := &Custom{}
	if names := p.arguments(f)["names"]; names == nil {
		custom.Names, custom.Err = p.Policy.AllCustomFields()
	} else {
		custom.Names, custom.AsAsked = []string{}, true
		asked := map[string]bool{}
		for _, item := range asList(names) {
			name, _ := item.(string)
			if !asked[name] {
				asked[name] = true
				custom.Names = append(custom.Names, name)
				custom.Err = firstOf(custom.Err, p.customName(at, "names", name))
			}
		}
		p.addValues(at.copies, len(custom.Names))
	}
	if s.custom == nil {
		s.custom = map[*ast.Field]*Custom{}
	}
	s.custom[&f.Field] = custom
}

// customName checks that the name is a custom field's, and that the caller may use it.
func (p *planner) customName(at place, argument, name string) *problem.Error {
	if !catalog.IsCustomName(name) || len(name) > maxNameLength {
		return p.reject(at, "%s has %.80q, which is not the name of a custom field. Those end in __c, __QT or __NS", argument, name)
	}
	return p.Policy.CustomField(name)
}

const maxNameLength = 128

// reject fails the root field for a bad argument at the place. The result is for callers that must stop early.
func (p *planner) reject(at place, format string, args ...any) *problem.Error {
	err := problem.New(problem.BadUserInput, format, args...)
	err.Message = at.path + ": " + strings.TrimSuffix(err.Message, ".") + "."
	p.invalid = firstOf(p.invalid, err)
	return err
}

func firstOf(a, b *problem.Error) *problem.Error {
	if a != nil {
		return a
	}
	return b
}
