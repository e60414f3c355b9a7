package lists

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// overBothTransports runs the test with ZOQL over /v1/action/query and over SOAP.
func overBothTransports(t *testing.T, tenant sandbox.Options, test func(*testing.T, *gt.Env)) {
	for path, options := range map[string][]gt.Option{
		"/v1/action/query": nil,
		"/apps/services/a": {
			gt.Setting("ZUORA_SOAP_USERNAME", sandbox.SOAPUsername),
			gt.Setting("ZUORA_SOAP_PASSWORD", sandbox.SOAPPassword),
		},
	} {
		t.Run(path, func(t *testing.T) {
			env := gt.StartParallel(t, append(options, gt.Tenant(tenant))...)
			gt.Ask(t, env, `{ processedUsages { nodes { quantity } } }`)
			require.Contains(t, env.Tenant.Calls()[0].Path, path)
			assert.Equal(t, "select Id, Quantity from ProcessedUsage", env.Tenant.Calls()[0].ZOQL)
			test(t, env)
		})
	}
}

func largeAccountsRatings(first int) string {
	return fmt.Sprintf(`query ($after: String) { account(number: %q) { processedUsages(first: %d, after: $after) %s } }`, sandbox.LargeAccount, first, gt.PageOfIDs)
}

func TestProcessedUsagePagesCompletely(t *testing.T) {
	for _, tenant := range []sandbox.Options{{}, {SingleUseLocators: true}, {IgnoreBatchSize: true}} {
		overBothTransports(t, tenant, func(t *testing.T, env *gt.Env) {
			want := gt.IDsOf(gt.RowsWhere(env, "ProcessedUsage", "accountId", gt.AccountID(env, sandbox.LargeAccount)))
			require.Len(t, want, 2400)
			got := gt.Walk(t, env, largeAccountsRatings(450), "account.processedUsages", nil)
			assert.Equal(t, slices.Sorted(slices.Values(want)), slices.Sorted(slices.Values(got)))
		})
	}
}

func TestALapsedLocatorIsCursorExpired(t *testing.T) {
	overBothTransports(t, sandbox.Options{}, func(t *testing.T, env *gt.Env) {
		after := gt.At(gt.Ask(t, env, largeAccountsRatings(10)), "account.processedUsages.pageInfo.endCursor")
		env.Tenant.ExpireLocators()
		assert.Equal(t, []string{"CURSOR_EXPIRED"}, gt.Try(env, largeAccountsRatings(10), gt.Variables(gt.Vars{"after": after})).Codes())
	})
}

func TestACursorIntoChangedProcessedUsageExpires(t *testing.T) {
	env := gt.StartParallel(t)
	edges := gt.At(gt.Ask(t, env, `{ processedUsages { edges { cursor node { id } } } }`), "processedUsages.edges")
	env.Tenant.Delete("ProcessedUsage", gt.At(edges, "0.node.id").(string))
	assert.Equal(t, []string{"CURSOR_EXPIRED"}, gt.Try(env, fmt.Sprintf(`{ processedUsages(after: %q) { nodes { id } } }`, gt.At(edges, "4.cursor"))).Codes())
}

func TestProcessedUsageOf300UsageRecordsIsBatched(t *testing.T) {
	overBothTransports(t, sandbox.Options{}, func(t *testing.T, env *gt.Env) {
		data := gt.Ask(t, env, fmt.Sprintf(`{ usages(first: 300, filter: {accountNumber: {eq: %q}}) { nodes { id processedUsages { nodes { usageId } } } } }`, sandbox.LargeAccount))
		require.Len(t, gt.At(data, "usages.nodes"), 300)
		for _, usage := range gt.At(data, "usages.nodes").([]any) {
			id := gt.At(usage, "id").(string)
			assert.Equal(t, []string{id, id}, gt.Each(gt.At(usage, "processedUsages.nodes"), "usageId"))
		}
		assert.Len(t, env.Tenant.Calls(), 6)
	})
}

