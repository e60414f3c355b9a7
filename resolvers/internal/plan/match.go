package plan

import (
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// operands are a condition's values as one kind, in the form in which rows are compared with them.
type operands struct {
	kind  catalog.Kind
	first string
	all   map[string]bool
	// words are those of a search.
	words []string
}

// Prepared returns the condition with the work done that does not depend on a row, since a value can be a megabyte long.
func (c Condition) Prepared() Condition {
	if c.Operator == search {
		c.operands = []operands{{kind: catalog.Text, words: strings.Fields(value.Unaccented(c.Values[0]))}}
		return c
	}
	kinds := []catalog.Kind{c.Field.Kind}
	if c.Field.Kind == catalog.JSON {
		kinds = []catalog.Kind{catalog.Text}
		if c.Operator != zuora.SW && c.Operator != contains && c.Operator != endsWith {
			kinds = append(kinds, catalog.Decimal, catalog.DateTime)
		}
	}
	c.operands = make([]operands, 0, len(kinds))
	for _, kind := range kinds {
		if as, ok := operandsAs(kind, c.Values); ok {
			c.operands = append(c.operands, as)
		}
	}
	return c
}

func operandsAs(kind catalog.Kind, values []string) (operands, bool) {
	as := operands{kind: kind, all: make(map[string]bool, len(values))}
	for _, text := range values {
		var ok bool
		if as.first, ok = canonical(kind, text); !ok {
			return operands{}, false
		}
		as.all[as.first] = true
	}
	return as, true
}

// canonical returns the one text that stands for all that are equal to this one, or false if it is not of the kind.
func canonical(kind catalog.Kind, text string) (string, bool) {
	if kind != catalog.Decimal && kind != catalog.DateTime {
		return value.Fold(text), true
	}
	same, err := value.Parse(kind, text)
	return same, err == nil
}

// Matches applies the condition in the gateway.
func (c Condition) Matches(cell *value.Cell) bool {
	switch {
	case len(c.Values) == 0 && (c.Operator == zuora.EQ || c.Operator == zuora.NE):
		return cell.Null() == (c.Operator == zuora.EQ)
	case cell.Null():
		return c.Operator == zuora.NE || c.Operator == notIn
	case c.operands == nil:
		c = c.Prepared()
	}
	text, as := c.compared(cell.Text())
	order := func() int {
		if as.kind.Ordered() {
			return value.Compare(as.kind, text, as.first)
		}
		return strings.Compare(text, as.first)
	}
	switch c.Operator {
	case zuora.SW:
		return strings.HasPrefix(text, as.first)
	case endsWith:
		return strings.HasSuffix(text, as.first)
	case contains:
		return strings.Contains(text, as.first)
	case search:
		text = value.Unaccented(text)
		return !slices.ContainsFunc(as.words, func(word string) bool { return !strings.Contains(text, word) })
	case zuora.LT:
		return order() < 0
	case zuora.LE:
		return order() <= 0
	case zuora.GT:
		return order() > 0
	case zuora.GE:
		return order() >= 0
	}
	return as.all[text] == (c.Operator == zuora.EQ || c.Operator == zuora.IN)
}

// compared returns a row's value and the operands as one kind. A JSON value is a number or an instant where it and all the operands are one.
func (c Condition) compared(text string) (string, operands) {
	if c.Field.Kind == catalog.JSON {
		kind := catalog.Decimal
		if text[0] == '"' {
			cell := value.Read(catalog.Text, []byte(text), time.UTC)
			kind, text = catalog.DateTime, cell.Text()
		}
		for _, as := range c.operands {
			if as.kind != kind {
				continue
			}
			if same, ok := canonical(kind, text); ok {
				return same, as
			}
		}
	}
	same, _ := canonical(c.operands[0].kind, text)
	return same, c.operands[0]
}
