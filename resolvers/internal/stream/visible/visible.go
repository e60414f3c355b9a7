// Package visible is the one place that decides whether the caller may see a row. The reply,
// counts, sums and conditions take only its Row, which no other package can make.
package visible

import (
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora/catalog"
)

// Row is a record that the caller may see. The zero Row is no row.
type Row struct{ record *row.Record }

// Record returns nil for no row.
func (r Row) Record() *row.Record { return r.record }

// Checker decides for one caller.
type Checker struct {
	Policy access.Policy
	// Today is the tenant's date.
	Today string
	// ByID reads the parents that decide for their children.
	ByID func(ctx context.Context, need plan.Need, ids []string) []source.Lookup
}

// Verdicts are the outcome of a check.
type Verdicts struct{ of map[*row.Record]verdict }

type verdict struct {
	allowed bool
	// err is why it could not be found out.
	err error
}

// errUndecided is the gateway's own fault.
var errUndecided = errors.New("the plan does not say who may see a row")

// Row returns no row for a record that is nil, is refused, or needs a check and had none.
func (v Verdicts) Row(record *row.Record) (Row, error) {
	switch {
	case record == nil:
		return Row{}, nil
	case record.Shape().Checks == plan.NoCheck, v.of[record].allowed:
		return Row{record}, nil
	case record.Shape().Checks == 0:
		return Row{}, errUndecided
	}
	return Row{}, v.of[record].err
}

// Check makes the checks that the plan put on each record's shape, so no caller chooses them.
// Each generation of parents that is not in hand costs one batch.
func (c *Checker) Check(ctx context.Context, records []*row.Record) Verdicts {
	var open []pending
	for _, record := range records {
		if record != nil && record.Shape().Checks.Needed() != 0 {
			open = append(open, pending{record, record.Shape().Checks.Needed()})
		}
	}
	if open == nil {
		return Verdicts{}
	}
	return Verdicts{c.decide(ctx, open)}
}

type pending struct {
	record *row.Record
	checks plan.Checks
}

// referral is the checks that rows leave to their parents.
type referral struct {
	parent *catalog.Relation
	checks plan.Checks
}

func (c *Checker) decide(ctx context.Context, open []pending) map[*row.Record]verdict {
	verdicts := make(map[*row.Record]verdict, len(open))
	var referrals []referral
	referred := map[referral][]*row.Record{}
	for _, p := range open {
		v, to := c.decideAlone(p.record, p.checks)
		if verdicts[p.record] = v; to.checks == 0 {
			continue
		}
		if referred[to] == nil {
			referrals = append(referrals, to)
		}
		referred[to] = append(referred[to], p.record)
	}
	for _, to := range referrals {
		parents := c.parentsOf(ctx, referred[to], to)
		var found []pending
		for _, parent := range parents {
			if parent.Data != nil {
				found = append(found, pending{parent.Data, to.checks})
			}
		}
		above := c.decide(ctx, found)
		for i, record := range referred[to] {
			// With no parent a row has no owner, and nothing to be withheld with.
			verdicts[record] = verdict{to.checks&plan.Owned == 0 && parents[i].Error == nil, parents[i].Error}
			if parents[i].Data != nil {
				verdicts[record] = above[parents[i].Data]
			}
		}
	}
	return verdicts
}

// decideAlone decides what the row itself can show, and refers the rest. The catalog has one parent decide both checks.
func (c *Checker) decideAlone(record *row.Record, checks plan.Checks) (verdict, referral) {
	o := record.Object()
	var to referral
	if checks&plan.Owned != 0 {
		if f := o.Field(o.Owner.Field); f != nil && record.Text(f) != "" {
			if !c.Policy.Owns(record.Text(f)) {
				return verdict{}, referral{}
			}
		} else if to = (referral{firstParent(record, o.Owner.Parents...), plan.Owned}); to.parent == nil {
			return verdict{}, referral{}
		}
	}
	if rule := o.Withheld; checks&plan.NotWithheld != 0 && rule != nil {
		if f := o.Field(rule.Field); f != nil && record.Cell(f).Unreadable() {
			return verdict{err: row.Unreadable(o, f)}, referral{}
		} else if f != nil && c.withholds(rule, record.Text(f)) {
			return verdict{}, referral{}
		}
		if parent := firstParent(record, rule.Parents()...); parent != nil {
			to = referral{parent, to.checks | plan.NotWithheld}
		}
	}
	return verdict{allowed: to.checks == 0}, to
}

func (c *Checker) withholds(rule *catalog.Withholding, text string) bool {
	if rule.Values == nil {
		return text > c.Today
	}
	return slices.ContainsFunc(rule.Values, func(status string) bool { return strings.EqualFold(status, text) })
}

// firstParent returns the first of the named relations whose key is set.
func firstParent(record *row.Record, names ...string) *catalog.Relation {
	for _, name := range names {
		if relation := record.Object().Relation(name); relation != nil && record.Text(relation.ForeignKey) != "" {
			return relation
		}
	}
	return nil
}

// parentsOf returns each record's parent, from its expansion where that was read for the checks.
func (c *Checker) parentsOf(ctx context.Context, records []*row.Record, to referral) []source.Lookup {
	parents := make([]source.Lookup, len(records))
	var missing []int
	var ids []string
	for i, record := range records {
		if x := record.Expansion(to.parent); x != nil && len(x.Records) > 0 && x.Records[0].Shape().Checks&to.checks == to.checks {
			parents[i].Data = x.Records[0]
		} else {
			missing, ids = append(missing, i), append(ids, record.Text(to.parent.ForeignKey))
		}
	}
	if ids == nil {
		return parents
	}
	o := to.parent.To
	for i, found := range c.ByID(ctx, plan.NeedOf(plan.Select(o, to.checks)), ids) {
		parents[missing[i]] = found
	}
	return parents
}
