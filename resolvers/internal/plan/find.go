package plan

import (
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Find is a way to narrow a list by reading other rows first: every row that can pass has, in its field On, a key that a lookup gives.
// The condition is still applied to the rows that are left.
type Find struct {
	On      *catalog.Field
	From    []Lookup
	Promise Promise
	// Proves, if set, is a link whose list is sure to have a row under each of them, so that it need not be read.
	Proves *Link
}

// Lookup is some rows, and the Key that is taken from each.
type Lookup struct {
	// Object is nil for rows of the very list that is being narrowed, under its own filter too.
	Object     *catalog.Object
	Conditions []Condition
	// Within narrows these rows in turn.
	Within *Find
	Key    *catalog.Field
}

// String says where the keys come from, for people.
func (f *Find) String() string {
	var from []string
	for _, l := range f.From {
		text := "own rows"
		if l.Object != nil {
			text = l.Object.Name
		}
		text = l.Key.Name + " of " + text
		for _, c := range l.Conditions {
			text += " [" + c.Field.Name + " " + string(c.Operator) + "]"
		}
		if l.Within != nil {
			text += " with " + l.Within.String()
		}
		from = append(from, text)
	}
	return f.On.Name + " in (" + strings.Join(from, "; ") + ")"
}

// Promise is how likely a find is to cost less than reading the list as it is.
type Promise uint8

// The promises.
const (
	// Doubtful finds wait until a page of the list has not been enough.
	Doubtful Promise = iota
	// Possible finds are tried before the list, unless another has done well.
	Possible
	// Likely finds are always tried before it.
	Likely
)

// findsOf returns the finds of the link's list, the most promising first.
func findsOf(link *Link) []*Find {
	c := &link.List.Conditions
	// A lookup of the list's own rows would miss those that name no owner.
	finds := c.Scan.finds(link.Node.Object, c.Ownerless == nil)
	// A whole table is likely to be long. A walk through one with no order must keep its route, so it gets no further find.
	if link.Relation == nil && c.Filter == nil && c.Narrowing == nil && link.List.Order.Field != nil {
		for _, f := range finds {
			// Without related rows a page of the scan is one call, and may be all that it takes.
			if slices.ContainsFunc(f.From, func(l Lookup) bool { return l.Object != nil || l.Within != nil }) {
				f.Promise = max(f.Promise, Possible)
			}
		}
	}
	return finds
}

// finds returns the ways to the rows of the object that pass, the most promising first.
func (p *Predicate) finds(o *catalog.Object, withOr bool) (finds []*Find) {
	for ; p != nil; p = p.And {
		for _, related := range p.Related {
			finds = append(finds, related.finds...)
		}
		if withOr && p.Or != nil {
			finds = append(finds, unite(o, p.Or)...)
		}
	}
	slices.SortStableFunc(finds, func(a, b *Find) int { return int(b.Promise) - int(a.Promise) })
	return finds
}

// unite finds the ids of the rows that can pass each choice. It gives none if Zuora cannot narrow one of them.
func unite(o *catalog.Object, choices []*Predicate) []*Find {
	if o == catalog.CustomObject || !o.ID().Is(catalog.Filter) {
		return nil
	}
	all := &Find{On: o.ID()}
	for _, choice := range choices {
		own := Lookup{Conditions: appliedByZuora(o, choice.Required()), Key: o.ID()}
		if finds := choice.finds(o, true); finds != nil {
			own.Within = finds[0]
		}
		switch {
		case own.Within != nil && own.Within.On == o.ID() && len(own.Conditions) == 0:
			all.From = append(all.From, own.Within.From...)
		case own.Within != nil || len(own.Conditions) > 0:
			all.From = append(all.From, own)
		default:
			return nil
		}
	}
	return []*Find{all}
}

// finds returns the ways to the rows whose link leads to a row that passes.
func (p *planner) finds(link *Link, passes *Predicate) (finds []*Find) {
	r, o := link.Relation, link.Relation.To
	conditions, versions := appliedByZuora(o, passes.Required()), catalog.OwnVersion
	isSelective := slices.ContainsFunc(conditions, selective)
	if link.List != nil {
		versions = link.List.Scope.Versions
	}
	if link.List != nil && link.filters() {
		conditions = slices.Clip(link.List.Conditions.Hints) // with what inEffect and activeOn add
	}
	// A customer's search stays among their own rows, so that no other account's decide how it goes.
	rule, forbidden := p.Policy.List(o, nil)
	oneStep := r.Join == nil && versions == catalog.OwnVersion
	narrows := rule.Narrow == nil || o.Owner.Parents == nil && len(p.Policy.Accounts()) <= zuora.MaxIn
	if forbidden != nil || !narrows || !o.HasRoots() || !oneStep && !p.Policy.Staff() {
		return nil
	}
	worthAskingAlone := len(conditions) > 0 || r.Many && !o.FilterRequired
	if rule.Narrow != nil {
		conditions = append(conditions, Condition{Field: rule.Narrow, Operator: zuora.IN, Values: p.Policy.Accounts()})
	}
	add := func(within *Find, promise Promise) {
		if f := along(r, versions, Lookup{Object: o, Conditions: conditions, Within: within}); f != nil {
			if f.Promise = promise; !oneStep {
				f.Promise = Doubtful
			}
			if within == nil && oneStep && zuoraDecides(link) {
				f.Proves = link
			}
			finds = append(finds, f)
		}
	}
	inner := passes.finds(o, true)
	for _, within := range inner {
		add(within, within.Promise)
	}
	switch {
	case isSelective && inner != nil && inner[0].Promise == Likely:
		add(nil, Possible)
	case isSelective:
		add(nil, Likely)
	case worthAskingAlone:
		add(nil, Doubtful)
	}
	return finds
}

// zuoraDecides reports whether the link's list has just the rows that Zuora gives for its parent's id and its hints.
func zuoraDecides(link *Link) bool {
	list := link.List
	if list == nil || list.Route != (Route{}) || link.Relation.ByNumber || list.Scope.Latest || list.Conditions.Mixed {
		return false
	}
	return list.Conditions.Where.OnlyRequires() && len(list.Conditions.Where.Required()) == len(list.Conditions.Hints)
}

// selective leaves out statuses, flags and nulls, which most often hold for many rows.
func selective(c Condition) bool {
	return len(c.Values) > 0 && c.Field.Values == nil && c.Field.Kind != catalog.Boolean
}

// along finds the rows from which the relation, over so many of their versions, leads to one of these.
// It returns nil where Zuora cannot filter on a key of the way.
func along(r *catalog.Relation, versions catalog.Versions, rows ...Lookup) *Find {
	from := r.From
	switch {
	case r.Join != nil:
		return alongJoin(r, versions, rows[0])
	case r.ForeignKey == nil:
		return nil
	case r.ByNumber && r.Many:
		return keysOf(rows, r.ForeignKey, from.Field(from.Number))
	case r.ByNumber:
		return keysOf(rows, r.To.Field(r.To.Number), r.ForeignKey)
	case !r.Many:
		return keysOf(rows, r.To.ID(), r.ForeignKey)
	case versions == catalog.OwnVersion:
		return keysOf(rows, r.ForeignKey, from.ID())
	case versions == catalog.AllVersions && r.NumberKey != "":
		return keysOf(rows, r.To.Field(r.NumberKey), from.Field(from.Number))
	}
	number := from.Field(from.Number)
	return keysOf([]Lookup{{Object: from, Within: keysOf(rows, r.ForeignKey, from.ID())}}, number, number)
}

// keysOf finds the rows whose field has the key of one of these.
func keysOf(rows []Lookup, key, on *catalog.Field) *Find {
	if !on.Is(catalog.Filter) {
		return nil
	}
	f := &Find{On: on, From: slices.Clone(rows)}
	for i := range f.From {
		f.From[i].Key = key
	}
	return f
}

// alongJoin goes back through the rows between, in each place where a tenant may keep them.
func alongJoin(r *catalog.Relation, versions catalog.Versions, targets Lookup) *Find {
	var all *Find
	for _, name := range [...]string{r.Join.Usual, r.Join.Other} {
		between := r.From.Relation(name)
		if between == nil {
			continue
		}
		rows := rowsBetween(between.To, r.Join, targets)
		if slices.ContainsFunc(rows, func(l Lookup) bool { return l.Within == nil }) {
			return nil
		}
		switch f := along(between, versionsOfParent(between, versions == catalog.AllVersions), rows...); {
		case f == nil:
			return nil
		case all == nil:
			all = f
		default:
			all.From = append(all.From, f.From...)
		}
	}
	return all
}

// rowsBetween returns the object's rows that lead to the targets. Where they go by number, one that has none goes by a version's id.
func rowsBetween(o *catalog.Object, join *catalog.Join, targets Lookup) []Lookup {
	to := o.Relation(join.To)
	if join.Number == "" {
		return []Lookup{{Object: o, Within: along(to, catalog.OwnVersion, targets)}}
	}
	number, ownNumber := to.To.Field(to.To.Number), o.Field(join.Number)
	numbers := []Lookup{targets}
	versions := Lookup{Object: to.To, Within: keysOf(numbers, number, number)}
	return []Lookup{
		{Object: o, Within: keysOf(numbers, number, ownNumber)},
		{Object: o, Within: along(to, catalog.OwnVersion, versions), Conditions: []Condition{{Field: ownNumber, Operator: zuora.EQ}}},
	}
}
