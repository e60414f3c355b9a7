package lists

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// putHaystacks gives each account so many orders, of which the oldest is the needle.
func putHaystacks(env *gt.Env, orders ...int) {
	for i, account := range gt.PutRows(env, "Account", "a", len(orders), gt.With(nil)) {
		gt.PutRows(env, "Order", account+"o", orders[i], func(j int) sandbox.Row {
			return sandbox.Row{"accountId": account, "description": map[bool]string{true: "a needle", false: "hay"}[j == orders[i]-1]}
		})
	}
}

func needles(accounts int, more string) string {
	return fmt.Sprintf(`{ accounts(first: %d) { nodes { orders(first: 5, scan: {description: {contains: "needle"}}) { nodes { id } %s } } } }`, accounts, more)
}

func TestAScanUnderManyParentsFindsEveryRowThatTheBudgetCovers(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	orders := make([]int, 300)
	for i := range orders {
		orders[i] = 40
	}
	putHaystacks(env, orders...)
	reply := gt.Try(env, needles(300, ""))
	for _, account := range gt.At(gt.DataOf(t, reply), "accounts.nodes").([]any) {
		require.Len(t, gt.NodeIDs(account, "orders"), 1)
	}
	assert.Empty(t, reply.Warnings())
	gt.AssertCallsAtMost(t, env, 130)
}

func TestAListThatStopsEarlySaysSo(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "4"))
	putHaystacks(env, 400, 3)
	for selection, want := range map[string][]string{
		"":                         {"SHORT_PAGE accounts.nodes.orders"},
		"pageInfo { endCursor }":   {"SHORT_PAGE accounts.nodes.orders"},
		"pageInfo { hasNextPage }": nil,
	} {
		reply := gt.Try(env, needles(2, selection))
		assert.Empty(t, reply.Errors, selection)
		assert.Equal(t, want, reply.Warnings(), selection)
		assert.Len(t, gt.NodeIDs(gt.DataOf(t, reply), "accounts.nodes.1.orders"), 1, selection)
	}
}

func TestAScanInPlaceOfZOQLThatStopsEarlySaysSo(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{Empty: true, NoZOQL: []string{"Usage"}}), gt.Setting("GATEWAY_MAX_CALLS", "8"))
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "name": "S1", "version": 1, "accountId": "a"})
	gt.PutRows(env, "Usage", "u", 900, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "a", "subscriptionId": map[bool]string{true: "s", false: "other"}[i == 899]}
	})
	reply := gt.Try(env, `{ subscription(id: "s") { usages(first: 5) { nodes { id } } } }`)
	assert.Empty(t, reply.Errors)
	assert.Equal(t, []string{"SHORT_PAGE subscription.usages"}, reply.Warnings())
}

func TestCallsThatRunOutOverAMissingCustomFieldSaySo(t *testing.T) {
	for name, query := range map[string]string{
		"asked of two objects": `{ invoices { nodes { customFields(names: ["Tier__c"]) account { customFields(names: ["Tier__c"]) } } } }`,
		"scanned":              `{ invoices(scan: {customFields: [{name: "Tier__c", eq: "Gold"}]}) { nodes { customFields } } }`,
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "1"))
			env.Tenant.Put("Invoice", sandbox.Row{"id": "v"})
			reply := gt.Try(env, query)
			assert.Contains(t, [][]string{{"COST_LIMIT_EXCEEDED"}, {"SHORT_PAGE invoices"}}, append(reply.Codes(), reply.Warnings()...), string(reply.Body))
		})
	}
}
