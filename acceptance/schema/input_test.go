package schema

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

// rawVariables sends JSON as it is written, with its 2.0.
func rawVariables(text string) gt.RequestOption {
	if text == "" {
		text = "{}"
	}
	return gt.Param("variables", json.RawMessage(text))
}

func TestEverySpellingOfAValueReachesZuoraAsThatValue(t *testing.T) {
	env := gt.StartParallel(t)
	accounts := func(filter string) string { return `{ accounts(first: 1, filter: ` + filter + `) { nodes { id } } }` }
	byVariable := `query ($f: AccountFilter) ` + accounts("$f")
	for _, c := range []struct{ query, variables, filter string }{
		{byVariable, `{"f": {"billCycleDay": {"eq": 2.0}}}`, "billcycleday.EQ:2"},
		{byVariable, `{"f": {"billCycleDay": {"in": [1e1, 200e-2]}}}`, "billcycleday.IN:[10,2]"},
		{byVariable, `{"f": {"parentId": {"eq": 12.0}}}`, "parentid.EQ:12"},
		{byVariable, `{"f": {"parentId": {"eq": 12345678901234567890123456789012}}}`, "parentid.EQ:12345678901234567890123456789012"},
		{byVariable, `{"f": {"__typename": "AccountFilter", "name": {"eq": "x"}}}`, "name.EQ:x"},
		{accounts(`{parentId: {eq: 12345678901234567890123456789012}}`), "", "parentid.EQ:12345678901234567890123456789012"},
		{accounts(`{parentId: {eq: -5}}`), "", "parentid.EQ:-5"},
		{accounts(`{balance: {lt: 10000000000000000001}}`), "", "balance.LT:10000000000000000001"},
		{`query ($d: Decimal = 10000000000000000001) ` + accounts(`{balance: {lt: $d}}`), "", "balance.LT:10000000000000000001"},
		{accounts("{name: {eq: \"\"\"a\n    b\n      c\n  \"\"\"}}"), "", "name.EQ:a\nb\n  c"},
		{"# é\r\n" + accounts("{name: {eq: \"\"\" \r\n  a\r\n    b\"\"\"}}"), "", "name.EQ:a\n  b"},
	} {
		gt.Ask(t, env, c.query, rawVariables(c.variables))
		require.Len(t, env.Tenant.Calls(), 1, c.query)
		assert.Equal(t, []string{c.filter}, env.Tenant.Calls()[0].Query["filter[]"], c.query, c.variables)
	}

	data := gt.Ask(t, env, `query ($n: Int) { orders(first: $n) { nodes { id } } }`, rawVariables(`{"n": 2.0}`))
	assert.Len(t, gt.At(data, "orders.nodes"), 2)
	data = gt.Ask(t, env, `query ($n: String! = "Order") { __type(name: $n) { name } }`)
	assert.Equal(t, "Order", gt.At(data, "__type.name"))
}

func TestABadArgumentThatFailsOneRootSparesTheOthers(t *testing.T) {
	env := gt.StartParallel(t)
	for _, n := range []string{`"2"`, `3000000000`} {
		reply := gt.Try(env, `query ($n: Int) { orders(first: $n) { nodes { id } } accounts(first: 1) { nodes { id } } }`, rawVariables(`{"n": `+n+`}`))
		assert.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
		assert.Len(t, gt.At(gt.DataOf(t, reply), "accounts.nodes"), 1)
	}
}

func listOf(root, arguments string) string {
	return "{ " + root + "(" + arguments + ") { nodes { id } } }"
}

