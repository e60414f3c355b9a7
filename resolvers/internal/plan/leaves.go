package plan

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Leaf is a value that is not one of the catalog's fields. It has Holds or Typed, or else it is customFields.
type Leaf struct {
	Err *problem.Error
	// Holds gives a flag, such as inService.
	Holds *Predicate
	// Typed is a custom field that the schema has as a field of its own.
	Typed *catalog.Field
	// Names is nil for all custom fields. AsAsked keys the answer by Names, with null for those that a row lacks.
	Names   []string
	AsAsked bool
}

// Notice is a selected value that calls for a warning if it rests on a guessed time zone, or names a custom field that Zuora refused.
type Notice struct {
	Path string
	// Time rests on the zone where Zuora gives it no offset. With neither Time nor Custom, the value always does.
	Time   *catalog.Field
	Custom []string
}

// withArguments makes gqlgen give a field its own context, through which it finds its leaf.
var withArguments = &ast.FieldDefinition{Name: "customFields", Arguments: ast.ArgumentDefinitionList{{Name: "names"}}}

func (p *planner) leaf(s *Selection, f *field, at location, denied *problem.Error) {
	o := s.Object
	var leaf *Leaf
	switch f.Name {
	case "nodeId":
		s.read("id")
		if home := homeOf(o); home != nil {
			s.fields.add(home.ForeignKey)
		}
		return
	case "pdfUrl":
		s.read("id", o.Number)
		s.pdfDenied = denied
		return
	case "inService":
		leaf = p.inService(s, f, at)
	case "customFields":
		leaf = p.customFields(f, at)
	default:
		typed := p.View.CustomField(o, f.Name)
		leaf = &Leaf{Typed: typed, Names: []string{typed.Wire}, AsAsked: true, Err: p.customField(o, typed.Wire)}
		f.Name, f.Definition = "customFields", withArguments
	}
	if s.leaves == nil {
		s.leaves = map[*ast.Field]*Leaf{}
	}
	s.leaves[&f.Field] = leaf
	if leaf.Err = firstOf(denied, leaf.Err); leaf.Err != nil || leaf.Holds != nil {
		return
	}
	s.allCustom = s.allCustom || !leaf.AsAsked
	s.readCustom(leaf.Names...)
	if leaf.AsAsked {
		s.Notices = append(s.Notices, Notice{Path: at.path, Custom: leaf.Names})
	}
}

func (s *Selection) readCustom(names ...string) {
	for _, name := range names {
		s.custom = append(s.custom, strings.ToLower(name))
	}
}

func (p *planner) inService(s *Selection, f *field, at location) *Leaf {
	span := s.Object.InService
	day := p.optionalDay(at, p.arguments(f), "on")
	if day == "" {
		day = p.today()
		if p.ZoneGuessed {
			s.Notices = append(s.Notices, Notice{Path: at.path})
		}
	}
	leaf := &Leaf{Holds: InForce(s.Object, span, day), Err: p.spanDenied(s.Object, span)}
	s.readPredicate(leaf.Holds)
	return leaf
}

// spanDenied keeps a question about any day from giving away a hidden date.
func (p *planner) spanDenied(o *catalog.Object, span *catalog.Span) *problem.Error {
	if span.AnyOf != "" {
		other := o.Relation(span.AnyOf).To
		return p.spanDenied(other, other.InForce)
	}
	return firstOf(p.Policy.Member(o, span.Start), p.Policy.Member(o, span.End))
}

func (p *planner) customFields(f *field, at location) *Leaf {
	leaf := &Leaf{}
	names := p.arguments(f)["names"]
	if names == nil {
		leaf.Names, leaf.Err = p.Policy.AllCustomFields()
		return leaf
	}
	leaf.Names, leaf.AsAsked = []string{}, true
	asked := map[string]bool{}
	for _, item := range asList(names) {
		name, _ := item.(string)
		if !asked[name] {
			asked[name] = true
			leaf.Names = append(leaf.Names, name)
			leaf.Err = firstOf(leaf.Err, p.checkCustomName(at, "names", name), p.Policy.CustomField(name))
		}
	}
	p.addValues(at.copies, len(leaf.Names))
	return leaf
}

// customField says whether the caller may use the custom field of the object.
func (p *planner) customField(o *catalog.Object, name string) *problem.Error {
	return firstOf(p.Policy.Member(o, "customFields"), p.Policy.CustomField(name))
}

const maxNameLength = 128

func (p *planner) checkCustomName(at location, argument, name string) *problem.Error {
	if !catalog.IsCustomName(name) || len(name) > maxNameLength {
		return p.reject(at, "%s has %.80q, which is not the name of a custom field. Those end in __c, __QT or __NS", argument, name)
	}
	return nil
}
