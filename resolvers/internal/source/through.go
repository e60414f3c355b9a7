package source

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora/catalog"
)

// ThroughApplications returns the query's rows that each parent's applications lead to, each once. They follow the parents' All.
// failed says that rows which never took effect are wanted.
func (m *Moment) ThroughApplications(ctx context.Context, q Query, parents *Parents, failed bool) []Found {
	join, o := parents.relation.Join, q.Need.Object
	// A payment that failed is in no total, so none shows that it is missing.
	uncounted := failed && join.AppliesTarget(parents.relation)
	usual, other := m.bothPlaces(ctx, parents, uncounted)
	// A condition that Zuora applied would hide a payment that failed, whose amount must not explain a total.
	conditions, targets := q.filter(), Keyed{}
	if join.AppliesTarget(parents.relation) {
		q = Query{Need: q.Need.With(o.Field(o.Effect.Status))}
		for _, c := range conditions {
			q.Need = q.Need.With(c.Field)
		}
	} else {
		conditions = nil
	}
	targetKeys := func(p *Parent) []string {
		if p.Record.Void() && !join.AppliesTarget(parents.relation) {
			return nil
		}
		return stillApplied(standing(p, usual, other), usual.other)
	}
	for open := parents.All; len(open) > 0; {
		var unread []string
		for _, p := range open {
			unread = append(unread, slices.DeleteFunc(targetKeys(p), func(key string) bool { return targets[sameKey(key)].read })...)
		}
		maps.Copy(targets, m.ByKey(ctx, q, o.ID(), unread))
		open = nil
		if join.AppliesTarget(parents.relation) {
			open = leftShort(parents.All, usual, other, targets)
		}
		usual.read(ctx, open)
		other.read(ctx, open)
		usual.complete(ctx, open, other)
	}
	found := make([]Found, len(parents.All))
	for i, p := range parents.All {
		records, err := targets.Of(targetKeys(p)...)
		found[i] = All(records, cmp.Or(costlyFailure(p, usual, other, uncounted), err)).Matching(conditions)
	}
	return found
}

// leftShort notes which of the targets count for nothing, and returns the parents whose totals had seemed to be explained by those.
func leftShort(parents []*Parent, usual, other *applications, targets Keyed) []*Parent {
	explained := slices.DeleteFunc(slices.Clone(parents), func(p *Parent) bool { return fallsShort(p, usual, other) })
	for key, found := range targets {
		usual.void[key] = len(found.records) > 0 && found.records[0].Void()
	}
	return slices.DeleteFunc(explained, func(p *Parent) bool { return !fallsShort(p, usual, other) })
}

// bothPlaces reads the parents' applications. A tenant keeps them in one of two places, and one that has switched on
// Invoice Settlement has both. So it reads the likelier first, and the other for the parents that need it.
func (m *Moment) bothPlaces(ctx context.Context, parents *Parents, uncounted bool) (usual, other *applications) {
	all, join, refusals := parents.All, parents.relation.Join, m.session.tenant.refusals
	open := func(name string) *applications {
		r := parents.relation.From.Relation(name)
		return m.applications(r, plan.Need{Object: r.To}, parents, join.To, join.Total)
	}
	usual, other = open(join.Usual), open(join.Other)
	first, second := usual, other
	lacked := routeRefused(usual.relation.To)
	knownToLack := refusals.holds(lacked)
	if knownToLack {
		first, second = other, usual
	}
	first.read(ctx, all)
	// With no row at all there is no sign that the first place is in use.
	inUse := knownToLack || slices.ContainsFunc(first.found, func(a applied) bool { return len(a.Records) > 0 })
	unsettled := slices.DeleteFunc(slices.Clone(all), func(p *Parent) bool {
		found := first.found[p.Index]
		_, hasTotal := usual.total(p)
		return inUse && !uncounted && found.Err == nil && (hasTotal || len(found.Records) > 0) && !fallsShort(p, usual, other)
	})
	second.read(ctx, unsettled)
	if knownToLack {
		usual.complete(ctx, unsettled, other)
	} else {
		usual.complete(ctx, all, other)
	}
	for i := range all {
		if usual.found[i].lacked() && len(other.found[i].Records) > 0 {
			refusals.rememberOnce(lacked)
		}
	}
	return usual, other
}

// costlyFailure returns the failure of either place that may have cost the parent a row.
func costlyFailure(p *Parent, usual, other *applications, uncounted bool) error {
	a, b := usual.found[p.Index], other.found[p.Index]
	short := fallsShort(p, usual, other)
	_, hasTotal := usual.total(p)
	for _, found := range [...]applied{a, b} {
		if found.Err != nil && (short || a.Err != nil && b.Err != nil || (uncounted || !hasTotal) && !found.lacked()) {
			return found.Err
		}
	}
	if short && a.Err == nil && !a.read && !a.whole {
		return Refused(usual.relation.To) // it is remembered as refused, and was not tried
	}
	return nil
}

// stillApplied returns the keys of the rows at the records' other end, without those from which all was taken back.
func stillApplied(records []*row.Record, other string) (keys []string) {
	net, takenBack := map[string]decimal.Decimal{}, map[string]bool{}
	for _, record := range records {
		key, amount := otherKey(record, other), amountOf(record)
		keys, net[key], takenBack[key] = append(keys, key), net[key].Add(amount), takenBack[key] || amount.IsNegative()
	}
	return slices.DeleteFunc(distinct(keys), func(key string) bool { return takenBack[key] && net[key].IsZero() })
}

// ByKeys returns the query's rows for each list of keys, each row once.
func (m *Moment) ByKeys(ctx context.Context, q Query, field *catalog.Field, keys [][]string) []Found {
	byKey, found := m.ByKey(ctx, q, field, slices.Concat(keys...)), make([]Found, len(keys))
	for i := range found {
		found[i] = All(byKey.Of(distinct(keys[i])...))
	}
	return found
}
