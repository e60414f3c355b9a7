package source

import (
	"context"
	"errors"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Twin returns the query as put to the object's ZOQL twin, which gives twenty times the rows in a call, in no order.
// It returns false unless that is sure to mean the same, and is not known to be refused.
func (s *Session) Twin(q Query) (Query, bool) {
	twin := q.Need.Object.Twin
	if !inTwin(q.Need) || slices.ContainsFunc(q.filter(), func(c plan.Condition) bool { return !meansTheSame(twin, c) }) {
		return Query{}, false
	}
	q.Need.Object = twin.Object
	q = Query{Need: q.Need, Conditions: plan.WholeSeconds(q.filter()), exact: true}
	return q, !s.tenant.refusals.holds(twinRefused(q)) && !slices.ContainsFunc(q.Conditions, plan.Condition.Impossible)
}

// inTwin reports whether the object's twin has all that is needed.
func inTwin(need plan.Need) bool {
	twin := need.Object.Twin
	if twin == nil || need.Checks() != 0 {
		return false
	}
	shape := need.Shape(noExpansions{})
	return shape.Custom == nil && !shape.AllCustom && !slices.ContainsFunc(shape.Fields, func(f *catalog.Field) bool { return !twin.Has(f) })
}

// meansTheSame leaves out text, which ZOQL may compare by case, and NE, which it may apply to nulls differently.
func meansTheSame(twin *catalog.Twin, c plan.Condition) bool {
	if c.Field.Custom() || !twin.CanFilter(c.Field) || c.Operator == zuora.NE {
		return false
	}
	return c.Field.Kind == catalog.ID || c.Field.Kind.Ordered()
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
		s.tenant.refusals.remember(twinRefused(q))
	}
	return true
}
