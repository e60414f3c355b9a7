package sandbox

import (
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

const (
	maxInValues = 99
	// emptyText is how a filter spells the empty string.
	emptyText = "\x02\x03"
)

// condition is one comparison, under Object Query's names for operators.
type condition struct {
	// column is nil in a condition that nothing meets.
	column   *column
	operator string
	operands []scalar
	// values are the column's, by place.
	values []scalar
}

func (c condition) holds(place int) bool {
	if c.column == nil {
		return false
	}
	value := c.values[place]
	switch c.operator {
	case "EQ", "IN":
		return slices.ContainsFunc(c.operands, func(operand scalar) bool { return value.compare(operand) == 0 })
	case "NE":
		return value.compare(c.operands[0]) != 0
	case "SW":
		return value.set && strings.HasPrefix(value.text, c.operands[0].text)
	}
	switch by := value.compare(c.operands[0]); {
	case !value.set:
		return false
	case by < 0:
		return c.operator[0] == 'L'
	case by > 0:
		return c.operator[0] == 'G'
	}
	return c.operator[1] == 'E'
}

func allHold(conditions []condition, place int) bool {
	for _, c := range conditions {
		if !c.holds(place) {
			return false
		}
	}
	return true
}

func isText(kind catalog.Kind) bool { return kind == catalog.Text || kind == catalog.ID }

func (c condition) indexable() bool {
	return (c.operator == "EQ" || c.operator == "IN") && isText(c.column.kind) && !slices.Contains(c.operands, scalar{})
}

// parseFilter reads one filter[] value, field.OP:value.
func (t *Tenant) parseFilter(in *table, filter string) (condition, error) {
	head, operand, hasOperand := strings.Cut(filter, ":")
	name, operator, hasOperator := strings.Cut(head, ".")
	if !hasOperand || !hasOperator {
		return condition{}, fmt.Errorf("filter[] %q is not of the form field.OP:value", filter)
	}
	if t.options.IgnoreUnknownFields && t.lacksVersionField(in.object, name) {
		return condition{}, nil
	}
	c := condition{column: t.column(in, name), operator: strings.ToUpper(operator)}
	if c.column == nil || !c.column.filterable {
		return c, fmt.Errorf("filter[] field %q is not filterable", name)
	}
	operands, takesNull, fits := []string{operand}, true, true
	switch c.operator {
	case "EQ", "NE":
	case "IN":
		list, opened := strings.CutPrefix(operand, "[")
		list, closed := strings.CutSuffix(list, "]")
		if !opened || !closed || strings.ContainsAny(list, "[]") {
			return c, fmt.Errorf("filter[] on %q needs a list of the form [a,b]", name)
		}
		if operands = strings.Split(list, ","); len(operands) > maxInValues {
			return c, fmt.Errorf("filter[] on %q has more than %d values", name, maxInValues)
		}
	case "SW":
		takesNull, fits = false, isText(c.column.kind)
	case "LT", "LE", "GT", "GE":
		takesNull, fits = false, c.column.kind.Ordered()
	default:
		fits = false
	}
	if !fits {
		return c, fmt.Errorf("filter[] operator %q is not supported on %q", operator, name)
	}
	for _, text := range operands {
		if takesNull && strings.EqualFold(text, "null") {
			c.operands = append(c.operands, scalar{})
			continue
		}
		value := parseScalar(c.column.kind, text)
		if text == emptyText {
			value.text = ""
		}
		if !value.set || text == "" {
			return c, fmt.Errorf("filter[] value %q is not a valid %s for %q", text, c.column.kind.Scalar(), name)
		}
		c.operands = append(c.operands, value)
	}
	c.values = in.values(c.column)
	return c, nil
}
