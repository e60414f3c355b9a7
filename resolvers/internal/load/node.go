package load

import (
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora/catalog"
)

// Node is a row at one place in the reply, with the answers to its links.
type Node struct {
	tree      *tree
	row       visible.Row
	selection *plan.Selection
	answers   []outcome
	// superseded marks an old version, and the rows reached through one.
	superseded bool
}

type outcome struct {
	value any
	err   error
}

// record is nil at the root.
func (n *Node) record() *row.Record { return n.row.Record() }

// TypeName returns the kind of row.
func (n *Node) TypeName() string { return n.selection.Object.Name }

// Cell returns the value of the object's field with this index, or nil for null.
func (n *Node) Cell(index int) (*value.Cell, error) {
	if err := n.selection.Denied(index); err != nil {
		return nil, err
	}
	return n.shown(&n.selection.Object.Fields[index])
}

func (n *Node) shown(f *catalog.Field) (*value.Cell, error) {
	switch o, cell := n.selection.Object, n.record().Cell(f); {
	case !cell.Null():
		return cell, nil
	case cell.Unreadable() || f == o.ID():
		return nil, row.Unreadable(o, f)
	case f.Otherwise != "":
		return n.shown(o.Field(f.Otherwise))
	}
	return nil, nil
}

// NodeID returns the id that is unique across types.
func (n *Node) NodeID() (*value.Cell, error) {
	if err := n.selection.NodeIDDenied(); err != nil {
		return nil, err
	}
	if _, err := n.Cell(n.selection.Object.ID().Index); err != nil {
		return nil, err
	}
	return value.FromText(plan.NodeID(n.selection, n.record().Text)), nil
}

// PDFURL returns a link to the document's PDF. The row has passed the caller's checks, so the link needs none.
func (n *Node) PDFURL() (*value.Cell, error) {
	o, tree := n.selection.Object, n.tree
	if err := n.selection.PDFDenied(); err != nil {
		return nil, err
	}
	if _, err := n.Cell(o.ID().Index); err != nil {
		return nil, err
	}
	var number string
	if tree.tester.Checker.Policy.Member(o, o.Number) == nil { // it names the file
		number = n.record().Named(o.Number)
	}
	return value.FromText(tree.loader.Links.URL(pdflink.Document{
		Type: o.Name, ID: n.record().ID(), Number: number, Caller: tree.caller, Customer: !tree.tester.Checker.Policy.Staff(),
	})), nil
}

// Field returns what was loaded for one of the node's fields.
func (n *Node) Field(field *ast.Field) (any, error) {
	link := n.selection.Link(field)
	switch {
	case link == nil:
		return n.leaf(n.selection.Leaf(field))
	case link.Err != nil:
		return nil, link.Err
	}
	got := n.answers[link.Slot]
	if link.Within != nil && got.err == nil {
		return []answer.Found{foundWithin(got.value.([]answer.Found)[0], link.Within)}, nil
	}
	return got.value, got.err
}

// foundWithin returns the one row of the parent's list that a lookup is after.
func foundWithin(parent answer.Found, list *plan.Link) answer.Found {
	if parent.Row == nil {
		return parent
	}
	node := parent.Row.(*Node)
	got := node.answers[list.Slot]
	page, _ := got.value.(*Connection)
	switch {
	case got.err != nil:
		return answer.Found{Err: got.err}
	case page.Len() > 0:
		return answer.Found{Row: page.Row(0)}
	case page.HasNext():
		return answer.Found{Err: node.tree.spent()}
	}
	return answer.Found{Err: page.Incomplete()}
}

func (n *Node) leaf(leaf *plan.Leaf) (any, error) {
	switch {
	case leaf.Err != nil:
		return nil, leaf.Err
	case leaf.Typed != nil:
		return n.shown(leaf.Typed)
	case leaf.Calendar != nil:
		return leaf.Calendar, nil
	case leaf.States != nil:
		return n.record().State(leaf.States)
	}
	return n.record().CustomFields(leaf), nil
}
