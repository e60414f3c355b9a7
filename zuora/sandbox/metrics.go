package sandbox

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

const (
	metricsPath    = subscriptionsPrefix + "subscription-metrics"
	metricsNumbers = "subscriptionNumbers[]"
)

// serveMetrics answers in the opposite order to the one asked, since Zuora promises none.
func (t *Tenant) serveMetrics(x *exchange) {
	b, numbers, day := t.books(), x.query[metricsNumbers], parseDay(cmp.Or(x.query.Get("asOfDay"), today()))
	switch limit := t.options.MetricsLimit; {
	case t.disabled(named("ZuoraSubscription")):
		t.refuseDisabled(x, "Subscription")
		return
	case !x.takesOnly(metricsNumbers, "asOfDay"):
		return
	case len(numbers) == 0:
		x.refuseAsV1(codeInvalidValue, "subscriptionNumbers is required.")
		return
	case limit > 0 && len(numbers) > limit:
		x.refuseAsV1(codeInvalidValue, fmt.Sprintf("At most %d subscription numbers are allowed.", limit))
		return
	case day.IsZero():
		x.refuseAsV1(codeInvalidValue, "asOfDay must be a date, as yyyy-mm-dd.")
		return
	}
	entries := []object{}
	for _, number := range slices.Backward(numbers) {
		if s := b.table(named("ZuoraSubscription")).byNumber(number); s != nil {
			entries = append(entries, b.metrics(s, day))
		} else if t.options.MetricsRefuseUnknown {
			x.refuseAsV1(codeNotFound, notFound(number))
			return
		}
	}
	x.writeJSON(object{"subscriptionMetrics": entries, "success": true})
}

// figure is a sum before and after discounts.
type figure struct{ gross, net decimal.Decimal }

func (f *figure) add(amount decimal.Decimal, discounts []discount) {
	f.gross = f.gross.Add(amount)
	for _, d := range discounts {
		amount = amount.Sub(amount.Mul(d.share))
	}
	f.net = f.net.Add(amount)
}

// metrics takes contracted MRR from each charge's last segment, and a day's MRR from the segments in force on it.
func (b *books) metrics(s Row, day time.Time) object {
	var contracted, onDay, value figure
	for _, charge := range slices.DeleteFunc(b.chargesOf(s), isDiscount) {
		mrr, discounts := number(charge, "mrr"), b.discountsOn(charge, dayIn(charge, "effectiveStartDate"))
		value.add(number(charge, "tcv"), discounts)
		if charge["isLastSegment"] != false {
			contracted.add(mrr, discounts)
		}
		// A removed charge has lost its mrr, but brought that in while it ran.
		if mrr.IsZero() && charge["chargeType"] == "Recurring" {
			mrr = b.price(charge)
		}
		if inForce(charge, day) {
			onDay.add(mrr, b.discountsOn(charge, day))
		}
	}
	return object{
		"subscriptionNumber": s["name"],
		"contractedMrr":      asNumber(contracted.gross), "contractedNetMrr": asNumber(contracted.net),
		"asOfDayGrossMrr": asNumber(onDay.gross), "asOfDayNetMrr": asNumber(onDay.net),
		"totalContractedValue": asNumber(value.gross), "netTotalContractedValue": asNumber(value.net),
	}
}

func asNumber(d decimal.Decimal) json.Number { return json.Number(d.String()) }
