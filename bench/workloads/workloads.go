// Package workloads holds the seven queries by which the gateway is measured,
// with the Zuora calls and round trips that each may take.
package workloads

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"zuora-graphql/zuora/sandbox"
)

// Workload is one query and its budget.
type Workload struct {
	Name, Query             string
	Variables               map[string]any
	MaxCalls, MaxRoundTrips int
	// Vary returns the variables of the nth of many like requests. Neighbours ask Zuora
	// for different URLs, so that they cannot share a call. Variables is Vary(0).
	Vary func(n int) map[string]any
}

const orderTable = `query OrderTable($first: Int!, $until: DateTime!) {
  orders(first: $first, filter: {updatedDate: {lt: $until}}) {
    nodes { id orderNumber orderDate status createdDate account { name currency } }
    pageInfo { hasNextPage endCursor }
  }
}`

const orderDetail = `query OrderDetail($first: Int!, $until: DateTime!) {
  orders(first: $first, filter: {updatedDate: {lt: $until}}) {
    nodes {
      id orderNumber orderDate status
      orderLineItems(first: 10) { nodes { itemName quantity amount } }
      orderActions(first: 10) {
        nodes {
          type
          subscription {
            name status
            ratePlans(first: 10) { nodes { name ratePlanCharges(first: 10) { nodes { name chargeType mrr } } } }
          }
        }
      }
    }
  }
}`

const accountPage = `query AccountPage($number: String!) {
  account(number: $number) {
    id name currency balance
    billTo { firstName lastName workEmail }
    invoices(first: 5) { nodes { invoiceNumber invoiceDate amount balance status } }
    usages(first: 20, sort: {field: START_DATE_TIME, direction: DESC}) { nodes { startDateTime quantity uom } }
  }
}`

const usageFeed = `query UsageFeed($first: Int!, $until: DateTime!) {
  usages(first: $first, filter: {updatedDate: {lt: $until}}) {
    nodes { id startDateTime quantity uom account { name } subscription { name status } }
  }
}`

const accountsWithOrders = `query AccountsWithOrders($first: Int!, $until: DateTime!) {
  accounts(first: $first, filter: {updatedDate: {lt: $until}}) {
    nodes { id accountNumber name orders(first: 5) { nodes { orderNumber orderDate status } } }
  }
}`

const entities = `query Entities($representations: [_Any!]!) {
  _entities(representations: $representations) { ... on Account { id name currency balance } }
}`

const lookupCount, entityCount = 30, 200

// All returns the workloads, with variables that name the tenant's rows.
func All(tenant *sandbox.Tenant) []Workload {
	accounts := tenant.Rows("Account")
	usual := slices.IndexFunc(accounts, func(row sandbox.Row) bool { return row["accountNumber"] == sandbox.UsualAccount })
	account := func(n int) sandbox.Row { return accounts[(usual+n)%len(accounts)] }

	byNumber := func(n int) map[string]any { return map[string]any{"number": account(n)["accountNumber"]} }
	byID := func(n int) map[string]any {
		ids := map[string]any{}
		for i := range lookupCount {
			ids[fmt.Sprint("a", i)] = account(n + i)["id"]
		}
		return ids
	}
	represented := func(n int) map[string]any {
		keys := make([]any, entityCount)
		for i := range keys {
			keys[i] = map[string]any{"__typename": "Account", "id": account(n + i)["id"]}
		}
		return map[string]any{"representations": keys}
	}

	all := []Workload{
		{Name: "Order table", Query: orderTable, Vary: newest(50), MaxCalls: 1, MaxRoundTrips: 1},
		{Name: "Order detail", Query: orderDetail, Vary: newest(20), MaxCalls: 1, MaxRoundTrips: 1},
		{Name: "Account page", Query: accountPage, Vary: byNumber, MaxCalls: 2, MaxRoundTrips: 2},
		{Name: "Usage feed", Query: usageFeed, Vary: newest(99), MaxCalls: 2, MaxRoundTrips: 2},
		{Name: "Accounts with orders", Query: accountsWithOrders, Vary: newest(50), MaxCalls: 4, MaxRoundTrips: 3},
		{Name: "30 lookups", Query: lookups(), Vary: byID, MaxCalls: 1, MaxRoundTrips: 1},
		{Name: "200 entities", Query: entities, Vary: represented, MaxCalls: 3, MaxRoundTrips: 1},
	}
	for i := range all {
		all[i].Variables = all[i].Vary(0)
	}
	return all
}

// newest varies a bound that every row meets: the URL changes, and the rows do not.
func newest(first int) func(int) map[string]any {
	return func(n int) map[string]any {
		return map[string]any{"first": first, "until": time.Date(2100, 1, 1, 0, 0, n, 0, time.UTC).Format(time.RFC3339)}
	}
}

func lookups() string {
	var variables, fields strings.Builder
	for i := range lookupCount {
		fmt.Fprintf(&variables, " $a%d: ID!", i)
		fmt.Fprintf(&fields, "  a%d: account(id: $a%[1]d) { id name currency balance }\n", i)
	}
	return fmt.Sprintf("query Lookups(%s) {\n%s}", &variables, &fields)
}

// RoundTrips returns the length of the longest chain of calls that do not overlap in time.
// The tenant needs some latency, or calls that were sent together may not overlap.
func RoundTrips(calls []sandbox.Call) int {
	trips, free := 0, time.Time{}
	for _, call := range slices.SortedFunc(slices.Values(calls), func(a, b sandbox.Call) int { return a.End.Compare(b.End) }) {
		if !call.Start.Before(free) {
			trips, free = trips+1, call.End
		}
	}
	return trips
}
