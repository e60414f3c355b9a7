package schema

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestValuesArriveAsZuoraHasThem(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{
		"id": "a1", "balance": json.Number("9007199254740993.123456789"), "mrr": json.Number("1.0E-7"), "status": "Hibernating",
		"name": "Zoë \"Z\" <&> \\", "notes": "", "vatId": "DE1", "billToId": "gone", "parentId": "gone",
	})
	reply := gt.Try(env, `{ account(id: "a1") { balance mrr status name notes vatId crmId billTo { id } parent { id } } }`)
	assert.Empty(t, reply.Errors)
	assert.JSONEq(t, `{"account": {"balance": "9007199254740993.123456789", "mrr": "0.0000001", "status": "Hibernating",
		"name": "Zoë \"Z\" <&> \\", "notes": "", "vatId": "DE1", "crmId": null, "billTo": null, "parent": null}}`, string(reply.Data))
}

func TestAnUnreadableValueCostsOnlyItsField(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a1", "name": "Acme", "creditBalance": json.RawMessage(`"lots"`)})
	reply := gt.Try(env, `{ accounts { nodes { name creditBalance } } }`)
	assert.JSONEq(t, `{"accounts": {"nodes": [{"name": "Acme", "creditBalance": null}]}}`, string(reply.Data))
	require.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
	assert.Equal(t, "[accounts nodes 0 creditBalance]", fmt.Sprint(reply.Errors[0].Path))
}

func TestDecimalFiltersAreExactHoweverTheyAreWritten(t *testing.T) {
	const exact = "9007199254740993.123456789"
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a1", "balance": json.Number(exact)}, sandbox.Row{"id": "a2", "balance": json.Number("9007199254740993.12345679")})
	for query, variables := range map[string]gt.Vars{
		`{ accounts(filter: {balance: {eq: ` + exact + `}}) { nodes { id } } }`:                          nil,
		`{ accounts(filter: {balance: {in: "` + exact + `"}}) { nodes { id } } }`:                        nil,
		`query ($d: Decimal = ` + exact + `) { accounts(filter: {balance: {eq: $d}}) { nodes { id } } }`: nil,
		`query ($d: Decimal) { accounts(filter: {balance: {lte: $d}}) { nodes { id } } }`:                {"d": json.Number(exact)},
		`query ($f: AccountFilter) { accounts(filter: $f) { nodes { id } } }`:                            {"f": gt.Vars{"balance": gt.Vars{"in": json.Number(exact)}}},
	} {
		assert.Equal(t, []string{"a1"}, gt.Each(gt.At(gt.Ask(t, env, query, gt.Variables(variables)), "accounts.nodes"), "id"), query)
	}
}

