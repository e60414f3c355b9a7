package lists

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestABranchThatUnsetVariablesLeaveEmptyIsLeftOut(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	all := gt.PutRows(env, "Account", "a", 3, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("name", i), "accountNumber": fmt.Sprint("A", i)}
	})
	const form = `query ($n: String, $k: String) { accounts(scan: {or: [{name: {contains: $n}}, %s]}) { nodes { id } } }`
	byName := gt.Vars{"n": "name1"}
	for _, c := range []struct {
		query     string
		variables gt.Vars
		want      []string
	}{
		{fmt.Sprintf(form, `{accountNumber: {eq: $k}}`), byName, all[1:2]},
		{fmt.Sprintf(form, `{accountNumber: {eq: $k}}`), gt.Vars{"n": "name1", "k": "A2"}, all[1:]},
		{fmt.Sprintf(form, `{accountNumber: {eq: $k}}`), nil, all},
		{fmt.Sprintf(form, `{or: [{accountNumber: {eq: $k}}]}`), byName, all[1:2]},
		{fmt.Sprintf(form, `{customFields: [{name: "Region__c", eq: $k}]}`), byName, all[1:2]},
		{fmt.Sprintf(form, `{accountNumber: {eq: $k}}, {}`), byName, all},
		{`query ($n: String, $k: StringScan) { accounts(scan: {or: [{name: {contains: $n}}, {accountNumber: $k}]}) { nodes { id } } }`, byName, all[1:2]},
		{`query ($s: AccountScan) { accounts(scan: $s) { nodes { id } } }`,
			gt.Vars{"s": gt.Vars{"or": []gt.Vars{{"name": gt.Vars{"contains": "name1"}}, {"accountNumber": gt.Vars{}}}}}, all[1:2]},
	} {
		assert.Equal(t, c.want, gt.NodeIDs(gt.Ask(t, env, c.query, gt.Variables(c.variables)), "accounts"), "%s with %v", c.query, c.variables)
	}
}

func TestAScanIgnoresCaseInEveryScript(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	names := []string{"Παπας", "Straße", "Émile"}
	ids := gt.PutRows(env, "Account", "a", len(names), func(i int) sandbox.Row { return sandbox.Row{"notes": names[i], "Region__c": names[i]} })
	for i, upper := range []string{"ΠΑΠΑΣ", "STRASSE", "ÉMILE"} {
		for _, operator := range []string{"contains", "endsWith", "startsWith", "eq", "in"} {
			for _, scan := range []string{`notes: {%s: %q}`, `customFields: [{name: "Region__c", %s: %q}]`} {
				query := "{ accounts(scan: {" + fmt.Sprintf(scan, operator, upper) + "}) { nodes { id } } }"
				assert.Equal(t, ids[i:i+1], gt.NodeIDs(gt.Ask(t, env, query), "accounts"), query)
			}
		}
		assert.Len(t, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(`{ accounts(scan: {notes: {notIn: [%q]}}) { nodes { id } } }`, upper)), "accounts"), 2)
	}
}

func TestZOQLIgnoresTheCaseOfIDs(t *testing.T) {
	env := gt.StartParallel(t)
	all := env.Tenant.Rows("ProcessedUsage")
	id := all[0]["accountId"].(string)
	own, upper := len(gt.RowsWhere(env, "ProcessedUsage", "accountId", id)), strings.ToUpper(id)
	require.NotEqual(t, id, upper)
	for condition, want := range map[string]int{`eq: %q`: own, `in: [%q, "none"]`: own, `ne: %q`: len(all) - own} {
		data := gt.Ask(t, env, "{ processedUsages(filter: {accountId: {"+fmt.Sprintf(condition, upper)+"}}) { totalCount } }")
		assert.Equal(t, fmt.Sprint(want), fmt.Sprint(gt.At(data, "processedUsages.totalCount")), condition)
	}
}

func TestAScanOnACustomFieldThatTheTenantLacksIsAnError(t *testing.T) {
	for _, selected := range []string{`id`, `customFields(names: ["Absent__c"])`, `customFields`} {
		env := gt.Start(t)
		reply := gt.Try(env, `{ accounts(scan: {customFields: [{name: "Missing__c", eq: "x"}]}) { nodes { `+selected+` } } }`)
		require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes(), selected)
		assert.Contains(t, reply.Errors[0].Message, "Missing__c")
	}
}

func TestACustomFieldThatOneObjectLacksStillWorksOnAnother(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{MissingFields: []string{"Contact.Region__c"}}))
	const scan = `accounts(first: 3, scan: {customFields: [{name: "Region__c", eq: "EMEA"}]})`
	want := gt.NodeIDs(gt.Ask(t, env, `{ `+scan+` { nodes { id } } }`), "accounts")
	require.Len(t, want, 3)
	reply := gt.Try(env, `{ `+scan+` { nodes { id billTo { customFields(names: ["Region__c"]) } } } }`)
	assert.Equal(t, want, gt.NodeIDs(gt.DataOf(t, reply), "accounts"))
	assert.Equal(t, []string{"UNKNOWN_CUSTOM_FIELD accounts.nodes.billTo.customFields"}, reply.Warnings())
	assert.Equal(t, want, gt.NodeIDs(gt.Ask(t, env, `{ `+scan+` { nodes { id } } }`), "accounts"))
	gt.AssertCallsAtMost(t, env, 1)
}

func TestAFieldConflictHasLocations(t *testing.T) {
	reply := gt.Try(gt.StartParallel(t, gt.EmptyTenant), "{ accounts { nodes {\n x: name\n x: status } } }")
	assert.Contains(t, string(reply.Body), `"locations":[{"line":2,"column":2},{"line":3,"column":2}]`)
}

func TestATurkishCapitalIIsFoundByAPlainOne(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	want := gt.PutRows(env, "Account", "a", 1, gt.With(sandbox.Row{"name": "Yıldız İnşaat"}))
	assert.Equal(t, want, gt.NodeIDs(gt.Ask(t, env, `{ accounts(scan: {name: {contains: "inş"}}) { nodes { id } } }`), "accounts"))
}
