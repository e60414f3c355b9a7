package schema

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func tenantFileSetting(t *testing.T, objects string) gt.Option {
	path := filepath.Join(t.TempDir(), "tenant.json")
	require.NoError(t, os.WriteFile(path, []byte(`{"format": 1, "objects": `+objects+`}`), 0o600))
	return gt.Setting("GATEWAY_TENANT_FILE", path)
}

func customFieldWarnings(reply gt.Reply) []string {
	warnings, _ := reply.Extensions["warnings"].([]any)
	return gt.Each(warnings, "code")
}

// threeTypedAccounts adds an account with low values, one with high values and one with none, and returns a filter for them.
func threeTypedAccounts(env *gt.Env) (among string) {
	values := []sandbox.Row{
		{
			"Channels__c": "Email;Chat", "Region__c": "APAC", "StatusPage__c": "https://a.example/?x=1&y", "HandoverNote__c": "Ask Zoë first",
			"LedgerKey__c": json.Number("9007199254740992"), "HealthScore__c": json.Number("9.5"), "IsReference__c": false,
			"NextReview__c": "2027-01-31", "OnboardedAt__c": "2026-01-01T09:00:00+09:00",
		},
		{
			"Channels__c": "Phone", "Region__c": "EMEA", "StatusPage__c": "https://b.example/", "HandoverNote__c": "None",
			"LedgerKey__c": json.Number("9007199254740993"), "HealthScore__c": json.Number("10.000000001"), "IsReference__c": true,
			"NextReview__c": "2027-02-01", "OnboardedAt__c": "2026-01-01T01:00:00Z",
		},
		{},
	}
	gt.PutRows(env, "Account", "typed", 3, func(i int) sandbox.Row { return values[i] })
	return `id: {in: ["typed00000", "typed00001", "typed00002"]}`
}

func TestTypedCustomFieldsAreReadAsTheirTypes(t *testing.T) {
	env := gt.StartParallel(t)
	among := threeTypedAccounts(env)
	reply := gt.Try(env, `{ accounts(filter: {`+among+`}) { nodes {
		Channels__c area: Region__c StatusPage__c HandoverNote__c LedgerKey__c HealthScore__c IsReference__c NextReview__c OnboardedAt__c } } }`)
	assert.Empty(t, reply.Errors)
	assert.Empty(t, customFieldWarnings(reply))
	assert.JSONEq(t, `{"accounts": {"nodes": [
		{"Channels__c": "Email;Chat", "area": "APAC", "StatusPage__c": "https://a.example/?x=1&y", "HandoverNote__c": "Ask Zoë first",
		 "LedgerKey__c": "9007199254740992", "HealthScore__c": "9.5", "IsReference__c": false, "NextReview__c": "2027-01-31", "OnboardedAt__c": "2026-01-01T09:00:00+09:00"},
		{"Channels__c": "Phone", "area": "EMEA", "StatusPage__c": "https://b.example/", "HandoverNote__c": "None",
		 "LedgerKey__c": "9007199254740993", "HealthScore__c": "10.000000001", "IsReference__c": true, "NextReview__c": "2027-02-01", "OnboardedAt__c": "2026-01-01T01:00:00Z"},
		{"Channels__c": null, "area": null, "StatusPage__c": null, "HandoverNote__c": null,
		 "LedgerKey__c": null, "HealthScore__c": null, "IsReference__c": null, "NextReview__c": null, "OnboardedAt__c": null}]}}`, string(reply.Data))
	require.Len(t, env.Tenant.Calls(), 1)
	assert.Equal(t, "id,channels__c,handovernote__c,healthscore__c,isreference__c,ledgerkey__c,nextreview__c,onboardedat__c,region__c,statuspage__c",
		env.Tenant.Calls()[0].Query.Get("fields[]"))
}