func TestFilterTextStaysText(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	names := []string{"Smith, Jones", "[beta]", "A+B", "A B", "R&D=1", "Zoë", "", "null", "50%", "a.EQ:b", "Smith"}
	gt.PutRows(env, "Account", "a", len(names)+1, func(i int) sandbox.Row {
		if i == len(names) {
			return nil
		}
		return sandbox.Row{"name": names[i]}
	})
	find := func(condition gt.Vars) gt.Reply {
		return gt.Try(env, `query ($c: StringFilter) { accounts(first: 20, filter: {name: $c}) { nodes { name } } }`, gt.Variables(gt.Vars{"c": condition}))
	}
	found := func(condition gt.Vars) []string {
		reply := find(condition)
		require.Empty(t, reply.Errors, condition)
		return gt.Each(gt.At(gt.DataOf(t, reply), "accounts.nodes"), "name")
	}
	for _, name := range names {
		if name != "null" {
			assert.Equal(t, []string{name}, found(gt.Vars{"eq": name}))
			assert.Equal(t, []string{name}, found(gt.Vars{"in": []string{name, name}}))
		}
	}
	assert.Equal(t, []string{"A+B", "R&D=1", "Zoë"}, found(gt.Vars{"in": []string{"a+b", "R&D=1", "ZOË"}}))
	assert.Equal(t, []string{"Smith, Jones"}, found(gt.Vars{"startsWith": "smith,"}))
	assert.Equal(t, names, found(gt.Vars{"startsWith": ""}))
	assert.Equal(t, []string{"<nil>"}, found(gt.Vars{"isNull": true}))
	assert.Empty(t, found(gt.Vars{"in": []string{}}))
	assert.Empty(t, env.Tenant.Calls())

	for _, condition := range []gt.Vars{{"eq": "null"}, {"ne": "NULL"}, {"in": []string{"Smith, Jones", "x"}}, {"in": []string{"[beta]", "x"}}, {"eq": "\x02\x03"}} {
		assert.Equal(t, []string{"BAD_USER_INPUT"}, find(condition).Codes(), condition)
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestALookupKeyIsAKey(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	numbers := []string{"A/1", "a,b", "null", "50% off?", "..", "plain"}
	gt.PutRows(env, "Account", "a", len(numbers), func(i int) sandbox.Row { return sandbox.Row{"accountNumber": numbers[i]} })
	gt.PutRows(env, "Order", "o", 1, gt.With(nil))
	var together string
	for i, number := range numbers {
		lookup := fmt.Sprintf(`k%d: account(number: %q) { accountNumber } `, i, number)
		together += lookup
		assert.Equal(t, number, gt.At(gt.Ask(t, env, "{"+lookup+"}"), fmt.Sprintf("k%d.accountNumber", i)))
	}
	data := gt.Ask(t, env, "{"+together+"}")
	for i, number := range numbers {
		assert.Equal(t, number, gt.At(data, fmt.Sprintf("k%d.accountNumber", i)))
	}

	for _, argument := range []string{
		`id: "../orders"`, `id: "../orders/o00000"`, `id: ""`, `id: "."`, `id: "a00000?x=1"`, `id: "a00000#"`, `id: "\u0002\u0003"`,
		`id: "plain"`, `number: "a00000"`, `id: "` + strings.Repeat("x", 9000) + `"`,
	} {
		assert.Nil(t, gt.At(gt.Ask(t, env, `{ account(`+argument+`) { id } }`), "account"), argument)
		for _, call := range env.Tenant.Calls() {
			assert.Regexp(t, `^/object-query/accounts(/\w+)?$`, call.Path)
		}
	}
}

func TestASubscriptionNumberGivesTheLatestVersion(t *testing.T) {
	env := gt.StartParallel(t)
	old := gt.RowsWhere(env, "ZuoraSubscription", "isLatestVersion", false)
	data := gt.Ask(t, env, fmt.Sprintf(`{ a: subscription(number: %q) { isLatestVersion } b: subscription(number: %q) { isLatestVersion } }`,
		old[0]["name"], old[len(old)-1]["name"]))
	assert.Equal(t, []any{true, true}, []any{gt.At(data, "a.isLatestVersion"), gt.At(data, "b.isLatestVersion")})
	assert.Len(t, env.Tenant.Calls(), 1)
}

func TestBadInputIsRefusedWithNoCall(t *testing.T) {
	env := gt.StartParallel(t)
	cursor := gt.At(gt.Ask(t, env, `{ orders(first: 2) { pageInfo { endCursor } } }`), "orders.pageInfo.endCursor").(string)
	hundred := make([]int, 100)
	for i := range hundred {
		hundred[i] = i
	}
	for field, cause := range map[string]string{
		`orders(first: -1) { nodes { id } }`:                                            "first must be from 0 to 500",
		`orders(first: 501) { nodes { id } }`:                                           "first must be from 0 to 500",
		`orders { nodes { orderLineItems(first: 501) { nodes { id } } } }`:              "orders.nodes.orderLineItems: first",
		`orders(after: "junk") { nodes { id } }`:                                        "not a cursor",
		`accounts(after: "` + cursor + `") { nodes { id } }`:                            "another list",
		`orders(after: "` + cursor + `", sort: {field: STATUS}) { nodes { id } }`:       "another list",
		`orders(after: "` + cursor + `", filter: {status: {eq: "x"}}) { nodes { id } }`: "another list",
		`account(id: "1") { orders(after: "` + cursor + `") { nodes { id } } }`:         "another list",
		`invoiceItems { nodes { id } }`:                                                 "only with a filter",
		`ratePlanCharges(filter: {name: {}}) { nodes { id } }`:                          "only with a filter",
		`orders(filter: {orderDate: {gte: "31/01/2026"}}) { nodes { id } }`:             "filter.orderDate.gte must be a date",
		`orders(filter: {status: {eq: null}}) { nodes { id } }`:                         "use isNull",
		`orders(filter: {id: {in: ` + gt.Literal(hundred) + `}}) { nodes { id } }`:      "99",
		`account { id }`:                       "exactly one of id and number",
		`account(id: "1", number: "2") { id }`: "exactly one of id and number",
		`usage { id }`:                         "id must be an ID",
		`account(id: "1") { customFields(names: ["balance"]) }`:                               "not the name of a custom field",
		`paymentMethod(id: "1") { customFields(names: ["tokenId,x__c"]) }`:                    "not the name of a custom field",
		`accounts(filter: {customFields: [{name: "crmId", eq: "1"}]}) { nodes { id } }`:       "not the name of a custom field",
		`account(id: "1") { usageTotals(from: "2026-02-01", to: "2026-01-01") { quantity } }`: "from must not be after to",
	} {
		reply := gt.Try(env, "{"+field+"}")
		if assert.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes(), field) {
			assert.Contains(t, reply.Errors[0].Message, cause)
			assert.Len(t, reply.Errors[0].Path, 1)
		}
		assert.Empty(t, env.Tenant.Calls(), field)
	}
}

func TestCustomFields(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account",
		sandbox.Row{"id": "a1", "name": "Acme", "Region__c": "EMEA", "Seats__c": json.Number("9007199254740993.5")},
		sandbox.Row{"id": "a2", "Region__c": "APAC", "Tier__c": "Gold"})
	env.Tenant.Put("PaymentMethod", sandbox.Row{"id": "p1", "tokenId": "secret", "Wallet__c": "yes"})

	reply := gt.Try(env, `{ accounts(filter: {customFields: [{name: "REGION__c", eq: "emea"}]}) { nodes { customFields(names: ["region__C", "Seats__c", "Tier__c"]) } } }`)
	assert.Equal(t, `{"accounts":{"nodes":[{"customFields":{"region__C":"EMEA","Seats__c":9007199254740993.5,"Tier__c":null}}]}}`, string(reply.Data))
	require.Len(t, env.Tenant.Calls(), 1)
	assert.Equal(t, "id,region__c,seats__c,tier__c", env.Tenant.Calls()[0].Query.Get("fields[]"))

	reply = gt.Try(env, `{ paymentMethod(id: "p1") { customFields } account(id: "a2") { customFields(names: ["Unknown__c"]) } }`)
	assert.Empty(t, reply.Errors)
	assert.JSONEq(t, `{"paymentMethod": {"customFields": {"wallet__c": "yes"}}, "account": {"customFields": {"Unknown__c": null}}}`, string(reply.Data))

	reply = gt.Try(env, `{ accounts(filter: {customFields: {name: "Unknown__c", eq: "x"}}) { nodes { id } } }`)
	assert.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
}
