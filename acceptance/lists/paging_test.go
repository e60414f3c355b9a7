package lists

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestLongListsPageToTheEnd(t *testing.T) {
	env := gt.StartParallel(t)
	order := gt.RowsWhere(env, "Order", "orderNumber", sandbox.LargeOrder)[0]
	lines := gt.InDefaultOrder("OrderLineItem", gt.RowsWhere(env, "OrderLineItem", "orderId", order["id"]))
	usages := gt.InDefaultOrder("Usage", gt.RowsWhere(env, "Usage", "accountId", gt.AccountID(env, sandbox.LargeAccount)))
	require.Len(t, lines, 140)
	require.Len(t, usages, 1200)

	for _, outer := range []int{1, 2, 99} {
		for _, inner := range []int{7, 98, 99, 100, 500} {
			query := fmt.Sprintf(`query ($after: String) { orders(first: %d, filter: {orderNumber: {eq: %q}}) {
				nodes { orderLineItems(first: %d, after: $after) %s } } }`, outer, sandbox.LargeOrder, inner, gt.PageOfIDs)
			assert.Equal(t, lines, gt.Walk(t, env, query, "orders.nodes.0.orderLineItems", nil), query)
		}
	}
	query := fmt.Sprintf(`query ($after: String) { account(number: %q) { usages(first: 250, after: $after) %s } }`, sandbox.LargeAccount, gt.PageOfIDs)
	assert.Equal(t, usages, gt.Walk(t, env, query, "account.usages", nil))
}

func TestPagesAreStitchedWithNoSpareRowOrCall(t *testing.T) {
	env := gt.StartParallel(t)
	query := `query ($after: String) { usages(first: 250, after: $after) ` + gt.PageOfIDs + ` }`
	want := gt.InDefaultOrder("Usage", env.Tenant.Rows("Usage"))
	var after any
	for page := range 2 {
		data := gt.Ask(t, env, query, gt.Variables(gt.Vars{"after": after}))
		assert.Equal(t, want[250*page:250*page+250], gt.Each(gt.At(data, "usages.nodes"), "id"))
		var sizes []string
		for _, call := range env.Tenant.Calls() {
			sizes = append(sizes, call.Query.Get("pageSize"))
		}
		assert.Equal(t, []string{"99", "99", "52"}, sizes)
		after = gt.At(data, "usages.pageInfo.endCursor")
	}
}

func TestEveryEdgeResumes(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	gt.PutRows(env, "Account", "a", 2, gt.With(nil))
	ids := gt.PutRows(env, "Order", "o", 110, gt.With(sandbox.Row{"accountId": "a00000"}))
	for _, c := range []struct{ whole, wholePath, next, nextPath string }{
		{`{ orders(first: 110) { edges { cursor } } }`, "orders", `{ orders(first: 2, after: %q) { nodes { id } } }`, "orders"},
		// These cursors come from a call for both accounts.
		{
			`{ accounts { nodes { orders(first: 110) { edges { cursor } } } } }`, "accounts.nodes.0.orders",
			`{ account(id: "a00000") { orders(first: 2, after: %q) { nodes { id } } } }`, "account.orders",
		},
	} {
		cursors := gt.Each(gt.At(gt.Ask(t, env, c.whole), c.wholePath+".edges"), "cursor")
		require.Len(t, cursors, 110)
		for i, cursor := range cursors {
			got := gt.At(gt.Ask(t, env, fmt.Sprintf(c.next, cursor)), c.nextPath+".nodes")
			assert.Equal(t, ids[i+1:min(i+3, 110)], gt.Each(got, "id"), "after edge %d", i)
		}
	}
}

func TestUnchangedRowsAppearOnceWhateverHappensToTheCursorsRow(t *testing.T) {
	names := []string{"acme", "Acme", "Borealis", "borealis", "Cobalt", "Cobalt", "delta", "Echo", "foxtrot", "Gamma"}
	for _, sort := range []string{"null", "{field: NAME}", "{field: NAME, direction: DESC}", "{field: BILL_CYCLE_DAY}", "{field: ID}"} {
		for name, change := range map[string]func(*gt.Env, sandbox.Row){
			"deleted": func(env *gt.Env, row sandbox.Row) { env.Tenant.Delete("Account", row["id"].(string)) },
			"moved": func(env *gt.Env, row sandbox.Row) {
				row = maps.Clone(row)
				row["updatedDate"], row["name"], row["billCycleDay"] = "2026-07-01T00:00:00Z", "zulu", 31
				env.Tenant.Put("Account", row)
			},
			"pushed down": func(env *gt.Env, _ sandbox.Row) {
				gt.PutRows(env, "Account", "0", 120, gt.With(sandbox.Row{"updatedDate": "2026-08-01T00:00:00Z", "name": "aaa"}))
			},
		} {
			t.Run(sort+" "+name, func(t *testing.T) {
				env := gt.StartParallel(t, gt.EmptyTenant)
				ids := gt.PutRows(env, "Account", "a", len(names), func(i int) sandbox.Row {
					return sandbox.Row{"name": names[i], "billCycleDay": i / 3, "updatedDate": fmt.Sprintf("2026-06-0%dT00:00:00Z", 1+i/4)}
				})
				edges := gt.At(gt.Ask(t, env, `{ accounts(sort: `+sort+`) { edges { cursor node { id } } } }`), "accounts.edges")
				before := gt.Each(edges, "node.id")
				change(env, gt.RowsWhere(env, "Account", "id", before[4])[0])

				query := `query ($after: String) { accounts(first: 3, after: $after, sort: ` + sort + `) ` + gt.PageOfIDs + ` }`
				rest := slices.DeleteFunc(gt.Walk(t, env, query, "accounts", gt.At(edges, "4.cursor")), func(id string) bool {
					return id == before[4] || !slices.Contains(ids, id)
				})
				assert.Equal(t, before[5:], rest)
			})
		}
	}
}

