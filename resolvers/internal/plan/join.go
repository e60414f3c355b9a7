package plan

import "zuora-graphql/zuora/catalog"

// join has the parent read what the relation's list joins on, over so many of the parent's versions.
// It returns the rows that the list goes through, if the plan has to read any.
func (p *planner) join(parent *Selection, under *catalog.Relation, versions catalog.Versions) (via *Via) {
	if under == nil {
		return nil
	}
	from := parent.Object
	parent.read("id")
	if under.ByNumber || versions != catalog.OwnVersion {
		parent.read(from.Number)
	}
	if versions != catalog.OwnVersion {
		parent.readVersion()
	}
	between := under
	if join := under.Join; join != nil {
		between = from.Relation(join.Usual)
		parent.read(join.Total)
		if between.To.Share == nil {
			via = p.via(parent, between, join, versions)
		} else if !join.AppliesTarget(under) {
			parent.read(from.Effect.Status)
		}
	}
	if between.Detour != nil {
		parent.read(between.Detour.From...)
	}
	if between.Detour != nil && between.To.Share != nil {
		parent.read(between.To.Share.Total)
	}
	return via
}

func (s *Selection) readVersion() {
	s.optional.add(s.Object.Field(s.Object.Latest))
	s.optional.add(s.Object.Field(s.Object.Version))
}

// via plans the rows between a parent and a list's own, and where in them the key of each of those is.
func (p *planner) via(parent *Selection, between *catalog.Relation, join *catalog.Join, versions catalog.Versions) *Via {
	link := ownList(between, nil)
	link.List.Scope.Versions = versionsOfParent(between, versions == catalog.AllVersions)
	p.join(parent, between, link.List.Scope.Versions)
	to := between.To.Relation(join.To)
	target := Value{{Field: to.ForeignKey}}
	if join.Number != "" {
		numbered := &Link{Relation: to, Node: Select(to.To, NoCheck, to.To.Number), unexpanded: true}
		target = Value{{Field: between.To.Field(join.Number)}, {Link: numbered, Of: Value{{Field: to.To.Field(to.To.Number)}}}}
	}
	link.Node.readValue(target)
	parent.readLink(link)
	return &Via{link, target}
}
