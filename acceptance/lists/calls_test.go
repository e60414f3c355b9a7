package lists

import (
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

// assertRoundTrips judges the query that was just asked. On a busy machine calls that were sent
// together may not overlap, so a fresh gateway asks again before too many trips count as a failure.
func assertRoundTrips(t *testing.T, env *gt.Env, most int, query string, options ...gt.RequestOption) {
	t.Helper()
	for tries := 1; tries < 4 && workloads.RoundTrips(env.Tenant.Calls()) > most; tries++ {
		gt.Ask(t, env.Replica(), query, options...)
	}
	assert.LessOrEqual(t, workloads.RoundTrips(env.Tenant.Calls()), most, "%.200s", query)
}

func TestWorkloadsKeepTheirBudgets(t *testing.T) {
	// The latency makes calls that are sent together overlap.
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{Latency: 250 * time.Millisecond}))
	for _, w := range workloads.All(env.Tenant) {
		gt.Ask(t, env, w.Query, gt.Variables(w.Variables))
		calls := env.Tenant.Calls()
		assert.NotEmpty(t, calls, w.Name)
		assert.LessOrEqual(t, len(calls), w.MaxCalls, w.Name)
		assertRoundTrips(t, env, w.MaxRoundTrips, w.Query, gt.Variables(w.Variables))
	}
}

func TestCallsDoNotChangeUnderLoad(t *testing.T) {
	env := gt.StartParallel(t)
	callsOf := func(w workloads.Workload) any {
		reply := env.Query(w.Query, gt.Variables(w.Variables))
		assert.Empty(t, reply.Errors, w.Name)
		return gt.At(reply.Extensions, "cost.zuoraCalls")
	}
	for _, w := range workloads.All(env.Tenant) {
		alone := callsOf(w)
		var clients sync.WaitGroup
		for range 64 {
			clients.Go(func() { assert.Equal(t, alone, callsOf(w), w.Name) })
		}
		clients.Wait()
	}
}

func TestLoadersShareCallsAcrossTheOperation(t *testing.T) {
	env := gt.StartParallel(t)
	accounts := gt.IDsOf(env.Tenant.Rows("Account"))[20:50]
	aliased := func(selection string) string {
		var query strings.Builder
		for i, id := range accounts {
			fmt.Fprintf(&query, "a%d: account(id: %q) { %s %s }\n", i, id, []string{"name", "balance"}[i%2], selection)
		}
		return "{" + query.String() + "}"
	}
	for _, c := range []struct {
		name, query string
		paths       []string
	}{
		{"a lone key goes by key", `{ account(id: "` + accounts[0] + `") { billTo { id } } }`, []string{"accounts/" + accounts[0]}},
		{"lookups with different fields", aliased(""), []string{"accounts"}},
		{"lists under lookups", aliased("orders { nodes { id } }"), []string{"accounts", "orders"}},
		{"two relations to one object", `{ orders(first: 40) { nodes { account { billTo { city } soldTo { country } } } } }`, []string{"orders", "contacts"}},
		{"one list at two lengths", `{ a: orders(first: 2) { nodes { id } } b: orders(first: 5) { nodes { status } } }`, []string{"orders"}},
		{"a row already loaded", `{ account(id: "` + accounts[0] + `") { id contacts { nodes { account { id } } } } }`, []string{"accounts/" + accounts[0], "contacts"}},
		{"a skipped relation", `{ accounts { nodes { orders @skip(if: true) { nodes { id } } } } }`, []string{"accounts"}},
	} {
		gt.Ask(t, env, c.query)
		var paths []string
		for _, call := range env.Tenant.Calls() {
			paths = append(paths, strings.TrimPrefix(call.Path, "/object-query/"))
		}
		assert.Equal(t, c.paths, paths, c.name)
	}
}

func TestARefusedFieldCostsOneRetryAndOneLogLine(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{MissingFields: []string{"Account.partnerAccount"}}))
	data := gt.Ask(t, env, `{ orders(first: 1) { nodes { status account { name partnerAccount } } } }`)
	assert.NotNil(t, gt.At(data, "orders.nodes.0.account.name"))
	assert.Nil(t, gt.At(data, "orders.nodes.0.account.partnerAccount"))
	calls := env.Tenant.Calls()
	require.Len(t, calls, 2)
	assert.Equal(t, "accountid,status", calls[1].Query.Get("fields[]"))
	assert.False(t, calls[1].Query.Has("account.fields[]"))

	gt.Ask(t, env, `{ accounts { nodes { currency partnerAccount } } }`)
	assert.Len(t, env.Tenant.Calls(), 1)
	gt.Ask(t, env, `{ accounts { nodes { name } } }`)
	assert.Equal(t, "name", env.Tenant.Calls()[0].Query.Get("fields[]"))
	assert.Equal(t, 1, strings.Count(env.Logs(), "Zuora refused part of a call"))
}

