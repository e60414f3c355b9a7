package acceptance

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func nodeIDFrom(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }

func askNode(env *gatewaytest.Env, typeName string, nodeID any, options ...gatewaytest.RequestOption) gatewaytest.Reply {
	return try(env, `query ($id: ID!) { node(nodeId: $id) { __typename nodeId ... on `+typeName+` { id } } }`,
		append(options, gatewaytest.Variables(vars{"id": nodeID}))...)
}

// nodeCase is a row, with the nodeId that it shows where a query reaches it. owner is empty if it is no account's.
type nodeCase struct {
	object            *catalog.Object
	id, nodeID, owner string
}

func (c nodeCase) found() string {
	return fmt.Sprintf(`{"node":{"__typename":%q,"nodeId":%q,"id":%q}}`, c.object.Name, c.nodeID, c.id)
}

// nodeCases returns a row of every object that the tenant has rows of.
func nodeCases(t *testing.T, env *gatewaytest.Env) (cases []nodeCase) {
	b := booksOf(env)
	for _, o := range catalog.Objects() {
		if len(b.rows[o]) == 0 {
			continue
		}
		row := b.rows[o][max(0, slices.IndexFunc(b.rows[o], func(row sandbox.Row) bool { return b.owner(o, row) != "" }))]
		query, path := fmt.Sprintf(`{ row: %s(id: %q) { id nodeId } }`, o.Singular, row["id"]), "row"
		for _, parent := range catalog.Objects() {
			for r := range parent.AllRelations() {
				if !o.HasRoots() && r.To == o && r.Many && r.Key != "" && parent.HasRoots() && row[r.Key] != nil {
					query = fmt.Sprintf(`{ row: %s(id: %q) { list: %s(first: 1) { nodes { id nodeId } } } }`, parent.Singular, row[r.Key], r.Name)
					path = "row.list.nodes.0"
				}
			}
		}
		shown := at(ask(t, env, query), path)
		cases = append(cases, nodeCase{o, at(shown, "id").(string), at(shown, "nodeId").(string), b.owner(o, row)})
	}
	return cases
}

// nodeTenants together have rows of every object.
var nodeTenants = []sandbox.Options{{}, {NoInvoiceSettlement: true}}

func TestNodeFindsARowOfEveryType(t *testing.T) {
	t.Parallel()
	tried := map[*catalog.Object]bool{}
	for _, tenant := range nodeTenants {
		env := gatewaytest.Start(t, gatewaytest.SignIn(), gatewaytest.Tenant(tenant))
		for _, c := range nodeCases(t, env) {
			if tried[c.object] {
				continue
			}
			tried[c.object] = true
			reply := askNode(env, c.object.Name, c.nodeID)
			assert.Equal(t, c.found(), string(reply.Data), string(reply.Body))
			if c.object.HasRoots() {
				assert.Len(t, env.Tenant.Calls(), 1, c.object.Name)
			} else {
				assert.LessOrEqual(t, len(env.Tenant.Calls()), 2, c.object.Name)
			}

			if c.owner == "" && !c.object.Owner.Public {
				assert.Equal(t, []string{"FORBIDDEN"}, askNode(env, c.object.Name, c.nodeID, gatewaytest.Bearer(env.CustomerToken("someone"))).Codes(), c.object.Name)
				assert.Empty(t, env.Tenant.Calls(), c.object.Name)
			} else {
				reply = askNode(env, c.object.Name, c.nodeID, gatewaytest.Bearer(env.CustomerToken(cmp.Or(c.owner, "someone"))))
				assert.Equal(t, c.found(), string(reply.Data), string(reply.Body))
			}
		}
	}
	assert.Len(t, tried, len(catalog.Objects()))
}

