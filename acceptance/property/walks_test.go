package property

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// Rows change, come and go, between pages and between the calls for one page. So do the selection, the page size and Zuora's mood.
// The rows that never changed must each come once, in the tenant's order and with their values, up to any coded error.
func TestRandomWalksLoseNoUnchangedRow(t *testing.T) {
	t.Parallel()
	signedIn := gt.Start(t, append([]gt.Option{gt.EmptyTenant, gt.SignIn()}, unhurried...)...)
	var walks, finished int
	for seed := range 3 * *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if walks++; newRandomWalk(t, signedIn, uint64(seed)).walk() {
				finished++
			}
		})
	}
	if walks > seedsPerTenant {
		assert.Greater(t, finished, walks/2, "most walks must reach their end")
	}
}

// walkedList is a list that walks go through. Its conditions keep only rows whose amount is above zero, or ignore it.
type walkedList struct {
	object, field, amount string
	// under are the root fields that lead to it, sorts its orders and conditions its other arguments.
	under, sorts, conditions []string
}

const (
	underAccount      = `account(id: "mine")`
	underAccounts     = `accounts(sort: {field: ID})`
	underSubscription = `subscription(id: "s1")`
)

var (
	invoices = walkedList{
		"Invoice", "invoices", "balance", []string{"", "", underAccount, underAccounts},
		[]string{"", "", "DUE_DATE", "DUE_DATE direction: DESC", "INVOICE_DATE", "INVOICE_DATE", "INVOICE_DATE direction: DESC", "STATUS", "TAX_AMOUNT"},
		[]string{"", "filter: {balance: {gt: 0}}", "filter: {balance: {gt: 0}}", `scan: {paymentTerm: {endsWith: "30"}}`, `scan: {account: {name: {eq: "Mine"}}}`, "inEffect: true",
			"scan: {or: [{balance: {eq: 1}}, {balance: {gt: 1}}]}"},
	}
	usages = walkedList{
		"Usage", "usages", "quantity", []string{underSubscription}, []string{"", "", "START_DATE_TIME"},
		[]string{"", `filter: {rbeStatus: {eq: "Pending"}}`, "scan: {quantity: {gt: 0}}"},
	}
	processedUsages = walkedList{"ProcessedUsage", "processedUsages", "quantity", []string{"", underAccount}, []string{"", "", "QUANTITY"}, []string{""}}
	currentCharges  = walkedList{"RatePlanCharge", "currentCharges", "quantity", []string{underSubscription}, []string{""}, []string{""}}
)

type randomWalk struct {
	t      *testing.T
	g      *generator
	caller gt.RequestOption
	// env may have a cache or few calls, and roomy has neither.
	env, roomy *gt.Env

	list             walkedList
	under, arguments string
	backward         bool
	// original has the rows as they began. tiedBy is the field of a sort whose ties can come in either order.
	original map[string]sandbox.Row
	tiedBy   string

	// mu guards g and the rest, since the tenant's goroutines change rows too.
	mu      sync.Mutex
	changed map[string]bool
	// near are the rows around the place that the walk has reached.
	near    []string
	version int
}

func newRandomWalk(t *testing.T, signedIn *gt.Env, seed uint64) *randomWalk {
	g := newGenerator(books{}, seed, 200)
	w := &randomWalk{t: t, g: g, changed: map[string]bool{}, original: map[string]sandbox.Row{}, version: 1}
	tenant := sandbox.Options{Empty: true, DescendingTies: g.oneIn(2), NullsHigh: g.oneIn(2), IgnoreBatchSize: g.oneIn(4), NoZOQL: []string{when(g.oneIn(4), "Usage")}}
	w.roomy = signedIn.Replica(gt.Tenant(tenant))
	w.env = w.roomy.Replica(maxCalls(oneOf(g, 3, 6, 200, 200)), gt.Setting("GATEWAY_CACHE_TTL", oneOf(g, "0", "1h")))
	t.Cleanup(w.roomy.Stop)
	t.Cleanup(w.env.Stop)
	w.caller = gt.Bearer(oneOf(g, w.env.StaffKey, w.env.CustomerToken("mine")))
	w.env.Tenant.Put("Account", sandbox.Row{"id": "mine", "name": "Mine"}, sandbox.Row{"id": "theirs"})
	w.env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "name": "S", "version": 1, "isLatestVersion": true, "accountId": "mine"})
	w.env.Tenant.Put("RatePlan", sandbox.Row{"id": "s1", "subscriptionId": "s1", "subscriptionOwnerId": "mine"})

	w.list = oneOf(g, invoices, invoices, invoices, invoices, invoices, usages, usages, usages, processedUsages, currentCharges)
	gt.PutRows(w.env, w.list.object, "r", oneOf(g, 8, 30, 30, 250), func(i int) sandbox.Row {
		row := w.values(fmt.Sprintf("r%05d", i))
		w.original[row["id"].(string)] = row
		return row
	})
	sort := oneOf(g, w.list.sorts...)
	w.under, w.arguments = oneOf(g, w.list.under...), when(sort != "", "sort: {field: "+sort+"} ")+oneOf(g, w.list.conditions...)
	w.backward = sort != "STATUS" && (sort != "" || w.list.object != "ProcessedUsage") && g.oneIn(2)
	for _, f := range catalog.Named(w.list.object).Fields {
		if tenant.DescendingTies && f.EnumName() == sort {
			w.tiedBy = f.Name
		}
	}
	t.Log(w.under, w.list.field, w.arguments, "backward:", w.backward)
	return w
}

