package value

import (
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"zuora-graphql/zuora/catalog"
)

// offsetLayout never writes Z, which ZOQL does not document.
const offsetLayout = "2006-01-02T15:04:05.999999999-07:00"

var expected = map[catalog.Kind]string{
	catalog.Text:     "a string",
	catalog.JSON:     "a string",
	catalog.ID:       "an ID",
	catalog.Boolean:  "true or false",
	catalog.Int:      "a whole number of at most 32 bits",
	catalog.Decimal:  `a decimal number such as "12.50"`,
	catalog.Date:     `a date such as "2026-01-31"`,
	catalog.DateTime: `an RFC 3339 time with an offset, such as "2026-01-31T09:00:00Z"`,
}

// Parse checks a caller's value, a string, json.Number, int64 or bool, and returns
// the one text that stands for it and for every value equal to it.
func Parse(kind catalog.Kind, input any) (string, error) {
	if whole, ok := input.(int64); ok {
		input = json.Number(strconv.FormatInt(whole, 10))
	}
	text, isString := input.(string)
	number, isNumber := input.(json.Number)
	if isNumber {
		text = string(number)
	}
	ok := isString
	switch kind {
	case catalog.ID:
		ok = isString || isNumber && allDigits([]byte(text))
	case catalog.Boolean:
		var truth bool
		truth, ok = input.(bool)
		text = strconv.FormatBool(truth)
	case catalog.Int:
		whole, fits := wholeNumber([]byte(text))
		text, ok = string(whole), fits && isNumber
	case catalog.Decimal:
		plain, valid := plainDecimal([]byte(text))
		text, ok = string(trimFraction(plain)), valid
	case catalog.Date:
		_, err := time.Parse(time.DateOnly, text)
		ok = err == nil
	case catalog.DateTime:
		t, err := time.Parse(time.RFC3339, text)
		year := t.UTC().Year()
		text, ok = FormatInstant(t), err == nil && year >= 0 && year <= 9999
	}
	if !ok {
		return "", fmt.Errorf("must be %s", expected[kind])
	}
	return text, nil
}

// FormatInstant returns the time as filters take it.
func FormatInstant(t time.Time) string { return t.UTC().Format(offsetLayout) }

// UnmarshalGQL makes Cell a scalar to gqlgen. It takes the input as text.
func (c *Cell) UnmarshalGQL(input any) error {
	text, err := Parse(catalog.Text, input)
	*c = *FromText(text)
	return err
}
