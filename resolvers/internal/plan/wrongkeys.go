package plan

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// These rest on the query alone, so they tell a customer nothing of other accounts. A reply gives them only if nothing is found.

var (
	// looksLikeID takes Zuora's 32 hex digits, and a custom object's UUID.
	looksLikeID = regexp.MustCompile(`^[0-9a-fA-F]{8}(-?[0-9a-fA-F]{4}){3}-?[0-9a-fA-F]{12}$`).MatchString
	// looksLikeNumber takes such as A00000001, A-S00000001 and INV-0042.
	looksLikeNumber = regexp.MustCompile(`^[A-Za-z_-]{0,12}[0-9]{3,12}$`).MatchString
)

// KeyMistake returns what looks wrong with the key of a lookup, or "".
func KeyMistake(o *catalog.Object, f *catalog.Field, key string) string {
	switch {
	case key != strings.TrimSpace(key):
		return spacedKey(key)
	case f == o.ID() && looksLikeNumber(key) && o.Number != "":
		return fmt.Sprintf("%q looks like a number, not an id. Give it as `number`.", key)
	case f == o.ID() && looksLikeNumber(key):
		return fmt.Sprintf("%q looks like a number, not an id. Zuora's ids have 32 hex digits.", key)
	case f != o.ID() && looksLikeID(key):
		return fmt.Sprintf("%q looks like an id, not a number. Give it as `id`.", key)
	}
	return ""
}

func spacedKey(key string) string {
	return fmt.Sprintf("%.80q has space around it. Trim it.", key)
}

// wrongKey returns what looks wrong with a key that the conditions ask for, or "".
func wrongKey(o *catalog.Object, conditions []Condition) string {
	for _, c := range conditions {
		if c.Operator != zuora.EQ && c.Operator != zuora.IN || c.unknown != known {
			continue
		}
		f := c.Field
		isKey := f.Kind == catalog.ID || f.Name == o.Number || strings.HasSuffix(f.Name, "Number")
		for _, text := range c.Values {
			switch {
			case isKey && text != strings.TrimSpace(text):
				return spacedKey(text)
			case f.Kind == catalog.ID && !looksLikeID(text) && holdsIDs(o, f) && looksLikeNumber(text):
				return fmt.Sprintf(
					"%q looks like a number where `%s` takes an id. Look that row up by its `number`, and select this list inside it or use its `id`.", text, f.Name)
			}
		}
	}
	return ""
}

// holdsIDs leaves out the few fields that Zuora calls ids and fills with numbers.
func holdsIDs(o *catalog.Object, f *catalog.Field) bool {
	return f == o.ID() || slices.ContainsFunc(o.Relations, func(r catalog.Relation) bool { return r.ForeignKey == f })
}
