package value

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plainLetters stand for those that Unicode does not split into a letter and an accent.
var plainLetters = strings.NewReplacer("ø", "o", "ł", "l", "đ", "d", "ð", "d", "ħ", "h", "ı", "i", "æ", "ae", "œ", "oe", "’", "'")

// Unaccented is Fold without accents. It keeps the marks that make another letter in scripts such as Japanese and Hindi.
func Unaccented(text string) string {
	if text = Fold(text); utf8.RuneCountInString(text) == len(text) {
		return text
	}
	isAccent := func(r rune) bool { return '\u0300' <= r && r <= '\u036f' }
	return plainLetters.Replace(norm.NFC.String(strings.Join(strings.FieldsFunc(norm.NFKD.String(text), isAccent), "")))
}