func TestCustomFieldsAreFilteredAndScanned(t *testing.T) {
	env := gt.StartParallel(t)
	among := threeTypedAccounts(env)
	low, high, none := []string{"typed00000"}, []string{"typed00001"}, []string{"typed00002"}
	check := func(arguments string, want []string, sent ...string) {
		t.Helper()
		data := gt.Ask(t, env, `{ accounts(`+arguments+`) { nodes { id } } }`)
		assert.Equal(t, want, gt.Each(gt.At(data, "accounts.nodes"), "id"), arguments)
		require.Len(t, env.Tenant.Calls(), 1, arguments)
		assert.ElementsMatch(t, append(sent, "id.IN:[typed00000,typed00001,typed00002]"), env.Tenant.Calls()[0].Query["filter[]"], arguments)
	}
	for _, c := range []struct {
		field, condition, sent string
		want                   []string
	}{
		{"Region__c", `eq: "emea"`, "region__c.EQ:emea", high},
		{"Region__c", `isNull: true`, "region__c.EQ:null", none},
		{"Channels__c", `eq: "Email;Chat"`, "channels__c.EQ:Email;Chat", low},
		{"StatusPage__c", `startsWith: "https://a.example/?x=1&"`, "statuspage__c.SW:https://a.example/?x=1&", low},
		{"LedgerKey__c", `eq: "9007199254740993"`, "ledgerkey__c.EQ:9007199254740993", high},
		{"HealthScore__c", `gt: "10"`, "healthscore__c.GT:10", high},
		{"IsReference__c", `eq: false`, "isreference__c.EQ:false", low},
		{"NextReview__c", `lte: "2027-01-31"`, "nextreview__c.LE:2027-01-31", low},
		{"OnboardedAt__c", `lt: "2026-01-01T00:30:00Z"`, "onboardedat__c.LT:2026-01-01T00:30:00+00:00", low},
	} {
		typed := c.field + `: {` + c.condition + `}`
		check(`filter: {`+among+`, `+typed+`}`, c.want, c.sent)
		check(`filter: {`+among+`}, scan: {`+typed+`}`, c.want, c.sent)
		// Zuora has no or, so here the gateway applies the same condition.
		check(`filter: {`+among+`}, scan: {or: [{`+typed+`}, {id: {eq: "none"}}]}`, c.want)
		untyped := strings.Replace(c.condition, "false", `"false"`, 1)
		check(`filter: {`+among+`}, scan: {customFields: [{name: "`+strings.ToUpper(c.field[:3])+c.field[3:]+`", `+untyped+`}]}`, c.want)
	}
	check(`filter: {`+among+`}, scan: {HandoverNote__c: {eq: "none"}}`, high)
	check(`filter: {`+among+`}, scan: {Channels__c: {contains: "chat"}}`, low)
	check(`filter: {`+among+`}, scan: {customFields: [{name: "HandoverNote__c", contains: "ZOË"}]}`, low)

	for _, bad := range []string{`filter: {NextReview__c: {eq: "soon"}}`, `scan: {HealthScore__c: {gt: "high"}}`} {
		assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, `{ accounts(`+bad+`) { nodes { id } } }`).Codes(), bad)
		assert.Empty(t, env.Tenant.Calls(), bad)
	}
}

func TestTypedCustomFieldsComeWithAnExpansion(t *testing.T) {
	env := gt.StartParallel(t)
	account := gt.RowsWhere(env, "Account", "accountNumber", sandbox.ShowcaseAccount)[0]
	subscription := gt.RowsWhere(env, "ZuoraSubscription", "accountId", account["id"])[0]
	data := gt.Ask(t, env, `query ($id: ID) { subscription(id: $id) { Workspace__c account { Region__c } } }`, gt.Variables(gt.Vars{"id": subscription["id"]}))
	require.NotNil(t, subscription["Workspace__c"])
	assert.Equal(t, gt.Vars{"Workspace__c": subscription["Workspace__c"], "account": gt.Vars{"Region__c": account["Region__c"]}}, gt.At(data, "subscription"))
	require.Len(t, env.Tenant.Calls(), 1)
	assert.Contains(t, env.Tenant.Calls()[0].Query.Get("account.fields[]"), "region__c")

	// Usage comes as an expanded list here, and by the v1 route, which spells custom fields in its own way.
	data = gt.Ask(t, env, `{ account(number: "`+sandbox.ShowcaseAccount+`") {
		usages(first: 3) { nodes { id Project__c } } usageHistory(first: 3) { nodes { id Project__c } } } }`)
	assert.Len(t, env.Tenant.Calls(), 2)
	for _, list := range []string{"usages", "usageHistory"} {
		nodes := gt.At(data, "account."+list+".nodes").([]any)
		require.Len(t, nodes, 3)
		for _, node := range nodes {
			assert.NotNil(t, gt.At(node, "Project__c"))
			assert.Equal(t, gt.RowsWhere(env, "Usage", "id", gt.At(node, "id"))[0]["Project__c"], gt.At(node, "Project__c"))
		}
	}
}

