package plan

import (
	"slices"

	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// This file puts each use of rows to package caveat. A total or a condition that leaves a caveat open
// is warned of whatever the data. A page or a single row is warned of once its rows are in hand.

// judgeList judges a connection's totals and its page. at is the connection's, and has its rows' reach.
func (p *planner) judgeList(at location, link *Link, arguments map[string]any, wants *Wants) (watches []Watch) {
	use := caveat.Use{
		Kind: caveat.Total, Object: link.Node.Object, Relation: link.Relation, Reach: at.reach,
		Arguments: scopeArguments(arguments), Conditions: link.List.Conditions.asked,
	}
	var warned []catalog.ScopeArgument
	judgeTotal := func(name string, keys caveat.Fields) {
		use.Name, use.Shown = name, keys
		for _, open := range use.Open(p.Policy) {
			if !slices.Contains(warned, open.Argument) {
				warned = append(warned, open.Argument)
				p.warn(at, "", open.Code, open.Message())
			}
		}
	}
	if wants.Count {
		judgeTotal("totalCount", nil)
	}
	for _, a := range wants.Aggregates {
		judgeTotal(a.alias, groupKeys{a})
	}
	if !wants.Rows {
		return nil
	}
	use.Kind, use.Name, use.Shown = caveat.Page, "", shownFields{link.Node}
	for _, open := range use.Open(p.Policy) {
		if !slices.Contains(warned, open.Argument) {
			p.foresee(at, open.Code, open.Message)
			watches = append(watches, p.watch(link.Node.Object, open))
		}
	}
	return watches
}

// judgeRow judges the one row of a lookup, an entity or a to-one relation.
func (p *planner) judgeRow(at location, s *Selection, r *catalog.Relation) {
	use := caveat.Use{Kind: caveat.Row, Object: s.Object, Relation: r, Reach: at.reach, Shown: shownFields{s}, ReadsState: s.showsState}
	for _, open := range use.Open(p.Policy) {
		p.foresee(at, open.Code, open.Message)
		s.optional.add(s.Object.Field(s.Object.Latest))
		s.Notices = append(s.Notices, Notice{Path: at.path, Outdated: &open})
	}
}

// judgeCondition judges the conditions on a relation's rows. arguments are those beside some and none.
func (p *planner) judgeCondition(at location, in scanPlace, r *catalog.Relation, arguments map[string]any, passes *Predicate) {
	use := caveat.Use{Kind: caveat.ListCondition, Name: in.argument, Object: r.To, Relation: r, Reach: in.reach, Arguments: scopeArguments(arguments), Conditions: passes}
	if !r.Many {
		use.Kind, use.Arguments, use.ReadsState = caveat.RowCondition, nil, passes.testsState(r.To)
	}
	for _, open := range use.Open(p.Policy) {
		p.warn(at, in.argument, open.Code, open.Message())
	}
}

// testsState reports whether any condition is on something that changes from one version of the row to the next.
func (p *Predicate) testsState(o *catalog.Object) bool {
	onCopies := func(related Related) bool {
		r := related.Link.Relation
		return r.To.VersionOf != "" && r.Versions == catalog.OwnVersion
	}
	for part := range p.parts() {
		if slices.ContainsFunc(part.Conditions, func(c Condition) bool { return o.IsState(c.Field) }) || slices.ContainsFunc(part.Related, onCopies) {
			return true
		}
	}
	return false
}

type scopeArguments map[string]any

// Said is caveat.Arguments'.
func (arguments scopeArguments) Said(argument catalog.ScopeArgument) caveat.Said {
	name := string(argument)
	switch input, given := arguments[name]; {
	case isMarked(arguments, nullMembers, name):
		return caveat.Null
	case input == mayBeUnset, given && input == nil, isMarked(arguments, unsetMembers, name):
		return caveat.Unset
	case given:
		return caveat.Given
	}
	return caveat.Unsaid
}

type groupKeys struct{ aggregate *Aggregate }

// Has is caveat.Fields'.
func (g groupKeys) Has(sign caveat.Sign) bool {
	return len(sign.Through) == 0 && (slices.Contains(g.aggregate.Keys, sign.Field) || g.aggregate.Time == sign.Field)
}

type shownFields struct{ selection *Selection }

// Has is caveat.Fields'.
func (s shownFields) Has(sign caveat.Sign) bool {
	if len(sign.Through) == 0 {
		return sign.Field == nil || s.selection.shown.has(sign.Field.Index)
	}
	return slices.ContainsFunc(s.selection.Links, func(link *Link) bool {
		return link.Relation == sign.Through[0] && link.Err == nil && link.Pick == nil && shownFields{link.Node}.Has(sign.Next())
	})
}

// Has is caveat.Conditions', for a caller's own conditions.
func (p *Predicate) Has(sign caveat.Sign) bool {
	tests := func(c Condition) bool { return c.Field == sign.Field && c.unknown != mayBeUnset }
	leadsThere := func(related Related) bool {
		return related.Link.Relation == sign.Through[0] && (sign.Field == nil || related.Where.Has(sign.Next()))
	}
	lacks := func(choice *Predicate) bool { return !choice.Has(sign) }
	for ; p != nil; p = p.And {
		own := len(sign.Through) == 0
		everyChoice := len(p.Or) > 0 && !slices.ContainsFunc(p.Or, lacks)
		if everyChoice || own && slices.ContainsFunc(p.Conditions, tests) || !own && slices.ContainsFunc(p.Related, leadsThere) {
			return true
		}
	}
	return false
}

// Pins is caveat.Conditions'.
func (p *Predicate) Pins(sign caveat.Sign) (values []string, pinned bool) {
	for ; p != nil && !pinned; p = p.And {
		values, pinned = p.pinsAlone(sign)
	}
	return values, pinned
}

func (p *Predicate) pinsAlone(sign caveat.Sign) ([]string, bool) {
	if len(sign.Through) > 0 {
		i := slices.IndexFunc(p.Related, func(related Related) bool { return related.Link.Relation == sign.Through[0] })
		if i < 0 {
			return nil, false
		}
		return p.Related[i].Where.Pins(sign.Next())
	}
	for _, c := range p.Conditions {
		if c.Field == sign.Field && c.unknown != mayBeUnset && (c.Operator == zuora.EQ || c.Operator == zuora.IN) {
			return c.Values, true
		}
	}
	return nil, false
}
