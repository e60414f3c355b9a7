package load

import (
	"bytes"
	"slices"

	"github.com/go-faster/jx"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// Node is a row at one place in the reply, with the answers to its links.
type Node struct {
	request   *request
	record    *Record
	selection *plan.Selection
	answers   []outcome
	// superseded marks an old version, and the rows reached through one.
	superseded bool
}

type outcome struct {
	value any
	err   error
}

// TypeName returns the kind of row.
func (n *Node) TypeName() string { return n.selection.Object.Name }

// Cell returns the value of the object's field with this index, or nil for null.
func (n *Node) Cell(index int) (*value.Cell, error) {
	if err := n.selection.Denied(index); err != nil {
		return nil, err
	}
	f := &n.selection.Object.Fields[index]
	return n.shown(f, n.record.cell(f))
}

func (n *Node) shown(f *catalog.Field, cell *value.Cell) (*value.Cell, error) {
	switch {
	case !cell.Null():
		return cell, nil
	case cell.Unreadable() || f.Name == "id":
		return nil, unreadable(n.selection.Object, f)
	}
	return nil, nil
}

// NodeID returns the id that is unique across types.
func (n *Node) NodeID() (*value.Cell, error) {
	if _, err := n.Cell(n.selection.Object.ID().Index); err != nil {
		return nil, err
	}
	return value.FromText(plan.NodeID(n.selection, n.record.text)), nil
}

// PDFURL returns a link to the document's PDF. The row has passed the caller's checks, so the link needs none.
func (n *Node) PDFURL() (*value.Cell, error) {
	o, r := n.selection.Object, n.request
	if err := n.selection.PDFDenied(); err != nil {
		return nil, err
	}
	if _, err := n.Cell(o.ID().Index); err != nil {
		return nil, err
	}
	return value.FromText(r.Links.URL(pdflink.Document{
		Type: o.Name, ID: n.record.id(), Number: n.record.text(o.Field(o.Number)), Caller: r.subject, Customer: !r.policy.Staff(),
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
	if link.Within != nil {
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
	page, _ := got.value.(*Page)
	switch {
	case got.err != nil:
		return answer.Found{Err: got.err}
	case page.Len() > 0:
		return answer.Found{Row: page.Row(0)}
	case page.HasNext():
		return answer.Found{Err: node.request.budget.spent()}
	}
	return answer.Found{Err: page.Incomplete()}
}

func (n *Node) leaf(leaf *plan.Leaf) (*value.Cell, error) {
	switch {
	case leaf.Err != nil:
		return nil, leaf.Err
	case leaf.Day != "":
		holds, err := n.record.holdsOn(n.selection.Object.InService, leaf.Day)
		return value.FromBool(holds), err
	case leaf.Typed != nil:
		return n.shown(leaf.Typed, n.record.customCell(leaf.Typed, n.request.TimeZone))
	}
	return n.customFields(leaf), nil
}

// customFields returns the answer to a customFields field, as a JSON object.
func (n *Node) customFields(asked *plan.Leaf) *value.Cell {
	var e jx.Encoder
	e.ObjStart()
	if asked.AsAsked {
		for _, name := range asked.Names {
			e.FieldStart(name)
			e.Raw(n.record.customJSON(name))
		}
	} else {
		for _, c := range n.record.custom {
			if asked.Names == nil || slices.ContainsFunc(asked.Names, c.is) {
				e.FieldStart(c.name)
				e.Raw(c.json)
			}
		}
	}
	e.ObjEnd()
	return value.FromJSON(bytes.ToValidUTF8(e.Bytes(), []byte("\uFFFD")))
}

func unreadable(o *catalog.Object, f *catalog.Field) *problem.Error {
	return problem.New(problem.UpstreamError,
		"Zuora's value for %s.%s cannot be read as %s. Check the row in Zuora.", o.Name, f.Name, f.Kind.Scalar())
}
