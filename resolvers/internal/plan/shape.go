package plan

import (
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

// Shape is what one call brings of each row: the fields of one level, and the levels expanded below it.
type Shape struct {
	Object *catalog.Object
	// Relation and Path say how the level is expanded. They are empty at the top.
	Relation *catalog.Relation
	Path     string
	Fields   []*catalog.Field
	// Custom names the custom fields wanted, unless AllCustom is set. Zuora has refused those in Lacking, and those in TestedCustom pick rows.
	Custom, Lacking, TestedCustom []string
	AllCustom                     bool
	Children                      []*Shape
	// Checks are those that the level has the fields for.
	Checks Checks

	// fields are those of Fields that are not optional.
	fields fieldSet
	// slots holds one more than each field's place in Fields, by its index.
	slots []uint8
	// longest is the page size at which every expanded list can answer its connection.
	longest int
}

// Need is what one call is to serve.
type Need struct {
	Object     *catalog.Object
	Selections []*Selection
	// Extra fields are for the gateway's own use, such as a key to group by.
	Extra []*catalog.Field
	// Rows is about how many rows the call brings.
	Rows int
	// PicksOnly expands no list that is only shown, since most of the rows will be thrown away with theirs.
	PicksOnly bool
	// Inside asks for one more expansion, which no link stands for.
	Inside *Inside
}

// Inside is what is needed of a relation's rows.
type Inside struct {
	Relation *catalog.Relation
	Need     Need
}

// NeedOf returns the need of one selection.
func NeedOf(s *Selection) Need { return Need{Object: s.Object, Selections: []*Selection{s}} }

// CoveredBy reports whether rows of the shape have the fields of all the selections. No rows have no shape, and lack nothing.
func (n Need) CoveredBy(shape *Shape) bool {
	return shape == nil || !slices.ContainsFunc(n.Selections, func(s *Selection) bool { return !shape.Covers(s) })
}

// With returns the need with more fields.
func (n Need) With(fields ...*catalog.Field) Need {
	n.Extra = append(slices.Clip(n.Extra), fields...)
	return n
}

// Checks returns those that have to be made of the rows.
func (n Need) Checks() (checks Checks) {
	for _, s := range n.Selections {
		checks |= s.Checks
	}
	return checks.Needed()
}

// Tenant is what a shape has to know of the tenant that it is for.
type Tenant interface {
	Expands(*catalog.Relation) bool
	// Lacks reports whether Zuora has refused the name in fields[].
	Lacks(o *catalog.Object, param string) bool
}

// Shape unites the selections, and expands each relation that Zuora can and that is likely to answer its field.
func (n Need) Shape(tenant Tenant) *Shape {
	s := &Shape{Object: n.Object}
	shaper{tenant, n.Object, n.Rows, n.PicksOnly}.fill(s, n)
	return s
}

type shaper struct {
	tenant Tenant
	// route is the object at the top, whose paths are the ones that expand.
	route     *catalog.Object
	rows      int
	picksOnly bool
}

// level is a shape while it is being filled.
type level struct {
	*Shape
	shaper
	// below follows Children.
	below []Need
}

func (h shaper) fill(s *Shape, need Need) {
	l := level{Shape: s, shaper: h}
	for _, f := range need.Extra {
		if f.Custom() {
			s.Custom = append(s.Custom, strings.ToLower(f.Wire))
		} else {
			l.fields.add(f)
		}
	}
	if in := need.Inside; in != nil {
		if child := l.expand(in.Relation); child != nil {
			*child = in.Need
		}
	}
	var optional fieldSet
	for _, selection := range need.Selections {
		l.fields.addAll(selection.fields)
		optional.addAll(selection.optional)
		s.Custom, s.AllCustom, s.Checks = append(s.Custom, selection.custom...), s.AllCustom || selection.allCustom, s.Checks|selection.Checks
		s.TestedCustom = append(s.TestedCustom, selection.testedCustom...)
		for _, link := range selection.Links {
			if !h.picksOnly || link.List == nil {
				l.consider(link)
			}
		}
		for _, link := range selection.ownLinks {
			l.consider(link)
		}
	}
	l.addChecks()
	// An expansion serves every link that could use it, also one that would not have asked for it.
	for _, selection := range need.Selections {
		selection.eachLink(l.serve)
	}
	l.finish(optional)
	for i, child := range s.Children {
		h.fill(child, l.below[i])
		s.longest = max(s.longest, child.longest)
	}
}

func (s *Selection) eachLink(visit func(*Link)) {
	for _, links := range [...][]*Link{s.Links, s.ownLinks} {
		for _, link := range links {
			visit(link)
		}
	}
}

// expand returns what is needed of the relation's rows, or nil if it does not expand here.
func (l *level) expand(r *catalog.Relation) *Need {
	i := l.ChildIndex(r)
	if i < 0 {
		path := below(l.Path, r)
		if !l.route.CanExpand(path) || !l.tenant.Expands(r) {
			return nil
		}
		i = len(l.below)
		l.Children = append(l.Children, &Shape{Object: r.To, Relation: r, Path: path})
		l.below = append(l.below, Need{Object: r.To})
	}
	return &l.below[i]
}

func below(path string, r *catalog.Relation) string {
	if path == "" {
		return r.Segment
	}
	return path + "." + r.Segment
}

func (l *level) consider(link *Link) {
	if !link.Expandable() || link.unlikely(l.rows) {
		return
	}
	if first, second := link.Relation.Steps(); first == nil {
		l.expand(link.Relation)
	} else if l.route.CanExpand(below(below(l.Path, first), second)) && l.tenant.Expands(second) {
		l.expand(first)
	}
}

func (l *level) serve(link *Link) {
	if link.Err != nil || link.Relation == nil {
		return
	}
	r, rows := link.firstStep()
	i := l.ChildIndex(r)
	expanded := i >= 0 && link.Expandable()
	if expanded {
		child := &l.below[i]
		child.Selections = append(child.Selections, rows)
		// A list that is read only for a warning's sake need not be whole or in order.
		answersList := link.List != nil && !link.optional
		if answersList {
			l.longest = max(l.longest, link.rowsToProve())
		}
		if answersList && link.via == nil && link.List.Order.Field != nil {
			child.Extra = append(child.Extra, r.To.ID(), link.List.Order.Field)
		}
	}
	// The key tells a null relation from an expansion that Zuora left out. Where every row has one, it can be read later by the id.
	if key := r.ForeignKey; !r.Many && key != nil && !link.optional &&
		(!expanded || !l.Object.AlwaysSet(key) || l.Object.Source != catalog.ObjectQuery || !l.fields.has(l.Object.ID().Index)) {
		l.fields.add(key)
	}
}

// addChecks adds what it takes to tell whether a customer may see a row.
func (l *level) addChecks() {
	o := l.Object
	askParent := func(name string, checks Checks, expand bool) {
		parent := o.Relation(name)
		if l.fields.add(parent.ForeignKey); !expand {
			return
		}
		if child := l.expand(parent); child != nil {
			child.Selections = append(child.Selections, Select(parent.To, checks, "id"))
		}
	}
	if l.Checks&Owned != 0 {
		if o.Owner.Field != "" {
			l.fields.add(o.Field(o.Owner.Field))
		}
		for _, name := range o.Owner.Parents {
			askParent(name, Owned, o.Owner.Field == "")
		}
	}
	if rule := o.Withheld; l.Checks&NotWithheld != 0 && rule != nil {
		if rule.Field != "" {
			l.fields.add(o.Field(rule.Field))
		}
		for _, name := range rule.Parents() {
			askParent(name, NotWithheld, true)
		}
	}
}

func (l *level) finish(optional fieldSet) {
	o := l.Object
	if o.ID() != nil && l.needsID() {
		l.fields.add(o.ID())
	}
	l.slots = make([]uint8, len(o.Fields))
	for i := range o.Fields {
		if f := &o.Fields[i]; l.fields.has(i) || optional.has(i) && !l.tenant.Lacks(o, f.Param) {
			l.Fields = append(l.Fields, f)
			l.slots[i] = uint8(len(l.Fields))
		}
	}
	slices.Sort(l.Custom)
	l.Custom = slices.Compact(l.Custom)
	for _, name := range l.Custom {
		if l.tenant.Lacks(o, name) {
			l.Lacking = append(l.Lacking, name)
		}
	}
}

// needsID reports whether the rows need an id that nothing has asked for. A list with
// no set order is resumed by its ids, and an expanded row of nulls would look like no row.
func (l *level) needsID() bool {
	o := l.Object
	if o.DefaultSort() == nil || o.Source == catalog.ZOQL || l.fields == (fieldSet{}) {
		return true
	}
	for i := range o.Fields {
		if l.Relation == nil || l.fields.has(i) && o.AlwaysSet(&o.Fields[i]) {
			return false
		}
	}
	return true
}

// Slot returns the place in Fields of the field with this index, or -1.
func (s *Shape) Slot(index int) int { return int(s.slots[index]) - 1 }

// Covers reports whether the level has all the fields that the selection reads.
func (s *Shape) Covers(selection *Selection) bool {
	for i, word := range selection.fields {
		if word&^s.fields[i] != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(selection.custom, func(name string) bool { return !slices.Contains(s.Custom, name) })
}

// ChildIndex returns the place in Children of the relation's level, or -1.
func (s *Shape) ChildIndex(r *catalog.Relation) int {
	return slices.IndexFunc(s.Children, func(child *Shape) bool { return child.Relation == r })
}

// TestsCustom reports whether a custom field picks the rows of any level.
func (s *Shape) TestsCustom() bool {
	return s.TestedCustom != nil || slices.ContainsFunc(s.Children, (*Shape).TestsCustom)
}
