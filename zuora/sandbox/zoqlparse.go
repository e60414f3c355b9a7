package sandbox

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"zuora-graphql/zuora/catalog"
)

const (
	maxZOQLConditions = 200
	maxZOQLCharacters = 10000
)

// zoqlError is a refusal that each transport puts in its own envelope.
type zoqlError struct{ code, message string }

func malformed(format string, args ...any) *zoqlError {
	return &zoqlError{"MALFORMED_QUERY", fmt.Sprintf(format, args...)}
}

// statement is a parsed query. A row matches if it meets every condition of any one of the alternatives.
type statement struct {
	table        *table
	selected     []*column
	alternatives [][]condition
}

var (
	// A token is a word, a number, an operator, a comma, or a string whose only escapes are \' and \\.
	zoqlToken     = regexp.MustCompile(`^(?:[A-Za-z_]\w*|-?\d+(?:\.\d+)?\b|[<>!]=|[=<>,]|'(?:[^'\\]|\\['\\])*')`)
	zoqlUnescaper = strings.NewReplacer(`\'`, `'`, `\\`, `\`)
	zoqlOperators = map[string]string{"=": "EQ", "!=": "NE", "<": "LT", "<=": "LE", ">": "GT", ">=": "GE"}
)

type tokens []string

func tokenize(query string) (tokens, *zoqlError) {
	var all tokens
	for {
		if query = strings.TrimLeft(query, " \t\r\n"); query == "" {
			return all, nil
		}
		token := zoqlToken.FindString(query)
		if token == "" {
			return nil, malformed("You have an error in your ZOQL syntax near %.20q", query)
		}
		all, query = append(all, token), query[len(token):]
	}
}

// next takes a token, which is empty at the end.
func (ts *tokens) next() string {
	if len(*ts) == 0 {
		return ""
	}
	token := (*ts)[0]
	*ts = (*ts)[1:]
	return token
}

func (t *Tenant) parseZOQL(query string, wsdl int) (*statement, *zoqlError) {
	if utf8.RuneCountInString(query) > maxZOQLCharacters {
		return nil, malformed("A query may have %d characters at most", maxZOQLCharacters)
	}
	ts, failure := tokenize(query)
	if failure != nil {
		return nil, failure
	}
	if ts.next() != "select" {
		return nil, malformed("A query starts with select, in lower case")
	}
	var names []string
	separator := ","
	for separator == "," {
		names = append(names, ts.next())
		separator = ts.next()
	}
	if separator != "from" {
		return nil, malformed("Expected from, found %q", separator)
	}

	typeName := ts.next()
	s := &statement{table: t.zoqlTable(typeName, wsdl)}
	if s.table == nil {
		return nil, &zoqlError{"INVALID_TYPE", "invalid type specified: " + typeName}
	}
	for _, name := range names {
		c := t.column(s.table, name)
		if c == nil {
			return nil, invalidField(s.table, name)
		}
		s.selected = append(s.selected, c)
	}
	s.alternatives, failure = t.parseWhere(s.table, ts)
	return s, failure
}

func invalidField(in *table, name string) *zoqlError {
	return &zoqlError{"INVALID_FIELD", fmt.Sprintf("invalid field for query: %s.%s", zoqlName(in.object), name)}
}

func (t *Tenant) parseWhere(in *table, ts tokens) ([][]condition, *zoqlError) {
	alternatives := [][]condition{nil}
	for count := 0; len(ts) > 0; count++ {
		switch keyword := ts.next(); {
		case count == maxZOQLConditions:
			return nil, malformed("A query may have %d conditions at most", maxZOQLConditions)
		case count == 0 && keyword == "where", count > 0 && keyword == "and":
		case count > 0 && keyword == "or":
			alternatives = append(alternatives, nil)
		default:
			return nil, malformed("Unexpected %q", keyword)
		}
		c, failure := t.parseComparison(in, ts.next(), ts.next(), ts.next())
		if failure != nil {
			return nil, failure
		}
		last := &alternatives[len(alternatives)-1]
		*last = append(*last, c)
	}
	return alternatives, nil
}

func (t *Tenant) parseComparison(in *table, name, operator, literal string) (condition, *zoqlError) {
	c := condition{column: t.column(in, name), operator: zoqlOperators[operator]}
	if c.operator == "" || literal == "" {
		return c, malformed("Expected a comparison, found %q", name+" "+operator)
	}
	if c.column == nil || !c.column.filterable || t.options.UnfilterableFundID && c.column.wire == "FundId" {
		return c, invalidField(in, name)
	}
	kind, equality := c.column.kind, c.operator == "EQ" || c.operator == "NE"
	operand, values := scalar{}, in.values
	cased := c.column.picklist || kind == catalog.ID
	if cased {
		values = in.casedValues
	}
	switch bare := kind == catalog.Int || kind == catalog.Decimal || kind == catalog.Boolean; {
	case !equality && !kind.Ordered():
		return c, malformed("%s does not take %s", name, operator)
	case bare:
		operand = parseScalar(kind, literal)
	case kind == catalog.DateTime && strings.ContainsAny(literal, ".,"): // ZOQL has no fractions of a second.
	case literal[0] == '\'':
		text := zoqlUnescaper.Replace(literal[1 : len(literal)-1])
		if operand = parseScalar(kind, text); cased {
			operand.text = text
		}
	}
	if !operand.set && (literal != "null" || !equality) {
		return c, &zoqlError{"INVALID_VALUE", fmt.Sprintf("%s is not a valid %s for %s", literal, kind.Scalar(), name)}
	}
	c.operands, c.values = []scalar{operand}, values(c.column)
	return c, nil
}
