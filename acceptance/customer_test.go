package acceptance

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var (
	noLimits   = gatewaytest.Setting("GATEWAY_CUSTOMER_RATE", "0")
	openRegion = gatewaytest.Setting("GATEWAY_CUSTOMER_CUSTOM_FIELDS", "Region__c")
)

func customerJudge(t *testing.T, env *gatewaytest.Env, b books, accounts ...string) *judge {
	return &judge{t: t, env: env, books: b, accounts: accounts, token: env.CustomerToken(accounts...)}
}

func TestRootListsAreNarrowedByZuora(t *testing.T) {
	env := start(t, gatewaytest.SignIn())
	own, other := accountID(env, sandbox.UsualAccount), accountID(env, sandbox.LargeAccount)
	customer := gatewaytest.Bearer(env.CustomerToken(own))
	assert.Equal(t, []string{own, own}, each(at(ask(t, env, `{ orders { nodes { accountId } } }`, customer), "orders.nodes"), "accountId"))
	assert.Equal(t, []string{"accountid.EQ:" + own}, env.Tenant.Calls()[0].Query["filter[]"])

	assert.Empty(t, at(ask(t, env, `{ orders(filter: {accountId: {eq: "`+other+`"}}) { nodes { id } } }`, customer), "orders.nodes"))
	assert.Empty(t, env.Tenant.Calls())
}

func TestAForeignRowGetsTheSameReplyAsAMissingOne(t *testing.T) {
	env := start(t, gatewaytest.SignIn(), noLimits)
	customer := gatewaytest.Bearer(env.CustomerToken("an-account-with-no-rows"))
	for _, o := range catalog.Objects() {
		if o.HasRoots() && !o.Owner.Public {
			reply := func(id any) string {
				return string(try(env, fmt.Sprintf(`{ %s(id: %q) { id } }`, o.Singular, id), customer).Body)
			}
			assert.Equal(t, reply("missing"), reply(env.Tenant.Rows(o.Name)[0]["id"]), o.Name)
		}
	}
}

func TestACustomerWithMoreAccountsThanZuoraLists(t *testing.T) {
	env := start(t, gatewaytest.SignIn())
	accounts := idsOf(env.Tenant.Rows("Account"))[:120]
	customer := gatewaytest.Bearer(env.CustomerToken(accounts...))
	assert.Equal(t, []string{"BAD_USER_INPUT"}, try(env, `{ accounts { nodes { id } } }`, customer).Codes())
	data := ask(t, env, `{ accounts(filter: {id: {in: `+literal(accounts[115:])+`}}) { nodes { id } } }`, customer)
	assert.ElementsMatch(t, accounts[115:], each(at(data, "accounts.nodes"), "id"))
}

