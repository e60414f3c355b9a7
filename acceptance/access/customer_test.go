package access

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestRootListsAreNarrowedByZuora(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn())
	own, other := gt.AccountID(env, sandbox.UsualAccount), gt.AccountID(env, sandbox.LargeAccount)
	customer := gt.Bearer(env.CustomerToken(own))
	assert.Equal(t, []string{own, own}, gt.Each(gt.At(gt.Ask(t, env, `{ orders { nodes { accountId } } }`, customer), "orders.nodes"), "accountId"))
	assert.Equal(t, []string{"accountid.EQ:" + own}, env.Tenant.Calls()[0].Query["filter[]"])

	assert.Empty(t, gt.At(gt.Ask(t, env, `{ orders(filter: {accountId: {eq: "`+other+`"}}) { nodes { id } } }`, customer), "orders.nodes"))
	assert.Empty(t, env.Tenant.Calls())
}

func TestAForeignRowGetsTheSameReplyAsAMissingOne(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.NoRateLimit)
	customer := gt.Bearer(env.CustomerToken("an-account-with-no-rows"))
	for _, o := range catalog.Objects() {
		if o.HasRoots() && !o.Owner.Public {
			reply := func(id any) string {
				return string(gt.Try(env, fmt.Sprintf(`{ %s(id: %q) { id } }`, o.Singular, id), customer).Body)
			}
			assert.Equal(t, reply("missing"), reply(env.Tenant.Rows(o.Name)[0]["id"]), o.Name)
		}
	}
}

func TestACustomerWithMoreAccountsThanZuoraLists(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn())
	accounts := gt.IDsOf(env.Tenant.Rows("Account"))[:120]
	customer := gt.Bearer(env.CustomerToken(accounts...))
	assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, `{ accounts { nodes { id } } }`, customer).Codes())
	data := gt.Ask(t, env, `{ accounts(filter: {id: {in: `+gt.Literal(accounts[115:])+`}}) { nodes { id } } }`, customer)
	assert.ElementsMatch(t, accounts[115:], gt.Each(gt.At(data, "accounts.nodes"), "id"))
}

func TestInternalFieldsAreForStaff(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.OpenRegion, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a1", "name": "Acme", "notes": "secret", "Region__c": "EMEA", "Risk__c": "secret"})
	customer := gt.Bearer(env.CustomerToken("a1"))

	reply := gt.Try(env, `{ account(id: "a1") { name notes all: customFields risk: customFields(names: "Risk__c") } }`, customer)
	assert.JSONEq(t, `{"account": {"name": "Acme", "notes": null, "all": {"region__c": "EMEA"}, "risk": null}}`, string(reply.Data))
	assert.Equal(t, []string{"FORBIDDEN", "FORBIDDEN"}, reply.Codes())

	for _, field := range []string{
		`accounts(filter: {crmId: {startsWith: "0"}})`, `accounts(sort: {field: CRM_ID})`,
		`accounts(filter: {customFields: {name: "Risk__c", eq: "secret"}})`,
		`dailyConsumptionSummaries`, `dailyConsumptionSummaries(scan: {fundId: {eq: "1"}})`, `billingRuns`,
	} {
		assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, "{ "+field+" { nodes { id } } }", customer).Codes(), field)
		assert.Empty(t, env.Tenant.Calls(), field)
	}
	assert.Len(t, gt.At(gt.Ask(t, env, `{ accounts(filter: {customFields: {name: "region__c", eq: "EMEA"}}) { nodes { id } } }`, customer), "accounts.nodes"), 1)
}

func TestCursorsOfAMixedListNameNoForeignRow(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.NoRateLimit, gt.EmptyTenant)
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "accountId": "mine"})
	env.Tenant.Put("Invoice", sandbox.Row{"id": "own", "accountId": "mine"}, sandbox.Row{"id": "foreign", "accountId": "theirs"})
	var own []string
	ids := gt.PutRows(env, "InvoiceItem", "item", 250, func(i int) sandbox.Row {
		if i%40 != 1 {
			return sandbox.Row{"subscriptionId": "s1", "invoiceId": "foreign"}
		}
		own = append(own, fmt.Sprintf("item%05d", i))
		return sandbox.Row{"subscriptionId": "s1", "invoiceId": "own"}
	})
	customer := gt.Bearer(env.CustomerToken("mine"))
	query := `query ($after: String) { subscription(id: "s1") { invoiceItems(first: 2, after: $after) ` + gt.PageOfIDs + ` } }`
	assert.Equal(t, own, gt.Walk(t, env, query, "subscription.invoiceItems", nil, customer))

	edges := gt.At(gt.Ask(t, env, `{ subscription(id: "s1") { invoiceItems { edges { cursor } } } }`, customer), "subscription.invoiceItems.edges")
	for i, text := range gt.Each(edges, "cursor") {
		parsed, err := cursor.Open(text, nil)
		require.NoError(t, err)
		zuoras, _ := base64.RawStdEncoding.DecodeString(strings.NewReplacer("-", "+", "_", "/", "=", "").Replace(parsed.Token.Page))
		for _, id := range ids {
			if strings.Contains(parsed.ID+string(zuoras), id) {
				assert.Contains(t, own, id, "in cursor %d", i)
			}
		}
	}
}

func TestACursorAroundAnotherAccountsLocatorShowsNothing(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn())
	customer := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.ShowcaseAccount)))
	query := `query ($number: String, $after: String) { account(number: $number) { processedUsages(first: 1, after: $after) {
		nodes { accountId } pageInfo { endCursor } } } }`
	endCursor := func(number string, caller gt.RequestOption) cursor.Cursor {
		data := gt.Ask(t, env, query, caller, gt.Variables(gt.Vars{"number": number}))
		parsed, err := cursor.Open(gt.At(data, "account.processedUsages.pageInfo.endCursor").(string), nil)
		require.NoError(t, err)
		return parsed
	}
	forged := endCursor(sandbox.ShowcaseAccount, customer)
	forged.Token, forged.Skip = endCursor(sandbox.LargeAccount, gt.Bearer(env.StaffKey)).Token, 0
	reply := gt.Try(env, query, customer, gt.Variables(gt.Vars{"number": sandbox.ShowcaseAccount, "after": forged.String()}))
	assert.NotEmpty(t, env.Tenant.Calls())
	assert.NotContains(t, string(reply.Body), gt.AccountID(env, sandbox.LargeAccount))
}

func TestCustomersReadTheirOwnTotalsAndNeverZuorasText(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn())
	staff, customer := gt.Bearer(env.StaffKey), gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.ShowcaseAccount)))
	query := `{ account(number: "` + sandbox.ShowcaseAccount + `") { usageTotals(from: "2026-01-01", to: "2026-12-31") { quantity } } }`
	want := gt.Ask(t, env, query, staff)
	require.NotEmpty(t, gt.At(want, "account.usageTotals"))
	assert.Equal(t, want, gt.Ask(t, env, query, customer))

	env.Tenant.SetFault(sandbox.Reply(403, `{"error":{"code":"denied","message":"tenant 4711 says no"}}`))
	assert.Contains(t, string(gt.Try(env, query, staff).Body), "tenant 4711")
	reply := gt.Try(env, query, customer)
	assert.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
	assert.NotContains(t, string(reply.Body), "4711")
}
