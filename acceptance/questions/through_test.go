package questions

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// valuesOf returns the distinct values that the rows have in the field.
func valuesOf(rows []sandbox.Row, field string) []string {
	values := []string{}
	for _, row := range rows {
		if text, set := row[field].(string); set && !slices.Contains(values, text) {
			values = append(values, text)
		}
	}
	return values
}

func TestRelationsThroughOtherRows(t *testing.T) {
	for name, c := range map[string]struct {
		option gt.Option
		calls  int
	}{
		"usual": {gt.Tenant(sandbox.Options{}), 4}, "lists not expanded": {listsNotExpanded, 9},
		"single versions": {gt.Tenant(sandbox.Options{SingleVersionSubscriptions: true}), 9}, "no settlement": {gt.Tenant(sandbox.Options{NoInvoiceSettlement: true}), 9},
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, c.option)
			latestOf := func(between []sandbox.Row) []string {
				numbers := valuesOf(between, "subscriptionNumber")
				return gt.IDsOf(gt.RowsThat(env.Tenant.Rows("ZuoraSubscription"), func(s sandbox.Row) bool {
					return s["isLatestVersion"] != false && slices.Contains(numbers, s["name"].(string))
				}))
			}
			versions := func(id any) []sandbox.Row {
				return gt.RowsWhere(env, "ZuoraSubscription", "name", gt.RowByID(env, "ZuoraSubscription", id)["name"])
			}
			for path, want := range map[[2]string]func(id any) []string{
				{"invoices", "subscriptions"}: func(id any) []string { return latestOf(gt.RowsWhere(env, "InvoiceItem", "invoiceId", id)) },
				{"orders", "subscriptions"}:   func(id any) []string { return latestOf(gt.RowsWhere(env, "OrderAction", "orderId", id)) },
				{"subscriptions", "orders"}:   func(id any) []string { return valuesOf(versions(id), "orderId") },
				{"subscriptions", "invoices"}: func(id any) []string {
					return valuesOf(gt.RowsUnder(env, "InvoiceItem", "subscriptionId", versions(id)...), "invoiceId")
				},
				{"subscriptions", "prepaidBalances"}: func(id any) []string {
					return gt.IDsOf(gt.RowsUnder(env, "PrepaidBalance", "origSubscriptionId", versions(id)...))
				},
				{"payments", "invoices"}: func(id any) []string {
					if gt.RowByID(env, "Payment", id)["status"] == "Error" {
						return nil
					}
					return valuesOf(append(gt.RowsWhere(env, "PaymentApplication", "paymentId", id), gt.RowsWhere(env, "InvoicePayment", "paymentId", id)...), "invoiceId")
				},
			} {
				found := 0
				for _, filter := range []string{``, `filter: {accountId: {eq: "` + gt.AccountID(env, sandbox.ShowcaseAccount) + `"}}`} {
					data := gt.Ask(t, env, fmt.Sprintf(`{ root: %s(first: 40 %s) { nodes { id list: %s(first: 99) { nodes { id } } } } }`, path[0], filter, path[1]))
					if path[0] != "subscriptions" {
						gt.AssertCallsAtMost(t, env, c.calls)
					}
					for _, node := range gt.At(data, "root.nodes").([]any) {
						assert.ElementsMatch(t, want(gt.At(node, "id")), gt.NodeIDs(node, "list"), path)
						found += len(gt.NodeIDs(node, "list"))
					}
				}
				assert.Positive(t, found, path)
			}
		})
	}
}

func TestAPlansCurrentSubscribers(t *testing.T) {
	env := gt.StartParallel(t)
	plan := env.Tenant.Rows("RatePlan")[0]["productRatePlanId"]
	want := gt.RowsThat(gt.RowsWhere(env, "RatePlan", "productRatePlanId", plan), func(p sandbox.Row) bool {
		return gt.RowByID(env, "ZuoraSubscription", p["subscriptionId"])["isLatestVersion"] == true
	})
	query := fmt.Sprintf(`query ($after: String) { productRatePlan(id: %q) { ratePlans(first: 50, after: $after, versions: LATEST) `, plan)
	assert.Equal(t, gt.InDefaultOrder("RatePlan", want), gt.Walk(t, env, query+gt.PageOfIDs+` } }`, "productRatePlan.ratePlans", nil))
	assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(gt.Ask(t, env, query+`{ totalCount } } }`), "productRatePlan.ratePlans.totalCount")))
}

