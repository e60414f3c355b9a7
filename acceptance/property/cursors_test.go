package property

import (
	"encoding/json"
	"fmt"
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

var cached = gt.Setting("GATEWAY_CACHE_TTL", "1h")

func update(env *gt.Env, object, id string, fields sandbox.Row) {
	row := maps.Clone(gt.RowsWhere(env, object, "id", id)[0])
	maps.Copy(row, fields)
	env.Tenant.Put(object, row)
}

func TestACachedPageIsNeverJoinedToAFreshOne(t *testing.T) {
	for name, c := range map[string]struct{ warm, read, path string }{
		"a root list":   {`{ invoices(first: 99) { nodes { id } } }`, `{ invoices(first: 500) { nodes { id } } }`, "invoices.nodes"},
		"many parents'": {`{ accounts { nodes { rows: orders(first: 40) { nodes { id } } } } }`, `{ accounts { nodes { rows: orders(first: 500) { nodes { id } } } } }`, "accounts.nodes.0.rows.nodes"},
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, gt.EmptyTenant, cached)
			gt.PutRows(env, "Account", "a", 2, gt.With(nil))
			var ids []string
			for _, object := range []string{"Invoice", "Order"} {
				ids = gt.PutRows(env, object, "r", 130, gt.With(sandbox.Row{"accountId": "a00000"}))
			}
			gt.Ask(t, env, c.warm)
			for _, object := range []string{"Invoice", "Order"} {
				update(env, object, ids[120], sandbox.Row{"updatedDate": "2026-07-01T00:00:00Z"})
			}
			assert.ElementsMatch(t, ids, gt.Each(gt.At(gt.Ask(t, env, c.read), c.path), "id"))
			assert.ElementsMatch(t, ids, gt.Each(gt.At(gt.Ask(t, env, c.read), c.path), "id"))
			assert.Empty(t, env.Tenant.Calls(), "a whole walk is served from the cache")
		})
	}
}

func TestARowThatTiedWithAPaidOneIsNotLost(t *testing.T) {
	for _, tenant := range []sandbox.Options{{Empty: true}, {Empty: true, DescendingTies: true}} {
		env := gt.Start(t, gt.Tenant(tenant))
		gt.PutRows(env, "Invoice", "v", 5, func(i int) sandbox.Row {
			return sandbox.Row{"balance": json.Number("10"), "dueDate": fmt.Sprint("2026-01-0", []int{1, 2, 2, 3, 4}[i])}
		})
		const list = `invoices(first: %d, after: $after, sort: {field: DUE_DATE}, filter: {balance: {gt: 0}})`
		all := gt.Each(gt.At(gt.Ask(t, env, fmt.Sprintf(`query ($after: String) { `+list+` { nodes { id } } }`, 5)), "invoices.nodes"), "id")
		page := gt.At(gt.Ask(t, env, fmt.Sprintf(`query ($after: String) { `+list+` { nodes { id invoiceItems { nodes { id } } } pageInfo { endCursor } } }`, 2)), "invoices")
		for _, id := range all[:2] {
			update(env, "Invoice", id, sandbox.Row{"balance": json.Number("0")})
		}
		next, after := fmt.Sprintf(`query ($after: String) { `+list+gt.PageOfIDs+` }`, 2), gt.At(page, "pageInfo.endCursor")
		assert.Equal(t, all[2:], gt.Walk(t, env, next, "invoices", after))

		// With the following row gone too, a new row in the tie could stand on either side.
		update(env, "Invoice", all[2], sandbox.Row{"balance": json.Number("0")})
		env.Tenant.Put("Invoice", sandbox.Row{"id": "z", "balance": json.Number("1"), "dueDate": "2026-01-02"})
		assert.Equal(t, []string{"CURSOR_EXPIRED"}, gt.Try(env, next, gt.Variables(gt.Vars{"after": after})).Codes())
	}
}
