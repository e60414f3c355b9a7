package property

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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

// Rows change, come and go between pages, and so do the selection, the page size and Zuora's mood.
// The rows that never changed must each come once, in the tenant's order and with their values, unless there is a coded error.
func TestRandomWalksLoseNoUnchangedRow(t *testing.T) {
	t.Parallel()
	finished := 0
	for seed := range *seeds {
		w := newRandomWalk(t, seed)
		if w.walk() {
			finished++
		}
		w.env.Stop()
	}
	assert.Greater(t, finished, int(*seeds)/2, "most walks must reach their end")
}

type randomWalk struct {
	*generator
	t        *testing.T
	env      *gt.Env
	caller   gt.RequestOption
	object   string
	list     string
	nested   bool
	backward bool
	changed  map[string]bool
}

func newRandomWalk(t *testing.T, seed uint64) *randomWalk {
	w := &randomWalk{generator: &generator{Rand: rand.New(rand.NewPCG(seed, 200))}, t: t, changed: map[string]bool{}}
	g := w.generator
	options := []gt.Option{gt.NoRateLimit, noShare, gt.SignIn(), gt.Tenant(sandbox.Options{
		Empty: true, DescendingTies: g.IntN(2) == 0, NullsHigh: g.IntN(2) == 0, IgnoreBatchSize: g.IntN(4) == 0,
	})}
	if g.IntN(2) == 0 {
		options = append(options, cached)
	}
	w.env = gt.Start(t, options...)
	w.caller = gt.Bearer(oneOf(g, w.env.StaffKey, w.env.CustomerToken("mine")))
	w.env.Tenant.Put("Account", sandbox.Row{"id": "mine"}, sandbox.Row{"id": "theirs"})
	w.object, w.nested = oneOf(g, "Invoice", "Invoice", "Invoice", "Invoice", "ProcessedUsage"), g.IntN(2) == 0
	gt.PutRows(w.env, w.object, "r", oneOf(g, 8, 30, 250), func(int) sandbox.Row { return w.values() })
	if w.list = "processedUsages("; w.object == "Invoice" {
		sort := oneOf(g, "", "", "sort: {field: DUE_DATE} ", "sort: {field: DUE_DATE, direction: DESC} ", "sort: {field: STATUS} ")
		w.list = "invoices(" + sort + oneOf(g, "", "filter: {balance: {gt: 0}} ", `scan: {paymentTerm: {endsWith: "30"}} `)
		w.backward = sort != "sort: {field: STATUS} " && g.IntN(3) == 0
	}
	return w
}

func (w *randomWalk) values() sandbox.Row {
	g := w.generator
	row := sandbox.Row{"accountId": oneOf(g, "mine", "mine", "theirs"), "updatedDate": fmt.Sprintf("2026-06-%02dT00:00:00Z", 1+g.IntN(20))}
	amount := json.Number(fmt.Sprint(g.IntN(3)))
	if w.object == "ProcessedUsage" {
		row["quantity"] = amount
		return row
	}
	row["balance"], row["status"], row["paymentTerm"] = amount, oneOf(g, "Posted", "posted", "Draft"), oneOf(g, "Net 30", "Net 30", "Net 60")
	row["dueDate"] = oneOf[any](g, "2026-01-01", "2026-01-02", "2026-01-03", "2026-01-04", nil)
	return row
}

// page returns a page, or nil after a coded error.
func (w *randomWalk) page(size int, backward bool, cursor any, selection string, options ...gt.RequestOption) any {
	arguments := map[bool]string{true: "last: %d before: $cursor", false: "first: %d after: $cursor"}[backward]
	field := "rows: " + w.list + fmt.Sprintf(arguments, size) + ") { nodes { id " + selection + " } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } }"
	path := "rows"
	if w.nested {
		field, path = `account(id: "mine") { `+field+" }", "account.rows"
	}
	reply := gt.Try(w.env, "query ($cursor: String) { "+field+" }", append(options, w.caller, gt.Variables(gt.Vars{"cursor": cursor}))...)
	for _, code := range reply.Codes() {
		require.Contains(w.t, []string{"CURSOR_EXPIRED", "UPSTREAM_ERROR"}, code, "%s\n%s", field, reply.Body)
	}
	if reply.Errors != nil {
		return nil
	}
	return gt.At(gt.DataOf(w.t, reply), path)
}

func (w *randomWalk) walk() (finished bool) {
	g := w.generator
	want := gt.Each(gt.At(w.page(500, false, nil, ""), "nodes"), "id")
	amount := map[string]string{"Invoice": "balance", "ProcessedUsage": "quantity"}[w.object]
	var got []string
	var cursor any
	for more := true; more; {
		if g.IntN(6) == 0 {
			w.env.Tenant.SetFault(sandbox.Times(1, sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`)))
		}
		selection := oneOf(g, "", amount, amount+" account { id }")
		page := w.page(oneOf(g, 2, 3, 7, 40, 120)+len(want)/40, w.backward, cursor, selection)
		if w.env.Tenant.SetFault(nil); page == nil {
			return false
		}
		ids := gt.Each(gt.At(page, "nodes"), "id")
		for i, id := range ids {
			if selection != "" && !w.changed[id] {
				require.Equal(w.t, fmt.Sprint(gt.RowsWhere(w.env, w.object, "id", id)[0][amount]), gt.At(page, fmt.Sprintf("nodes.%d.%s", i, amount)), w.list)
			}
		}
		if w.backward {
			got, more, cursor = append(ids, got...), gt.At(page, "pageInfo.hasPreviousPage") == true, gt.At(page, "pageInfo.startCursor")
		} else {
			got, more, cursor = append(got, ids...), gt.At(page, "pageInfo.hasNextPage") == true, gt.At(page, "pageInfo.endCursor")
		}
		w.change(ids)
	}
	unchanged := func(ids []string) []string {
		return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return w.changed[id] })
	}
	require.Equal(w.t, unchanged(want), unchanged(got), "%s backward: %v nested: %v", w.list, w.backward, w.nested)
	return true
}

// change favours the rows at the ends of the page, which the cursors name.
func (w *randomWalk) change(page []string) {
	g := w.generator
	for range g.IntN(4) {
		all := gt.IDsOf(w.env.Tenant.Rows(w.object))
		if len(all) == 0 || len(page) == 0 {
			return
		}
		row := w.values()
		row["id"], row["updatedDate"] = oneOf(g, page[0], page[len(page)-1], oneOf(g, all...), fmt.Sprint("new", g.Int())), "2026-07-01T00:00:00Z"
		if w.changed[row["id"].(string)] = true; g.IntN(3) == 0 {
			w.env.Tenant.Delete(w.object, row["id"].(string))
		} else {
			w.env.Tenant.Put(w.object, row)
		}
	}
}