func TestOneHugeParentCostsAFewMoreCalls(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	accounts := gt.PutRows(env, "Account", "a", 31, gt.With(nil))
	for _, object := range []string{"Order", "Usage"} {
		huge := gt.PutRows(env, object, "h", 1200, gt.With(sandbox.Row{"accountId": accounts[30]}))
		small := gt.PutRows(env, object, "s", 60, func(i int) sandbox.Row {
			return sandbox.Row{"accountId": accounts[i/2], "updatedDate": fmt.Sprintf("2025-01-0%dT00:00:00Z", 2-i%2)}
		})
		for first, maxCalls := range map[int]int{5: 3, 150: 4} {
			plural := map[string]string{"Order": "orders", "Usage": "usages"}[object]
			data := gt.Ask(t, env, fmt.Sprintf(`{ accounts(first: 31) { nodes { rows: %s(first: %d) %s } } }`, plural, first, gt.PageOfIDs))
			for i, account := range gt.At(data, "accounts.nodes").([]any) {
				want := huge[:first]
				if i < 30 {
					want = small[2*i : 2*i+2]
				}
				assert.Equal(t, want, gt.Each(gt.At(account, "rows.nodes"), "id"))
				assert.Equal(t, i == 30, gt.At(account, "rows.pageInfo.hasNextPage"))
			}
			assert.LessOrEqual(t, len(env.Tenant.Calls()), maxCalls, "%s, first: %d", plural, first)
		}
	}
}

func TestExpansionsOutOfOrderAreNotTrusted(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{ShuffleExpansions: true}))
	for _, number := range []string{sandbox.UsualAccount, sandbox.LargeAccount} {
		want := gt.InDefaultOrder("Usage", gt.RowsWhere(env, "Usage", "accountId", gt.AccountID(env, number)))
		data := gt.Ask(t, env, fmt.Sprintf(`{ account(number: %q) { usages(first: 20) { nodes { id } } } }`, number))
		assert.Equal(t, want[:min(20, len(want))], gt.Each(gt.At(data, "account.usages.nodes"), "id"))
	}
}

func TestARelationThatZuoraOnlyExpands(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	gt.PutRows(env, "OrderLineItem", "l", 2, gt.With(nil))
	short := gt.PutRows(env, "InvoiceItem", "s", 40, gt.With(sandbox.Row{"orderLineItemId": "l00000"}))
	long := gt.PutRows(env, "InvoiceItem", "t", 120, gt.With(sandbox.Row{"orderLineItemId": "l00001"}))

	query := `query ($after: String) { orderLineItem(id: "l00000") { invoiceItems(first: 15, after: $after) ` + gt.PageOfIDs + ` } }`
	assert.Equal(t, short, gt.Walk(t, env, query, "orderLineItem.invoiceItems", nil))

	reply := gt.Try(env, `{ orderLineItems(first: 2) { nodes { invoiceItems(first: 200) { nodes { id } } } } }`)
	lines := gt.At(gt.DataOf(t, reply), "orderLineItems.nodes")
	assert.Equal(t, short, gt.Each(gt.At(lines, "0.invoiceItems.nodes"), "id"))
	assert.Equal(t, long[:99], gt.Each(gt.At(lines, "1.invoiceItems.nodes"), "id"))
	require.Equal(t, []string{"LIST_TRUNCATED"}, reply.Codes())
	assert.Equal(t, "[orderLineItems nodes 1 invoiceItems]", fmt.Sprint(reply.Errors[0].Path))
	assert.Len(t, env.Tenant.Calls(), 2)
}

// A cursor also holds a digest of its list's arguments, so the format is pinned here as well as in package cursor.
func TestAStoredCursorStillResumes(t *testing.T) {
	const format1 = "ASAblDPDT9f2SU3KN5j9WjoAAAAAAAAAAAABAAoyMDI2LTAyLTAxBm8wMDAwMEoUGKU"
	env := gt.StartParallel(t, gt.EmptyTenant)
	ids := gt.PutRows(env, "Order", "o", 5, gt.With(sandbox.Row{"accountId": "a1", "status": "Pending", "orderDate": "2026-02-01"}))
	env.Tenant.Put("Account", sandbox.Row{"id": "a1"})
	query := `query ($after: String) { account(id: "a1") { orders(after: $after, sort: {field: ORDER_DATE},
		filter: {status: {in: ["Pending", "Draft"]}, orderDate: {gte: "2026-01-01"}}) ` + gt.PageOfIDs + ` } }`
	assert.Equal(t, ids[1:], gt.Walk(t, env, query, "account.orders", format1))
}
