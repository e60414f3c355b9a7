package lists

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestAScanGivesZuoraWhatItCanFilter(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	ids := gt.PutRows(env, "Account", "a", 6, func(i int) sandbox.Row {
		return sandbox.Row{
			"name": []any{"Acme Labs", "LABSTER, Inc", "Borealis", "Cobalt Labs", nil, "Delta labs"}[i], "Tier__c": []any{"10", "9", nil, "x", nil, nil}[i],
			"status": map[bool]string{true: "Active", false: "Canceled"}[i != 3],
		}
	})
	for scan, c := range map[string]struct {
		rows   []int
		filter []string
	}{
		`{name: {contains: "labs"}, status: {eq: "active"}}`:                    {[]int{0, 1, 5}, []string{"status.EQ:active"}},
		`{name: {endsWith: "LABS"}}`:                                            {[]int{0, 3, 5}, nil},
		`{name: {in: ["labster, inc", "Borealis"]}}`:                            {[]int{1, 2}, nil},
		`{name: {notIn: ["acme labs", "Borealis"], ne: "Delta Labs"}}`:          {[]int{1, 3, 4}, nil},
		`{or: [{status: {eq: "Canceled"}}, {name: {isNull: true}}]}`:            {[]int{3, 4}, nil},
		`{name: {startsWith: "b", contains: null}, customFields: [], or: null}`: {[]int{2}, []string{"name.SW:b"}},
		`{customFields: {name: "tier__c", endsWith: "0"}}`:                      {[]int{0}, nil},
	} {
		var want []string
		for _, i := range c.rows {
			want = append(want, ids[i])
		}
		assert.Equal(t, want, gt.Each(gt.At(gt.Ask(t, env, `{ accounts(scan: `+scan+`) { nodes { id } } }`), "accounts.nodes"), "id"), scan)
		require.Len(t, env.Tenant.Calls(), 1)
		assert.Equal(t, c.filter, env.Tenant.Calls()[0].Query["filter[]"], scan)
	}
	assert.Empty(t, gt.At(gt.Ask(t, env, `{ accounts(scan: {or: []}) { nodes { id } } }`), "accounts.nodes"))
	assert.Empty(t, env.Tenant.Calls())
	assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, `{ accounts(scan: {customFields: {name: "Colour__c", eq: "red"}}) { nodes { id } } }`).Codes())
}

func TestScansUnderManyParentsEndInShortPagesThatGoOn(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "4"))
	accounts := gt.PutRows(env, "Account", "a", 5, gt.With(nil))
	want := map[string][]string{}
	gt.PutRows(env, "Order", "o", 1500, func(i int) sandbox.Row {
		if i%70 < 5 {
			want[accounts[i%5]] = append(want[accounts[i%5]], fmt.Sprintf("o%05d", i))
		}
		return sandbox.Row{"accountId": accounts[i%5], "description": fmt.Sprint(i%70 < 5)}
	})
	const scan = `orders(first: 50, after: $after, scan: {description: {eq: "true"}}) ` + gt.PageOfIDs
	for i, account := range gt.At(gt.Ask(t, env, `query ($after: String) { accounts { nodes { `+scan+` } } }`), "accounts.nodes").([]any) {
		require.Equal(t, true, gt.At(account, "orders.pageInfo.hasNextPage"))
		rest := gt.Walk(t, env, `query ($after: String) { account(id: "`+accounts[i]+`") { `+scan+` } }`, "account.orders", gt.At(account, "orders.pageInfo.endCursor"))
		assert.Equal(t, want[accounts[i]], append(gt.Each(gt.At(account, "orders.nodes"), "id"), rest...))
	}
}