func TestInIsDistributedOverOtherConditions(t *testing.T) {
	overBothTransports(t, sandbox.Options{Empty: true}, func(t *testing.T, env *gt.Env) {
		const odd = `o'neil \ <&> or id != null`
		var usages, want []string
		gt.PutRows(env, "ProcessedUsage", "p", 600, func(i int) sandbox.Row {
			account := []string{odd, "a1", "a2"}[i%3]
			if usages = append(usages, fmt.Sprint("u", i)); i < 250 && account != "a2" && i%10 >= 5 {
				want = append(want, fmt.Sprintf("p%05d", i))
			}
			return sandbox.Row{"usageId": usages[i], "accountId": account, "quantity": json.Number(fmt.Sprint(i % 10))}
		})
		query := fmt.Sprintf(`query ($after: String) { processedUsages(first: 7, after: $after,
			filter: {usageId: {in: %s}, accountId: {in: [%q, "a1"]}, quantity: {gte: 5}}) %s }`, gt.Literal(usages[:250]), odd, gt.PageOfIDs)
		assert.ElementsMatch(t, want, gt.Walk(t, env, query, "processedUsages", nil))
	})
}

func TestRowsWithoutTheirKeyAreReadOneParentAtATime(t *testing.T) {
	overBothTransports(t, sandbox.Options{Empty: true, OmitInvoiceItemID: true}, func(t *testing.T, env *gt.Env) {
		items := gt.PutRows(env, "InvoiceItem", "i", 3, gt.With(sandbox.Row{"invoiceId": "v1"}))
		rated := gt.PutRows(env, "ProcessedUsage", "p", 6, func(i int) sandbox.Row { return sandbox.Row{"invoiceItemId": items[i/2]} })
		data := gt.Ask(t, env, `{ invoiceItems(filter: {invoiceId: {eq: "v1"}}) { nodes { processedUsages { nodes { id } } } } }`)
		for i := range items {
			assert.ElementsMatch(t, rated[2*i:2*i+2], gt.Each(gt.At(data, fmt.Sprintf("invoiceItems.nodes.%d.processedUsages.nodes", i)), "id"))
		}
	})
}

func TestUsageHistory(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a1", "accountNumber": "A1"})
	ids := gt.PutRows(env, "Usage", "u", 100, func(i int) sandbox.Row {
		// Back across the start of daylight saving, at 10:00 UTC.
		return sandbox.Row{"accountId": "a1", "Meter__c": "m", "startDateTime": fmt.Sprintf("2026-03-08T%02d:%02d:00Z", 10-i/50, 49-i%50)}
	})
	for _, first := range []int{7, 40, 41, 500} {
		query := fmt.Sprintf(`query ($after: String) { account(id: "a1") { usageHistory(first: %d, after: $after) %s } }`, first, gt.PageOfIDs)
		assert.Equal(t, ids, gt.Walk(t, env, query, "account.usageHistory", nil), first)
	}
	rows := gt.At(gt.Ask(t, env, `{ account(id: "a1") { usageHistory(first: 100) { nodes { startDateTime customFields } } } }`), "account.usageHistory.nodes")
	assert.Len(t, env.Tenant.Calls(), 1+3)
	assert.Equal(t, []string{"2026-03-08T03:00:00-07:00", "2026-03-08T01:49:00-08:00"}, gt.Each(rows, "startDateTime")[49:51])
	assert.Equal(t, map[string]any{"Meter__c": "m"}, gt.At(rows, "0.customFields"))

	env.Tenant.SetFault(sandbox.OnPath("/v1/usage", sandbox.Reply(200, `{"success":false,"reasons":[{"code":50000010,"message":"no"}]}`)))
	assert.Equal(t, []string{"UPSTREAM_ERROR"}, gt.Try(env, `{ account(id: "a1") { usageHistory { nodes { id } } } }`).Codes())
}

