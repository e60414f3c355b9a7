package zuora

import (
	"errors"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Zuora's limits on one ZOQL query, and ours on the queries for one filter.
const (
	maxConditions = 200
	maxCharacters = 10_000
	maxStatements = 100
)

var (
	zoqlOperators = map[Operator]string{EQ: " = ", IN: " = ", NE: " != ", SW: " like ", LT: " < ", LE: " <= ", GT: " > ", GE: " >= "}
	zoqlQuoter    = strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	bareValue     = regexp.MustCompile(`^(true|false|-?[0-9]+(\.[0-9]+)?)$`)
)

// Statement is one ZOQL query that is within Zuora's limits.
type Statement struct {
	Object, Text string
	// WSDL is the least version of Zuora's API that has the object. Zero is 114.
	WSDL int
}

// Statements writes ZOQL that together selects each row matching the conditions exactly once, in a
// deterministic order. It distributes IN over the other conditions and splits at 200 conditions or
// 10,000 characters. More than 100 statements is ErrInexpressible, found without building them.
func Statements(object string, fields []string, where []Condition) ([]Statement, error) {
	if len(fields) == 0 {
		return nil, inexpressible("A ZOQL query must select at least one field.")
	}
	if err := errors.Join(checkNames("_", object), checkNames("_", fields...)); err != nil {
		return nil, err
	}
	head := "select " + strings.Join(fields, ", ") + " from " + object
	if len(where) == 0 {
		return []Statement{{Object: object, Text: head}}, nil
	}
	terms, err := distribute(where)
	if err != nil {
		return nil, err
	}
	head += " where "
	starts, err := terms.split(maxCharacters - len(head))
	if err != nil {
		return nil, err
	}
	statements := make([]Statement, len(starts)-1)
	for i := range statements {
		statements[i] = Statement{Object: object, Text: head + terms.join(starts[i], starts[i+1])}
	}
	return statements, nil
}

// terms is a filter in the only form that ZOQL, without IN or parentheses, can
// take: terms joined by "or", each one choice from every condition joined by "and".
type terms struct {
	choices [][]comparison
	count   int
}

type comparison struct {
	text string
	// characters are counted as Java counts them, in UTF-16 units.
	characters int
}

const and, or = " and ", " or "

func tooManyStatements() error {
	return inexpressible("ZOQL has no lists, so each combination of the filter's values is a condition of its own, and these would take more than %d queries. Use fewer values.", maxStatements)
}

func distribute(where []Condition) (terms, error) {
	if len(where) > maxConditions {
		return terms{}, inexpressible("ZOQL takes at most %d conditions at once. Use fewer.", maxConditions)
	}
	t := terms{count: 1}
	for _, condition := range where {
		if t.count *= max(len(condition.Values), 1); t.count > maxStatements*(maxConditions/len(where)) {
			return terms{}, tooManyStatements()
		}
		choices, err := condition.comparisons()
		if err != nil {
			return terms{}, err
		}
		t.choices = append(t.choices, choices)
	}
	return t, nil
}

// each visits the comparisons of the numbered term, reading the number as a digit for each condition.
func (t terms) each(term int, visit func(comparison)) {
	span := t.count
	for _, choices := range t.choices {
		span /= len(choices)
		visit(choices[term/span%len(choices)])
	}
}

// split returns the first term of each statement, then the end of the last.
func (t terms) split(room int) ([]int, error) {
	starts, used := []int{0}, 0
	for term := range t.count {
		length := -len(and)
		t.each(term, func(c comparison) { length += len(and) + c.characters })
		if length > room {
			return nil, inexpressible("The filter does not fit in ZOQL's %d characters. Use shorter values.", maxCharacters)
		}
		conditions := (term - starts[len(starts)-1] + 1) * len(t.choices)
		if used+length > room || conditions > maxConditions {
			starts, used = append(starts, term), 0
		}
		if len(starts) > maxStatements {
			return nil, tooManyStatements()
		}
		used += length + len(or)
	}
	return append(starts, t.count), nil
}

func (t terms) join(from, to int) string {
	var text strings.Builder
	separator := ""
	for term := from; term < to; term++ {
		t.each(term, func(c comparison) {
			text.WriteString(separator)
			text.WriteString(c.text)
			separator = and
		})
		separator = or
	}
	return text.String()
}

// comparisons returns the condition in ZOQL: several comparisons for IN, of which any may hold.
func (c Condition) comparisons() ([]comparison, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	compare := func(literal string) comparison {
		written := comparison{text: c.Field + zoqlOperators[c.Operator] + literal}
		for _, r := range written.text {
			written.characters += utf16.RuneLen(r)
		}
		return written
	}
	if len(c.Values) == 0 {
		return []comparison{compare("null")}, nil
	}
	choices := make([]comparison, len(c.Values))
	for i, value := range c.Values {
		literal, err := c.literal(value)
		if err != nil {
			return nil, err
		}
		choices[i] = compare(literal)
	}
	return choices, nil
}

func (c Condition) literal(value string) (string, error) {
	switch {
	case c.Bare && (c.Operator == SW || !bareValue.MatchString(value)):
		return "", inexpressible("ZOQL compares %s only with a plain decimal number, true or false.", c.Field)
	case c.Bare:
		return value, nil
	case !fitsXML(value):
		return "", inexpressible("The value for %s holds a control character, which ZOQL cannot carry. Leave it out.", c.Field)
	case c.Operator == SW && strings.ContainsAny(value, `%_\`):
		return "", inexpressible(`ZOQL reads %%, _ and \ as patterns, so it cannot tell whether %s starts with one. Use a shorter start.`, c.Field)
	case c.Operator == SW:
		value += "%"
	}
	return "'" + zoqlQuoter.Replace(value) + "'", nil
}

// fitsXML reports whether XML 1.0 can carry the text, which escaping would otherwise change in silence.
func fitsXML(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF
	})
}