func TestACustomersUnfinishedScanNamesNoForeignRow(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.NoRateLimit, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "4"))
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "accountId": "mine"})
	env.Tenant.Put("Invoice", sandbox.Row{"id": "own", "accountId": "mine"}, sandbox.Row{"id": "foreign", "accountId": "theirs"})
	ids := gt.PutRows(env, "InvoiceItem", "item", 500, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": "s1", "invoiceId": map[bool]string{true: "own", false: "foreign"}[i == 450], "chargeName": "Seats"}
	})
	customer := gt.Bearer(env.CustomerToken("mine"))
	query := `query ($after: String) { subscription(id: "s1") { invoiceItems(after: $after, scan: {chargeName: {contains: "eat"}}) ` + gt.PageOfIDs + ` } }`
	after := gt.At(gt.Ask(t, env, query, customer), "subscription.invoiceItems.pageInfo.endCursor").(string)
	_, err := cursor.Open(after, nil)
	require.Error(t, err, "it is sealed")
	assert.Equal(t, ids[450:451], gt.Walk(t, env.Replica(), query, "subscription.invoiceItems", after, customer))

	rotated := env.Replica(gt.Setting("GATEWAY_SEALING_KEYS", strings.Repeat("k", 32)))
	assert.Equal(t, []string{"CURSOR_EXPIRED"}, gt.Try(rotated, query, customer, gt.Variables(gt.Vars{"after": after})).Codes())
}

func TestTotalCountIsExactAndCheap(t *testing.T) {
	env := gt.StartParallel(t)
	large := gt.AccountID(env, sandbox.LargeAccount)
	count := func(object, field string, value any) string {
		return fmt.Sprint(len(gt.RowsWhere(env, object, field, value)))
	}
	for _, c := range []struct {
		query, path, want string
		calls             int
	}{
		{`{ account(number: "A00000010") { invoices { totalCount nodes { id } } } }`, "account.invoices", "3", 1},
		{`{ account(number: "A00000010") { orders { totalCount nodes { id } } } }`, "account.orders", "2", 2},
		{`{ accounts(first: 99, sort: {field: ACCOUNT_NUMBER}) { nodes { subscriptions(versions: LATEST) { totalCount } } } }`, "accounts.nodes.0.subscriptions", "", 1},
		{`{ accounts { totalCount } }`, "accounts", fmt.Sprint(len(env.Tenant.Rows("Account"))), 4},
		{`{ usages(filter: {accountId: {eq: "` + large + `"}}) { totalCount } }`, "usages", "1200", 2},
		{`{ processedUsages { totalCount } }`, "processedUsages", fmt.Sprint(len(env.Tenant.Rows("ProcessedUsage"))), 1},
		// ZOQL minds the case of text, so this one stays with Object Query.
		{`{ usages(filter: {rbeStatus: {eq: "pending"}}) { totalCount } }`, "usages", count("Usage", "rbeStatus", "Pending"), 10},
	} {
		got := fmt.Sprint(gt.At(gt.Ask(t, env, c.query), c.path+".totalCount"))
		if c.want == "" {
			c.want = fmt.Sprint(len(slices.DeleteFunc(gt.RowsWhere(env, "ZuoraSubscription", "accountId", gt.AccountID(env, "A00000001")),
				func(row sandbox.Row) bool { return row["isLatestVersion"] == false })))
		}
		assert.Equal(t, c.want, got, c.query)
		assert.LessOrEqual(t, len(env.Tenant.Calls()), c.calls, c.query)
	}
}

func TestACountThatCannotBeHadCostsOnlyItself(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "4"))
	gt.PutRows(env, "Order", "o", 500, gt.With(nil))
	gt.PutRows(env, "OrderLineItem", "l", 1, gt.With(nil))
	gt.PutRows(env, "InvoiceItem", "t", 120, gt.With(sandbox.Row{"orderLineItemId": "l00000"}))
	for query, code := range map[string]string{
		`{ rows: orders(first: 1) { totalCount nodes { id } } }`:                                       "COST_LIMIT_EXCEEDED",
		`{ orderLineItem(id: "l00000") { rows: invoiceItems(first: 1) { totalCount nodes { id } } } }`: "LIST_TRUNCATED",
	} {
		reply := gt.Try(env, query)
		assert.Equal(t, []string{code}, reply.Codes())
		assert.Regexp(t, `"rows":\{"totalCount":null,"nodes":\[\{"id":"\w00000"\}\]\}`, string(reply.Data))
	}
}

