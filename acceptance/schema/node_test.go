package schema

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func nodeIDFrom(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }

func askNode(env *gt.Env, typeName string, nodeID any, options ...gt.RequestOption) gt.Reply {
	return gt.Try(env, `query ($id: ID!) { node(nodeId: $id) { __typename nodeId ... on `+typeName+` { id } } }`,
		append(options, gt.Variables(gt.Vars{"id": nodeID}))...)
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
func nodeCases(t *testing.T, env *gt.Env) (cases []nodeCase) {
	b := gt.BooksOf(env)
	for _, o := range catalog.Objects() {
		if len(b.Rows[o]) == 0 {
			continue
		}
		row := b.Rows[o][max(0, slices.IndexFunc(b.Rows[o], func(row sandbox.Row) bool { return b.Owner(o, row) != "" }))]
		query, path := fmt.Sprintf(`{ row: %s(id: %q) { id nodeId } }`, o.Singular, row["id"]), "row"
		for _, parent := range catalog.Objects() {
			for r := range parent.AllRelations() {
				if !o.HasRoots() && r.To == o && r.Many && r.Key != "" && parent.HasRoots() && row[r.Key] != nil {
					query = fmt.Sprintf(`{ row: %s(id: %q) { list: %s(first: 1) { nodes { id nodeId } } } }`, parent.Singular, row[r.Key], r.Name)
					path = "row.list.nodes.0"
				}
			}
		}
		shown := gt.At(gt.Ask(t, env, query), path)
		cases = append(cases, nodeCase{o, gt.At(shown, "id").(string), gt.At(shown, "nodeId").(string), b.Owner(o, row)})
	}
	return cases
}

// nodeTenants together have rows of every object.
var nodeTenants = []sandbox.Options{{}, {NoInvoiceSettlement: true}}

func TestNodeFindsARowOfEveryType(t *testing.T) {
	t.Parallel()
	tried := map[*catalog.Object]bool{}
	for _, tenant := range nodeTenants {
		env := gt.Start(t, gt.SignIn(), gt.Tenant(tenant))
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
				assert.Equal(t, []string{"FORBIDDEN"}, askNode(env, c.object.Name, c.nodeID, gt.Bearer(env.CustomerToken("someone"))).Codes(), c.object.Name)
				assert.Empty(t, env.Tenant.Calls(), c.object.Name)
			} else {
				reply = askNode(env, c.object.Name, c.nodeID, gt.Bearer(env.CustomerToken(cmp.Or(c.owner, "someone"))))
				assert.Equal(t, c.found(), string(reply.Data), string(reply.Body))
			}
		}
	}
	assert.Len(t, tried, len(catalog.Objects()))
}

func TestRowsThatShareAnIDHaveTheirOwnNodeIDs(t *testing.T) {
	env := gt.StartParallel(t)
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	id := gt.At(gt.Ask(t, env, `{ account(id: "`+account+`") { usageHistory(first: 1) { nodes { id } } } }`), "account.usageHistory.nodes.0.id").(string)
	env.Tenant.PutCustom("boat", sandbox.Row{"id": id})
	env.Tenant.PutCustom("van", sandbox.Row{"id": id})
	data := gt.Ask(t, env, `query ($id: ID) { account(id: "`+account+`") { usageHistory(first: 1) { nodes { nodeId } } }
		usage(id: $id) { nodeId } boat: customObject(name: "boat", id: $id) { nodeId } van: customObject(name: "van", id: $id) { nodeId } }`,
		gt.Variables(gt.Vars{"id": id}))

	// Clients store these, so their form is pinned.
	for path, form := range map[string][2]string{
		"usage": {"Usage", ""}, "account.usageHistory.nodes.0": {"UsageHistoryRecord", account}, "boat": {"CustomObject", "boat"}, "van": {"CustomObject", "van"},
	} {
		c := nodeCase{object: catalog.TypeNamed(form[0]), id: id, nodeID: nodeIDFrom(form[0] + ":" + form[1] + ":" + id)}
		assert.Equal(t, c.nodeID, gt.At(data, path+".nodeId"))
		assert.Equal(t, c.found(), string(askNode(env, form[0], c.nodeID).Data))
	}
}

func TestNodeRefusesWhatIsNoNodeID(t *testing.T) {
	env := gt.StartParallel(t)
	id := gt.AccountID(env, sandbox.ShowcaseAccount)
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
	env := gt.StartParallel(t, gt.SignIn(), gt.Setting("GATEWAY_CUSTOMER_HIDE", "Order,Account.usageHistory"))
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	data := gt.Ask(t, env, `{ account(id: "`+account+`") { orders(first: 1) { nodes { nodeId } } usageHistory(first: 1) { nodes { nodeId } } } }`)
	for _, id := range []any{gt.At(data, "account.orders.nodes.0.nodeId"), gt.At(data, "account.usageHistory.nodes.0.nodeId"), nodeIDFrom("CustomObject:car:1")} {
		require.Equal(t, []string{"FORBIDDEN"}, askNode(env, "Order", id, gt.Bearer(env.CustomerToken(account))).Codes())
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestNodeIsNullForAStrangerAndForARowThatIsGone(t *testing.T) {
	t.Parallel()
	for _, tenant := range nodeTenants {
		env := gt.Start(t, gt.SignIn(), gt.Tenant(tenant))
		isNull := func(reply gt.Reply) {
			t.Helper()
			assert.Equal(t, `{"node":null}`, string(reply.Data))
			assert.Empty(t, reply.Errors)
		}
		stranger := gt.Bearer(env.CustomerToken("stranger"))
		for _, c := range nodeCases(t, env) {
			if c.owner != "" {
				isNull(askNode(env, c.object.Name, c.nodeID, stranger))
			}
		}
		account := gt.AccountID(env, sandbox.UsualAccount)
		for _, gone := range []string{"Account::gone", "Account::" + sandbox.ShowcaseAccount, "CustomObject:car:gone", "UsageHistoryRecord:gone:1", "UsageHistoryRecord:" + account + ":gone"} {
			isNull(askNode(env, "Account", nodeIDFrom(gone)))
		}
	}
}
