// Package plan turns a GraphQL operation into what must be read from Zuora, and what that may cost.
// It is pure: it makes no call and keeps no state.
package plan

import (
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Operation is a planned operation.
type Operation struct {
	// Root has a link for each root field that reads Zuora.
	Root *Selection
	// Fields is the operation for gqlgen to execute: fragments and directives are
	// resolved, so each place in the reply has an ast.Field of its own.
	Fields ast.SelectionSet
	// Rows is the most rows that the reply can hold.
	Rows int
	// Scans counts the lists that the gateway filters itself.
	Scans int
}

// Selection is what an operation wants of the rows at one place.
type Selection struct {
	// Object is nil at the root.
	Object *catalog.Object
	// Checked rows must have their owner checked before they are shown.
	Checked bool
	Links   []*Link

	fields fieldSet
	// denied holds why the caller may not read a selected field, by its index.
	denied map[int]*problem.Error
	links  map[*ast.Field]*Link
	custom map[*ast.Field]*Custom
	lists  *string
}

// Link is a field that leads to other rows. Unless Err is set, it has one of
// Keys, List and Totals, or else it is a to-one relation.
type Link struct {
	// Slot is the link's index in its selection's Links.
	Slot int
	// Path is the field's place in the reply, such as "orders.nodes.account".
	Path string
	// Err is the field's answer, known without a call.
	Err *problem.Error
	// Relation is nil at the root.
	Relation *catalog.Relation
	// Node is what is wanted of the rows it leads to.
	Node *Selection

	// Keys is a lookup's one key, or those of _entities.
	Keys   []Key
	List   *List
	Totals *Totals

	through *Selection
}

// Key names one row by its id or number.
type Key struct {
	Node  *Selection
	Field *catalog.Field
	Value string
	Err   *problem.Error
}

// Custom is one customFields field.
type Custom struct {
	// Names is nil for all of them.
	Names []string
	// AsAsked keys the answer by Names, with null for those that a row lacks.
	AsAsked bool
	Err     *problem.Error
}

// Link returns the link that answers the field.
func (s *Selection) Link(field *ast.Field) *Link { return s.links[field] }

// Custom returns what the customFields field asks for.
func (s *Selection) Custom(field *ast.Field) *Custom { return s.custom[field] }

// Denied returns why the caller may not read the field with this index, or nil.
func (s *Selection) Denied(index int) *problem.Error { return s.denied[index] }

func (s *Selection) addLink(field *ast.Field, link *Link) {
	if s.links == nil {
		s.links = map[*ast.Field]*Link{}
	}
	link.Slot = len(s.Links)
	s.Links = append(s.Links, link)
	s.links[field] = link
}

// fieldSet holds indexes of one object's fields.
type fieldSet [catalog.MaxFields / 64]uint64

func (s *fieldSet) add(f *catalog.Field) { s[f.Index/64] |= 1 << (f.Index % 64) }
func (s *fieldSet) has(index int) bool   { return s[index/64]&(1<<(index%64)) != 0 }

func (s *fieldSet) addAll(other fieldSet) {
	for i := range s {
		s[i] |= other[i]
	}
}