func TestInternalFieldsAreForStaff(t *testing.T) {
	env := start(t, gatewaytest.SignIn(), openRegion, emptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a1", "name": "Acme", "notes": "secret", "Region__c": "EMEA", "Risk__c": "secret"})
	customer := gatewaytest.Bearer(env.CustomerToken("a1"))

	reply := try(env, `{ account(id: "a1") { name notes all: customFields risk: customFields(names: "Risk__c") } }`, customer)
	assert.JSONEq(t, `{"account": {"name": "Acme", "notes": null, "all": {"region__c": "EMEA"}, "risk": null}}`, string(reply.Data))
	assert.Equal(t, []string{"FORBIDDEN", "FORBIDDEN"}, reply.Codes())

	for _, field := range []string{
		`accounts(filter: {crmId: {startsWith: "0"}})`, `accounts(sort: {field: CRM_ID})`,
		`accounts(filter: {customFields: {name: "Risk__c", eq: "secret"}})`,
		`dailyConsumptionSummaries`, `dailyConsumptionSummaries(scan: {fundId: {eq: "1"}})`, `billingRuns`,
	} {
		assert.Equal(t, []string{"FORBIDDEN"}, try(env, "{ "+field+" { nodes { id } } }", customer).Codes(), field)
		assert.Empty(t, env.Tenant.Calls(), field)
	}
	assert.Len(t, at(ask(t, env, `{ accounts(filter: {customFields: {name: "region__c", eq: "EMEA"}}) { nodes { id } } }`, customer), "accounts.nodes"), 1)
}

func TestCursorsOfAMixedListNameNoForeignRow(t *testing.T) {
	env := start(t, gatewaytest.SignIn(), noLimits, emptyTenant)
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "accountId": "mine"})
	env.Tenant.Put("Invoice", sandbox.Row{"id": "own", "accountId": "mine"}, sandbox.Row{"id": "foreign", "accountId": "theirs"})
	var own []string
	ids := putRows(env, "InvoiceItem", "item", 250, func(i int) sandbox.Row {
		if i%40 != 1 {
			return sandbox.Row{"subscriptionId": "s1", "invoiceId": "foreign"}
		}
		own = append(own, fmt.Sprintf("item%05d", i))
		return sandbox.Row{"subscriptionId": "s1", "invoiceId": "own"}
	})
	customer := gatewaytest.Bearer(env.CustomerToken("mine"))
	query := `query ($after: String) { subscription(id: "s1") { invoiceItems(first: 2, after: $after) ` + pageOfIDs + ` } }`
	assert.Equal(t, own, walk(t, env, query, "subscription.invoiceItems", nil, customer))

	edges := at(ask(t, env, `{ subscription(id: "s1") { invoiceItems { edges { cursor } } } }`, customer), "subscription.invoiceItems.edges")
	for i, text := range each(edges, "cursor") {
		parsed, err := cursor.Open(text, nil)
		require.NoError(t, err)
		zuoras, _ := base64.RawStdEncoding.DecodeString(strings.NewReplacer("-", "+", "_", "/", "=", "").Replace(parsed.Page))
		for _, id := range ids {
			if strings.Contains(parsed.ID+string(zuoras), id) {
				assert.Contains(t, own, id, "in cursor %d", i)
			}
		}
	}
}

func TestACursorAroundAnotherAccountsLocatorShowsNothing(t *testing.T) {
	env := start(t, gatewaytest.SignIn())
	customer := gatewaytest.Bearer(env.CustomerToken(accountID(env, sandbox.ShowcaseAccount)))
	query := `query ($number: String, $after: String) { account(number: $number) { processedUsages(first: 1, after: $after) {
		nodes { accountId } pageInfo { endCursor } } } }`
	endCursor := func(number string, caller gatewaytest.RequestOption) cursor.Cursor {
		data := ask(t, env, query, caller, gatewaytest.Variables(vars{"number": number}))
		parsed, err := cursor.Open(at(data, "account.processedUsages.pageInfo.endCursor").(string), nil)
		require.NoError(t, err)
		return parsed
	}
	forged := endCursor(sandbox.ShowcaseAccount, customer)
	forged.Page, forged.Skip = endCursor(sandbox.LargeAccount, gatewaytest.Bearer(env.StaffKey)).Page, 0
	reply := try(env, query, customer, gatewaytest.Variables(vars{"number": sandbox.ShowcaseAccount, "after": forged.String()}))
	assert.NotEmpty(t, env.Tenant.Calls())
	assert.NotContains(t, string(reply.Body), accountID(env, sandbox.LargeAccount))
}

func TestCustomersReadTheirOwnTotalsAndNeverZuorasText(t *testing.T) {
	env := start(t, gatewaytest.SignIn())
	staff, customer := gatewaytest.Bearer(env.StaffKey), gatewaytest.Bearer(env.CustomerToken(accountID(env, sandbox.ShowcaseAccount)))
	query := `{ account(number: "` + sandbox.ShowcaseAccount + `") { usageTotals(from: "2026-01-01", to: "2026-12-31") { quantity } } }`
	want := ask(t, env, query, staff)
	require.NotEmpty(t, at(want, "account.usageTotals"))
	assert.Equal(t, want, ask(t, env, query, customer))

	env.Tenant.SetFault(sandbox.Reply(403, `{"error":{"code":"denied","message":"tenant 4711 says no"}}`))
	assert.Contains(t, string(try(env, query, staff).Body), "tenant 4711")
	reply := try(env, query, customer)
	assert.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
	assert.NotContains(t, string(reply.Body), "4711")
}
