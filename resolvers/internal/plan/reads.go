package plan

import (
	"strings"

	"zuora-graphql/zuora/catalog"
)

// Value says where a row's value comes from. The first of its origins that has one gives it.
type Value []Origin

// Origin is a field of the row, or else the value Of the first row that the Link leads to and that has one.
type Origin struct {
	Field *catalog.Field
	Link  *Link
	Of    Value
}

// Fields returns a selection of the named fields that decides nothing of who may see the rows. Alone, it gives rows that nobody is shown.
func Fields(o *catalog.Object, names ...string) *Selection { return Select(o, 0, names...) }

// Select returns a selection of the named fields, of rows that count once they pass the checks.
func Select(o *catalog.Object, checks Checks, names ...string) *Selection {
	s := &Selection{Object: o, Checks: checks}
	s.read(names...)
	return s
}

// read adds the named fields, skipping empty names.
func (s *Selection) read(names ...string) {
	for _, name := range names {
		if name != "" {
			s.fields.add(s.Object.Field(name))
		}
	}
}

func (s *Selection) readCustom(names ...string) {
	for _, name := range names {
		s.custom = append(s.custom, strings.ToLower(name))
	}
}

// readDeciding adds a field that picks, orders or groups the rows, and that the tenant therefore must not lack.
func (s *Selection) readDeciding(f *catalog.Field) {
	if f.Custom() {
		s.readCustom(f.Wire)
		s.testedCustom = append(s.testedCustom, strings.ToLower(f.Wire))
		return
	}
	s.fields.add(f)
	s.Tested = append(s.Tested, f)
}

func (s *Selection) readSortKey(order Order) {
	if s.read("id"); order.Field != nil {
		s.readDeciding(order.Field)
	}
}

func (s *Selection) readConditions(conditions []Condition) {
	for _, c := range conditions {
		s.readDeciding(c.Field)
	}
}

func (s *Selection) readPredicate(p *Predicate) {
	for part := range p.parts() {
		s.readConditions(part.Conditions)
		for _, related := range part.Related {
			s.readLink(related.Link)
		}
		if part.Running != nil {
			s.readForService()
			s.readLink(part.Running)
		}
	}
}

func (s *Selection) readValue(v Value) {
	for _, origin := range v {
		if origin.Link != nil {
			s.readLink(origin.Link)
		} else {
			s.fields.add(origin.Field)
		}
	}
}

// readLink adds a link for the gateway's own use, and what finds its rows where no expansion holds them.
func (s *Selection) readLink(link *Link) {
	if r := link.Relation; r.Many || r.OnlyExpands() {
		s.read("id")
	} else {
		s.fields.add(r.ForeignKey)
	}
	if link.joins != nil {
		s.include(link.joins)
	}
	s.ownLinks = append(s.ownLinks, link)
}

// readIfFree adds what the predicate needs, as far as that takes no call and the tenant has it.
func (s *Selection) readIfFree(p *Predicate) {
	for part := range p.parts() {
		for _, c := range part.Conditions {
			s.optional.add(c.Field)
		}
		for _, related := range part.Related {
			link := related.Link
			link.optional, link.Node = true, Select(link.Relation.To, link.Node.Checks)
			link.Node.readIfFree(related.Where)
			if r := link.Relation; !r.Many {
				s.optional.add(r.ForeignKey) // it tells a null relation from an expansion that Zuora left out
			}
			s.ownLinks = append(s.ownLinks, link)
		}
	}
}

// Flat reports whether the selection leads to no other row.
func (s *Selection) Flat() bool { return s.Links == nil && s.ownLinks == nil }

// include adds all that the gateway reads for the other selection.
func (s *Selection) include(other *Selection) {
	s.fields.addAll(other.fields)
	s.optional.addAll(other.optional)
	s.custom, s.testedCustom = append(s.custom, other.custom...), append(s.testedCustom, other.testedCustom...)
	s.Tested, s.ownLinks = append(s.Tested, other.Tested...), append(s.ownLinks, other.ownLinks...)
}

// takeFromParent has the links that lead back to a list's parent read from that row, which is in hand, and not expanded under each of its own.
func (s *Selection) takeFromParent(parent *Selection, under *catalog.Relation) {
	for _, link := range s.ownLinks {
		r := link.Relation
		leadsBack := under != nil && !r.Many && !r.ByNumber && r.To == under.From && r.ForeignKey == under.ForeignKey && r.ForeignKey != nil
		if leadsBack && !link.optional && !link.FromParent {
			link.FromParent, link.unexpanded = true, true
			parent.include(link.Node)
		}
	}
}
