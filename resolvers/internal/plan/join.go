package plan

import "zuora-graphql/zuora/catalog"

// join settles which of its parent's versions a list is of, and has the parent read what the list joins on.
// It returns the relation as the access rules must see it.
func (p *planner) join(list *List, parent *Selection, under *catalog.Relation, arguments map[string]any) *catalog.Relation {
	if under == nil {
		return nil
	}
	from := parent.Object
	parent.read("id")
	if under.Versions != catalog.OwnOrAllVersions {
		list.Versions = under.Versions
	} else if arguments["allVersions"] == true {
		spanning := *under
		spanning.Versions, list.Versions = catalog.AllVersions, catalog.AllVersions
		under = &spanning
	}
	if under.ByNumber || list.Versions != catalog.OwnVersion {
		parent.read(from.Number)
	}
	if list.Versions != catalog.OwnVersion {
		parent.readVersion()
	}
	between := under
	if join := under.Join; join != nil {
		between = from.Relation(join.Usual)
		if parent.read(join.Total); between.To.Share == nil {
			p.through(list, parent, between, join)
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
	return under
}

func (s *Selection) readVersion() {
	s.optional.add(s.Object.Field(s.Object.Latest))
	s.optional.add(s.Object.Field(s.Object.Version))
}

// through plans the rows between a parent and a list's own, and where in them the key of each of those is.
func (p *planner) through(list *List, parent *Selection, between *catalog.Relation, join *catalog.Join) {
	list.Between = ownList(between, nil)
	p.join(list.Between.List, parent, between, map[string]any{"allVersions": list.Versions == catalog.AllVersions})
	to := between.To.Relation(join.To)
	list.Target = Value{{Field: to.ForeignKey}}
	if join.Number != "" {
		target := &Link{Relation: to, Node: Select(to.To, 0, to.To.Number), unexpanded: true}
		list.Target = Value{{Field: between.To.Field(join.Number)}, {Link: target, Of: Value{{Field: to.To.Field(to.To.Number)}}}}
	}
	list.Between.Node.readValue(list.Target)
	parent.readLink(list.Between)
}
