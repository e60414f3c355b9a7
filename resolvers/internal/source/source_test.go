package source_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/access"
	lt "zuora-graphql/resolvers/internal/loadertest"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora/catalog"
)

// books has 300 accounts with two invoices each. Every third invoice is unpaid, every tenth a draft and every 25th reversed.
func books() *lt.Zuora {
	return new(lt.Zuora).
		Put("Account", "a", 300, func(i int) lt.Row { return lt.Row{"name": fmt.Sprint("n", i%100)} }).
		Put("Invoice", "v", 600, func(i int) lt.Row {
			status := map[bool]string{true: "Draft", false: "Posted"}[i%10 == 0]
			return lt.Row{"accountid": lt.ID("a", i/2), "balance": fmt.Sprint(max(0, i%3-1)), "status": status, "reversed": fmt.Sprint(i%25 == 0), "invoicenumber": "N"}
		})
}

func sessionOf(z *lt.Zuora) *source.Session {
	return source.NewTenant(z, source.Options{}).Session(row.NewMemory(nil, 1<<24, time.UTC))
}

func planned(t *testing.T, list string) (source.Query, *plan.Conditions) {
	link := lt.Plan(t, "{ "+list+" { totalCount } }", access.For(access.Caller{Staff: true}, nil)).Root.Links[0]
	return source.Query{Need: plan.NeedOf(link.List.Lean), Conditions: link.List.Conditions.ForZuora()}, &link.List.Conditions
}

func TestCount(t *testing.T) {
	for _, c := range []struct {
		list  string
		fail  func(string) error
		want  int
		err   error
		calls string
	}{
		{`invoices`, nil, 600, nil, "1 ZOQL Invoice"},
		{`invoices(filter: {status: {in: ["DRAFT", "draft"]}})`, nil, 60, nil, "1 ZOQL Invoice status"},
		{`invoices(scan: {status: {notIn: ["draft"]}})`, nil, 540, nil, "1 ZOQL Invoice; 1 ZOQL Invoice status"},
		{`invoices(inEffect: true)`, nil, 528, nil, "1 ZOQL Invoice status; 1 invoices status reversed"},
		{`invoices(filter: {status: {eq: "Unheard of"}})`, nil, 0, source.ErrUncounted, ""},
		{`invoices(filter: {invoiceNumber: {eq: "n"}})`, nil, 0, source.ErrUncounted, ""},
		{`invoices(filter: {balance: {ne: 0}})`, nil, 0, source.ErrUncounted, ""},
		{`orders`, nil, 0, source.ErrUncounted, ""},
		{`invoices(inEffect: true)`, lt.FailOn("ZOQL", lt.ErrRefused), 0, source.ErrUncounted, "1 ZOQL Invoice status"},
		{`invoices(inEffect: true)`, lt.FailOn("reversed", lt.ErrDown), 0, lt.ErrDown, "1 ZOQL Invoice status; 1 invoices status reversed"},
	} {
		z := books()
		z.Fail = c.fail
		q, conditions := planned(t, c.list)
		got := source.AtOneMoment(sessionOf(z), func(m *source.Moment) []any {
			count, err := m.Count(t.Context(), q, conditions.Where.Required())
			return []any{count, err}
		})
		assert.Equal(t, []any{c.want, c.err, c.calls}, append(got, z.Calls()), c.list)
	}
}

func TestARefusedTwinIsNotAskedAgain(t *testing.T) {
	z := books()
	z.Fail = lt.FailOn("ZOQL", lt.ErrRefused)
	session := sessionOf(z)
	for _, list := range []string{`invoices`, `invoices(filter: {balance: {gt: 0}})`} {
		q, _ := planned(t, list)
		assert.False(t, source.AtOneMoment(session, func(m *source.Moment) bool {
			_, known := m.RowsToRead(t.Context(), q)
			return known
		}))
	}
	assert.Equal(t, "1 ZOQL Invoice", z.Calls())
}

func TestSearch(t *testing.T) {
	for _, c := range []struct {
		list string
		// steps has, before each call, "." or, if the search goes on with a long list, how many more calls it knows of.
		steps string
		keys  int
		calls string
	}{
		{`invoices(scan: {account: {name: {eq: "n7"}}})`, ".", 3, "1 accounts name"},
		{`invoices(scan: {account: {name: {eq: "nobody"}}})`, ".", 0, "1 accounts name"},
		{`invoices(scan: {account: {id: {in: ["x", "y"]}}})`, "", 2, ""},
		{`accounts(scan: {invoices: {some: {balance: {gt: 0}}}})`, ".021", 200, "3 invoices balance; 1 ZOQL Invoice balance"},
		{`accounts(scan: {or: [{name: {eq: "n1"}}, {name: {in: ["n1", "n2"]}}]})`, "..", 6, "2 accounts name"},
		{`invoiceItems(scan: {invoice: {account: {name: {eq: "nobody"}}}})`, ".", 0, "1 accounts name"},
		{`invoiceItems(scan: {invoice: {status: {eq: "Posted"}, account: {name: {eq: "n0"}}}})`, "..", 3, "1 accounts name; 1 invoices accountid status"},
	} {
		z := books()
		q, conditions := planned(t, c.list)
		var steps string
		s := source.AtOneMoment(sessionOf(z), func(m *source.Moment) *source.Search {
			s := m.Search(t.Context(), conditions.Finds[0], q)
			defer s.Close()
			for ; !s.Ended(); s.Step() {
				steps += map[bool]string{true: fmt.Sprint(s.Needs), false: "."}[s.Long]
			}
			return s
		})
		require.NoError(t, s.Err, c.list)
		assert.Equal(t, []any{c.steps, c.keys, c.calls}, []any{steps, len(s.Keys.Values), z.Calls()}, c.list)
	}
}

func TestByKeyGivesEachKeyItsOwnRowsOrItsOwnFailure(t *testing.T) {
	invoice := catalog.Named("Invoice")
	var accounts []string
	for i := range 150 {
		accounts = append(accounts, lt.ID("A", i))
	}
	for name, c := range map[string]struct {
		keys  []string
		fail  func(string) error
		rows  int
		err   error
		calls string
	}{
		"in any case, and in groups": {accounts, nil, 300, nil, "4 invoices accountid"},
		"none":                       {[]string{""}, nil, 0, nil, ""},
		"unknown":                    {[]string{"nobody"}, nil, 0, nil, "1 invoices accountid"},
		"failed":                     {accounts[:2], lt.FailOn("", lt.ErrDown), 0, lt.ErrDown, "1 invoices accountid"},
	} {
		z := books()
		z.Fail = c.fail
		keyed := source.AtOneMoment(sessionOf(z), func(m *source.Moment) source.Keyed {
			return m.ByKey(t.Context(), source.Query{Need: plan.NeedOf(plan.Fields(invoice, "id"))}, invoice.Field("accountId"), c.keys)
		})
		records, err := keyed.Of(c.keys...)
		assert.Equal(t, []any{c.rows, c.err, c.calls}, []any{len(records), err, z.Calls()}, name)
		_, err = keyed.Of("never asked for")
		assert.ErrorIs(t, err, source.ErrUnread)
	}
}