func TestACustomerReadsOnlyTheTypedCustomFieldsThatAreOpened(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.Setting("GATEWAY_CUSTOMER_CUSTOM_FIELDS", "region__c"))
	customer := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.ShowcaseAccount)))
	reply := gt.Try(env, `{ accounts(filter: {Region__c: {eq: "AMER"}}) { nodes { Region__c ChurnRisk__c } } }`, customer)
	assert.JSONEq(t, `{"accounts": {"nodes": [{"Region__c": "AMER", "ChurnRisk__c": null}]}}`, string(reply.Data))
	require.Equal(t, []string{"FORBIDDEN"}, reply.Codes())
	assert.Equal(t, []any{"accounts", "nodes", 0.0, "ChurnRisk__c"}, reply.Errors[0].Path)
	assert.NotContains(t, env.Tenant.Calls()[0].Query.Get("fields[]"), "churnrisk__c")

	for _, probe := range []string{
		`filter: {ChurnRisk__c: {eq: "Low"}}`, `scan: {or: [{ChurnRisk__c: {contains: "L"}}]}`, `scan: {customFields: [{name: "churnRisk__c", eq: "Low"}]}`,
	} {
		assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, `{ accounts(`+probe+`) { totalCount } }`, customer).Codes(), probe)
		assert.Empty(t, env.Tenant.Calls(), probe)
	}
}

func TestATenantFileThatIsWrongIsNotSilent(t *testing.T) {
	env := gt.StartParallel(t, tenantFileSetting(t, `{"Account": [
		{"name": "Gone__c", "type": "text", "indexed": true}, {"name": "HandoverNote__c", "type": "text", "indexed": true},
		{"name": "Region__c", "type": "number"}, {"name": "LedgerKey__c", "type": "json"}]}`))
	const account = `account(number: "` + sandbox.ShowcaseAccount + `")`
	// The second time, the refusal is remembered.
	for _, query := range []string{`{ ` + account + ` { Gone__c } }`, `{ ` + account + ` { Gone__c } }`, `{ orders(first: 1) { nodes { status account { Gone__c } } } }`} {
		reply := gt.Try(env, query)
		assert.Empty(t, reply.Errors, query)
		assert.Contains(t, string(reply.Data), `"Gone__c":null`, query)
		assert.Equal(t, []string{"UNKNOWN_CUSTOM_FIELD"}, customFieldWarnings(reply), query)
	}
	for _, arguments := range []string{`filter: {Gone__c: {eq: "x"}}`, `scan: {Gone__c: {contains: "x"}}`, `filter: {HandoverNote__c: {eq: "x"}}`} {
		assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, `{ accounts(`+arguments+`) { nodes { id } } }`).Codes(), arguments)
	}

	reply := gt.Try(env, `{ `+account+` { Region__c LedgerKey__c } }`)
	assert.Equal(t, `{"account":{"Region__c":null,"LedgerKey__c":9007199254740993}}`, string(reply.Data))
	require.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
	assert.Contains(t, reply.Errors[0].Message, "Account.Region__c cannot be read as Decimal")
}
