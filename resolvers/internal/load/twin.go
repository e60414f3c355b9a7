package load

import (
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// twinListing returns a listing of the fields in the object's ZOQL twin, which gives twenty times the rows in a call.
// It returns false unless that is sure to mean the same, and is not known to be refused.
func (r *request) twinListing(o *catalog.Object, tests []plan.Test, fields ...*catalog.Field) (listing, bool) {
	twin := o.Twin
	if twin == nil || slices.ContainsFunc(fields, func(f *catalog.Field) bool { return !twin.Has(f) }) ||
		slices.ContainsFunc(tests, func(t plan.Test) bool { return !meansTheSame(twin, t) }) {
		return listing{}, false
	}
	l := listing{need: plan.Need{Object: twin.Object, Extra: fields}, tests: plan.WholeSeconds(tests), exact: true}
	return l, !r.refusals.holds(twinRefused(l)) && !slices.ContainsFunc(l.tests, plan.Test.Impossible)
}

// meansTheSame leaves out text, which ZOQL may compare by case, and NE, which it may apply to nulls differently.
func meansTheSame(twin *catalog.Twin, t plan.Test) bool {
	if t.Custom || !twin.CanFilter(t.Field) || t.Operator == zuora.NE {
		return false
	}
	if t.Field.Kind == catalog.ID {
		return !slices.ContainsFunc(t.Values, func(id string) bool { return id != strings.ToLower(id) })
	}
	return t.Field.Kind.Ordered()
}

// twinFailed reports whether Object Query is worth trying after the error. It remembers a refusal that is the tenant's own.
func (r *request) twinFailed(ctx context.Context, l listing, err error) bool {
	failure := failureOf(err)
	if failure == nil || errors.Is(failure, zuora.ErrThrottled) || errors.Is(failure, zuora.ErrBudgetSpent) {
		return false
	}
	if !errors.Is(failure, zuora.ErrRefused) && !errors.Is(failure, zuora.ErrNotFound) && !errors.Is(failure, zuora.ErrSignIn) {
		return true
	}
	if failure.Code != "INVALID_TYPE" && failure.Code != "INVALID_FIELD" {
		probe := l
		probe.tests = slices.Clone(l.tests)
		for i, t := range probe.tests {
			probe.tests[i].Values = t.Values[:min(1, len(t.Values))]
		}
		_, err = r.source(probe)(zuora.Fresh(ctx), "", 1)
	}
	if again := failureOf(err); again != nil && errors.Is(again, failure.Kind) {
		r.refusals.remember(twinRefused(l))
	}
	return true
}
