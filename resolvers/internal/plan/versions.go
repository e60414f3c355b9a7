package plan

import (
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// coverage settles which of its parent's versions a list is of, and has the parent read what the list joins on.
// It returns the relation as the access rules must see it.
func (p *planner) coverage(list *List, parent *Selection, under *catalog.Relation, arguments map[string]any) *catalog.Relation {
	if under == nil {
		return nil
	}
	from := parent.Object
	parent.read("id")
	switch all := arguments["allVersions"]; {
	case under.Versions != catalog.OwnOrAllVersions:
		list.Versions = under.Versions
	case all == true:
		spanning := *under
		spanning.Versions, list.Versions = catalog.AllVersions, catalog.AllVersions
		under = &spanning
	case all == nil:
		list.Watch |= AmendedParent
	}
	if under.ByNumber || list.Versions != catalog.OwnVersion {
		parent.read(from.Number)
	}
	if list.Versions != catalog.OwnVersion || list.Watch&AmendedParent != 0 {
		parent.optional.add(from.Field(from.Latest))
		parent.optional.add(from.Field(from.Version))
	}
	detour := under.Detour
	if under.Join != nil {
		usual := from.Relation(under.Join.Usual)
		detour = usual.Detour
	}
	if detour != nil {
		parent.read(detour.From...)
		if share := ShareOf(under); share != nil {
			parent.read(share.Total)
		}
	}
	return under
}

// ShareOf returns how the relation's rows, or those that it goes through, add up on their parent. It may be nil.
func ShareOf(r *catalog.Relation) *catalog.Share {
	if r.Join != nil {
		r = r.From.Relation(r.Join.Usual)
	}
	return r.To.Share
}

// versions reads the argument of that name. conditions are all the caller's conditions.
func (p *planner) versions(link *Link, arguments map[string]any, conditions []Condition) {
	o := link.Node.Object
	if o.Latest == "" {
		return
	}
	link.List.Latest = isEnum(arguments["versions"], "LATEST")
	chosen := arguments["versions"] != nil || link.Relation != nil && link.Relation.ByNumber || slices.ContainsFunc(conditions, func(c Condition) bool {
		namesRows := c.Field == o.ID() && (c.Operator == zuora.EQ || c.Operator == zuora.IN)
		return c.Field.Name == o.Latest || c.Field.Name == o.Version || namesRows
	})
	if !chosen {
		link.List.Watch |= SupersededRows
		link.Node.optional.add(o.Field(o.Latest))
	}
}

func (p *planner) activeOn(at location, link *Link, arguments map[string]any) *problem.Error {
	list, o := link.List, link.Node.Object
	if link.Relation != nil && link.Relation.InForceToday {
		list.ActiveOn = p.today()
		if p.ZoneGuessed {
			list.Watch |= GuessedToday
		}
		return nil
	}
	if list.ActiveOn = p.optionalDay(at, arguments, "activeOn"); list.ActiveOn == "" {
		return nil
	}
	return p.spanDenied(o, o.InForce)
}

// watchInForce looks out for charges that the query would take for current ones. version is the subscription that they are of.
func (p *planner) watchInForce(link *Link, version *Selection) {
	list, rows := link.List, link.Node
	span := rows.Object.InForce
	if version == nil || span == nil || span.AnyOf != "" || list.ActiveOn != "" || !list.WantsRows || p.spanDenied(rows.Object, span) != nil {
		return
	}
	start, end := rows.Object.Field(span.Start), rows.Object.Field(span.End)
	if rows.fields.has(start.Index) || rows.fields.has(end.Index) ||
		slices.ContainsFunc(list.Scan.All(), func(c Condition) bool { return c.Field == start || c.Field == end }) {
		return
	}
	list.Watch |= RowsNotInForce
	rows.optional.add(start)
	rows.optional.add(end)
	version.optional.add(version.Object.Field(version.Object.Latest))
	p.today()
}
