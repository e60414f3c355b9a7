package plan

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
)

// Predicate is conditions that the gateway applies itself, of which all must hold. A nil one passes every row.
type Predicate struct {
	Conditions []Condition
	Related    []Related
	// One of Or must hold too, unless it is nil.
	Or []*Predicate
	// Not must fail, and And must hold, unless they are nil.
	Not, And *Predicate
	// Running, if set, is a link with a Service. The subscription must not be suspended on its day.
	Running *Link
}

// Related holds for a row whose link leads to a row that passes Where or, with None, to no such row. A link to a list has Where among its own conditions.
type Related struct {
	Link  *Link
	Where *Predicate
	None  bool

	// given is Where as the caller wrote it, and finds are the ways to start from the related rows.
	given *Predicate
	finds []*Find
	// scope is the arguments that were given beside some or none, with their values.
	scope []string
}

// both returns a predicate that holds where the two do.
func both(a, b *Predicate) *Predicate {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	joined := *a
	joined.And = both(a.And, b)
	return &joined
}

func either(choices ...*Predicate) *Predicate { return &Predicate{Or: choices} }

func not(p *Predicate) *Predicate { return &Predicate{Not: p} }

func (p *Predicate) orNil() *Predicate {
	if len(p.Conditions) == 0 && p.Related == nil && p.Or == nil && p.And == nil {
		return nil
	}
	return p
}

// parts yields the predicate and all within it that are about the same row.
func (p *Predicate) parts() iter.Seq[*Predicate] {
	return func(yield func(*Predicate) bool) { p.eachPart(yield) }
}

func (p *Predicate) eachPart(yield func(*Predicate) bool) bool {
	return p == nil || yield(p) && p.Not.eachPart(yield) && p.And.eachPart(yield) &&
		!slices.ContainsFunc(p.Or, func(choice *Predicate) bool { return !choice.eachPart(yield) })
}

// all returns every condition on the row's own fields, however deep.
func (p *Predicate) all() (conditions []Condition) {
	for part := range p.parts() {
		conditions = append(conditions, part.Conditions...)
	}
	return conditions
}

// Required returns the conditions that every row which passes must meet.
func (p *Predicate) Required() (conditions []Condition) {
	for ; p != nil; p = p.And {
		conditions = append(conditions, p.Conditions...)
	}
	return conditions
}

// OnlyRequires reports whether the Required conditions are all that there is to the predicate.
func (p *Predicate) OnlyRequires() bool {
	return p == nil || p.Related == nil && p.Or == nil && p.Not == nil && p.Running == nil && p.And.OnlyRequires()
}

// OfOwnFields reports whether the predicate asks nothing of other rows.
func (p *Predicate) OfOwnFields() bool {
	for part := range p.parts() {
		if part.Related != nil || part.Running != nil {
			return false
		}
	}
	return true
}

func (p *Predicate) impossible() bool {
	return p != nil && (slices.ContainsFunc(p.Conditions, Condition.Impossible) || p.Or != nil && len(p.Or) == 0)
}

// pruned leaves out the choices that unset variables left empty, as those of a search form are. Where all are empty, so is the or.
func (p *Predicate) pruned() *Predicate {
	if p == nil || len(p.Or) == 0 {
		return p
	}
	kept := *p
	kept.Or = nil
	for _, choice := range p.Or {
		if choice = choice.pruned(); choice != nil {
			kept.Or = append(kept.Or, choice)
		}
	}
	return kept.orNil()
}

// describe adds a caller's scan to the parts of a list's digest.
func (p *Predicate) describe(parts []string) []string {
	if p == nil {
		return describe(parts, nil)
	}
	if parts = describe(parts, p.Conditions); p.Or != nil {
		parts = append(parts, "or", strconv.Itoa(len(p.Or)))
	}
	for _, choice := range p.Or {
		parts = choice.describe(parts)
	}
	for _, related := range p.Related {
		parts = append(parts, "related", related.Link.Relation.Name, strconv.FormatBool(related.None))
		parts = append(related.given.describe(append(parts, related.scope...)), "end")
	}
	if p.And != nil {
		parts = p.And.describe(append(parts, "and"))
	}
	return parts
}
