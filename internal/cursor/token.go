package cursor

import (
	"fmt"
	"strconv"
	"strings"
)

// Token is a source's own place in a list. The zero Token is the start. In a cursor it is written
//
//	["#" keys] ["~"] page
type Token struct {
	// Keys is a KeysTag, on a list whose filter an amendment changes. Page is good only under the same keys.
	Keys string
	// Unflagged says that the list is read without the filter on the latest version.
	Unflagged bool
	// Page is Object Query's cursor, a Locator, or for v1 usage the number of rows before the place.
	Page string
}

const (
	keysPrefix, unflaggedPrefix = "#", "~"
	keysTagLength               = 8
)

// KeysTag returns a short fingerprint of the keys that a list is filtered on.
func KeysTag(keys []string) string {
	return fmt.Sprintf("%0*x", keysTagLength, uint32(Digest(strings.Join(keys, ","))))
}

func parseToken(text string) (t Token) {
	if rest, tagged := strings.CutPrefix(text, keysPrefix); tagged && len(rest) >= keysTagLength {
		t.Keys, text = rest[:keysTagLength], rest[keysTagLength:]
	}
	t.Page, t.Unflagged = strings.CutPrefix(text, unflaggedPrefix)
	return t
}

func (t Token) String() string {
	text := t.Page
	if t.Unflagged {
		text = unflaggedPrefix + text
	}
	if t.Keys != "" {
		text = keysPrefix + t.Keys + text
	}
	return text
}

// Locator is a place in a run of ZOQL statements, written "statement=columns:locator". A Mark is one more column, after "@".
type Locator struct {
	Statement int
	// Columns are those that Zuora's locator gives, whatever is asked of it later.
	Columns []string
	// Text is Zuora's locator, or "" at the start of the statement.
	Text string
	// Mark, if set, stands for the changes that had been reported when the statement ran.
	Mark string
	// Format1 locators lack "=columns", and count statements that were split to fit just the selected columns.
	Format1 bool
}

const markPrefix = ",@"

// ParseLocator reads a Token's Page.
func ParseLocator(page string) (l Locator, ok bool) {
	if page == "" {
		return l, true
	}
	head, text, _ := strings.Cut(page, ":")
	number, columns, hasColumns := strings.Cut(head, "=")
	statement, err := strconv.Atoi(number)
	columns, mark, _ := strings.Cut(columns, markPrefix)
	return Locator{statement, strings.Split(columns, ","), text, mark, !hasColumns}, err == nil && statement >= 0
}

func (l Locator) String() string {
	if l.Format1 {
		return strconv.Itoa(l.Statement) + ":" + l.Text
	}
	columns := strings.Join(l.Columns, ",")
	if l.Mark != "" {
		columns += markPrefix + l.Mark
	}
	return strconv.Itoa(l.Statement) + "=" + columns + ":" + l.Text
}
