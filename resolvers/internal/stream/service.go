package stream

import (
	"context"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// A subscription's row does not say when it is suspended. Its charges show it, for many subscriptions in one call:
// they end with a suspension, and begin again after it. Zuora's status history takes a call each, so it settles only what they leave open.

// MayBeSuspended reports whether the subscription's charges have to be read. Its status does not tell, since it is Active again once a resumption is booked.
// Only a subscription that was never amended is sure to have had no suspension, and a tenant with single versions does not say which those are.
func MayBeSuspended(subscription *row.Record) bool {
	o := subscription.Object()
	neverAmended := subscription.Named(o.Latest) != "" && subscription.Named(o.Version) == "1"
	return isSuspended(subscription) || !neverAmended
}

func isSuspended(subscription *row.Record) bool {
	o := subscription.Object()
	return strings.EqualFold(subscription.Named(o.Effect.Status), o.Service.Suspended)
}

// Running tells whether each subscription is free of a suspension on its link's day.
func (t Tester) Running(ctx context.Context, links []*plan.Link, subscriptions []visible.Row) []Truth {
	truths := make([]Truth, len(subscriptions))
	var suspects, open []int
	var rows []visible.Row
	for i, subscription := range subscriptions {
		truths[i].Holds = !MayBeSuspended(subscription.Record())
		if !truths[i].Holds {
			suspects, rows = append(suspects, i), append(rows, subscription)
		}
	}
	if suspects == nil {
		return truths
	}
	for j, charges := range t.all(ctx, links[0], rows) {
		i := suspects[j]
		running, sure := runsByCharges(subscriptions[i].Record(), charges.Items, links[i].Service.Day)
		switch {
		case charges.Why != nil:
			truths[i].Err = charges.Why
		case !sure && t.Calls == nil:
			truths[i].Err = ErrNeedsCall
		case !sure:
			truths[i].Holds, open = running, append(open, i)
		default:
			truths[i].Holds = running
		}
	}
	schedule.Parallel(ctx, len(open), func(ctx context.Context, j int) {
		i := open[j]
		subscription := subscriptions[i].Record()
		if status, err := t.Calls.StatusOn(ctx, subscription.ID(), links[i].Service.Day); status != "" || err != nil {
			truths[i] = Truth{Holds: err == nil && !strings.EqualFold(status, subscription.Object().Service.Suspended), Err: err}
		}
	})
	return truths
}

// runsByCharges returns the likely answer, and whether the charges make it sure.
func runsByCharges(subscription *row.Record, charges []Row, day string) (running, sure bool) {
	termEnd := subscription.Named(subscription.Object().InService.End)
	ended, later := map[string]bool{}, map[string]bool{}
	var covered, cutShort bool
	for _, r := range charges {
		o := r.Record().Object()
		start, end, lineage := r.Record().Named(o.InForce.Start), r.Record().Named(o.InForce.End), r.Record().Named(o.Lineage)
		switch {
		case start > day:
			later[lineage] = true
		case end != "" && end <= day:
			ended[lineage] = true
		case start != "":
			covered = true
		}
		cutShort = cutShort || end != "" && (termEnd == "" || end < termEnd)
	}
	var resumes bool
	for lineage := range later {
		resumes = resumes || ended[lineage]
	}
	switch suspended := isSuspended(subscription); {
	case suspended && covered && !cutShort:
		return false, false // no charge shows where its suspension begins
	case covered:
		return true, true
	case suspended:
		return false, len(ended) > 0
	}
	// One plan may have ended and another begun.
	return !resumes, resumes || len(ended) == 0 || len(later) == 0
}
