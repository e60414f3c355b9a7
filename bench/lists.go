package main

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"time"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

// largeList is a query over a large account, or over many accounts.
type largeList struct {
	name, query string
	noZOQL      []string
	fill        func(*sandbox.Tenant)
	want        any
}

func yearOfUsage(name string, records int, noZOQL ...string) largeList {
	return largeList{
		name:   name,
		query:  `{ accounts(first: 1) { nodes { usageTotals(from: "2026-01-01", to: "2026-12-31", by: YEAR) { quantity count } } } }`,
		noZOQL: noZOQL,
		fill: func(books *sandbox.Tenant) {
			putAccounts(books, 1)
			putRows(books, "Usage", "b", records, func(i int) sandbox.Row {
				start := epoch.Add(340 * 24 * time.Hour / time.Duration(records) * time.Duration(i))
				return sandbox.Row{"accountId": rowID("a", 0), "startDateTime": start.Format(time.RFC3339), "uom": "GB", "quantity": 2}
			})
		},
		want: object{"accounts": object{"nodes": []any{object{"usageTotals": []any{object{"quantity": fmt.Sprint(2 * records), "count": float64(records)}}}}}},
	}
}

const childrenEach = 120

// underAccounts asks each account for the first of its children. Those follow one another in time if clustered, or else the accounts take turns.
func underAccounts(accounts int, kind, field string, first int, sort string, clustered bool) largeList {
	owner, spread := func(i int) int { return i % accounts }, "interleaved"
	if clustered {
		owner, spread = func(i int) int { return i / childrenEach }, "clustered"
	}
	children, parents := make([][]any, accounts), make([]any, accounts)
	for i := range accounts * childrenEach {
		children[owner(i)] = append(children[owner(i)], object{"id": rowID("c", i)})
	}
	for i := range parents {
		parents[i] = object{field: object{"nodes": children[i][:first]}}
	}
	list := fmt.Sprintf("%s(first: %d%s)", field, first, sort)
	return largeList{
		name:  fmt.Sprintf("`%s` under %d accounts, %s", list, accounts, spread),
		query: fmt.Sprintf("{ accounts(first: %d) { nodes { %s { nodes { id } } } } }", accounts, list),
		fill: func(books *sandbox.Tenant) {
			putAccounts(books, accounts)
			putRows(books, kind, "c", accounts*childrenEach, func(i int) sandbox.Row {
				row := sandbox.Row{"accountId": rowID("a", owner(i))}
				if kind == "Invoice" {
					row["invoiceDate"] = epoch.AddDate(-20, 0, i).Format(time.DateOnly)
				}
				return row
			})
		},
		want: object{"accounts": object{"nodes": parents}},
	}
}

// lists counts the calls for large lists, each on a fresh gateway and a tenant of its own.
func (r *run) lists() error {
	const byDate = ", sort: {field: INVOICE_DATE}"
	var table [][]any
	for _, list := range []largeList{
		yearOfUsage("`usageTotals` for a year, 50,000 records", 50_000),
		yearOfUsage("The same for 3,000 records, with ZOQL refused", 3000, "Usage"),
		underAccounts(49, "Order", "orders", 99, "", true),
		underAccounts(49, "Order", "orders", 99, "", false),
		underAccounts(50, "Invoice", "invoices", 1, byDate, true),
		underAccounts(50, "Invoice", "invoices", 1, byDate, false),
		underAccounts(250, "Order", "orders", 1, "", true),
		underAccounts(250, "Order", "orders", 1, "", false),
	} {
		row, err := r.measureList(list)
		if err != nil {
			return fmt.Errorf("%s: %w", list.name, err)
		}
		table = append(table, row)
	}
	r.printTable("Large lists",
		fmt.Sprintf("Each query is a fresh gateway's first, and the tenant adds %v to each call. Each account has %d orders or invoices. "+
			"Clustered rows follow one another in time, account by account; interleaved ones take turns. "+
			"Every list that did not fail on the call budget was checked against the data.", upstreamLatency, childrenEach),
		"Query | Zuora calls | Round trips | Bytes | Lists that failed", table)
	return nil
}

func (r *run) measureList(list largeList) ([]any, error) {
	books := sandbox.New(sandbox.Options{Empty: true, Record: true, Latency: upstreamLatency, NoZOQL: list.noZOQL})
	list.fill(books)
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	s, err := r.startServer(ours, upstream.URL)
	if err != nil {
		return nil, err
	}
	defer s.stop()
	books.Reset()
	body, _, err := s.post(request{Query: list.query})
	if err != nil {
		return nil, err
	}
	var got reply
	if err := json.Unmarshal(body, &got); err != nil || got.Data == nil {
		return nil, fmt.Errorf("the gateway answered %.600s", body)
	}
	stats := books.Stats()
	return []any{list.name, stats.Calls, workloads.RoundTrips(books.Calls()), stats.Bytes, len(got.Errors)},
		rightOrCoded(list.want, got, "COST_LIMIT_EXCEEDED")
}
