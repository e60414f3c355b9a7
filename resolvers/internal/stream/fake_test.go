package stream_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

var (
	invoice  = catalog.Named("Invoice")
	byAmount = plan.Order{Field: invoice.Field("amount"), Ascending: true}
	errSpent = &zuora.Error{Kind: zuora.ErrBudgetSpent, Summary: "no calls"}
	errDown  = &zuora.Error{Kind: zuora.ErrUnavailable, Summary: "down"}
	// checker is for the customer of the account "mine".
	checker = &visible.Checker{Policy: access.For(access.Caller{AccountIDs: []string{"mine"}}, nil)}
	tester  = stream.Tester{Zone: time.UTC, Checker: checker}
)

type expandsAll struct{}

func (expandsAll) Expands(*catalog.Relation) bool     { return true }
func (expandsAll) Lacks(*catalog.Object, string) bool { return false }

func decode(need plan.Need, pageSize int, json ...string) []*row.Record {
	rows := make([]zuora.Row, len(json))
	for i, text := range json {
		rows[i] = []byte(text)
	}
	records, _, _ := row.NewMemory(nil, 1<<20, time.UTC).Decode(rows, need.Shape(expandsAll{}), pageSize, nil)
	return records
}

// invoices reads "a1 b2" as the invoices a and b, of the amounts 1 and 2. An upper-case one is another account's, and is in euros.
func invoices(checks plan.Checks, text string) []*row.Record {
	var json []string
	for _, word := range strings.Fields(text) {
		account, currency := "mine", "USD"
		if word != strings.ToLower(word) {
			account, currency = "theirs", "EUR"
		}
		json = append(json, fmt.Sprintf(`{"id":%q,"amount":%q,"accountId":%q,"currency":%q,"invoiceDate":"2026-0%d-15"}`,
			word[:1], word[1:], account, currency, 1+word[0]%2))
	}
	selection := plan.Select(invoice, checks, "id", "amount", "accountId", "currency", "invoiceDate")
	return decode(plan.Need{Object: invoice, Selections: []*plan.Selection{selection}}, 0, json...)
}

// fake gives the pages of a text such as "a1 b2 | c3". The page "spent" runs out of calls, and "down" fails.
type fake struct {
	checks plan.Checks
	pages  []string
	wants  []int
}

func (f *fake) Read(_ context.Context, want int) (source.Page, error) {
	text := strings.TrimSpace(f.pages[len(f.wants)])
	f.wants = append(f.wants, want)
	if err := map[string]*zuora.Error{"spent": errSpent, "down": errDown}[text]; err != nil {
		return source.Page{}, err
	}
	page := source.Page{Records: invoices(f.checks, text)}
	if len(f.wants) < len(f.pages) {
		page.Next = cursor.Token{Page: strconv.Itoa(len(f.wants))}
	}
	return page, nil
}

func pagesOf(text string) (*fake, stream.Stream) {
	f := &fake{checks: plan.NoCheck, pages: strings.Split(text, "|")}
	return f, stream.Visible{In: f, Checker: checker}
}

func placed(text string) (*fake, stream.Stream) {
	f, in := pagesOf(text)
	return f, &stream.Placed{In: in, Order: byAmount}
}

func ids(items []stream.Row) (text string) {
	for _, r := range items {
		text += r.Record().ID()
	}
	return text
}

// drain reads one list to its end.
func drain(in stream.Stream) stream.Rows {
	var items []stream.Row
	for {
		rows := in.Next(context.Background(), 2).Lists[0]
		if items = append(items, rows.Items...); rows.End != stream.More {
			rows.Items = items
			return rows
		}
	}
}

func amountIs(operator zuora.Operator, value string) *plan.Predicate {
	return &plan.Predicate{Conditions: []plan.Condition{{Field: byAmount.Field, Operator: operator, Values: []string{value}}}}
}
