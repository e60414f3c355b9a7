package plan

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Mistake is a warning to give if nothing is found. It rests on the query alone, so it tells a customer nothing of other accounts.
type Mistake struct {
	Code    problem.WarningCode
	Message string

	// likely ones are reported by a review.
	likely bool
}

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

// mistakes returns what looks mistaken among the values that the conditions ask for.
func mistakes(o *catalog.Object, conditions []Condition) (found []Mistake) {
	for _, c := range conditions {
		if c.Operator != zuora.EQ && c.Operator != zuora.IN || c.unknown != known {
			continue
		}
		f := c.Field
		for _, text := range c.Values {
			var mistake Mistake
			switch isKey := f.Kind == catalog.ID || f.Name == o.Number || strings.HasSuffix(f.Name, "Number"); {
			case isKey && text != strings.TrimSpace(text):
				mistake = Mistake{problem.WrongKey, spacedKey(text), true}
			case f.Kind == catalog.ID && !looksLikeID(text) && holdsIDs(o, f) && looksLikeNumber(text):
				mistake = Mistake{problem.WrongKey, fmt.Sprintf(
					"%q looks like a number where `%s` takes an id. Look that row up by its `number`, and select this list inside it or use its `id`.", text, f.Name), true}
			case len(f.Values) > 0 && !slices.ContainsFunc(f.Values, func(known string) bool { return strings.EqualFold(known, text) }):
				mistake = Mistake{problem.UnknownValue, fmt.Sprintf(
					"%.80q is not a known value of `%s`. The nearest is %q. The known ones are %s.", text, f.Name, nearest(f.Values, text), strings.Join(f.Values, ", ")), false}
			default:
				continue
			}
			if !slices.ContainsFunc(found, func(d Mistake) bool { return d.Code == mistake.Code }) {
				found = append(found, mistake)
			}
			break
		}
	}
	return found
}

// holdsIDs leaves out the few fields that Zuora calls ids and fills with numbers.
func holdsIDs(o *catalog.Object, f *catalog.Field) bool {
	return f == o.ID() || slices.ContainsFunc(o.Relations, func(r catalog.Relation) bool { return r.ForeignKey == f })
}

// synonyms are words that people expect for a value, and that look nothing like it.
var synonyms = map[string][]string{
	"Error":     {"failed", "failure", "fail", "declined", "rejected"},
	"Processed": {"succeeded", "success", "successful", "paid", "completed", "settled"},
	"Posted":    {"issued", "finalized", "final", "sent", "open", "paid", "unpaid"},
	"Suspended": {"paused", "on hold"},
}

func nearest(known []string, text string) string {
	text = strings.ToLower(text[:min(len(text), 80)])
	if i := slices.IndexFunc(known, func(value string) bool { return slices.Contains(synonyms[value], text) }); i >= 0 {
		return known[i]
	}
	return slices.MinFunc(known, func(a, b string) int {
		return levenshtein.ComputeDistance(strings.ToLower(a), text) - levenshtein.ComputeDistance(strings.ToLower(b), text)
	})
}
