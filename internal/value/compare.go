package value

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/shopspring/decimal"
	"golang.org/x/text/cases"

	"zuora-graphql/zuora/catalog"
)

// Compare orders two texts from Cell.Text or Parse: numbers by size, times as
// instants, and the rest without regard to case, as Zuora's filters do.
func Compare(kind catalog.Kind, a, b string) int {
	if a == b {
		return 0
	}
	switch kind {
	case catalog.Int, catalog.Decimal:
		return number(a).Cmp(number(b))
	case catalog.DateTime:
		return Time(a).Compare(Time(b))
	}
	return strings.Compare(strings.ToLower(a), strings.ToLower(b))
}

// Fold returns the text in a form that is the same whatever its case, in any script.
func Fold(text string) string {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			// Folding alone leaves the dot of the Turkish İ as a mark of its own, which an i that someone types lacks.
			return strings.ReplaceAll(cases.Fold().String(strings.ToLower(text)), "i\u0307", "i")
		}
	}
	return strings.ToLower(text)
}

// Time returns the instant that the text of a DateTime stands for.
func Time(text string) time.Time {
	t, _ := time.Parse(time.RFC3339, text)
	return t
}

// Number returns the cell's exact value, or zero for null.
func (c *Cell) Number() decimal.Decimal { return number(c.Text()) }

// number takes no exponent, since the text may come from a forged cursor.
func number(text string) decimal.Decimal {
	if len(text) > 3*maxDigits || !isPlain([]byte(text)) {
		return decimal.Zero
	}
	return decimal.RequireFromString(text)
}