func TestRowsThatShareAnIDHaveTheirOwnNodeIDs(t *testing.T) {
	env := start(t)
	account := accountID(env, sandbox.ShowcaseAccount)
	id := at(ask(t, env, `{ account(id: "`+account+`") { usageHistory(first: 1) { nodes { id } } } }`), "account.usageHistory.nodes.0.id").(string)
	env.Tenant.PutCustom("boat", sandbox.Row{"id": id})
	env.Tenant.PutCustom("van", sandbox.Row{"id": id})
	data := ask(t, env, `query ($id: ID) { account(id: "`+account+`") { usageHistory(first: 1) { nodes { nodeId } } }
		usage(id: $id) { nodeId } boat: customObject(name: "boat", id: $id) { nodeId } van: customObject(name: "van", id: $id) { nodeId } }`,
		gatewaytest.Variables(vars{"id": id}))

	// Clients store these, so their form is pinned.
	for path, form := range map[string][2]string{
		"usage": {"Usage", ""}, "account.usageHistory.nodes.0": {"UsageHistoryRecord", account}, "boat": {"CustomObject", "boat"}, "van": {"CustomObject", "van"},
	} {
		c := nodeCase{object: catalog.TypeNamed(form[0]), id: id, nodeID: nodeIDFrom(form[0] + ":" + form[1] + ":" + id)}
		assert.Equal(t, c.nodeID, at(data, path+".nodeId"))
		assert.Equal(t, c.found(), string(askNode(env, form[0], c.nodeID).Data))
	}
}

func TestNodeRefusesWhatIsNoNodeID(t *testing.T) {
	env := start(t)
	id := accountID(env, sandbox.ShowcaseAccount)
	for _, bad := range []any{
		"", 7, id, sandbox.ShowcaseAccount, nodeIDFrom("Account::"+id) + "!", nodeIDFrom("Account::"), nodeIDFrom("Account:" + id),
		nodeIDFrom("Account:x:" + id), nodeIDFrom("Acount::" + id), nodeIDFrom("BillingPreview::1"), nodeIDFrom("CustomObject:../accounts:" + id),
	} {
		reply := askNode(env, "Account", bad)
		assert.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes(), bad)
		assert.Equal(t, `{"node":null}`, string(reply.Data), bad)
		assert.Empty(t, env.Tenant.Calls(), bad)
	}
}

func TestNodeKeepsToWhatTheOperatorHides(t *testing.T) {
	env := start(t, gatewaytest.SignIn(), gatewaytest.Setting("GATEWAY_CUSTOMER_HIDE", "Order,Account.usageHistory"))
	account := accountID(env, sandbox.ShowcaseAccount)
	data := ask(t, env, `{ account(id: "`+account+`") { orders(first: 1) { nodes { nodeId } } usageHistory(first: 1) { nodes { nodeId } } } }`)
	for _, id := range []any{at(data, "account.orders.nodes.0.nodeId"), at(data, "account.usageHistory.nodes.0.nodeId"), nodeIDFrom("CustomObject:car:1")} {
		require.Equal(t, []string{"FORBIDDEN"}, askNode(env, "Order", id, gatewaytest.Bearer(env.CustomerToken(account))).Codes())
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestNodeIsNullForAStrangerAndForARowThatIsGone(t *testing.T) {
	t.Parallel()
	for _, tenant := range nodeTenants {
		env := gatewaytest.Start(t, gatewaytest.SignIn(), gatewaytest.Tenant(tenant))
		isNull := func(reply gatewaytest.Reply) {
			t.Helper()
			assert.Equal(t, `{"node":null}`, string(reply.Data))
			assert.Empty(t, reply.Errors)
		}
		stranger := gatewaytest.Bearer(env.CustomerToken("stranger"))
		for _, c := range nodeCases(t, env) {
			if c.owner != "" {
				isNull(askNode(env, c.object.Name, c.nodeID, stranger))
			}
		}
		account := accountID(env, sandbox.UsualAccount)
		for _, gone := range []string{"Account::gone", "Account::" + sandbox.ShowcaseAccount, "CustomObject:car:gone", "UsageHistoryRecord:gone:1", "UsageHistoryRecord:" + account + ":gone"} {
			isNull(askNode(env, "Account", nodeIDFrom(gone)))
		}
	}
}
