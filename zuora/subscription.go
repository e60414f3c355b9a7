package zuora

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"
	"unicode/utf8"
)

// SubscriptionMetrics reads the MRR and contract value of subscriptions, by their numbers, in one call. asOfDay is a
// date such as 2026-01-31, or empty for today. Zuora promises neither the order of the rows nor a row for each number,
// so match them by subscriptionNumber.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GetMetricsBySubscriptionNumbers/
func (c *Client) SubscriptionMetrics(ctx context.Context, numbers []string, asOfDay string) (Page, error) {
	if len(numbers) == 0 || slices.ContainsFunc(numbers, func(n string) bool { return n == "" || !utf8.ValidString(n) }) {
		return Page{}, inexpressible("Metrics need the number of each subscription.")
	}
	target := newTarget("/v1/subscriptions/", "subscription-metrics", "")
	// In order, so that callers who ask for the same subscriptions share a call.
	for _, number := range slices.Compact(slices.Sorted(slices.Values(numbers))) {
		target.add("subscriptionNumbers[]", number)
	}
	if asOfDay != "" {
		if _, err := time.Parse(time.DateOnly, asOfDay); err != nil {
			return Page{}, inexpressible("Zuora gives metrics as of a date such as 2026-01-31, not %.40q.", asOfDay)
		}
		target.add("asOfDay", asOfDay)
	}
	r, err := c.getRequest("v1-subscription-metrics", target, func(body []byte) (Page, error) {
		list, err := readEnvelope(body, "subscriptionMetrics", "nextPage", len(numbers))
		return list.Page, err
	})
	if err != nil {
		return Page{}, err
	}
	return c.pipeline.Do(ctx, r)
}

// StatusHistory reads the spans of a subscription's life, each with a startDate, an endDate and a status. The key is a
// version's id, or a number for the latest version. There are no rows where Zuora gives no history.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_SubscriptionsByKey/
func (c *Client) StatusHistory(ctx context.Context, key string) (Page, error) {
	if err := checkKey(key); err != nil {
		return Page{}, err
	}
	r, err := c.getRequest("v1-status-history", newTarget("/v1/", "subscriptions", key), readStatusHistory)
	if err != nil {
		return Page{}, err
	}
	return c.pipeline.Do(ctx, r)
}

func readStatusHistory(body []byte) (Page, error) {
	list, err := readEnvelope(body, "statusHistory", "nextPage", 0)
	if errors.Is(err, errNoRows) && isSubscriptionWithoutHistory(body) {
		return Page{}, nil
	}
	return list.Page, err
}

// isSubscriptionWithoutHistory keeps some other reply, such as a proxy's, from passing for "never suspended".
func isSubscriptionWithoutHistory(body []byte) bool {
	var reply struct {
		ID            string
		Success       *bool
		StatusHistory any
	}
	if json.Unmarshal(body, &reply) != nil || reply.StatusHistory != nil {
		return false
	}
	if reply.Success != nil {
		return *reply.Success
	}
	return reply.ID != ""
}
