// Package plan turns a GraphQL operation into what must be read from Zuora, and what that may cost.
// It is pure: it makes no call and keeps no state.
package plan

import (
	"math"
	"sync"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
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
	// Scans counts the lists that may end in a short page, and Lists all other fields whose calls have no fixed number.
	Scans, Lists int
	// Warnings are those that it gets whatever the data. Findings are set only by a review.
	Warnings []problem.Warning
	Findings []Finding
	// Today is the tenant's date, or "" if nothing depends on it.
	Today string
	// hasPDFLinks says that the reply may hold links, which name their caller and must last their whole time.
	hasPDFLinks bool
}

// Until returns when the same rows may no longer give the same reply, for an operation that was planned now.
func (o *Operation) Until(now time.Time) time.Time {
	switch {
	case o.hasPDFLinks:
		return time.Time{}
	case o.Today != "":
		year, month, day := now.Date()
		return value.StartOfDay(time.Date(year, month, day+1, 0, 0, 0, 0, time.UTC), now.Location())
	}
	return now.Add(math.MaxInt64)
}

// Checks says what must be found out about a row before the caller is shown it.
// The zero value is that nobody has decided, and such a row is shown to no one.
type Checks uint8

// The checks.
const (
	// NoCheck is the decision that the caller may see the row as it is. Any other check beside it still has to pass.
	NoCheck Checks = 1 << iota
	// Owned is that the row belongs to one of their accounts.
	Owned
	// NotWithheld is that the operator does not hide it, as a draft or as unreleased.
	NotWithheld
)

// Needed returns the checks that have to be made.
func (c Checks) Needed() Checks { return c &^ NoCheck }

// Selection is what an operation wants of the rows at one place.
type Selection struct {
	// Object is nil at the root.
	Object *catalog.Object
	// CustomName says which custom object the rows are of.
	CustomName string
	Checks     Checks
	Links      []*Link
	// Below holds every object that the links lead to, however deep.
	Below ObjectSet
	// Tested are the fields by which the gateway itself picks the rows.
	Tested []*catalog.Field
	// Notices are the selected values that can call for a warning.
	Notices []Notice

	// optional fields are read only for a warning's sake, and are left out where the tenant lacks them.
	fields, optional     fieldSet
	custom, testedCustom []string
	// shown are the fields that the reply shows.
	shown fieldSet
	// showsState says that one of them changes from one version of the row to the next.
	showsState bool
	allCustom  bool
	// ownLinks lead to rows that the gateway reads for its own use, and are no part of the reply.
	ownLinks []*Link
	// denied holds why the caller may not read a selected field, by its index.
	denied                  map[int]*problem.Error
	pdfDenied, nodeIDDenied *problem.Error
	links                   map[*ast.Field]*Link
	leaves                  map[*ast.Field]*Leaf

	listsOnce sync.Once
	lists     string
}

// Link is a field that leads to other rows. Unless Err is set, it has one of
// Keys, List, OnRequest, History and Bill, or else it is a to-one relation.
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
	Keys []Key
	// Within is set where a row can be looked up only in its parent's list. Keys then names the parent.
	Within *Link
	List   *List
	// With one of these the field gives no rows of the List, but its one aggregate, a value of its rows, or what they say of a day.
	Totals    bool
	Pick      *catalog.Pick
	Service   *Service
	OnRequest *OnRequest
	// A link with one of these has no Node.
	History *History
	Bill    *Aggregate
	// Rate, on the Pick of a price, warns where the price is not for one billing period.
	Rate *catalog.Rate
	// Explained says that the rows behind a Pick are selected too, and show why it is null.
	Explained bool
	// FromParent links lead to the parent of the list that their rows are in.
	FromParent bool

	// position is where a Pick stands in the query.
	position *ast.Position
	// An unexpanded link is read by key. An optional one is only ever expanded.
	unexpanded, optional bool
	// joins is what the rows that it starts from must read for it.
	joins *Selection
	// via is what is wanted of the rows that the relation's expansion passes through.
	via        *Selection
	reloadOnce sync.Once
	reload     *Selection
}

// Key names one row by its id or number.
type Key struct {
	Node  *Selection
	Field *catalog.Field
	Value string
	Err   *problem.Error
}

// Link returns the link that answers the field, or nil.
func (s *Selection) Link(field *ast.Field) *Link { return s.links[field] }

// Leaf returns what a field that is no link asks for.
func (s *Selection) Leaf(field *ast.Field) *Leaf { return s.leaves[field] }

// Denied returns why the caller may not read the field with this index, or nil.
func (s *Selection) Denied(index int) *problem.Error {
	if s.denied == nil {
		return nil
	}
	return s.denied[index]
}

// NodeIDDenied returns why the caller may not have the rows' nodeId, or nil.
func (s *Selection) NodeIDDenied() *problem.Error { return s.nodeIDDenied }

// PDFDenied returns why the caller may not have the rows' pdfUrl, or nil.
func (s *Selection) PDFDenied() *problem.Error { return s.pdfDenied }

func (s *Selection) addLink(field *ast.Field, link *Link) {
	if s.links == nil {
		s.links = map[*ast.Field]*Link{}
	}
	link.Slot = len(s.Links)
	s.Links = append(s.Links, link)
	s.links[field] = link
	s.reach(link.Node)
	for _, key := range link.Keys {
		s.reach(key.Node)
	}
}

func (s *Selection) addLeaf(field *ast.Field, leaf *Leaf) {
	if s.leaves == nil {
		s.leaves = map[*ast.Field]*Leaf{}
	}
	s.leaves[field] = leaf
}

func (s *Selection) reach(below *Selection) {
	if below != nil {
		s.Below.Add(below.Object)
		s.Below.AddAll(below.Below)
	}
}

// Reload returns a selection of the link alone, on the rows that it starts from.
func (l *Link) Reload() *Selection {
	l.reloadOnce.Do(func() {
		l.reload = Select(l.Relation.From, NoCheck, "id")
		l.reload.Links = []*Link{l}
		l.reload.reach(l.Node)
	})
	return l.reload
}