func TestThePreviousPageCostsAtMostTwoCallsHoweverDeep(t *testing.T) {
	for _, c := range []struct {
		perSecond int
		tenant    sandbox.Options
	}{{1, sandbox.Options{}}, {7, sandbox.Options{DescendingTies: true}}, {40, sandbox.Options{DescendingTies: true}}, {100, sandbox.Options{}}} {
		c.tenant.Empty = true
		env := gt.Start(t, gt.Tenant(c.tenant))
		gt.PutRows(env, "Order", "o", 600, func(i int) sandbox.Row {
			return sandbox.Row{"updatedDate": fmt.Sprintf("2026-06-01T00:%02d:%02dZ", i/c.perSecond/60, i/c.perSecond%60)}
		})
		want := gt.InDefaultOrder("Order", env.Tenant.Rows("Order"))
		const selection = ` { nodes { id } pageInfo { hasPreviousPage hasNextPage startCursor endCursor } } }`
		var before any
		for end := 600; end > 0; end -= 20 {
			page := gt.At(gt.Ask(t, env, `query ($c: String) { orders(last: 20, before: $c)`+selection, gt.Variables(gt.Vars{"c": before})), "orders")
			require.Equal(t, want[end-20:end], gt.Each(gt.At(page, "nodes"), "id"))
			require.LessOrEqual(t, len(env.Tenant.Calls()), 2, "%d a second, ending at %d", c.perSecond, end)
			assert.Equal(t, []any{end > 20, end < 600}, []any{gt.At(page, "pageInfo.hasPreviousPage"), gt.At(page, "pageInfo.hasNextPage")})
			before = gt.At(page, "pageInfo.startCursor")

			next := gt.Ask(t, env, `query ($c: String) { orders(first: 20, after: $c)`+selection, gt.Variables(gt.Vars{"c": gt.At(page, "pageInfo.endCursor")}))
			require.Equal(t, want[end:min(end+20, 600)], gt.Each(gt.At(next, "orders.nodes"), "id"))
			require.LessOrEqual(t, len(env.Tenant.Calls()), 2)
		}
	}
}

