package plan

import (
	"strconv"

	"zuora-graphql/zuora/catalog"
)

// ListKey is equal for two lists of one request only if they have the same rows in the same order, so that one reading can serve both.
// A cursor's digest will not do for that: its form is fixed, and does not tell every two scans apart.
type ListKey struct {
	object     *catalog.Object
	relation   *catalog.Relation
	customName string
	order      Order
	// conditions spells out the scope, the filter and the scan.
	conditions string
}

// Key returns the key of the link's list.
func (l *Link) Key() ListKey {
	return ListKey{l.Node.Object, l.Relation, l.Node.CustomName, l.List.Order, l.List.Conditions.spelled}
}

// spell writes what picks a list's rows, so that no two different lists give the same text.
func spell(scope Scope, filter []Condition, scan *Predicate) string {
	if scope == (Scope{}) && filter == nil && scan == nil {
		return ""
	}
	return string(scan.spell(spellConditions(scope.spell(make([]byte, 0, 128)), filter)))
}

func (s Scope) spell(text []byte) []byte {
	for _, flag := range [...]bool{s.Latest, s.OfLatest, s.Versions == catalog.AllVersions, s.InEffect != nil, s.InEffect != nil && *s.InEffect} {
		text = append(text, strconv.FormatBool(flag)[0])
	}
	return spellText(text, s.ActiveOn)
}

func spellText(text []byte, part string) []byte {
	return append(append(strconv.AppendInt(text, int64(len(part)), 10), ':'), part...)
}

func spellConditions(text []byte, conditions []Condition) []byte {
	for _, c := range conditions {
		text = append(text, '(', byte(c.Field.Kind))
		text = spellText(spellText(text, c.Field.Name), string(c.Operator))
		for _, v := range c.Values {
			text = spellText(text, v)
		}
		text = append(text, ')')
	}
	return text
}

// spell is for a caller's scan.
func (p *Predicate) spell(text []byte) []byte {
	if p == nil {
		return text
	}
	text = spellConditions(append(text, '{'), p.Conditions)
	if p.Or != nil {
		text = append(text, '[')
		for _, choice := range p.Or {
			text = choice.spell(text)
		}
		text = append(text, ']')
	}
	for _, related := range p.Related {
		text = strconv.AppendBool(spellText(append(text, '<'), related.Link.Relation.Name), related.None)
		if list := related.Link.List; list != nil {
			text = list.Scope.spell(text)
		}
		text = append(related.Where.spell(text), '>')
	}
	return append(p.And.spell(text), '}')
}
