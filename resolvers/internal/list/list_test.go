package list_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/access"
	"zuora-graphql/resolvers/internal/list"
	lt "zuora-graphql/resolvers/internal/loadertest"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// books has 1,200 accounts with an invoice each. Every eighth of the older half is unpaid, and so are the next 75.
func books() *lt.Zuora {
	return new(lt.Zuora).
		Put("Account", "a", 1200, func(i int) lt.Row { return lt.Row{"name": fmt.Sprint("n", i), "billcycleday": fmt.Sprint(1 + i%28)} }).
		Put("Invoice", "v", 1200, func(i int) lt.Row {
			return lt.Row{
				"accountid": lt.ID("a", i), "status": "Posted", "currency": "USD", "amount": fmt.Sprint(i), "taxamount": fmt.Sprint(i * 7 % 1200),
				"balance":     map[bool]string{true: "5", false: "0"}[i >= 600 && i%8 < 2],
				"invoicedate": time.Date(2020, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly),
			}
		})
}

// read runs the query's root list as one batch.
func read(t *testing.T, z *lt.Zuora, query string, fetch func(context.Context, *list.Reader, list.Request)) *plan.Link {
	policy := access.For(access.Caller{Staff: true}, nil)
	link := lt.Plan(t, "{ "+query+" }", policy).Root.Links[0]
	require.Nil(t, link.Err)
	memory := row.NewMemory(nil, 1<<26, time.UTC)
	reader := list.NewReader(source.NewTenant(z, source.Options{}).Session(memory), memory, stream.Tester{Zone: time.UTC, Checker: &visible.Checker{Policy: policy}})
	request := list.Request{Link: link, Need: plan.NeedOf(link.Node), Size: stream.Size{First: link.List.Paging.First, Enough: link.List.Enough()}}
	schedule.New(t.Context(), 0, 1).Wave(t.Context(), []schedule.Batch{{Fetch: func(ctx context.Context) { fetch(ctx, reader, request) }}}, func(int) {})
	return link
}

var root = []visible.Row{{}}

const owes = `scan: {invoices: {some: {balance: {gt: 0}}}}`

func TestEachStrategyReadsItsPage(t *testing.T) {
	for _, c := range []struct{ list, strategy, rows, calls string }{
		{`invoices(first: 2)`, "forward", "v0000 v0001", "1 invoices"},
		{`invoices(filter: {id: {in: []}})`, "empty", "", ""},
		{`invoices(last: 2)`, "reversed", "v1198 v1199", "1 invoices"},
		{`invoices(last: 2, sort: {field: AMOUNT})`, "from a bound", "v1198 v1199", "2 invoices amount; 1 invoices"},
		{`invoices(first: 2, sort: {field: TAX_AMOUNT}, filter: {amount: {lt: 180}})`, "sorted", "v0000 v0172", "2 invoices amount"},
		{`invoices(first: 2, scan: {account: {name: {eq: "n9"}}})`, "forward, unless", "v0009", "1 accounts name; 1 invoices accountid; 1 accounts id"},
		{`invoices(first: 2, scan: {account: {name: {eq: "nobody"}}})`, "forward, unless", "", "1 accounts name"},
		// The scan answers before the search is due another call.
		{`accounts(first: 2, scan: {invoices: {some: {amount: {gt: 0}}}})`, "forward, unless", "a0001 a0002", "1 invoices amount; 1 accounts; 3 invoices accountid amount"},
		// The search overtakes the scan, and its two parts are merged.
		{`accounts(first: 3, ` + owes + `)`, "forward, unless", "a0600 a0601 a0608", "2 invoices balance; 1 accounts; 3 invoices accountid balance; 1 ZOQL Invoice balance; 2 accounts id"},
		// Only Zuora can order by text, so the scan goes on, with no more calls for related rows.
		{`accounts(first: 1, sort: {field: NAME, direction: DESC}, scan: {name: {endsWith: "1000"}, invoices: {some: {balance: {gt: 0}}}})`, "forward, unless", "a1000", "2 invoices balance; 13 accounts; 1 ZOQL Invoice balance"},
	} {
		z := books()
		var ids []string
		link := read(t, z, c.list+" { nodes { id } }", func(ctx context.Context, reader *list.Reader, request list.Request) {
			for _, page := range reader.Pages(ctx, request, root) {
				require.NoError(t, page.Err(), c.list)
				items, first := page.Items, min(len(page.Items), request.Size.First)
				if request.Link.List.Paging.Backward {
					items = items[len(items)-first:]
				}
				for _, r := range items[:first] {
					ids = append(ids, r.Record().ID())
				}
			}
		})
		assert.Regexp(t, "^"+c.strategy, list.Describe(link))
		assert.Equal(t, c.rows, strings.Join(ids, " "), c.list)
		assert.ElementsMatch(t, strings.Split(c.calls, "; "), strings.Split(z.Calls(), "; "), c.list)
	}
}

func TestEachRouteGivesTheSameSums(t *testing.T) {
	const amounts, inRange = `{ aggregate { sum { amount } } }`, `(filter: {invoiceDate: {gte: "2019-01-01", lt: "2030-01-01"}})`
	noZOQL := lt.FailOn("ZOQL", lt.ErrRefused)
	for _, c := range []struct {
		list  string
		fail  func(string) error
		want  string
		calls string
	}{
		{`invoices(filter: {amount: {lt: 50}}) { totalCount }`, nil, "50", "1 invoices amount"},
		{`invoices { totalCount }`, nil, "1200", "1 invoices; 1 ZOQL Invoice"},
		{`invoices { totalCount }`, noZOQL, "1200", "13 invoices; 1 ZOQL Invoice"},
		{`invoices { aggregate(groupBy: STATUS) { count } }`, nil, "1200", "1 invoices; 1 ZOQL Invoice"},
		{`invoices { aggregate(groupBy: STATUS) { count } }`, noZOQL, "1200", "13 invoices; 1 ZOQL Invoice"},
		{`invoices ` + amounts, nil, "1200 719400", "13 invoices; 1 ZOQL Invoice"},
		{`invoices` + inRange + amounts, nil, "1200 719400", "13 invoices invoicedate invoicedate"},
		{`invoices ` + amounts, lt.FailOn("invoices", lt.ErrDown), "Zuora is down.", "1 invoices"},
		{`accounts(` + owes + `) { totalCount }`, nil, "150", "2 invoices balance; 1 ZOQL Invoice balance; 2 accounts id"},
		{`accounts(` + owes + `) { totalCount }`, noZOQL, "150", "2 invoices balance; 1 ZOQL Invoice balance; 2 accounts id"},
		{`accounts(scan: {payments: {some: {}}}) { totalCount }`, nil, "0", "1 payments"},
	} {
		z := books()
		z.Fail = c.fail
		var got string
		read(t, z, c.list, func(ctx context.Context, reader *list.Reader, request list.Request) {
			wants := request.Link.List.Wants
			request.Need = plan.NeedOf(request.Link.List.Lean)
			sums := reader.Sums(ctx, request, stream.Summary{Count: true, Aggregates: wants.Aggregates}, root, []stream.Page{{}})[0]
			count, err := sums.Count()
			if got = fmt.Sprint(count); err != nil {
				got = source.Problem(err).Message[:len(c.want)]
			} else if wants.Aggregates != nil && wants.Aggregates[0].Sums != nil {
				groups, _ := sums.Groups(0)
				got += " " + groups[0].Sums[0].String()
			}
		})
		assert.Equal(t, []string{c.want, c.calls}, []string{got, z.Calls()}, c.list)
	}
}
