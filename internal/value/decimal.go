package value

import (
	"bytes"

	"github.com/shopspring/decimal"
)

// maxDigits keeps 1e999999999 from being written out.
const maxDigits = 400

// plainDecimal returns the number without an exponent. One that has none keeps Zuora's own digits.
func plainDecimal(text []byte) ([]byte, bool) {
	if len(text) > maxDigits {
		return nil, false
	}
	if isPlain(text) {
		return text, true
	}
	if mantissa, _, _ := bytes.Cut(bytes.ToLower(text), []byte("e")); !isPlain(mantissa) {
		return nil, false
	}
	number, err := decimal.NewFromString(string(text))
	if err != nil || number.Exponent() > maxDigits || number.Exponent() < -maxDigits {
		return nil, false
	}
	return []byte(number.String()), true
}

// isPlain reports whether the text is a JSON number with no exponent.
func isPlain(text []byte) bool {
	whole, fraction, hasPoint := bytes.Cut(bytes.TrimPrefix(text, []byte("-")), []byte("."))
	return allDigits(whole) && (whole[0] != '0' || len(whole) == 1) && (!hasPoint || allDigits(fraction))
}

func allDigits(text []byte) bool {
	for _, b := range text {
		if b < '0' || b > '9' {
			return false
		}
	}
	return len(text) > 0
}

func trimFraction(plain []byte) []byte {
	if bytes.IndexByte(plain, '.') < 0 {
		return plain
	}
	return bytes.TrimSuffix(bytes.TrimRight(plain, "0"), []byte("."))
}