func TestRelaysRulesForBothEnds(t *testing.T) {
	env := gt.StartParallel(t)
	edges := gt.At(gt.Ask(t, env, `{ orders(first: 10, sort: {field: ORDER_DATE}) { edges { cursor node { id } } } }`), "orders.edges")
	ids, cursors := gt.Each(edges, "node.id"), gt.Each(edges, "cursor")
	for arguments, want := range map[string][]string{
		fmt.Sprintf("after: %q, before: %q", cursors[1], cursors[6]):             ids[2:6],
		fmt.Sprintf("last: 2, after: %q, before: %q", cursors[1], cursors[6]):    ids[4:6],
		fmt.Sprintf("first: 2, before: %q", cursors[6]):                          ids[:2],
		fmt.Sprintf("first: 5, last: 2, after: %q, before: \"\"", cursors[0]):    ids[4:6],
		fmt.Sprintf("first: null, last: 3, after: \"\", before: %q", cursors[9]): ids[6:9],
		fmt.Sprintf("last: 0, before: %q", cursors[9]):                           {},
	} {
		assert.Equal(t, want, gt.Each(gt.At(gt.Ask(t, env, `{ orders(sort: {field: ORDER_DATE}, `+arguments+`) { nodes { id } } }`), "orders.nodes"), "id"), arguments)
	}
	for list, advice := range map[string]string{
		`orders(last: 1, sort: {field: STATUS})`: "UPDATED_DATE, ORDER_DATE",
		`processedUsages(last: 1)`:               "use first and after",
		`orders(last: 501)`:                      "last must be from 0 to 500",
	} {
		reply := gt.Try(env, "{"+list+" { nodes { id } } }")
		require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes(), list)
		assert.Contains(t, reply.Errors[0].Message, advice)
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestWhatGeneratedClientsSend(t *testing.T) {
	env := gt.StartParallel(t)
	want := gt.Ask(t, env, `{ invoices(filter: {status: {eq: "Posted"}}) { nodes { id } } }`)
	assert.Equal(t, want, gt.Ask(t, env, `query ($f: InvoiceFilter, $after: String) { invoices(filter: $f, after: $after, scan: null, last: null) { nodes { id } } }`,
		gt.Variables(gt.Vars{"after": "", "f": gt.Vars{"status": gt.Vars{"eq": "Posted", "ne": nil, "in": nil, "isNull": nil}, "amount": nil, "customFields": nil}})))

	reply := gt.Try(env, `query ($n: Int) { invoices(first: $n) { nodes { id } } }`, gt.Variables(gt.Vars{"n": "2"}))
	require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
	assert.Contains(t, reply.Errors[0].Message, "without quotes")
}

func TestDefaultSizesAreHeldToTheLimitOnActualRows(t *testing.T) {
	const query = `{ accounts { nodes { subscriptions { nodes { ratePlans { nodes { ratePlanCharges { nodes { ratePlanChargeTiers { nodes { id } } } } } } } } } } }`
	env := gt.StartParallel(t)
	reply := gt.Try(env, query)
	require.Empty(t, reply.Errors)
	assert.Greater(t, gt.At(reply.Extensions, "cost.estimatedRows"), 50_000.0)
	rows := int(gt.At(reply.Extensions, "cost.actualRows").(float64))

	assert.Empty(t, gt.Try(env.Replica(gt.Setting("GATEWAY_MAX_ROWS", fmt.Sprint(rows))), query).Errors)
	reply = gt.Try(env.Replica(gt.Setting("GATEWAY_MAX_ROWS", fmt.Sprint(rows-1))), query)
	assert.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes())
	assert.Equal(t, "null", string(reply.Data))
}

func TestBytesAreBounded(t *testing.T) {
	env := gt.StartParallel(t)
	query := `{ usages(first: 98, filter: {accountNumber: {eq: "A00000002"}}) { nodes { account { usages(first: 50) { nodes { ` + gt.Repeated(10, "a#: id ") + `} } } } } }`
	size := len(gt.Try(env, query).Data)
	for limit, codes := range map[string][]string{
		fmt.Sprint("GATEWAY_MAX_REPLY_BYTES=", size*11/10): nil,
		fmt.Sprint("GATEWAY_MAX_REPLY_BYTES=", size*9/10):  {"COST_LIMIT_EXCEEDED"},
		"GATEWAY_MAX_READ_BYTES=512KiB":                    {"COST_LIMIT_EXCEEDED"},
	} {
		name, value, _ := strings.Cut(limit, "=")
		reply := gt.Try(env.Replica(gt.Setting(name, value)), query)
		if assert.Equal(t, codes, reply.Codes(), limit); codes != nil {
			assert.Contains(t, reply.Errors[0].Message, name)
		}
	}
}

func TestExpansionsThatBringTooMuchGiveWayToCalls(t *testing.T) {
	const query = `{ accounts(first: 40) { nodes { invoices(first: 1) { nodes { id } } } } }`
	env := gt.StartParallel(t, gt.EmptyTenant)
	putChildren(env, "Invoice", gt.PutRows(env, "Account", "a", 40, gt.With(nil)), 40, false)
	want := gt.Ask(t, env, query)
	small := env.Replica(gt.Setting("GATEWAY_MAX_READ_BYTES", "256KiB"))
	assert.Equal(t, want, gt.Ask(t, small, query))
	assert.Len(t, env.Tenant.Calls(), 3)

	gt.Ask(t, small, strings.Replace(query, "40", "2", 1))
	assert.Len(t, env.Tenant.Calls(), 1, "one request's size is not remembered")
}

