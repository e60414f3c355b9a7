package questions

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestAnOrderThatZuoraLacksPagesBothWays(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	ids := gt.PutRows(env, "Invoice", "v", 6, func(i int) sandbox.Row { return sandbox.Row{"taxAmount": []any{10, nil, 9, 10, nil, -1}[i]} })
	for direction, order := range map[string][]int{"ASC": {5, 2, 0, 3, 1, 4}, "DESC": {3, 0, 2, 5, 4, 1}} {
		var want []string
		for _, i := range order {
			want = append(want, ids[i])
		}
		sort := `sort: {field: TAX_AMOUNT, direction: ` + direction + `}`
		assert.Equal(t, want, gt.Walk(t, env, `query ($after: String) { invoices(first: 2, after: $after, `+sort+`) `+gt.PageOfIDs+` }`, "invoices", nil))
		gt.AssertCallsAtMost(t, env, 1)

		var got []string
		for page := any(gt.Vars{"pageInfo": gt.Vars{"hasPreviousPage": true}}); gt.At(page, "pageInfo.hasPreviousPage") == true; {
			query := `query ($before: String) { invoices(last: 4, before: $before, ` + sort + `) { nodes { id } pageInfo { hasPreviousPage startCursor } } }`
			page = gt.At(gt.Ask(t, env, query, gt.Variables(gt.Vars{"before": gt.At(page, "pageInfo.startCursor")})), "invoices")
			got = slices.Concat(gt.Each(gt.At(page, "nodes"), "id"), got)
		}
		assert.Equal(t, want, got)
	}
}

func TestAListThatIsTooLongToSortIsAnErrorAndCostsOnlyItself(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "12"))
	for i, account := range gt.PutRows(env, "Account", "a", 5, gt.With(nil)) {
		gt.PutRows(env, "Order", account, map[bool]int{true: 2000, false: 2}[i == 2], gt.With(sandbox.Row{"accountId": account}))
	}
	reply := gt.Try(env, `{ accounts { nodes { orders(sort: {field: CREATED_DATE}) { nodes { id } } } } }`)
	require.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes())
	assert.Equal(t, "[accounts nodes 2 orders]", fmt.Sprint(reply.Errors[0].Path))
}

func TestAFundsDaysInOrderAndByMonth(t *testing.T) {
	for name, tenant := range map[string]sandbox.Options{"ZOQL": {}, "scanned": {UnfilterableFundID: true}} {
		t.Run(name, func(t *testing.T) {
			tenant.Empty = true
			env := gt.StartParallel(t, gt.Tenant(tenant))
			env.Tenant.Put("PrepaidBalance", sandbox.Row{"id": "b", "uom": "GB"})
			env.Tenant.Put("PrepaidBalanceFund", sandbox.Row{"id": "f", "prepaidBalanceId": "b"})
			gt.PutRows(env, "DailyConsumptionSummary", "d", 60, func(i int) sandbox.Row {
				return sandbox.Row{"fundId": "f", "dailyTotalQuantity": 1, "transactionDate": fmt.Sprintf("2026-%d-%02d", 10+i%2, 1+i/2)}
			})
			data := gt.At(gt.Ask(t, env, `{ prepaidBalanceFund(id: "f") { dailyConsumptionSummaries(first: 60, sort: {field: TRANSACTION_DATE}) {
				nodes { id } aggregate(period: {field: TRANSACTION_DATE}) { periodStart uom sum { dailyTotalQuantity } } } } }`), "prepaidBalanceFund")
			want := gt.Sorted(env.Tenant.Rows("DailyConsumptionSummary"), catalog.Named("DailyConsumptionSummary").Field("transactionDate"), true)
			assert.Equal(t, gt.IDsOf(want), gt.NodeIDs(data, "dailyConsumptionSummaries"))
			assert.JSONEq(t, `[{"periodStart": "2026-10-01", "uom": "GB", "sum": {"dailyTotalQuantity": "30"}},
				{"periodStart": "2026-11-01", "uom": "GB", "sum": {"dailyTotalQuantity": "30"}}]`, gt.Literal(gt.At(data, "dailyConsumptionSummaries.aggregate")))
			gt.AssertCallsAtMost(t, env, 4)
		})
	}
}

func TestSumsUnderFundsReadOnlyTheirOwnDays(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("PrepaidBalance", sandbox.Row{"id": "b", "uom": "GB", "accountId": "mine"})
	funds := gt.PutRows(env, "PrepaidBalanceFund", "f", 10, gt.With(sandbox.Row{"prepaidBalanceId": "b", "accountId": "mine"}))
	gt.PutRows(env, "DailyConsumptionSummary", "other", 2000, gt.With(sandbox.Row{"fundId": "other", "dailyTotalQuantity": 7}))
	gt.PutRows(env, "DailyConsumptionSummary", "d", 90, func(i int) sandbox.Row { return sandbox.Row{"fundId": funds[i%10], "dailyTotalQuantity": 2} })
	const sum = `dailyConsumptionSummaries { aggregate { sum { dailyTotalQuantity } } }`
	for _, as := range [][]gt.RequestOption{nil, {gt.Bearer(env.CustomerToken("mine"))}} {
		data := gt.Ask(t, env, `{ prepaidBalanceFund(id: "f00003") { `+sum+` } }`, as...)
		assert.Equal(t, "18", gt.At(data, "prepaidBalanceFund.dailyConsumptionSummaries.aggregate.0.sum.dailyTotalQuantity"))
		gt.AssertCallsAtMost(t, env, 4)

		data = gt.Ask(t, env, `{ prepaidBalanceFunds { nodes { `+sum+` } } }`, as...)
		assert.Equal(t, slices.Repeat([]string{"18"}, 10), gt.Each(gt.At(data, "prepaidBalanceFunds.nodes"), "dailyConsumptionSummaries.aggregate.0.sum.dailyTotalQuantity"))
		gt.AssertCallsAtMost(t, env, 5)
	}
}

func TestUsageSumsOfManySubscriptionsShareTheirCalls(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	subscriptions := gt.PutRows(env, "ZuoraSubscription", "s", 40, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("S", i), "accountId": fmt.Sprint("a", i), "version": 1, "isLatestVersion": true}
	})
	gt.PutRows(env, "Usage", "u", 400, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": subscriptions[i%40], "accountId": fmt.Sprint("a", i%40), "quantity": 3, "uom": "GB"}
	})
	data := gt.Ask(t, env, `{ subscriptions(first: 40) { nodes { usages { aggregate { sum { quantity } } } } } }`)
	assert.Equal(t, slices.Repeat([]string{"30"}, 40), gt.Each(gt.At(data, "subscriptions.nodes"), "usages.aggregate.0.sum.quantity"))
	gt.AssertCallsAtMost(t, env, 3)
}