func TestAScanGoesOnWhereItsCallsRanOut(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "4"))
	env.Tenant.Put("PrepaidBalanceFund", sandbox.Row{"id": "rare"})
	ids := gt.PutRows(env, "DailyConsumptionSummary", "d", 1000, func(i int) sandbox.Row {
		return sandbox.Row{"fundId": map[bool]string{true: "rare", false: "usual"}[i%300 == 5 || i == 6], "transactionDate": fmt.Sprintf("2026-01-%02d", 1+i/100)}
	})
	query := `query ($after: String) { rows: dailyConsumptionSummaries(first: 3, after: $after, scan: {fundId: {in: ["a", "RARE", "z"]}, transactionDate: {ne: "2026-01-04"}}) {
		nodes { id fund { id } } pageInfo { hasNextPage endCursor } } }`
	page := gt.At(gt.Ask(t, env, query), "rows")
	assert.Equal(t, []string{"rare", "rare"}, gt.Each(gt.At(page, "nodes"), "fund.id"))
	assert.Equal(t, true, gt.At(page, "pageInfo.hasNextPage"))
	assert.Len(t, env.Tenant.Calls(), 4)
	assert.Equal(t, []string{ids[5], ids[6], ids[605], ids[905]}, gt.Walk(t, env, query, "rows", nil))
}

func TestUsageTotals(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "3"))
	gt.PutRows(env, "Account", "a", 2, gt.With(nil))
	for i, row := range [][3]string{
		{"2026-03-01T07:59:59Z", "GB", "1000"}, // still February in the tenant's zone
		{"2026-03-01T08:00:00Z", "GB", "0.1"},
		{"2026-03-02T07:59:59Z", "GB", "9007199254740993.2"},
		{"2026-03-31T12:00:00Z", "Calls", "5"},
		{"2026-04-01T06:59:59Z", "GB", "1"},
		{"2026-05-01T06:59:59Z", "GB", "2"},
		{"2026-05-01T07:00:00Z", "GB", "1000"},
	} {
		env.Tenant.Put("Usage", sandbox.Row{"id": fmt.Sprint("u", i), "accountId": "a00000", "startDateTime": row[0], "uom": row[1], "quantity": json.Number(row[2])})
	}
	const query = `{ accounts { nodes {
		months: usageTotals(from: "2026-03-01", to: "2026-04-30") { periodStart uom quantity count }
		days: usageTotals(from: "2026-03-01", to: "2026-04-30", by: DAY) { periodStart quantity } } } }`
	assert.JSONEq(t, `[{
		"months": [
			{"periodStart": "2026-03-01", "uom": "Calls", "quantity": "5", "count": 1},
			{"periodStart": "2026-03-01", "uom": "GB", "quantity": "9007199254740994.3", "count": 3},
			{"periodStart": "2026-04-01", "uom": "GB", "quantity": "2", "count": 1}],
		"days": [
			{"periodStart": "2026-03-01", "quantity": "9007199254740993.3"}, {"periodStart": "2026-03-31", "quantity": "5"},
			{"periodStart": "2026-03-31", "quantity": "1"}, {"periodStart": "2026-04-30", "quantity": "2"}]
		}, {"months": [], "days": []}]`, gt.Literal(gt.At(gt.Ask(t, env, query), "accounts.nodes")))
	assert.Len(t, env.Tenant.Calls(), 2)

	gt.PutRows(env, "Usage", "more", 2100, gt.With(sandbox.Row{"accountId": "a00000", "startDateTime": "2026-03-10T00:00:00Z", "quantity": json.Number("1")}))
	reply := gt.Try(env, `{ account(id: "a00000") { usageTotals(from: "2026-03-01", to: "2026-04-30") { quantity } } }`)
	assert.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes())
	assert.JSONEq(t, `{"account": {"usageTotals": null}}`, string(reply.Data))
}
