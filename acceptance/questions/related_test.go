package questions

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

var listsNotExpanded = gt.Setting("ZUORA_EXPAND_LISTS", "false")

func TestAccountsWhoseDefaultCardIsClosedCostWhatAScanOfAccountsDoes(t *testing.T) {
	env := gt.StartParallel(t)
	gt.Ask(t, env, `{ accounts(scan: {notes: {contains: "nothing has this"}}) { nodes { id } } }`)
	plain := len(env.Tenant.Calls())
	data := gt.Ask(t, env, `{ accounts(scan: {defaultPaymentMethod: {paymentMethodStatus: {eq: "Closed"}}}) { nodes { accountNumber } } }`)
	assert.Equal(t, []string{sandbox.ClosedCardAccount}, gt.Each(gt.At(data, "accounts.nodes"), "accountNumber"))
	gt.AssertCallsAtMost(t, env, plain)
}

func TestAListStartsFromItsFewRelatedRows(t *testing.T) {
	env := gt.StartParallel(t)
	showcase := gt.RowsWhere(env, "Account", "accountNumber", sandbox.ShowcaseAccount)
	invoices := gt.RowsUnder(env, "Invoice", "accountId", showcase...)
	const number = `{accountNumber: {eq: "` + sandbox.ShowcaseAccount + `"}}`
	for _, c := range []struct {
		list  string
		want  []sandbox.Row
		calls int
	}{
		{`invoices(first: 99, scan: {account: ` + number + `})`, invoices, 2},
		{`invoices(first: 99, scan: {account: {accountNumber: {eq: "none"}}})`, nil, 1},
		{`accounts(scan: {invoices: {some: {invoiceNumber: {eq: ` + gt.Literal(invoices[0]["invoiceNumber"]) + `}}}})`, showcase, 3},
		{`invoiceItems(first: 500, scan: {invoice: {account: ` + number + `}})`, gt.RowsUnder(env, "InvoiceItem", "invoiceId", invoices...), 6},
	} {
		data := gt.Ask(t, env, `{ list: `+c.list+` { totalCount nodes { id } } }`)
		assert.ElementsMatch(t, gt.IDsOf(c.want), gt.NodeIDs(data, "list"), c.list)
		assert.Equal(t, fmt.Sprint(len(c.want)), fmt.Sprint(gt.At(data, "list.totalCount")), c.list)
		gt.AssertCallsAtMost(t, env, c.calls)
	}
}

func TestAWalkGoesOnWhenItsRelatedRowsChange(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	accounts := gt.PutRows(env, "Account", "a", 3, func(i int) sandbox.Row { return sandbox.Row{"name": []string{"Acme", "Acme", "Other"}[i]} })
	invoices := gt.PutRows(env, "Invoice", "v", 9, func(i int) sandbox.Row { return sandbox.Row{"accountId": accounts[i%3]} })
	query := `query ($after: String) { invoices(first: %d, after: $after, scan: {account: {name: {eq: "Acme"}}}) ` + gt.PageOfIDs + ` }`
	gt.PutRows(env, "Invoice", "w", 120, gt.With(sandbox.Row{"accountId": accounts[0], "updatedDate": "2099-01-01T00:00:00Z"}))
	page := gt.At(gt.Ask(t, env, fmt.Sprintf(query, 121)), "invoices")
	gt.PutChanged(env, "Account", gt.RowByID(env, "Account", accounts[2]), sandbox.Row{"name": "Acme"})
	assert.Equal(t, invoices[1:], gt.Walk(t, env, fmt.Sprintf(query, 4), "invoices", gt.At(page, "pageInfo.endCursor")))
}