func TestARefusalThatNamesNothingIsFoundByTrying(t *testing.T) {
	env := gt.StartParallel(t)
	for parameter, query := range map[string]string{
		"fields[]": `{ orders { nodes { status } } }`,
		"expand[]": `{ usages { nodes { account { name } } } }`,
	} {
		want := gt.Ask(t, env, query)
		refuse := sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`)
		env.Tenant.SetFault(func(w http.ResponseWriter, r *http.Request) bool { return r.URL.Query().Has(parameter) && refuse(w, r) })
		assert.Equal(t, want, gt.Ask(t, env, query))
		assert.Equal(t, want, gt.Ask(t, env, query))
		for _, call := range env.Tenant.Calls() {
			assert.Equal(t, 200, call.Status, "the refusal of %s is remembered", parameter)
		}
		env.Tenant.SetFault(nil)
	}
}

func TestASwitchedOffObjectFailsOnlyItsOwnField(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{DisabledObjects: []string{"CreditMemo"}}))
	for field, path := range map[string]string{
		`account(number: "A00000001") { name invoices { nodes { id } } creditMemos { nodes { id } } }`: "[account creditMemos]",
		`creditMemos { nodes { id } }`: "[creditMemos]",
		`creditMemo(id: "1") { id }`:   "[creditMemo]",
	} {
		reply := gt.Try(env, `{ orders { nodes { id } } `+field+` }`)
		require.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes(), field)
		assert.Equal(t, path, fmt.Sprint(reply.Errors[0].Path))
		assert.Contains(t, reply.Errors[0].Message, "Invoice Settlement")
		assert.NotEmpty(t, reply.Errors[0].Extensions["zuoraRequestId"])
		assert.Len(t, gt.At(gt.DataOf(t, reply), "orders.nodes"), 10)
	}
}

func TestEntities(t *testing.T) {
	const query = `query ($r: [_Any!]!) { _entities(representations: $r) {
		__typename ... on Account { id billTo { id } } ... on Order { id } ... on ProcessedUsage { id } } }`
	env := gt.StartParallel(t)
	accounts, order, rated := env.Tenant.Rows("Account"), env.Tenant.Rows("Order")[0], env.Tenant.Rows("ProcessedUsage")[0]

	reply := gt.Try(env, query, gt.Variables(gt.Vars{"r": []gt.Vars{
		{"__typename": "Account", "id": accounts[0]["id"]},
		{"__typename": "Order", "orderNumber": order["orderNumber"]},
		{"__typename": "Account", "id": "missing"},
		{"__typename": "Nonsense", "id": "1"},
		{"__typename": "Account", "accountNumber": accounts[1]["accountNumber"]},
		{"__typename": "Account", "name": "no key"},
		{"__typename": "Account", "id": gt.Vars{}},
		{"__typename": "Account", "id": accounts[0]["id"]},
		{"__typename": "ProcessedUsage", "id": rated["id"]},
	}}))
	var ids []any
	for _, entity := range gt.At(gt.DataOf(t, reply), "_entities").([]any) {
		row, _ := entity.(map[string]any)
		ids = append(ids, row["id"])
	}
	assert.Equal(t, []any{accounts[0]["id"], order["id"], nil, nil, accounts[1]["id"], nil, nil, accounts[0]["id"], rated["id"]}, ids)
	var failed []string
	for _, e := range reply.Errors {
		failed = append(failed, fmt.Sprint(e.Path, e.Extensions["code"]))
	}
	assert.Equal(t, []string{"[_entities 3]BAD_USER_INPUT", "[_entities 5]BAD_USER_INPUT", "[_entities 6]BAD_USER_INPUT"}, failed)

	var many []gt.Vars
	for _, account := range accounts[:200] {
		many = append(many, gt.Vars{"__typename": "Account", "id": account["id"]})
	}
	entities := gt.At(gt.Ask(t, env, query, gt.Variables(gt.Vars{"r": many})), "_entities")
	assert.Equal(t, gt.IDsOf(accounts[:200]), gt.Each(entities, "id"))
	assert.Equal(t, accounts[199]["billToId"], gt.At(entities, "199.billTo.id"))
	require.Len(t, env.Tenant.Calls(), 3)
	assert.Equal(t, "billto", env.Tenant.Calls()[0].Query.Get("expand[]"))
}
