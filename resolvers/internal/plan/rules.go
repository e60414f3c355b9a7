package plan

import (
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// The predicates that the catalog's rules stand for.

func where(f *catalog.Field, operator zuora.Operator, values ...string) *Predicate {
	return &Predicate{Conditions: []Condition{Condition{Field: f, Operator: operator, Values: values}.Prepared()}}
}

// whose holds where the to-one relation's row passes, and the caller may see it. That needs no check where it alone says whose the row is.
func (p *planner) whose(r *catalog.Relation, passes *Predicate) *Predicate {
	link := &Link{Relation: r, Node: Select(r.To, NoCheck)}
	if owner := r.From.Owner; owner.Field != "" || !slices.Equal(owner.Parents, []string{r.Name}) {
		owned, _ := p.Policy.Row(r.To)
		link.Node = p.selection(r.To, nil, owned)
	}
	link.Node.readPredicate(passes)
	return &Predicate{Related: []Related{{Link: link, Where: passes}}}
}

// inForce holds for the object's rows in whose span the day lies. A row with no start has not begun.
func inForce(o *catalog.Object, span *catalog.Span, day string) *Predicate {
	if r := o.Relation(span.AnyOf); r != nil {
		link := ownList(r, inForce(r.To, r.To.InForce, day))
		return &Predicate{Related: []Related{{Link: link, Where: link.List.Conditions.Where}}}
	}
	start, end := o.Field(span.Start), o.Field(span.End)
	return both(where(start, zuora.LE, day), either(where(end, zuora.EQ), where(end, zuora.GT, day)))
}

// ownList returns a link to the relation's rows that pass, for the gateway's own use and with no checks.
func ownList(r *catalog.Relation, p *Predicate) *Link {
	list := &List{Conditions: Conditions{Where: p}, Order: Order{Field: r.To.DefaultSort()}, Paging: Paging{First: 1}}
	link := &Link{Relation: r, Node: Select(r.To, NoCheck), List: list}
	list.Route = routeOf(list, r)
	link.Node.readPredicate(p)
	link.expandVia()
	return link
}

// awaitsRenewal holds for a subscription whose term ends today and renews by itself. Zuora's job does that some hours into the day.
func awaitsRenewal(o *catalog.Object, today string) *Predicate {
	return both(where(o.Field(o.InService.End), zuora.EQ, today),
		both(where(o.Field(o.Effect.Status), zuora.EQ, o.Service.Active), where(o.Field(o.Service.AutoRenew), zuora.EQ, "true")))
}

// inForceToday also holds for the rows that ran to the end of a term which awaits its renewal.
func (p *planner) inForceToday(o *catalog.Object, today string) *Predicate {
	version := o.Relation(o.VersionOf)
	ranToTheEnd := both(where(o.Field(o.InForce.Start), zuora.LT, today), where(o.Field(o.InForce.End), zuora.EQ, today))
	return either(inForce(o, o.InForce, today), both(ranToTheEnd, p.whose(version, awaitsRenewal(version.To, today))))
}

// inService holds for a subscription that is activated, and whose dates cover the day. It knows nothing of suspensions.
func inService(o *catalog.Object, day, today string) *Predicate {
	dates := inForce(o, o.InService, day)
	if day == today {
		dates = either(dates, both(where(o.Field(o.InService.Start), zuora.LE, day), awaitsRenewal(o, today)))
	}
	return both(statusStands(o), dates)
}

// statusStands and notUndone are the parts of the object's Effect that a row's own fields decide. They may be nil.
func statusStands(o *catalog.Object) *Predicate {
	switch e := o.Effect; {
	case e.Status == "":
		return nil
	case e.Stands != nil:
		return where(o.Field(e.Status), zuora.IN, slices.Sorted(slices.Values(e.Stands))...)
	}
	return notVoid(o)
}

// notVoid also holds for rows that are still on their way.
func notVoid(o *catalog.Object) *Predicate {
	return where(o.Field(o.Effect.Status), notIn, o.Effect.Nothing()...)
}

func notUndone(o *catalog.Object) *Predicate {
	if o.Effect.Undone == "" {
		return nil
	}
	return where(o.Field(o.Effect.Undone), zuora.NE, "true")
}

// inEffect holds for the rows that took effect and stand. A line with no document has only its own fields to go by.
func (p *planner) inEffect(o *catalog.Object) *Predicate {
	stands := both(statusStands(o), notUndone(o))
	if r := o.Relation(o.Effect.Offsets); r != nil && p.Policy.Reads(r, r.To.Effect.Undone) {
		stands = both(stands, not(p.whose(r, not(notUndone(r.To)))))
	}
	for _, name := range o.Effect.Deciders() {
		r := o.Relation(name)
		stands = both(stands, not(p.whose(r, not(p.inEffect(r.To)))))
	}
	return stands
}

// oldVersion holds for a superseded version, or for a copy that was made for one.
func (p *planner) oldVersion(o *catalog.Object) *Predicate {
	if r := o.Relation(o.VersionOf); r != nil {
		return p.whose(r, p.oldVersion(r.To))
	}
	return where(o.Field(o.Latest), zuora.EQ, "false")
}