func (w *randomWalk) subscription() string { return fmt.Sprint("s", w.version) }

func (w *randomWalk) values(id string) sandbox.Row {
	g := w.g
	day := func() string { return fmt.Sprintf("2026-06-%02d", 1+g.IntN(20)) }
	amount, account := g.IntN(3), oneOf(g, "mine", "mine", "theirs")
	row := sandbox.Row{"id": id, "accountId": account, "updatedDate": day() + "T00:00:00Z", w.list.amount: json.Number(fmt.Sprint(amount))}
	switch w.list.object {
	case "Invoice":
		row["status"], row["paymentTerm"] = oneOf(g, "Posted", "posted", "Draft"), oneOf(g, "Net 30", "Net 30", "Net 60")
		row["dueDate"], row["invoiceDate"] = oneOf[any](g, "2026-01-01", "2026-01-02", "2026-01-03", "2026-01-04", nil), day()
		row["taxAmount"] = oneOf[any](g, 1, 2, 10, nil)
	case "Usage":
		row["accountId"], row["subscriptionId"] = "mine", cmp.Or(when(account == "mine", "s1"), "other")
		row["rbeStatus"], row["startDateTime"] = cmp.Or(when(amount > 0, "Pending"), "Processed"), day()+"T00:00:00Z"
	case "RatePlanCharge":
		row["subscriptionId"], row["subscriptionOwnerId"], row["chargeNumber"], row["effectiveStartDate"] = w.subscription(), "mine", id, "2020-01-01"
		row["ratePlanId"] = row["subscriptionId"]
	}
	return row
}

// page returns a page, or nil after a coded error. A charge goes by its number, which outlasts an amendment.
func (w *randomWalk) page(env *gt.Env, size string, cursor any, selection, more string) any {
	query, at := fmt.Sprintf("rows: %s(%s: $cursor %s) { nodes { id%s %s } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } %s }",
		w.list.field, size, w.arguments, when(w.list.object == "RatePlanCharge", ": chargeNumber"), selection, more), "rows"
	switch {
	case w.under == underAccounts && cursor == nil:
		query, at = "parents: "+w.under+" { nodes { "+query+" } }", "parents.nodes.0.rows"
	case w.under != "":
		query, at = "parent: "+strings.Replace(w.under, underAccounts, underAccount, 1)+" { "+query+" }", "parent.rows"
	}
	reply := gt.Try(env, "query ($cursor: String) { "+query+" }", w.caller, gt.Variables(gt.Vars{"cursor": cursor}))
	requireNoFault(w.t, reply, query)
	require.Subset(w.t, []string{"CURSOR_EXPIRED", "UPSTREAM_ERROR", outOfCalls}, reply.Codes(), "%s\n%s", query, reply.Body)
	if reply.Errors != nil {
		return nil
	}
	return gt.At(gt.DataOf(w.t, reply), at)
}

