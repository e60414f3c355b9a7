package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
)

// judgeValues warns of a status or the like that is none of its field's known values. Under any operator it picks other rows than were meant.
// argument is the place of conditions on related rows, or "".
func (p *planner) judgeValues(at location, argument string, conditions []Condition) {
	var stranger string
	for _, c := range conditions {
		if c.Field.Values == nil || c.unknown != known || c.implied {
			continue
		}
		for _, text := range c.Values {
			if c.meetsKnownValue(text) {
				continue
			}
			p.addSteps(len(c.Field.Values))
			near, isSlip := nearest(c.Field.Values, text)
			givenToo := slices.ContainsFunc(c.Values, func(other string) bool { return strings.EqualFold(other, near) })
			message := fmt.Sprintf("%.80q is not a known value of `%s`. The nearest is %q. The known ones are %s.", text, c.Field.Name, near, strings.Join(c.Field.Values, ", "))
			if isSlip && !givenToo || p.stopped != nil {
				p.warn(at, argument, problem.UnknownValue, message)
				return
			}
			stranger = cmp.Or(stranger, message)
		}
	}
	// Zuora sends values that the catalog lacks, so this one may be right, and is no reason to refuse a query.
	if stranger != "" {
		p.mention(at, argument, problem.UnknownValue, stranger)
	}
}

// meetsKnownValue reports whether the text is one of the field's known values or, under an operator that takes a part, a part of one.
func (c Condition) meetsKnownValue(text string) bool {
	meets := strings.EqualFold
	if c.Operator == search {
		meets = func(known, _ string) bool { return c.Matches(value.FromText(known)) }
	}
	if takesPart := map[zuora.Operator]func(string, string) bool{zuora.SW: strings.HasPrefix, contains: strings.Contains, endsWith: strings.HasSuffix}[c.Operator]; takesPart != nil {
		meets = func(known, text string) bool { return takesPart(value.Fold(known), value.Fold(text)) }
	}
	return slices.ContainsFunc(c.Field.Values, func(known string) bool { return meets(known, text) })
}

// synonyms are words that people expect for a value, and that look nothing like it.
var synonyms = map[string][]string{
	"Error":     {"failed", "failure", "fail", "declined", "rejected"},
	"Processed": {"succeeded", "success", "successful", "paid", "completed", "settled"},
	"Posted":    {"issued", "finalized", "final", "sent", "open", "paid", "unpaid"},
	"Suspended": {"paused", "on hold"},
}

// nearest returns the known value that is most like the text, and whether the text is likely a slip for it.
func nearest(known []string, text string) (near string, isSlip bool) {
	text = strings.ToLower(strings.TrimSpace(text[:min(len(text), 80)]))
	if i := slices.IndexFunc(known, func(value string) bool { return slices.Contains(synonyms[value], text) }); i >= 0 {
		return known[i], true
	}
	distance := func(value string) int { return levenshtein.ComputeDistance(strings.ToLower(value), text) }
	near = slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	return near, distance(near) <= min(2, len(near)/3)
}