func TestSubscriptionsWithNoRatePlan(t *testing.T) {
	for name, c := range map[string]struct {
		options []gt.Option
		each    int
	}{"expanded": {nil, 1}, "listed": {[]gt.Option{listsNotExpanded}, 4}} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, c.options...)
			data := gt.Ask(t, env, `{ subscriptions(versions: LATEST, filter: {status: {eq: "Active"}}, scan: {ratePlans: {none: {}}}) { nodes { name } } }`)
			assert.Equal(t, []string{sandbox.PlanlessSubscription}, gt.Each(gt.At(data, "subscriptions.nodes"), "name"))
			gt.AssertCallsAtMost(t, env, c.each*(len(gt.RowsWhere(env, "ZuoraSubscription", "status", "Active"))/99+1))
		})
	}
}

func TestAScanStopsBeforeARowWhoseRelatedRowsUseUpItsCalls(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "12"))
	accounts := gt.PutRows(env, "Account", "a", 30, gt.With(nil))
	// The fifth account's orders take more calls than a request has.
	for i, account := range accounts {
		gt.PutRows(env, "Order", account, map[bool]int{true: 1500, false: 1}[i == 4], gt.With(sandbox.Row{"accountId": account, "description": fmt.Sprint("kind", i%3)}))
	}
	query := `query ($after: String) { accounts(first: 30, after: $after, scan: {orders: {some: {description: {eq: "kind0"}}}}) ` + gt.PageOfIDs + ` }`
	page := gt.At(gt.Ask(t, env, query), "accounts")
	assert.Equal(t, []string{accounts[0], accounts[3]}, gt.Each(gt.At(page, "nodes"), "id"))
	assert.Equal(t, true, gt.At(page, "pageInfo.hasNextPage"))
	reply := gt.Try(env, query, gt.Variables(gt.Vars{"after": gt.At(page, "pageInfo.endCursor")}))
	assert.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes(), "a page that gets no further is an error, and no endless walk")
}

func TestConditionsThatCannotBeUsed(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	for scan, words := range map[string]string{
		`{parent: {parent: {parent: {parent: {}}}}}`:                                   "more than 3 deep",
		`{or: [{invoices: {some: {account: {orders: {none: {account: {or: []}}}}}}}]}`: "more than 3 deep",
		`{invoices: {}}`: "needs some or none",
	} {
		reply := gt.Try(env, `{ accounts(scan: `+scan+`) { nodes { id } } }`)
		require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes(), scan)
		assert.Contains(t, reply.Errors[0].Message, words)
		assert.Empty(t, env.Tenant.Calls())
	}
	all := gt.PutRows(env, "Account", "a", 2, gt.With(nil))
	data := gt.Ask(t, env, `query ($unset: String) { accounts(scan: {parent: {name: {eq: $unset}}, invoices: {some: {status: {eq: $unset}}}}) { nodes { id } } }`)
	assert.Equal(t, all, gt.NodeIDs(data, "accounts"), "conditions that are left empty are left out")
}

