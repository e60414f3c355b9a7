package source

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
)

// Through returns the query's rows that each parent leads to through other rows, each once. They follow the parents' All.
func (m *Moment) Through(ctx context.Context, q Query, parents *Parents) []Found {
	keys, found := m.appliedKeys(ctx, parents)
	byID := m.ByKey(ctx, q, q.Need.Object.ID(), slices.Concat(keys...))
	for i := range found {
		if found[i].Err == nil {
			found[i].Records, found[i].Err = byID.Of(keys[i]...)
		}
	}
	return found
}

// appliedKeys returns the keys of what was applied to each parent. A tenant keeps those rows in one of two places, and one
// that has switched on Invoice Settlement has both. So it reads the likelier first, and the other for the parents that need it.
func (m *Moment) appliedKeys(ctx context.Context, parents *Parents) (keys [][]string, failures []Found) {
	all, join, refusals := parents.All, parents.relation.Join, m.session.tenant.refusals
	open := func(name string) *applications {
		r := parents.relation.From.Relation(name)
		return m.applications(r, plan.Need{Object: r.To}, parents)
	}
	usual, other := open(join.Usual), open(join.Other)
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
		return inUse && found.Err == nil && (hasTotal || len(found.Records) > 0) && !fallsShort(p, usual, other)
	})
	second.read(ctx, unsettled)
	if knownToLack {
		usual.complete(ctx, unsettled, other)
	} else {
		usual.complete(ctx, all, other)
	}

	keys, failures = make([][]string, len(all)), make([]Found, len(all))
	for i, p := range all {
		if usual.found[i].lacked() && len(other.found[i].Records) > 0 {
			refusals.rememberOnce(lacked)
		}
		if failures[i].Err = costlyFailure(p, usual, other); failures[i].Err == nil {
			keys[i] = stillApplied(standing(p, usual, other))
		}
	}
	return keys, failures
}

// costlyFailure returns the failure of either place that may have cost the parent a row.
func costlyFailure(p *Parent, usual, other *applications) error {
	a, b := usual.found[p.Index], other.found[p.Index]
	short := fallsShort(p, usual, other)
	_, hasTotal := usual.total(p)
	for _, found := range [...]applied{a, b} {
		if found.Err != nil && (short || a.Err != nil && b.Err != nil || !hasTotal && !found.lacked()) {
			return found.Err
		}
	}
	return nil
}

// stillApplied returns the keys of the rows that the records apply, without those that were taken back in full.
func stillApplied(records []*row.Record) (keys []string) {
	net, takenBack := map[string]decimal.Decimal{}, map[string]bool{}
	for _, record := range records {
		key, amount := appliedKey(record), amountOf(record)
		keys, net[key], takenBack[key] = append(keys, key), net[key].Add(amount), takenBack[key] || amount.IsNegative()
	}
	return slices.DeleteFunc(distinct(keys), func(key string) bool { return takenBack[key] && net[key].IsZero() })
}