func TestAChargesPriceComesFromItsOneTier(t *testing.T) {
	for name, options := range map[string][]gt.Option{"expanded": nil, "listed": {listsNotExpanded}} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, options...)
			for _, number := range []string{"A-S00000001", sandbox.TieredSubscription} {
				data := gt.Ask(t, env, `{ subscription(number: "`+number+`") { currentCharges { nodes { id price includedUnits currency } } } }`)
				gt.AssertCallsAtMost(t, env, 1+2*len(options))
				require.NotEmpty(t, gt.NodeIDs(data, "subscription.currentCharges"))
				for _, charge := range gt.At(data, "subscription.currentCharges.nodes").([]any) {
					tiers := gt.RowsWhere(env, "RatePlanChargeTier", "ratePlanChargeId", gt.At(charge, "id"))
					assert.Equal(t, tiers[0]["currency"], gt.At(charge, "currency"))
					if len(tiers) > 1 {
						assert.Nil(t, gt.At(charge, "price"))
					} else {
						assert.Equal(t, fmt.Sprint(tiers[0]["price"]), gt.At(charge, "price"))
					}
				}
			}
		})
	}
}

func TestMetricsAreBatchedByNumber(t *testing.T) {
	for name, c := range map[string]struct {
		tenant sandbox.Options
		calls  int
	}{"usual": {sandbox.Options{}, 2}, "a lower limit": {sandbox.Options{MetricsLimit: 20}, 4}} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, gt.Tenant(c.tenant))
			data := gt.Ask(t, env, `{ subscriptions(first: 40, filter: {status: {eq: "Active"}}) { nodes { name metrics { subscriptionNumber contractedMrr } } } }`)
			gt.AssertCallsAtMost(t, env, c.calls)
			for _, node := range gt.At(data, "subscriptions.nodes").([]any) {
				assert.Equal(t, gt.At(node, "name"), gt.At(node, "metrics.subscriptionNumber"))
				assert.NotNil(t, gt.At(node, "metrics.contractedMrr"))
			}
			data = gt.Ask(t, env, `{ subscription(number: "A-S00000001") { now: metrics { asOfDayGrossMrr } before: metrics(on: "2020-01-01") { asOfDayGrossMrr } } }`)
			assert.NotEqual(t, gt.At(data, "subscription.now"), gt.At(data, "subscription.before"))
		})
	}
}

func TestTheMetricsOfASubscriptionThatWasSoldAreTheBuyers(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("ZuoraSubscription",
		sandbox.Row{"id": "old", "name": "S1", "accountId": "seller", "version": 1, "isLatestVersion": false},
		sandbox.Row{"id": "new", "name": "S1", "accountId": "buyer", "version": 2, "isLatestVersion": true})
	const query = `{ subscription(id: "old") { metrics { subscriptionNumber } } }`
	assert.Nil(t, gt.At(gt.Ask(t, env, query, gt.AsCustomerOf(env, "seller")), "subscription.metrics"))
	assert.NotNil(t, gt.At(gt.Ask(t, env, query, gt.AsCustomerOf(env, "seller", "buyer")), "subscription.metrics"))
}

func TestADeclinedPaymentIsFoundThoughNoTotalMissesIt(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Invoice", sandbox.Row{"id": "v", "accountId": "a", "paymentAmount": 10})
	env.Tenant.Put("Payment", sandbox.Row{"id": "paid", "status": "Processed"}, sandbox.Row{"id": "declined", "status": "Error"})
	env.Tenant.Put("PaymentApplication", sandbox.Row{"id": "new", "accountId": "a", "invoiceId": "v", "paymentId": "paid", "applyAmount": 10})
	env.Tenant.Put("InvoicePayment", sandbox.Row{"id": "old", "invoiceId": "v", "paymentId": "declined", "amount": 10})
	const query = `{ invoice(id: "v") { payments(inEffect: %v) { nodes { id } } } }`
	assert.Equal(t, []string{"declined"}, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(query, false)), "invoice.payments"))
	gt.AssertCallsAtMost(t, env, 4)
	assert.Equal(t, []string{"paid"}, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(query, true)), "invoice.payments"))
	gt.AssertCallsAtMost(t, env, 3)
}
