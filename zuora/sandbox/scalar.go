package sandbox

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"zuora-graphql/zuora/catalog"
)

// maxExponent keeps a number such as 1e999999999 from being written out in order to compare it.
const maxExponent = 1000

// scalar is a value in the form in which it compares. The zero value is null.
type scalar struct {
	set    bool
	text   string
	number *decimal.Decimal
}

// sortableInstant has a fixed width, so that instants in UTC order as text.
const sortableInstant = "2006-01-02T15:04:05.000000000"

// parseScalar reads text as a value of the kind, or returns null.
func parseScalar(kind catalog.Kind, text string) scalar {
	switch kind {
	case catalog.Int, catalog.Decimal:
		number, err := decimal.NewFromString(text)
		if err != nil || number.Exponent() > maxExponent || number.Exponent() < -maxExponent {
			return scalar{}
		}
		return scalar{set: true, number: &number}
	case catalog.DateTime:
		instant, err := time.Parse(time.RFC3339, text)
		if err != nil {
			return scalar{}
		}
		return scalar{set: true, text: instant.UTC().Format(sortableInstant)}
	case catalog.Date:
		if _, err := time.Parse(time.DateOnly, text); err != nil {
			return scalar{}
		}
	case catalog.Boolean:
		if !strings.EqualFold(text, "true") && !strings.EqualFold(text, "false") {
			return scalar{}
		}
	}
	return scalar{set: true, text: strings.ToLower(text)}
}

// textOf returns a Row's value as plain text, and false for null.
func textOf(value any) (string, bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case json.Number:
		return string(v), true
	case int:
		return strconv.Itoa(v), true
	case bool:
		return strconv.FormatBool(v), true
	case json.RawMessage:
		var text string
		if json.Unmarshal(v, &text) != nil {
			text = string(v)
		}
		return text, string(v) != "null"
	}
	return "", false
}

func scalarOf(kind catalog.Kind, value any) scalar {
	if text, ok := textOf(value); ok {
		return parseScalar(kind, text)
	}
	return scalar{}
}

func (a scalar) compare(b scalar) int {
	switch {
	case a.set != b.set && a.set:
		return 1
	case a.set != b.set:
		return -1
	case a.number != nil:
		return a.number.Cmp(*b.number)
	}
	return strings.Compare(a.text, b.text)
}

// text returns a row's value as plain text, which is empty for null.
func text(row Row, name string) string {
	value, _ := textOf(row[name])
	return value
}

// number returns a row's value as a decimal, which is zero for null.
func number(row Row, name string) decimal.Decimal {
	if value := scalarOf(catalog.Decimal, row[name]); value.set {
		return *value.number
	}
	return decimal.Zero
}
