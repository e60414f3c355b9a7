package lists

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/bench/workloads"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// overlapping makes calls that are sent together overlap, so that round trips can be counted.
const overlapping = 150 * time.Millisecond

const yearTotals = `usageTotals(from: "2026-01-01", to: "2026-12-31", by: YEAR) { periodStart quantity count }`

// putUsage adds records of 0.5 each, spread evenly over the days from the tenth of January.
func putUsage(env *gt.Env, account string, count, days int) {
	begin := time.Date(2026, 1, 10, 0, 0, 0, 0, time.UTC)
	gt.PutRows(env, "Usage", "u"+account, count, func(i int) sandbox.Row {
		at := begin.Add(time.Duration(days*24*i/count) * time.Hour)
		return sandbox.Row{"accountId": account, "startDateTime": at.Format(time.RFC3339), "uom": "GB", "quantity": json.Number("0.5")}
	})
}

func yearOf(count int) string {
	return fmt.Sprintf(`[{"periodStart": "2026-01-01", "quantity": "%d", "count": %d}]`, count/2, count)
}

func TestLargeTotalsTakeTheCheapestRoute(t *testing.T) {
	for name, c := range map[string]struct {
		records, days, calls, trips int
		tenant                      sandbox.Options
	}{
		"ZOQL":                  {50_000, 340, 40, 0, sandbox.Options{}},
		"ZOQL refused":          {3000, 340, 52, 12, sandbox.Options{NoZOQL: []string{"Usage"}, Latency: overlapping}},
		"ZOQL refused, a month": {3000, 30, 52, 12, sandbox.Options{NoZOQL: []string{"Usage"}, Latency: overlapping}},
		"ZOQL lacks a column":   {400, 340, 9, 0, sandbox.Options{MissingFields: []string{"Usage.uom"}, IgnoreUnknownFields: true}},
		"all in one second":     {400, 0, 8, 0, sandbox.Options{NoZOQL: []string{"Usage"}}},
	} {
		t.Run(name, func(t *testing.T) {
			c.tenant.Empty = true
			env := gt.StartParallel(t, gt.Tenant(c.tenant))
			env.Tenant.Put("Account", sandbox.Row{"id": "a"})
			putUsage(env, "a", c.records, c.days)
			const query = `{ account(id: "a") { ` + yearTotals + ` } }`
			assert.JSONEq(t, yearOf(c.records), gt.Literal(gt.At(gt.Ask(t, env, query), "account.usageTotals")))
			assert.LessOrEqual(t, len(env.Tenant.Calls()), c.calls)
			if c.trips > 0 {
				assertRoundTrips(t, env, c.trips, query)
			}
			if c.tenant.NoZOQL != nil {
				gt.Ask(t, env, `{ account(id: "a") { `+strings.Replace(yearTotals, "2026-12-31", "2026-01-25", 1)+` } }`)
				assert.NotContains(t, strings.Join(gt.CallsMade(env), ""), "/v1/action", "the refusal is remembered")
			}
		})
	}
}

// putChildren gives each account as many rows, either one account after another in time or taking turns.
func putChildren(env *gt.Env, object string, accounts []string, each int, clustered bool) map[string][]string {
	owner := func(i int) string {
		if clustered {
			return accounts[i/each]
		}
		return accounts[i%len(accounts)]
	}
	byAccount := map[string][]string{}
	for i, id := range gt.PutRows(env, object, "c", each*len(accounts), func(i int) sandbox.Row {
		return sandbox.Row{"accountId": owner(i), "invoiceDate": time.Date(2000, 1, 1+i/len(accounts), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)}
	}) {
		byAccount[owner(i)] = append(byAccount[owner(i)], id)
	}
	return byAccount
}

func TestListsUnderManyParents(t *testing.T) {
	for _, c := range []struct{ parents, each, first, calls, trips int }{
		{49, 120, 99, 49 + 5, 6},
		{49, 3, 99, 3, 3},
		{49, 10, 99, 9, 6},
		{49, 120, 5, 49 + 5, 6},
		{250, 30, 1, 130, 0},
	} {
		for _, clustered := range []bool{true, false} {
			t.Run(fmt.Sprint(c, clustered), func(t *testing.T) {
				tenant := sandbox.Options{Empty: true}
				if c.trips > 0 {
					tenant.Latency = overlapping
				}
				env := gt.StartParallel(t, gt.Tenant(tenant), gt.Setting("ZUORA_MAX_CONCURRENCY", "60"))
				accounts := gt.PutRows(env, "Account", "a", c.parents, gt.With(nil))
				orders := putChildren(env, "Order", accounts, c.each, clustered)
				query := fmt.Sprintf(`{ accounts(first: %d) { nodes { orders(first: %d) %s } } }`, c.parents, c.first, gt.PageOfIDs)
				data := gt.Ask(t, env, query)
				for i, account := range gt.At(data, "accounts.nodes").([]any) {
					require.Equal(t, orders[accounts[i]][:min(c.first, c.each)], gt.Each(gt.At(account, "orders.nodes"), "id"))
					require.Equal(t, c.each > c.first, gt.At(account, "orders.pageInfo.hasNextPage"))
				}
				t.Log(len(env.Tenant.Calls()), "calls in", workloads.RoundTrips(env.Tenant.Calls()))
				assert.LessOrEqual(t, len(env.Tenant.Calls()), c.calls)
				if c.trips > 0 {
					assertRoundTrips(t, env, c.trips, query)
				}
			})
		}
	}
}