func TestACustomersConditionsSeeOnlyWhatTheyMayRead(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_CUSTOMER_HIDE", "drafts,Refund"))
	env.Tenant.Put("Account", sandbox.Row{"id": "mine", "parentId": "theirs"}, sandbox.Row{"id": "theirs", "name": "Holding"})
	env.Tenant.Put("Invoice", sandbox.Row{"id": "v", "accountId": "mine", "status": "Draft"})
	as := gt.AsCustomerOf(env, "mine")
	for scan, seen := range map[string]bool{
		`{parent: {}}`: false, `{parent: {name: {eq: "Holding"}}}`: false, `{invoices: {some: {}}}`: false, `{invoices: {none: {}}}`: true,
	} {
		query := `{ accounts(filter: {id: {eq: "mine"}}, scan: ` + scan + `) { totalCount nodes { id } } }`
		assert.Equal(t, seen, len(gt.NodeIDs(gt.Ask(t, env, query, as), "accounts")) == 1, scan)
		assert.Equal(t, !seen, len(gt.NodeIDs(gt.Ask(t, env, query), "accounts")) == 1, "as staff, %s", scan)
	}
	for _, scan := range []string{`{or: [{invoices: {none: {account: {notes: {eq: "x"}}}}}]}`, `{refunds: {some: {}}}`} {
		assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, `{ accounts(scan: `+scan+`) { totalCount } }`, as).Codes(), scan)
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestACustomersRootListHasTheRowsThatNameNoOwner(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Product", sandbox.Row{"id": "product"})
	env.Tenant.Put("ProductRatePlan", sandbox.Row{"id": "offer", "productId": "product"})
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s0", "accountId": "mine"}, sandbox.Row{"id": "s1", "accountId": "theirs"})
	owned := func(i int) sandbox.Row {
		return sandbox.Row{
			"subscriptionId": fmt.Sprint("s", i%2), "subscriptionOwnerId": []any{"mine", "theirs", nil, nil}[i%4], "productId": "product",
			"productRatePlanId": "offer", "ratePlanId": fmt.Sprintf("p%05d", i),
		}
	}
	as := gt.AsCustomerOf(env, "mine")
	plans, charges := gt.PutRows(env, "RatePlan", "p", 8, owned), gt.PutRows(env, "RatePlanCharge", "c", 8, owned)
	for list, ids := range map[string][]string{"ratePlans": plans, "ratePlanCharges": charges} {
		want := []string{ids[0], ids[2], ids[4], ids[6]}
		assert.Equal(t, want, gt.Walk(t, env, `query ($after: String) { list: `+list+`(first: 3, after: $after) `+gt.PageOfIDs+` }`, "list", nil, as))
		assert.Equal(t, "4", fmt.Sprint(gt.At(gt.Ask(t, env, `{ list: `+list+` { totalCount } }`, as), "list.totalCount")))
	}
	assert.Len(t, gt.NodeIDs(gt.Ask(t, env, `{ product(id: "product") { ratePlans { nodes { id } } } }`, as), "product.ratePlans"), 4)
	assert.Len(t, gt.NodeIDs(gt.Ask(t, env, `{ productRatePlan(id: "offer") { ratePlans { nodes { id } } } }`, as), "productRatePlan.ratePlans"), 4)
}

func TestAFilterThatLeavesACustomerOnlyTheRowsThatNameNoOwner(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "accountId": "mine"})
	plans := gt.PutRows(env, "RatePlan", "p", 2, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": "s", "subscriptionOwnerId": []any{"mine", nil}[i]}
	})
	for _, condition := range []string{`isNull: true`, `ne: "mine"`} {
		data := gt.Ask(t, env, `{ ratePlans(filter: {subscriptionOwnerId: {`+condition+`}}) { nodes { id } } }`, gt.AsCustomerOf(env, "mine"))
		assert.Equal(t, plans[1:], gt.NodeIDs(data, "ratePlans"), condition)
	}
}

func TestInEffectTellsACustomerNothingOfAnotherAccountsDocument(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Invoice", sandbox.Row{"id": "mine", "accountId": "mine", "status": "Draft"}, sandbox.Row{"id": "theirs", "accountId": "theirs", "status": "Draft"})
	lines := gt.PutRows(env, "InvoiceItem", "l", 2, func(i int) sandbox.Row { return sandbox.Row{"invoiceId": []string{"mine", "theirs"}[i]} })
	results := gt.PutRows(env, "RatingResult", "r", 2, func(i int) sandbox.Row { return sandbox.Row{"accountId": "mine", "invoiceItemId": lines[i]} })
	for _, selection := range []string{"", "invoiceItem { id }"} {
		query := `{ ratingResults(inEffect: false) { nodes { id ` + selection + ` } } }`
		assert.Equal(t, results[:1], gt.NodeIDs(gt.Ask(t, env, query, gt.AsCustomerOf(env, "mine")), "ratingResults"), selection)
		assert.Equal(t, results, gt.NodeIDs(gt.Ask(t, env, query), "ratingResults"), "as staff")
	}
}