func TestAnOperatorHidesTypesAndFields(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.NoRateLimit, gt.Setting("GATEWAY_CUSTOMER_HIDE",
		"drafts, subscription.cancelReason, Refund, Invoice.balance, Invoice.pdfUrl, Account.orders, Contact.customFields, ZuoraSubscription.subscriptionEndDate"))
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	customer := gt.Bearer(env.CustomerToken(account))
	for _, selection := range []string{
		`subscriptions(first: 1) { nodes { cancelReason } }`, `subscriptions(scan: {or: [{cancelReason: {contains: "x"}}]}) { totalCount }`,
		`subscriptions(first: 1) { nodes { inService } }`, `refunds { totalCount }`, `orders { nodes { id } }`,
		`invoices(sort: {field: BALANCE}) { nodes { id } }`, `invoices(filter: {balance: {gt: 0}}) { nodes { id } }`, `invoices(first: 1) { nodes { pdfUrl } }`,
		`invoiceTotals(from: "2026-01-01", to: "2026-12-31") { balance }`, `billTo { customFields(names: ["Region__c"]) }`,
	} {
		query := `{ account(number: "A00000001") { ` + selection + ` } }`
		assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, query, customer).Codes(), selection)
		assert.Empty(t, gt.Try(env, query).Errors, "staff: "+selection)
	}

	draft := slices.IndexFunc(env.Tenant.Rows("Invoice"), func(row sandbox.Row) bool { return row["accountId"] == account && row["status"] == "Draft" })
	invoice := env.Tenant.Rows("Invoice")[draft]
	line := gt.RowsWhere(env, "InvoiceItem", "invoiceId", invoice["id"])[0]
	query := fmt.Sprintf(`{ a: invoice(id: %q) { id } b: invoice(number: %q) { id } c: invoiceItem(id: %q) { id }
		_entities(representations: [{__typename: "Invoice", id: %[1]q}, {__typename: "InvoiceItem", id: %[3]q}]) { __typename } }`, invoice["id"], invoice["invoiceNumber"], line["id"])
	assert.NotContains(t, gt.Literal(gt.Ask(t, env, query)), "null")
	assert.JSONEq(t, `{"a": null, "b": null, "c": null, "_entities": [null, null]}`, gt.Literal(gt.Ask(t, env, query, customer)))
}

func TestACustomersCallCountSaysNothingOfOtherAccounts(t *testing.T) {
	var replies []string
	for _, foreign := range []int{0, 1200} {
		env := gt.Start(t, gt.EmptyTenant)
		env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "accountId": "mine", "name": "S1"})
		env.Tenant.Put("Invoice", sandbox.Row{"id": "own", "accountId": "mine"}, sandbox.Row{"id": "foreign", "accountId": "theirs"})
		gt.PutRows(env, "InvoiceItem", "item", foreign+1, func(i int) sandbox.Row {
			return sandbox.Row{"subscriptionId": "s1", "subscriptionNumber": "S1", "invoiceId": map[bool]string{true: "own", false: "foreign"}[i == 0]}
		})
		reply := gt.Try(env, `{ subscription(id: "s1") { invoiceItems(first: 5) { totalCount nodes { id invoice { id account { id } } } }
			all: invoiceItems(allVersions: true) { nodes { id } } } }`, gt.Bearer(env.CustomerToken("mine")))
		require.Empty(t, reply.Errors)
		replies = append(replies, string(reply.Body))
	}
	assert.Equal(t, replies[0], replies[1])
}

func TestEveryObjectQueryListTakesAScanOnEveryFieldButJSON(t *testing.T) {
	env := gt.StartParallel(t)
	for _, o := range catalog.Objects() {
		if o.Scans() {
			names := gt.Each(gt.At(gt.Ask(t, env, `{ __type(name: "`+o.Name+`Scan") { inputFields { name } } }`), "__type.inputFields"), "name")
			for _, f := range o.Fields {
				assert.Equal(t, f.Kind != catalog.JSON, slices.Contains(names, f.Name), "%s.%s", o.Name, f.Name)
			}
		}
	}
}