func TestEachCallAnswersAListWhenTheBudgetCannotCoverThemAll(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "40"))
	putChildren(env, "Order", gt.PutRows(env, "Account", "a", 60, gt.With(nil)), 120, true)
	reply := gt.Try(env, `{ accounts(first: 60) { nodes { orders(first: 1) { nodes { id } } } } }`)
	assert.LessOrEqual(t, len(reply.Errors), 60-39)
	assert.Len(t, env.Tenant.Calls(), 40)
}

func TestAListThatIsUnlikelyToAnswerIsNotExpanded(t *testing.T) {
	bytesOf := func(options ...gt.Option) (bytes int, data any) {
		env := gt.Start(t, append(options, gt.EmptyTenant)...)
		putChildren(env, "Invoice", gt.PutRows(env, "Account", "a", 50, gt.With(nil)), 120, false)
		data = gt.Ask(t, env, `{ accounts(first: 50) { nodes { invoices(first: 1, sort: {field: INVOICE_DATE}) { nodes { id } } } } }`)
		for _, call := range env.Tenant.Calls() {
			bytes += call.Bytes
		}
		require.Len(t, env.Tenant.Calls(), 3)
		return bytes, data
	}
	least, want := bytesOf(gt.Setting("ZUORA_EXPAND_LISTS", "false"))
	bytes, got := bytesOf()
	assert.Equal(t, want, got)
	assert.Equal(t, least, bytes)
}

func TestATotalThatIsTooLargeCostsOnlyItself(t *testing.T) {
	for name, c := range map[string]struct {
		records int
		tenant  sandbox.Options
	}{"Object Query": {3000, sandbox.Options{NoZOQL: []string{"Usage"}}}, "ZOQL": {45_000, sandbox.Options{}}} {
		t.Run(name, func(t *testing.T) {
			c.tenant.Empty = true
			env := gt.StartParallel(t, gt.Tenant(c.tenant), gt.Setting("GATEWAY_MAX_CALLS", "20"))
			accounts := gt.PutRows(env, "Account", "a", 20, gt.With(nil))
			putUsage(env, accounts[7], c.records, 340)
			for _, account := range append(accounts[:7:7], accounts[8:]...) {
				putUsage(env, account, 4, 340)
			}
			env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s"})
			env.Tenant.Put("RatePlanCharge", sandbox.Row{"id": "c", "subscriptionId": "s", "name": "Seats"})
			const query = `{ accounts(first: 20) { nodes { ` + yearTotals + ` } }
				subscription(id: "s") { ratePlanCharges(filter: {name: {eq: "Seats"}}) { nodes { subscription { id } } } } }`

			reply := gt.Try(env, query)
			require.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes())
			assert.Equal(t, "[accounts nodes 7 usageTotals]", fmt.Sprint(reply.Errors[0].Path))
			assert.JSONEq(t, yearOf(4), gt.Literal(gt.At(gt.DataOf(t, reply), "accounts.nodes.19.usageTotals")))
			assert.Equal(t, "s", gt.At(gt.DataOf(t, reply), "subscription.ratePlanCharges.nodes.0.subscription.id"))

			var clients sync.WaitGroup
			for range 8 {
				clients.Go(func() { assert.Equal(t, string(reply.Body), string(env.Query(query).Body), "under load") })
			}
			clients.Wait()
		})
	}
}

func TestSlowWorkHoldsUpNoOtherBranch(t *testing.T) {
	for _, slow := range []string{
		`account(number: "A00000002") { ` + yearTotals + ` }`,
		`usages { totalCount }`,
		`usages(scan: {description: {contains: "x"}}) { nodes { account { id } } }`,
		`usages(first: 500) { nodes { account { id } } }`,
		`usages { nodes { id } }`,
	} {
		env := gt.Start(t)
		// Usage does not answer until the other branch has made its third call in a row.
		otherDone, finish := context.WithCancel(t.Context())
		env.Tenant.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
			if strings.Contains(r.URL.Path, "/payments") {
				finish()
			} else if strings.Contains(r.URL.Path, "/usages") {
				select {
				case <-otherDone.Done():
				case <-r.Context().Done():
				}
			}
			return false
		})
		gt.Ask(t, env, `{ `+slow+` orders(first: 1) { nodes { account { contacts(first: 1) { nodes { account { payments(filter: {amount: {gt: 0}}) { nodes { id } } } } } } } } }`)
		finish()
	}
}

func TestInvoiceTotals(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a", "currency": "USD"})
	gt.PutRows(env, "Invoice", "v", 600, func(i int) sandbox.Row {
		return sandbox.Row{
			"accountId": "a", "invoiceDate": time.Date(2025, 7, 1+i/2, 0, 0, 0, 0, time.UTC).Format(time.DateOnly),
			"status": []string{"Posted", "Posted", "Posted", "Draft"}[i%4], "currency": []any{"USD", "EUR", nil, "USD"}[i%4],
			"amount": json.Number("10.10"), "balance": json.Number("0.1"),
		}
	})
	// The 184 days of 2025 have 368 invoices, and the 31 of January 62.
	assert.JSONEq(t, `[
		{"periodStart": "2025-01-01", "currency": "EUR", "amount": "929.2", "balance": "9.2", "count": 92},
		{"periodStart": "2025-01-01", "currency": "USD", "amount": "1858.4", "balance": "18.4", "count": 184},
		{"periodStart": "2026-01-01", "currency": "EUR", "amount": "161.6", "balance": "1.6", "count": 16},
		{"periodStart": "2026-01-01", "currency": "USD", "amount": "313.1", "balance": "3.1", "count": 31}]`,
		gt.Literal(gt.At(gt.Ask(t, env, `{ account(id: "a") { invoiceTotals(from: "2020-01-01", to: "2026-01-31", by: YEAR) { periodStart currency amount balance count } } }`), "account.invoiceTotals")))
	assert.LessOrEqual(t, len(env.Tenant.Calls()), 5)
}
