package load

import (
	"bytes"
	"slices"

	"github.com/go-faster/jx"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// Node is a row at one place in the reply, with the answers to its links.
type Node struct {
	record    *Record
	selection *plan.Selection
	answers   []outcome
}

type outcome struct {
	value any
	err   error
}

// Field returns what was loaded for one of the node's fields.
func (n *Node) Field(field *ast.Field) (any, error) {
	link := n.selection.Link(field)
	switch {
	case link == nil:
		return n.customFields(field)
	case link.Err != nil:
		return nil, link.Err
	}
	return n.answers[link.Slot].value, n.answers[link.Slot].err
}

// TypeName returns the kind of row.
func (n *Node) TypeName() string { return n.selection.Object.Name }

// Cell returns the value of the object's field with this index, or nil for null.
func (n *Node) Cell(index int) (*value.Cell, error) {
	if err := n.selection.Denied(index); err != nil {
		return nil, err
	}
	f := &n.selection.Object.Fields[index]
	cell := n.record.cell(f)
	switch {
	case !cell.Null():
		return cell, nil
	case cell.Unreadable() || f.Name == "id":
		return nil, unreadable(n.selection.Object, f)
	}
	return nil, nil
}

// customFields returns the answer to a customFields field, as a JSON object.
func (n *Node) customFields(field *ast.Field) (*value.Cell, error) {
	asked := n.selection.Custom(field)
	if asked.Err != nil {
		return nil, asked.Err
	}
	var e jx.Encoder
	e.ObjStart()
	if asked.AsAsked {
		for _, name := range asked.Names {
			e.FieldStart(name)
			if i := slices.IndexFunc(n.record.custom, func(c customValue) bool { return c.is(name) }); i >= 0 {
				e.Raw(n.record.custom[i].json)
			} else {
				e.Null()
			}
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
	return value.FromJSON(bytes.ToValidUTF8(e.Bytes(), []byte("\uFFFD"))), nil
}

func unreadable(o *catalog.Object, f *catalog.Field) *problem.Error {
	return problem.New(problem.UpstreamError,
		"Zuora's value for %s.%s cannot be read as %s. Check the row in Zuora.", o.Name, f.Name, f.Kind.Scalar())
}
