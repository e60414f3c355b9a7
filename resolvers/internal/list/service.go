package list

import (
	"context"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// A subscription's row does not say when it is suspended. Its charges show it, for many subscriptions in one call:
// they end with a suspension, and begin again after it. Zuora's status history takes a call each, so it settles only what they leave open.

// MayBeSuspended reports whether the subscription's charges have to be read for the day. One that was suspended before is Active again.
func MayBeSuspended(subscription *row.Record, service *plan.Service) bool {
	return isSuspended(subscription) || service.Day < service.Today && subscription.Named(subscription.Object().Version) != "1"
}

func isSuspended(subscription *row.Record) bool {
	o := subscription.Object()
	return strings.EqualFold(subscription.Named(o.Effect.Status), o.Service.Suspended)
}

// Running tells whether each subscription is free of a suspension on its link's day.
func (r *Reader) Running(ctx context.Context, links []*plan.Link, subscriptions []visible.Row) []stream.Truth {
	truths := make([]stream.Truth, len(subscriptions))
	var open []int
	for i, charges := range r.All(ctx, Request{Link: links[0], Need: plan.NeedOf(links[0].Node)}, subscriptions) {
		running, sure := runsByCharges(subscriptions[i].Record(), charges.Items, links[i].Service.Day)
		if truths[i] = (stream.Truth{Holds: running && charges.Why == nil, Err: charges.Why}); !sure && charges.Why == nil {
			open = append(open, i)
		}
	}
	schedule.Parallel(ctx, len(open), func(ctx context.Context, j int) {
		i, status := open[j], ""
		subscription, err := subscriptions[i].Record(), schedule.Wait(ctx)
		if err == nil {
			status, err = r.session.StatusOn(ctx, subscription.ID(), links[i].Service.Day)
		}
		if status != "" || err != nil {
			truths[i] = stream.Truth{Holds: err == nil && !strings.EqualFold(status, subscription.Object().Service.Suspended), Err: err}
		}
	})
	return truths
}

// runsByCharges returns the likely answer, and whether the charges make it sure.
func runsByCharges(subscription *row.Record, charges []stream.Row, day string) (running, sure bool) {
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