// With introspection off, a message is the mistake alone.
var mistakes = []struct{ query, variables, mistake, advice string }{
	{`query ($id: ID!) { order(id: $id) { id } }`, "", `Variable "$id" of type "ID!" was not provided. Send it as "id" in the request's variables.`, ""},
	{`query ($id: ID!) { order(id: $id) { id } }`, `{"$id": "1"}`, `Variable "$id" of type "ID!" was not provided. The request's variables have "$id": name it "id".`, ""},
	{`query ($id: ID!) { order(id: $id) { id } }`, `{"id": null}`, `Variable "$id" of type "ID!" got an invalid value: Expected value of type "ID!", found null.`, ""},
	{`query ($n: Int) ` + listOf("orders", "first: $n"), `{"n": 2.5}`, `Variable "$n" of type "Int" got an invalid value: Int cannot represent non-integer value: 2.5.`, ""},
	{`query ($n: Int) ` + listOf("orders", "first: $n"), `{"n": 1e30}`, `Variable "$n" of type "Int" got an invalid value: Int cannot represent non 32-bit signed integer value: 1e30.`, ""},
	{
		`query ($f: OrderFilter) ` + listOf("orders", "filter: $f"), `{"f": {"status": "Draft"}}`,
		`Variable "$f" of type "OrderFilter" got an invalid value at "f.status": Expected value of type "StringFilter", found "Draft".`, "Write `{\"eq\": \"Draft\"}`.",
	},
	{
		`query ($f: OrderFilter) ` + listOf("orders", "filter: $f"), `{"f": {"customFields": [{"name": "A__c"}, {"eq": "x"}]}}`,
		`Variable "$f" of type "OrderFilter" got an invalid value at "f.customFields[1].name": Field "CustomFieldFilter.name" of required type "String!" was not provided.`, "",
	},
	{
		`query ($s: OrderSort) ` + listOf("orders", "sort: $s"), `{"s": {"field": "orderDate"}}`,
		`Variable "$s" of type "OrderSort" got an invalid value at "s.field": Value "orderDate" does not exist in "OrderSortField" enum.`, "Write `\"ORDER_DATE\"`.",
	},

	{`{ __type(name: {}) { name } }`, "", `String cannot represent a non string value: {}.`, ""},
	{`query ($b: Boolean = {}) { __typename @skip(if: $b) }`, "", `Variable "$b" of type "Boolean" has an invalid default: Boolean cannot represent a non boolean value: {}.`, ""},
	{listOf("orders", `first: "2"`), "", `Int cannot represent non-integer value: "2".`, "Write `2`."},
	{listOf("orders", `filter: {status: {eq: Draft}}`), "", `String cannot represent a non string value: Draft.`, "Write `\"Draft\"`."},
	{listOf("orders", `filter: {status: {isNull: "true"}}`), "", `Boolean cannot represent a non boolean value: "true".`, "Write `true`."},
	{listOf("orders", `filter: {status: ["a", "b"]}`), "", `Expected value of type "StringFilter", found ["a","b"].`, "Write `{in: [\"a\",\"b\"]}`."},
	{listOf("orders", `sort: "orderDate"`), "", `Expected value of type "OrderSort", found "orderDate".`, "Write `{field: ORDER_DATE}`."},
	{listOf("orders", `sort: {orderDate: DESC}`), "", `Field "orderDate" is not defined by type "OrderSort".`, "Write `{field: ORDER_DATE, direction: DESC}`."},
	{listOf("orders", `sort: {field: ID, direction: "desc"}`), "", `Enum "SortDirection" cannot represent non-enum value: "desc".`, "Write `DESC`."},
	{listOf("orders", `sort: {field: DESCRIPTION}`), "", `Value "DESCRIPTION" does not exist in "OrderSortField" enum.`, "It takes ID, CREATED_DATE, UPDATED_DATE, "},

	{listOf("orders", `orderBy: "id"`), "", `Unknown argument "orderBy" on field "Query.orders".`, "Write `sort: {field: UPDATED_DATE, direction: DESC}`."},
	{listOf("orders", `where: {}`), "", `Unknown argument "where" on field "Query.orders".`, "Write `filter: {status: {eq: …}}`."},
	{listOf("orders", `limit: 5`), "", `Unknown argument "limit" on field "Query.orders".`, `Did you mean "first"?`},
	{listOf("orders", `offset: 5`), "", `Unknown argument "offset" on field "Query.orders".`, "pass it as `after`"},
	{listOf("orders", `accountId: "1"`), "", `Unknown argument "accountId" on field "Query.orders".`, "Write `filter: {accountId: {eq: …}}`."},
	{`{ subscription(subscriptionNumber: "1") { id } }`, "", `Unknown argument "subscriptionNumber" on field "Query.subscription".`, `Did you mean "number"?`},
	{`{ account(name: "x") { id } }`, "", `Unknown argument "name" on field "Query.account".`, `use the list "accounts" with a filter`},

	{`{ orders { orderNumber } }`, "", `Cannot query field "orderNumber" on type "OrderConnection".`, "Write `nodes { orderNumber }`."},
	{`{ orders { edges { orderNumber } } }`, "", `Cannot query field "orderNumber" on type "OrderEdge".`, "Write `node { orderNumber }`."},
	{`{ orders { hasNextPage } }`, "", `Cannot query field "hasNextPage" on type "OrderConnection".`, "Write `pageInfo { hasNextPage }`."},
	{`{ orders { items { id } } }`, "", `Cannot query field "items" on type "OrderConnection".`, `Did you mean "nodes"?`},
	{`{ order(id: "1") { nodes { id } } }`, "", `Cannot query field "nodes" on type "Order".`, "This is one row"},
	{`{ order(id: "1") { Colour__c } }`, "", `Cannot query field "Colour__c" on type "Order".`, "Write `customFields(names: [\"Colour__c\"])`."},
	{`{ order(id: "1") { order_date } }`, "", `Cannot query field "order_date" on type "Order".`, `Did you mean "orderDate"?`},
	{`{ order(id: "1") { accountName } }`, "", `Cannot query field "accountName" on type "Order".`, "Write `account { name }`."},
	{`{ invoice(id: "1") { accountNumber } }`, "", `Cannot query field "accountNumber" on type "Invoice".`, "Write `account { accountNumber }`."},
	{`{ invoiceItem(id: "1") { dueDate } }`, "", `Cannot query field "dueDate" on type "InvoiceItem".`, "write `invoice { dueDate }`."},
	{`{ account(id: "1") { workEmail } }`, "", `Cannot query field "workEmail" on type "Account".`, "write `billTo { workEmail }` or `"},
	{`{ invoice(id: "1") { unitPrice } }`, "", `Cannot query field "unitPrice" on type "Invoice".`, "write `invoiceItems { nodes { unitPrice } }`."},
	{`{ invoice(id: "1") { comment } }`, "", `Cannot query field "comment" on type "Invoice".`, `Did you mean "comments"`},
	{`{ invoice(id: "1") { Region__c } }`, "", `Cannot query field "Region__c" on type "Invoice".`, "write `account { Region__c }`."},
	{listOf("invoices", `filter: {accountNumber: {eq: "1"}}`), "", `Field "accountNumber" is not defined by type "InvoiceFilter".`, "A related row has it"},
	{listOf("invoices", `scan: {accountNumber: {eq: "1"}}`), "", `Field "accountNumber" is not defined by type "InvoiceScan".`, "A related row has it"},
	{listOf("invoices", `accountNumber: "1"`), "", `Unknown argument "accountNumber" on field "Query.invoices".`, "A related row has it"},
	{`{ order(id: "1") { ...F } } fragment F on Order { ordrDate }`, "", `Cannot query field "ordrDate" on type "Order".`, `Did you mean "orderDate"`},
	{`{ subscription(id: "1") { subscriptionNumber } }`, "", `Cannot query field "subscriptionNumber" on type "ZuoraSubscription".`, `Did you mean "name"?`},
	{`{ creditMemo(id: "1") { number } }`, "", `Cannot query field "number" on type "CreditMemo".`, `Did you mean "memoNumber"?`},
	{`{ subscription(id: "1") { ... on Subscription { id } } }`, "", `Unknown type "Subscription".`, `Did you mean "ZuoraSubscription"?`},

	{listOf("subscriptions", `filter: {subscriptionNumber: {eq: "1"}}`), "", `Field "subscriptionNumber" is not defined by type "ZuoraSubscriptionFilter".`, `Did you mean "name"?`},
	{listOf("dailyConsumptionSummaries", `filter: {fundId: {eq: "1"}}`), "", `Field "fundId" is not defined by type "DailyConsumptionSummaryFilter".`, "write `scan: {fundId: {…}}`"},
	{listOf("orders", `filter: {Colour__c: {eq: "red"}}`), "", `Field "Colour__c" is not defined by type "OrderFilter".`, "Write `customFields: [{name: \"Colour__c\", eq: …}]`."},
	{listOf("orders", `filter: {account: {id: {eq: "1"}}}`), "", `Field "account" is not defined by type "OrderFilter".`, "write `accountId: {eq: …}`"},
	{listOf("orders", `filter: {status_in: ["a"]}`), "", `Field "status_in" is not defined by type "OrderFilter".`, "Write `status: {in: …}`."},
	{listOf("orders", `filter: {AND: []}`), "", `Field "AND" is not defined by type "OrderFilter".`, "side by side"},
	{listOf("orders", `filter: {status: {equals: "a"}}`), "", `Field "equals" is not defined by type "StringFilter".`, `Did you mean "eq"?`},
	{listOf("orders", `filter: {status: {gt: "a"}}`), "", `Field "gt" is not defined by type "StringFilter".`, "It takes eq, ne, in, isNull, startsWith."},
}

func TestErrorsSayWhatToWrite(t *testing.T) {
	open := gt.StartParallel(t)
	closed := open.Replica(gt.Setting("GATEWAY_INTROSPECTION", "false"))
	for _, c := range mistakes {
		reply := gt.Try(open, c.query, rawVariables(c.variables))
		if !assert.Equal(t, []string{"GRAPHQL_VALIDATION_FAILED"}, reply.Codes(), "%s: %s", c.query, reply.Body) {
			continue
		}
		advice, namesMistake := strings.CutPrefix(reply.Errors[0].Message, c.mistake)
		assert.True(t, namesMistake, reply.Errors[0].Message)
		assert.Contains(t, advice, c.advice, c.query)
		assert.Contains(t, string(reply.Body), `"locations":[{"line":1,"column":`, c.query)
		assert.NotContains(t, string(reply.Body), `"path":`, c.query)
		assert.Empty(t, open.Tenant.Calls())

		assert.Equal(t, c.mistake, gt.Try(closed, c.query, rawVariables(c.variables)).Errors[0].Message)
	}
}
