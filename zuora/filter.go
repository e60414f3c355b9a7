package zuora

import (
	"strings"
	"unicode/utf8"
)

// Operator compares a field with a value.
type Operator string

// The operators, as Object Query spells them.
const (
	EQ Operator = "EQ"
	NE Operator = "NE"
	IN Operator = "IN"
	SW Operator = "SW"
	LT Operator = "LT"
	LE Operator = "LE"
	GT Operator = "GT"
	GE Operator = "GE"
)

// Condition is one test on a field. Conditions are joined by "and".
type Condition struct {
	// Field is Zuora's name for it, in the case that the API wants.
	Field    string
	Operator Operator
	// Values holds one value, or at least one and no repeats for IN. EQ and NE with none compare with null.
	// Numbers are plain decimals, dates 2026-01-31, date-times RFC 3339.
	Values []string
	// Bare marks numbers and booleans, which ZOQL does not quote.
	Bare bool
}

// MaxIn is the most values in one IN list.
const MaxIn = 99

// emptyMarker is how Object Query spells the empty string.
const emptyMarker = "\x02\x03"

// Filter returns the condition as a value of filter[], or an ErrInexpressible that says why Zuora has no way to say it.
// An IN of one value is written as EQ.
func (c Condition) Filter() (string, error) {
	if err := c.check(); err != nil {
		return "", err
	}
	switch len(c.Values) {
	case 0:
		return c.Field + "." + string(c.Operator) + ":null", nil
	case 1:
		return c.comparison()
	}
	if len(c.Values) > MaxIn {
		return "", inexpressible("Zuora takes at most %d values in a list, and the filter on %s has %d. Split it over several queries.", MaxIn, c.Field, len(c.Values))
	}
	for _, value := range c.Values {
		if err := c.checkText(value); err != nil {
			return "", err
		}
		if !FitsInList(value) {
			return "", inexpressible("Zuora has no way to list a value of %s that is empty, holds a comma or a square bracket, or starts or ends with a space. Ask for that value by itself, with eq.", c.Field)
		}
	}
	return c.Field + ".IN:[" + strings.Join(c.Values, ",") + "]", nil
}

func (c Condition) comparison() (string, error) {
	operator, value := c.Operator, c.Values[0]
	if operator == IN {
		operator = EQ
	}
	if err := c.checkText(value); err != nil {
		return "", err
	}
	if value == "" {
		switch operator {
		case EQ, NE:
			value = emptyMarker
		case SW: // every text starts with the empty one
			operator, value = NE, "null"
		default:
			return "", inexpressible("Zuora cannot order %s against an empty value. Give a number or a date.", c.Field)
		}
	}
	return c.Field + "." + string(operator) + ":" + value, nil
}

// FitsInList reports whether the value can stand in an IN list and mean itself.
func FitsInList(value string) bool {
	return value != "" && value == strings.TrimSpace(value) && !strings.ContainsAny(value, ",[]") && Condition{}.checkText(value) == nil
}

func (c Condition) checkText(value string) error {
	switch {
	case strings.EqualFold(strings.TrimSpace(value), "null"):
		return inexpressible("Zuora reads the word null as no value, so it cannot compare %s with that text. Use isNull for a missing value, or startsWith \"nul\" for the word.", c.Field)
	case strings.Contains(value, emptyMarker):
		return inexpressible("Zuora reads the characters U+0002 U+0003 as the empty string, so it cannot compare %s with them. Leave them out.", c.Field)
	case !utf8.ValidString(value):
		return inexpressible("The value for %s is not UTF-8 text.", c.Field)
	}
	return nil
}

// check covers what Object Query and ZOQL both ask of a condition.
func (c Condition) check() error {
	if err := checkNames("_", c.Field); err != nil {
		return err
	}
	var fits bool
	switch c.Operator {
	case EQ, NE:
		fits = len(c.Values) <= 1
	case IN:
		fits = len(c.Values) >= 1
	case SW, LT, LE, GT, GE:
		fits = len(c.Values) == 1
	}
	if !fits {
		return inexpressible("Zuora has no operator %.10q that compares %s with %d values.", c.Operator, c.Field, len(c.Values))
	}
	return nil
}

// checkNames admits ASCII letters, digits and the punctuation, so that a name can never be read as more than a name.
func checkNames(punctuation string, names ...string) error {
	for _, name := range names {
		valid := name != ""
		for i := 0; valid && i < len(name); i++ {
			valid = isAlphanumeric(name[i]) || strings.IndexByte(punctuation, name[i]) >= 0
		}
		if !valid {
			return inexpressible("%.80q cannot be a name in Zuora. Use letters, digits and %s only.", name, punctuation)
		}
	}
	return nil
}

func isAlphanumeric(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
}
