package sample

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func values(rows []Row, field string) (all []any) {
	for _, row := range rows {
		all = append(all, row[field])
	}
	return all
}

func TestUsagePointsAtTheFirstVersion(t *testing.T) {
	subscriptions, charges := by("ZuoraSubscription", "id"), by("RatePlanCharge", "id")
	for _, row := range slices.Concat(books()["Usage"], books()["ProcessedUsage"]) {
		require.Equal(t, 1, subscriptions[row["subscriptionId"]][0]["version"])
		// Usage after a cancellation names no charge.
		if id := row["ratePlanChargeId"]; id != nil {
			require.Equal(t, id, charges[id][0]["originalId"])
		}
	}
}

func TestAnAmendmentPointsAtTheVersionThatItChanged(t *testing.T) {
	made, subscriptions := by("ZuoraSubscription", "subscriptionVersionAmendmentId"), by("ZuoraSubscription", "id")
	for _, amendment := range by("Amendment", "status")[completed] {
		require.Equal(t, amendment["subscriptionId"], made[amendment["id"]][0]["previousSubscriptionId"])
	}
	waiting := by("Amendment", "status")["Pending Activation"]
	require.Len(t, waiting, 1)
	assert.Equal(t, true, subscriptions[waiting[0]["subscriptionId"]][0]["isLatestVersion"])
}

func TestChargesRunForwardInSegmentsThatMeet(t *testing.T) {
	tiers, segmented := by("RatePlanChargeTier", "ratePlanChargeId"), 0
	resumed := by("OrderAction", "type")["Resume"][0]["subscriptionId"]
	for _, charges := range by("RatePlanCharge", "ratePlanId") {
		for _, charge := range charges {
			if end, ends := charge["effectiveEndDate"].(string); ends {
				require.Greater(t, end, charge["effectiveStartDate"], charge["chargeNumber"])
			}
			require.Equal(t, charge["prepaidOperationType"] != "drawdown", number(tiers[charge["id"]][0], "price").IsPositive())
			if charge["segment"] == 2 && charge["subscriptionId"] != resumed {
				before := charges[0]
				require.Equal(t,
					[]any{charge["chargeNumber"], charge["effectiveStartDate"], false},
					[]any{before["chargeNumber"], before["effectiveEndDate"], before["isLastSegment"]})
				require.True(t, number(charge, "quantity").GreaterThan(number(before, "quantity")))
				segmented++
			}
		}
	}
	assert.Greater(t, segmented, 10)
}

func TestTheSubscriptionsThatExamplesName(t *testing.T) {
	versions, items := by("ZuoraSubscription", "name"), by("InvoiceItem", "subscriptionId")
	assert.Len(t, items[versions["A-S00000001"][2]["id"]], 16)

	removed := by("RatePlanCharge", "subscriptionId")[versions["A-S00000065"][1]["id"]][0]
	assert.Equal(t, "RemoveProduct", by("RatePlan", "id")[removed["ratePlanId"]][0]["amendmentType"])
	assert.Greater(t, removed["effectiveEndDate"], "2027")

	inService := versions["A-S00000124"][1]
	assert.Equal(t, cancelled, inService["status"])
	assert.Greater(t, inService["subscriptionEndDate"], "2027")
}

func TestTheShowcaseAccountHasEveryTrap(t *testing.T) {
	showcase := books()["Account"][0]["id"]
	of := func(object string) []Row { return by(object, "accountId")[showcase] }
	for _, object := range []string{"Invoice", "CreditMemo", "DebitMemo"} {
		assert.Subset(t, values(of(object), "status"), []any{draft, canceled, posted}, object)
	}
	assert.Subset(t, values(of("Order"), "status"), []any{draft, cancelled, completed})
	assert.Contains(t, values(of("ZuoraSubscription"), "termType"), "EVERGREEN")

	billed := by("ZuoraSubscription", "invoiceOwnerId")[showcase]
	assert.Greater(t, len(billed), len(of("ZuoraSubscription")), "it pays for another account's subscription")

	methods := by("PaymentMethod", "id")
	for _, payment := range of("Payment") {
		require.Equal(t, "CreditCard", methods[payment["paymentMethodId"]][0]["type"])
	}
	hasSeveral := func(rows []Row, children map[any][]Row, least int) bool {
		return slices.ContainsFunc(rows, func(row Row) bool { return len(children[row["id"]]) >= least })
	}
	assert.True(t, hasSeveral(of("Invoice"), by("PaymentApplication", "invoiceId"), 2), "two payments for an invoice")
	assert.True(t, hasSeveral(of("Payment"), by("PaymentApplication", "paymentId"), 2), "two invoices for a payment")
	assert.True(t, hasSeveral(of("PrepaidBalanceFund"), by("DailyConsumptionSummary", "fundId"), 60), "60 days for a fund")
	assert.Len(t, by("PaymentApplication", "billingDocumentOwnerId")[showcase], len(of("PaymentApplication"))+1, "a payment from another account")
}

func TestPartOfTheCatalogIsUnreleased(t *testing.T) {
	assert.Len(t, by("Product", "effectiveStartDate")["2099-01-01"], 1)
	assert.Len(t, by("ProductRatePlan", "effectiveStartDate")["2099-01-01"], 2)
}

func TestOnlyDatesFollowThePresent(t *testing.T) {
	present := lastDay + 800
	later := buildOn(present, Variant{})
	assert.Equal(t, books()["Invoice"], later.Rows("Invoice"))
	ts := tables{"ZuoraSubscription": later.Rows("ZuoraSubscription"), "OrderAction": later.Rows("OrderAction")}
	assert.Equal(t, values(books()["ZuoraSubscription"], "id"), values(ts["ZuoraSubscription"], "id"))
	assert.Equal(t, present.String(), ts.by("ZuoraSubscription", "name")["A-S00009501"][0]["termEndDate"])
	ahead := (present + 14).String()
	assert.Contains(t, values(ts["OrderAction"], "suspendDate"), ahead)
	for _, suspended := range ts.by("ZuoraSubscription", "status")["Suspended"] {
		assert.Greater(t, suspended["termEndDate"], ahead)
	}
}
