package plan

import (
	"slices"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// What a query's arguments, group keys, selections and conditions say, as package caveat asks for it.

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
		switch {
		case c.Field != sign.Field, c.unknown == mayBeUnset:
		case c.Operator == zuora.IN && c.unknown != known:
			return nil, true // nobody knows how many values it will have
		case c.Operator == zuora.IN, c.Operator == zuora.EQ:
			return c.Values, true
		}
	}
	return nil, false
}

// Allows is caveat.Conditions'. A variable that must equal the field allows one value, whichever that is.
func (p *Predicate) Allows(f *catalog.Field) []string {
	allowed := slices.Clone(f.Values)
	for _, c := range p.Required() {
		switch {
		case c.Field != f:
		case c.unknown == known:
			allowed = slices.DeleteFunc(allowed, func(text string) bool { return !c.Matches(value.FromText(text)) })
		case c.unknown == willBeSet && c.Operator == zuora.EQ:
			return allowed[:min(1, len(allowed))]
		}
	}
	return allowed
}
