package billing

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestASumOfUnlikeRowsIsWarnedOfWhateverTheData(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	const adjustments, cmrr = `{ invoice(id: "i") { x: invoiceItemAdjustments(inEffect: true %s) { a: aggregate%s { keys currency sum { amount } } } } }`,
		`{ x: subscriptions(versions: LATEST, inEffect: true %s) { a: aggregate%s { keys currency sum { cmrr } } } }`
	const mrr = `{ x: ratePlanCharges(versions: LATEST, inEffect: true, filter: {name: {eq: "n"}} %s) { a: aggregate { currency sum { %s } } } }`
	for _, c := range []struct{ query, warning, advice string }{
		{fmt.Sprintf(adjustments, "", ""), "UNLIKE_SUM invoice.x.a", "groupBy: [TYPE]"},
		{fmt.Sprintf(adjustments, "", "(groupBy: TYPE)"), "", ""},
		{fmt.Sprintf(adjustments, `filter: {type: {eq: "credit"}}`, ""), "", ""},
		{fmt.Sprintf(adjustments, `filter: {type: {in: ["Credit", "Charge"]}}`, ""), "UNLIKE_SUM invoice.x.a", "credits to charges"},
		{`{ x: orderLineItems(inEffect: true) { a: aggregate { uom sum { quantity } } } }`, "UNLIKE_SUM x.a", "ITEM_CATEGORY"},
		{`{ x: orderLineItems(inEffect: true, scan: {itemCategory: {ne: "Return"}}) { a: aggregate { uom sum { quantity } } } }`, "", ""},
		{`{ x: orderLineItems(inEffect: true) { a: aggregate { count } } }`, "", ""},
		{fmt.Sprintf(cmrr, "", ""), "UNLIKE_SUM x.a", "`activeOn`"},
		{fmt.Sprintf(cmrr, `filter: {status: {ne: "Draft"}}`, ""), "UNLIKE_SUM x.a", "cancelled"},
		{fmt.Sprintf(cmrr, `filter: {status: {in: ["Active", "Suspended"]}}`, ""), "", ""},
		{fmt.Sprintf(cmrr, `activeOn: "2026-12-01"`, ""), "", ""},
		{fmt.Sprintf(cmrr, "", "(groupBy: STATUS)"), "", ""},
		{`{ x: taxationItems(inEffect: true) { a: aggregate(groupBy: JURISDICTION) { currency sum { taxableAmount } } } }`, "UNLIKE_SUM x.a", "each jurisdiction"},
		{`{ x: prepaidBalanceFunds { a: aggregate { uom sum { balance } } } }`, "UNLIKE_SUM x.a", "`endDate`"},
		{`{ x: prepaidBalanceFunds(filter: {endDate: {gt: "2026-12-01"}}) { a: aggregate { uom sum { balance } } } }`, "", ""},

		{fmt.Sprintf(mrr, `scan: {effectiveStartDate: {gt: "2026-01-01"}}`, "mrr"), "NOT_IN_FORCE x", "counts twice"},
		{fmt.Sprintf(mrr, `scan: {effectiveStartDate: {gt: "2026-01-01"}}`, "tcv"), "", ""},
		{fmt.Sprintf(mrr, `activeOn: "2026-01-01"`, "mrr"), "", ""},

		{`{ x: invoices(inEffect: true) { a: aggregate { sum { amount } } } }`, "UNLABELLED_SUM x.a", "Select `currency`"},
		{`{ x: invoices(inEffect: true) { a: aggregate(groupBy: CURRENCY) { keys sum { amount } } } }`, "", ""},
		{`{ x: invoices(inEffect: true) { a: aggregate(groupBy: CURRENCY) { sum { amount } } } }`, "UNLABELLED_SUM x.a", "`currency`"},
		{`{ x: invoices(inEffect: true, scan: {currency: {eq: "USD"}}) { a: aggregate { sum { amount } } } }`, "", ""},
		{`{ x: usages { a: aggregate { currency sum { quantity } } } }`, "UNLABELLED_SUM x.a", "`uom`"},
		{`{ x: invoice(id: "i") { invoiceItems { aggregate { sum { chargeAmount } } } } }`, "", ""},
		{`{ x: account(id: "a") { a: usageTotals(from: "2026-01-01", to: "2026-01-31") { quantity } } }`, "UNLABELLED_SUM x.a", "`uom`"},
	} {
		reply := gt.Try(env, c.query)
		assert.Empty(t, reply.Errors, c.query)
		assert.Equal(t, c.warning, strings.Join(reply.Warnings(), ", "), c.query)
		assert.Contains(t, fmt.Sprint(reply.Extensions["warnings"]), c.advice, c.query)
	}
}

func TestASumWithNoMeaningIsDeprecated(t *testing.T) {
	data := gt.Ask(t, gt.StartParallel(t), `{ __type(name: "TaxationItemConnectionSum") { all: fields(includeDeprecated: true) { name } fields { name } } }`)
	assert.Contains(t, gt.Each(gt.At(data, "__type.all"), "name"), "taxableAmount")
	assert.NotContains(t, gt.Each(gt.At(data, "__type.fields"), "name"), "taxableAmount")
}

func TestASumOfNoValuesSaysSo(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	gt.PutRows(env, "ProcessedUsage", "p", 3, func(i int) sandbox.Row {
		return sandbox.Row{"usageId": []string{"a", "a", "b"}[i], "ratingAmount": []any{nil, json.Number("0"), nil}[i]}
	})
	const query = `{ processedUsages(inEffect: null) { aggregate%s { currency sum { ratingAmount } } } }`
	assert.Empty(t, gt.Try(env, fmt.Sprintf(query, "")).Warnings())
	reply := gt.Try(env, fmt.Sprintf(query, "(groupBy: USAGE_ID)"))
	assert.Equal(t, []string{"0", "0"}, gt.Each(gt.At(gt.DataOf(t, reply), "processedUsages.aggregate"), "sum.ratingAmount"))
	assert.Equal(t, []string{"NO_VALUES processedUsages.aggregate"}, reply.Warnings())
}

func TestARampAndAPaymentScheduleAreSummedInTheirOwnCurrency(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a", "currency": "USD"})
	env.Tenant.Put("Order", sandbox.Row{"id": "o", "accountId": "a"})
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "name": "S1", "isLatestVersion": true, "accountId": "a", "currency": "EUR"})
	gt.PutRows(env, "Ramp", "r", 2, func(i int) sandbox.Row {
		return sandbox.Row{"orderId": "o", "subscriptionNumbers": []string{"S1", "S1,S2"}[i], "netTcv": 5 + i}
	})
	schedules := gt.PutRows(env, "PaymentSchedule", "ps", 2, func(i int) sandbox.Row { return sandbox.Row{"accountId": "a", "totalAmount": 7 + i} })
	gt.PutRows(env, "PaymentScheduleItem", "item", 2, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "a", "paymentScheduleId": schedules[i], "currency": []any{"EUR", nil}[i]}
	})
	data := gt.Ask(t, env, `{ ramps { aggregate { currency sum { netTcv } } } paymentSchedules { aggregate { currency sum { totalAmount } } } }`)
	assert.JSONEq(t, `{"ramps": {"aggregate": [{"currency": null, "sum": {"netTcv": "6"}}, {"currency": "EUR", "sum": {"netTcv": "5"}}]},
		"paymentSchedules": {"aggregate": [{"currency": "EUR", "sum": {"totalAmount": "7"}}, {"currency": "USD", "sum": {"totalAmount": "8"}}]}}`, gt.Literal(data))
	gt.AssertCallsAtMost(t, env, 7)
}
