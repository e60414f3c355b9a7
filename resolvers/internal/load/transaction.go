package load

import (
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// transaction shows an invoice, a payment or the like as a row of catalog.Transaction.
type transaction struct {
	*Node
	dated   stream.Dated
	account *Node
}

// Cell is answer.Row's.
func (t *transaction) Cell(index int) (*value.Cell, error) {
	kind, name := t.dated.Part.Kind, catalog.Transaction.Fields[index].Name
	source := kind.Source(t.selection.Object, name)
	if source == nil {
		return value.FromText(kind.EnumName()), nil
	}
	cell, err := t.Node.Cell(source.Index)
	switch {
	case err != nil:
		return nil, err
	case cell == nil && name == "currency":
		if err := t.tree.tester.Checker.Policy.Member(t.account.selection.Object, name); err != nil {
			return nil, err
		}
		return t.account.shown(t.account.selection.Object.Field(name))
	case cell != nil && name == "amount" && kind.Lowers:
		return negated(cell), nil
	}
	return cell, nil
}

// Field gives the row itself for the field of its own kind, and null for the others.
func (t *transaction) Field(field *ast.Field) (any, error) {
	if field.Name != t.dated.Part.Kind.Name {
		return nil, nil
	}
	return t.Node, nil
}

// negated keeps Zuora's own digits.
func negated(amount *value.Cell) *value.Cell {
	digits, wasNegative := strings.CutPrefix(amount.Text(), "-")
	if wasNegative || amount.Number().IsZero() {
		return value.FromText(digits)
	}
	return value.FromText("-" + digits)
}
