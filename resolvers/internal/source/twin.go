package source

import (
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Twin returns the query as put to the object's ZOQL twin, which gives twenty times the rows in a call, in no order.
// It returns false unless that is sure to mean the same, and is not known to be refused.
func (s *Session) Twin(q Query) (Query, bool) {
	wider, left, usable := s.WiderTwin(q)
	return wider, usable && left == nil
}

// WiderTwin is Twin for a reader that applies the conditions which are left, on columns that the rows then have.
func (s *Session) WiderTwin(q Query) (_ Query, left []plan.Condition, usable bool) {
	twin := q.Need.Object.Twin
	if twin == nil {
		return Query{}, nil, false
	}
	var sent []plan.Condition
	for _, c := range q.filter() {
		if same, ok := inZOQL(twin, c); ok {
			sent = append(sent, same)
		} else {
			left, q.Need = append(left, c), q.Need.With(c.Field)
		}
	}
	// What Zuora's NE does with nulls is unknown.
	unknown := func(c plan.Condition) bool {
		return c.Operator == zuora.NE && len(c.Values) > 0 && !q.Need.Object.AlwaysSet(c.Field)
	}
	if !inTwin(q.Need) || slices.ContainsFunc(left, unknown) || slices.ContainsFunc(left, plan.Condition.OrdersText) {
		return Query{}, nil, false
	}
	q.Need.Object = twin.Object
	q = Query{Need: q.Need, Conditions: plan.WholeSeconds(sent), exact: true}
	refused := s.tenant.refusals.holds(twinRefused(q)) || s.tenant.refusals.holds(routeRefused(twin.Object))
	return q, left, !refused && !slices.ContainsFunc(q.Conditions, plan.Condition.Impossible)
}

// inTwin reports whether the object's twin has all that is needed.
func inTwin(need plan.Need) bool {
	o := need.Object
	if checks := need.Checks(); o.Twin == nil || checks != 0 && (checks != plan.Owned || o.Owner.Parents != nil) {
		return false
	}
	shape := need.Shape(noExpansions{})
	return shape.Custom == nil && !shape.AllCustom && !slices.ContainsFunc(shape.Fields, func(f *catalog.Field) bool { return !o.Twin.Has(f) })
}

// inZOQL returns the condition as ZOQL must be given it to mean the same. There is none for free text, which ZOQL may compare by case,
// nor for NE, which it may apply to nulls differently. A picklist's values are spelt as Zuora does.
func inZOQL(twin *catalog.Twin, c plan.Condition) (plan.Condition, bool) {
	switch f := c.Field; {
	case f.Custom() || !twin.CanFilter(f) || !c.ZuoraHas() || c.Operator == zuora.NE:
		return c, false
	case f.Kind == catalog.ID || f.Kind.Ordered():
		return c, true
	case len(c.Values) == 0 || c.Operator != zuora.EQ && c.Operator != zuora.IN:
		return c, false
	}
	spelt := plan.Condition{Field: c.Field, Operator: c.Operator}
	for _, text := range c.Values {
		i := slices.IndexFunc(c.Field.Values, func(known string) bool { return strings.EqualFold(known, text) })
		if i < 0 {
			return c, false
		}
		spelt.Values = append(spelt.Values, c.Field.Values[i])
	}
	spelt.Values = distinct(spelt.Values)
	return spelt, true
}

// TwinFailed reports whether Object Query is worth trying after a twin's error. It remembers a refusal that is the tenant's own.
func (s *Session) TwinFailed(ctx context.Context, q Query, err error) bool {
	failure := failureOf(err)
	if failure == nil || errors.Is(failure, zuora.ErrThrottled) || errors.Is(failure, zuora.ErrBudgetSpent) {
		return false
	}
	if !rejected(failure) && !errors.Is(failure, zuora.ErrSignIn) {
		return true
	}
	if failure.Code != "INVALID_TYPE" && failure.Code != "INVALID_FIELD" {
		probe := q
		probe.Conditions = slices.Clone(q.Conditions)
		for i, c := range probe.Conditions {
			probe.Conditions[i].Values = c.Values[:min(1, len(c.Values))]
		}
		_, err = s.moment().Open(probe, cursor.Token{}).Read(zuora.Fresh(ctx), 1)
	}
	if again := failureOf(err); again != nil && errors.Is(again, failure.Kind) {
		refused := twinRefused(q)
		if failure.Code == "INVALID_TYPE" || errors.Is(failure, zuora.ErrSignIn) {
			refused = routeRefused(q.Need.Object)
		}
		s.tenant.refusals.remember(refused)
	}
	return true
}
