package plan

import (
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

// Leaf is a value that is not one of the catalog's fields. It has Typed, States or Calendar, or else it is customFields.
type Leaf struct {
	Err *problem.Error
	// Typed is a custom field that the schema has as a field of its own.
	Typed *catalog.Field
	// Names is nil for all custom fields. AsAsked keys the answer by Names, with null for those that a row lacks.
	Names   []string
	AsAsked bool
	// States each hold for the rows of one payment state.
	States   []State
	Calendar *answer.Calendar
}

// Notice is a selected value that can call for a warning. With none of its fields but Path, it rests on a guessed time zone.
type Notice struct {
	Path string
	// Time rests on that zone where Zuora gives it no offset.
	Time *catalog.Field
	// Custom are names that Zuora may refuse.
	Custom []string
	// Outdated is the caveat of a row that may be an old version.
	Outdated *caveat.Open
}

// withArguments makes gqlgen give a field its own context, through which it finds its answer.
var withArguments = &ast.FieldDefinition{Name: "customFields", Arguments: ast.ArgumentDefinitionList{{Name: "names"}}}

func (p *planner) leaf(s *Selection, f *field, at location, denied *problem.Error) {
	o := s.Object
	var leaf *Leaf
	switch f.Name {
	case "nodeId":
		s.read("id")
		if home := homeOf(o); home != nil {
			s.fields.add(home.ForeignKey)
			s.nodeIDDenied = p.refuse(at, p.Policy.Field(o, home.ForeignKey))
		}
		return
	case "pdfUrl":
		s.read("id", o.Number)
		s.pdfDenied, p.hasPDFLinks = p.refuse(at, denied), true
		return
	case catalog.PaymentState:
		p.paymentState(s, f, at, denied)
		return
	case "customFields":
		leaf = p.customFields(f, at)
	default:
		typed := p.View.CustomField(o, f.Name)
		leaf = &Leaf{Typed: typed, Names: []string{typed.Wire}, AsAsked: true, Err: p.customField(o, typed.Wire)}
		f.Name, f.Definition = "customFields", withArguments
	}
	s.addLeaf(&f.Field, leaf)
	leaf.Err = p.refuse(at, firstOf(denied, leaf.Err))
	if leaf.Err != nil {
		return
	}
	s.showsState = true
	s.allCustom = s.allCustom || !leaf.AsAsked
	s.readCustom(leaf.Names...)
	if leaf.AsAsked {
		s.Notices = append(s.Notices, Notice{Path: at.path, Custom: leaf.Names})
	}
}

// tenant plans zuoraTenant.
func (p *planner) tenant(root *Selection, f *field, at location) {
	f.SelectionSet = p.each(f.SelectionSet, "ZuoraTenant", at, func(*field, location) {})
	root.addLeaf(&f.Field, &Leaf{Calendar: &answer.Calendar{TimeZone: p.Now.Location().String(), Today: p.today()}})
	p.mentionZone(at, "")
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
		if !asked[name] && !isUnknown(item) {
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
