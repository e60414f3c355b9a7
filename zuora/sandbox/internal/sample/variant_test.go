package sample

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/catalog"
)

func TestVariants(t *testing.T) {
	ts := tablesOf(Variant{NoInvoiceSettlement: true, SingleVersionSubscriptions: true})

	t.Run("no key dangles", func(t *testing.T) {
		for _, o := range catalog.Objects() {
			for i := range o.Relations {
				if r := &o.Relations[i]; !r.Many {
					targets := ts.by(r.Target, "id")
					for key := range ts.by(o.Name, keyOf(r)) {
						require.NotNil(t, targets[key], "%s.%s", o.Name, r.Name)
					}
				}
			}
		}
	})

	t.Run("without Invoice Settlement", func(t *testing.T) {
		for _, object := range SettlementObjects {
			assert.Empty(t, ts[object], object)
		}
		adjustments := func(kind string) term {
			return ts.sum("InvoiceItemAdjustment", "invoiceId", "amount", Row{"status": "Processed", "type": kind})
		}
		ts.check(t, []equation{
			{"Invoice", "balance", nil, []term{own("amount"), own("adjustmentAmount"), minus(own("paymentAmount"))}},
			{"Invoice", "paymentAmount", nil, []term{ts.withoutDeclines().sum("InvoicePayment", "invoiceId", "amount")}},
			{"Invoice", "adjustmentAmount", nil, []term{adjustments("Charge"), minus(adjustments("Credit"))}},
			{"Payment", "appliedAmount", nil, []term{ts.withoutDeclines().sum("InvoicePayment", "paymentId", "amount")}},
			{"Account", "totalInvoiceBalance", nil, []term{ts.sum("Invoice", "accountId", "balance", isPosted)}},
			{"Account", "balance", nil, []term{own("totalInvoiceBalance"), minus(own("creditBalance"))}},
		})
	})

	t.Run("with single versions", func(t *testing.T) {
		subscriptions := ts["ZuoraSubscription"]
		assert.Len(t, subscriptions, len(by("ZuoraSubscription", "name")))
		for _, name := range VersionFields {
			assert.Empty(t, ts.by("ZuoraSubscription", name), name)
		}
		first := ts.by("ZuoraSubscription", "name")["A-S00000001"][0]["id"]
		assert.Len(t, ts.by("InvoiceItem", "subscriptionId")[first], 42)
		assert.Len(t, ts.by("Amendment", "subscriptionId")[first], 2)
		assert.Len(t, ts.by("RatePlan", "subscriptionId")[first], 3)
		assert.Len(t, ts.by("RatePlanChargeTier", "ratePlanChargeId"), len(ts["RatePlanCharge"]))
		ts.check(t, []equation{{"Account", "mrr", nil, []term{ts.sum("ZuoraSubscription", "accountId", "cmrr", Row{"status": "Active"})}}})
	})
}
