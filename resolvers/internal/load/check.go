package load

import (
	"context"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// verdicts say which records a customer may see. A record that is not among them, they may not.
type verdicts map[*Record]verdict

type verdict struct {
	allowed bool
	// err is why it could not be found out.
	err error
}

// keep returns the allowed records. It fails rather than leave out a row that may be the caller's.
func (v verdicts) keep(records []*Record) ([]*Record, error) {
	kept := make([]*Record, 0, len(records))
	for _, record := range records {
		if err := v[record].err; err != nil {
			return nil, err
		}
		if v[record].allowed {
			kept = append(kept, record)
		}
	}
	return kept, nil
}

// visible returns the records that pass the checks.
func (r *request) visible(ctx context.Context, records []*Record, checks plan.Checks) ([]*Record, error) {
	if checks == 0 {
		return records, nil
	}
	return r.check(ctx, records, checks).keep(records)
}

// referral is the checks that rows leave to their parents.
type referral struct {
	parent *catalog.Relation
	checks plan.Checks
}

// check is the one place that decides whether a customer may see a row. Each generation of parents that is not in hand costs one batch.
func (r *request) check(ctx context.Context, records []*Record, checks plan.Checks) verdicts {
	result := make(verdicts, len(records))
	var referrals []referral
	referred := map[referral][]*Record{}
	for _, record := range records {
		v, to := r.checkRow(record, checks)
		if result[record] = v; to.checks == 0 {
			continue
		}
		if referred[to] == nil {
			referrals = append(referrals, to)
		}
		referred[to] = append(referred[to], record)
	}
	for _, to := range referrals {
		parents := r.parentsOf(ctx, referred[to], to)
		var found []*Record
		for _, parent := range parents {
			if parent.Data != nil {
				found = append(found, parent.Data)
			}
		}
		above := r.check(ctx, found, to.checks)
		for i, record := range referred[to] {
			// With no parent a row has no owner, and nothing to be withheld with.
			result[record] = verdict{to.checks&plan.Owned == 0 && parents[i].Error == nil, parents[i].Error}
			if parents[i].Data != nil {
				result[record] = above[parents[i].Data]
			}
		}
	}
	return result
}

// checkRow decides what the row itself can show, and refers the rest. The catalog has one parent decide both checks.
func (r *request) checkRow(record *Record, checks plan.Checks) (verdict, referral) {
	o := record.shape.Object
	var to referral
	if checks&plan.Owned != 0 {
		if f := o.Field(o.Owner.Field); f != nil && !record.cell(f).Null() {
			if !r.policy.Owns(record.text(f)) {
				return verdict{}, referral{}
			}
		} else if to = (referral{firstParent(record, o.Owner.Parents...), plan.Owned}); to.parent == nil {
			return verdict{}, referral{}
		}
	}
	if rule := o.Withheld; checks&plan.NotWithheld != 0 && rule != nil {
		if f := o.Field(rule.Field); f != nil && record.cell(f).Unreadable() {
			return verdict{err: unreadable(o, f)}, referral{}
		} else if f != nil && r.withholds(rule, record.text(f)) {
			return verdict{}, referral{}
		}
		if parent := firstParent(record, rule.Parent); parent != nil {
			to = referral{parent, to.checks | plan.NotWithheld}
		}
	}
	return verdict{allowed: to.checks == 0}, to
}

func (r *request) withholds(rule *catalog.Withholding, text string) bool {
	if rule.Values == nil {
		return text > r.today
	}
	return slices.ContainsFunc(rule.Values, func(status string) bool { return strings.EqualFold(status, text) })
}

// firstParent returns the first of the named relations whose key is set.
func firstParent(record *Record, names ...string) *catalog.Relation {
	for _, name := range names {
		if relation := record.shape.Object.Relation(name); relation != nil && record.text(relation.ForeignKey) != "" {
			return relation
		}
	}
	return nil
}

// parentsOf returns each record's parent, from its expansion where that was read for the checks.
func (r *request) parentsOf(ctx context.Context, records []*Record, to referral) []keyResult {
	parents := make([]keyResult, len(records))
	var missing []int
	var keys []string
	for i, record := range records {
		if x := record.expanded(to.parent); x != nil && len(x.records) > 0 && x.records[0].shape.Checks&to.checks == to.checks {
			parents[i].Data = x.records[0]
		} else {
			missing, keys = append(missing, i), append(keys, record.text(to.parent.ForeignKey))
		}
	}
	if keys == nil {
		return parents
	}
	o := to.parent.To
	need := plan.Need{Object: o, Selections: []*plan.Selection{plan.Select(o, to.checks)}}
	// A loader of its own, since a race for the lane's would make the calls vary.
	for i, row := range new(loaders).get(r, keyKind{field: o.ID()}, need).loadAll(zuora.Aside(ctx), keys) {
		parents[missing[i]] = row
	}
	return parents
}
