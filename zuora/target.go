package zuora

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxURLBytes stays under the lengths at which Zuora has been seen to answer 414.
const maxURLBytes = 7000

// target builds the path and query of a GET, escaped.
type target struct {
	text     strings.Builder
	hasQuery bool
}

// newTarget starts with the prefix and route, and the key if there is one.
func newTarget(prefix, route, key string) *target {
	t := &target{}
	t.text.Grow(384)
	t.text.WriteString(prefix)
	t.text.WriteString(route)
	if key != "" {
		t.text.WriteByte('/')
		t.escape(key)
	}
	return t
}

// add writes the parameter with its values joined by commas, or nothing if there are none.
func (t *target) add(name string, values ...string) {
	for i, value := range values {
		if i > 0 {
			t.text.WriteByte(',')
		} else {
			if t.hasQuery {
				t.text.WriteByte('&')
			} else {
				t.text.WriteByte('?')
			}
			t.hasQuery = true
			t.escape(name)
			t.text.WriteByte('=')
		}
		t.escape(value)
	}
}

// escape writes a space as %20, which unlike + means the same to every reader.
// Commas and colons stay, since escaping them would triple their share of a long IN list.
func (t *target) escape(text string) {
	const hex = "0123456789ABCDEF"
	plain := 0
	for i := range len(text) {
		c := text[i]
		if isAlphanumeric(c) || c == '-' || c == '_' || c == '.' || c == '~' || c == ',' || c == ':' {
			continue
		}
		t.text.WriteString(text[plain:i])
		t.text.Write([]byte{'%', hex[c>>4], hex[c&15]})
		plain = i + 1
	}
	t.text.WriteString(text[plain:])
}

// checkKey refuses what a server or proxy may take for part of the path even when it is escaped.
func checkKey(key string) error {
	if bare := strings.TrimSpace(key); bare == "" || bare == "." || bare == ".." ||
		strings.ContainsAny(key, `/\;`) || strings.ContainsFunc(key, unicode.IsControl) || !utf8.ValidString(key) {
		return inexpressible("Zuora cannot look up a key that is blank, is only dots, or holds a slash, a semicolon or a control character. Filter on it instead.")
	}
	return nil
}
