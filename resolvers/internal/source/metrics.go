package source

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// numbersPerCall is a guess, since Zuora does not say how many it takes.
const numbersPerCall = 50

// Metrics returns those of the subscriptions with these numbers. The day may be "".
func (s *Session) Metrics(ctx context.Context, need plan.Need, numbers []string, day string) Keyed {
	number := need.Object.Field("subscriptionNumber")
	r := metricsReader{s, need.With(number).Shape(noExpansions{}), number, day}
	return r.readAll(ctx, schedule.Evenly(distinct(numbers), numbersPerCall))
}

type metricsReader struct {
	session *Session
	shape   *plan.Shape
	number  *catalog.Field
	day     string
}

func (r metricsReader) readAll(ctx context.Context, groups [][]string) Keyed {
	results := make([]Keyed, len(groups))
	schedule.Parallel(ctx, len(groups), func(ctx context.Context, i int) { results[i] = r.read(ctx, groups[i]) })
	found := Keyed{}
	for _, result := range results {
		maps.Copy(found, result)
	}
	return found
}

// read halves a group that Zuora refuses, which may be for its length or for one number that it does not know.
// It asks again for the numbers that a reply leaves out, in case it was cut.
func (r metricsReader) read(ctx context.Context, numbers []string) Keyed {
	var page Page
	err := schedule.Wait(ctx)
	if err == nil {
		page, err = r.session.moment().fetch(ctx, r.shape, func(ctx context.Context) (zuora.Page, error) {
			return r.session.tenant.client.SubscriptionMetrics(ctx, numbers, r.day)
		})
	}
	forbidden := rejected(err) && failureOf(err).Status == http.StatusForbidden
	if len(numbers) > 1 && (rejected(err) && !forbidden || errors.Is(err, zuora.ErrURLTooLong)) {
		return r.readAll(ctx, schedule.Evenly(numbers, (len(numbers)+1)/2))
	}
	found := Keyed{}
	for _, record := range page.Records {
		found[sameKey(record.Text(r.number))] = One(record, nil)
	}
	missing := slices.DeleteFunc(slices.Clone(numbers), func(number string) bool { return found[sameKey(number)].read })
	if len(missing) > 0 && len(missing) < len(numbers) {
		maps.Copy(found, r.read(ctx, missing))
		return found
	}
	for _, number := range missing {
		found[sameKey(number)] = All(nil, err)
	}
	return found
}

// statusSpan is an entry of a subscription's status history.
var statusSpan = catalog.NewUnlisted("ZuoraSubscription's status history",
	catalog.Field{Name: "status", Kind: catalog.Text}, catalog.Field{Name: "startDate", Kind: catalog.Date}, catalog.Field{Name: "endDate", Kind: catalog.Date})

// StatusOn returns the subscription's status on the day, or "" if Zuora's history of it does not say.
func (s *Session) StatusOn(ctx context.Context, id, day string) (string, error) {
	shape := plan.Need{Object: statusSpan, Extra: statusSpan.FieldsThat(func(*catalog.Field) bool { return true })}.Shape(noExpansions{})
	page, err := s.moment().fetch(ctx, shape, func(ctx context.Context) (zuora.Page, error) { return s.tenant.client.StatusHistory(ctx, id) })
	var status, since string
	for _, span := range page.Records {
		if start, end := span.Named("startDate"), span.Named("endDate"); start >= since && start <= day && (end == "" || day < end) {
			status, since = span.Named("status"), start
		}
	}
	return status, err
}