func (w *randomWalk) walk() (finished bool) {
	want := gt.Each(gt.At(w.page(w.roomy, "first: 500 after", nil, "", ""), "nodes"), "id")
	if w.g.oneIn(2) {
		w.page(w.env, "first: 500 after", nil, "", "") // for the cache
	}
	size, more, next := "first: %d after", "pageInfo.hasNextPage", "pageInfo.endCursor"
	if w.backward {
		size, more, next = "last: %d before", "pageInfo.hasPreviousPage", "pageInfo.startCursor"
		slices.Reverse(want)
	}
	var got []string
	var cursor any
	for pages := 0; !finished; pages++ {
		require.Less(w.t, pages, 300, "the walk has no end")
		page := w.nextPage(size, cursor, want, got)
		if page == nil {
			break
		}
		ids := gt.Each(gt.At(page, "nodes"), "id")
		if w.backward {
			slices.Reverse(ids)
		}
		got, finished, cursor = append(got, ids...), gt.At(page, more) == false, gt.At(page, next)
		require.True(w.t, finished || cursor != nil, "a page with more to come has no cursor")
		w.changeAfter(ids)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	want, got = w.unchanged(want), w.unchanged(got)
	require.Subset(w.t, want, got)
	require.Len(w.t, slices.Compact(slices.Sorted(slices.Values(got))), len(got), "a row came twice")
	if !finished {
		want = want[:len(got)]
	}
	require.Equal(w.t, w.places(want), w.places(got), "%v\n%v", want, got)
	return finished
}

// places returns the ids or, where the tenant and the gateway break ties differently, the rows' sort values.
func (w *randomWalk) places(ids []string) (places []any) {
	for _, id := range ids {
		if w.tiedBy == "" {
			places = append(places, id)
		} else {
			places = append(places, strings.ToLower(fmt.Sprint(w.original[id][w.tiedBy])))
		}
	}
	return places
}

// nextPage reads a page while rows change, and checks its values and its count.
func (w *randomWalk) nextPage(size string, cursor any, want, got []string) any {
	g, amount := w.g, w.list.amount
	w.mu.Lock()
	rows, selection, count := oneOf(g, 2, 2, 3, 3, 7, 40, 120)+len(want)/40, oneOf(g, "", amount, amount+" createdDate"), when(g.oneIn(5), "totalCount")
	ahead := slices.DeleteFunc(w.unchanged(want), func(id string) bool { return slices.Contains(got, id) })
	w.near = ahead[:min(rows+g.IntN(2), len(ahead))]
	calls := 0
	refuse := sandbox.Times(oneOf(g, 0, 0, 0, 0, 0, 0, 0, 1), sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`))
	w.mu.Unlock()
	w.env.Tenant.SetFault(func(rw http.ResponseWriter, r *http.Request) bool {
		w.mu.Lock()
		defer w.mu.Unlock()
		if sandbox.IsSignIn(r) {
			return false
		}
		if calls++; calls > 1 && g.oneIn(2) {
			w.change()
		}
		return refuse(rw, r)
	})
	page := w.page(w.env, fmt.Sprintf(size, rows), cursor, selection, count)
	if w.env.Tenant.SetFault(nil); page == nil {
		return nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, node := range gt.At(page, "nodes").([]any) {
		id := gt.At(node, "id").(string)
		if selection != "" && !w.changed[id] {
			require.Equal(w.t, fmt.Sprint(w.original[id][amount]), gt.At(node, amount), id)
		}
		if strings.Contains(w.arguments, "gt: 0") || strings.Contains(w.arguments, "Pending") {
			require.NotEqual(w.t, "0", gt.At(node, amount), "%s does not meet the condition", id)
		}
	}
	if count != "" {
		sure, counted := len(w.unchanged(want)), int(number(gt.At(page, "totalCount")).IntPart())
		require.True(w.t, sure <= counted && counted <= sure+len(w.changed), "%d were counted of %d unchanged and %d changed rows", counted, sure, len(w.changed))
	}
	return page
}

func (w *randomWalk) unchanged(ids []string) []string {
	return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return w.changed[id] })
}

func (w *randomWalk) changeAfter(page []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.near = page
	for range oneOf(w.g, 0, 0, 1, 2) {
		w.change()
	}
}

// change favours the rows at the ends of those that are near, which the cursors name. It leaves a part of the rows alone.
func (w *randomWalk) change() {
	g := w.g
	if len(w.near) == 0 || len(w.changed) > min(len(w.original)/2, 40) {
		return
	}
	if w.list.object == "RatePlanCharge" {
		if g.oneIn(3) {
			w.amend()
		}
		return
	}
	last := len(w.near) - 1
	id := oneOf(g, w.near[0], w.near[last], w.near[last], w.near[max(0, last-1)], oneOf(g, w.near...), fmt.Sprintf("r%05d", g.IntN(len(w.original))), fmt.Sprint("new", g.Int()))
	if w.changed[id] = true; g.oneIn(3) {
		w.env.Tenant.Delete(w.list.object, id)
		return
	}
	row := w.values(id)
	if same := w.original[id]; same != nil && g.oneIn(2) {
		row = maps.Clone(same)
	}
	row["updatedDate"] = "2026-07-01T00:00:00Z"
	w.env.Tenant.Put(w.list.object, row)
}

// amend copies the charges to a new version, where they keep their order.
func (w *randomWalk) amend() {
	charges, next := gt.RowsWhere(w.env, "RatePlanCharge", "subscriptionId", w.subscription()), fmt.Sprint("s", w.version+1)
	for i, row := range charges {
		row = maps.Clone(row)
		row["id"], row["subscriptionId"], row["ratePlanId"] = fmt.Sprint(next, row["chargeNumber"]), next, next
		row["updatedDate"], charges[i] = fmt.Sprint(2026+w.version, row["updatedDate"].(string)[len("2026"):]), row
	}
	w.env.Tenant.Put("RatePlanCharge", charges...)
	w.env.Tenant.Put("RatePlan", sandbox.Row{"id": next, "subscriptionId": next, "subscriptionOwnerId": "mine"})
	old := maps.Clone(gt.RowByID(w.env, "ZuoraSubscription", w.subscription()))
	w.version++
	amended := maps.Clone(old)
	old["isLatestVersion"], amended["id"], amended["version"] = false, w.subscription(), w.version
	w.env.Tenant.Put("ZuoraSubscription", old, amended)
}
