package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"zuora-graphql/zuora/sandbox"
)

// heavyRequest is built to take as much memory as the default limits let it.
type heavyRequest struct {
	name     string
	customer bool
	request
}

const heavyAccounts = 5000

// putHeavyRows makes a tenant of many accounts. The first has much usage, and the first hundred have deep, full lists.
func putHeavyRows(books *sandbox.Tenant) {
	putRows(books, "Account", "a", heavyAccounts, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("Account ", i), "notes": strings.Repeat("n", 4000)}
	})
	putRows(books, "Usage", "b", 600, func(i int) sandbox.Row {
		row := sandbox.Row{
			"accountId": rowID("a", 0), "startDateTime": epoch.Add(time.Duration(i) * time.Hour).Format(time.RFC3339), "uom": "GB",
			"quantity": json.RawMessage(`"unreadable"`), "description": strings.Repeat("d", 200),
		}
		for field := range 100 {
			row[fmt.Sprintf("Field%d__c", field)] = strings.Repeat("<", 20)
		}
		return row
	})
	putRows(books, "Invoice", "c", 100*99, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": rowID("a", i%100), "status": "Posted", "amount": i, "comments": strings.Repeat("c", 255)}
	})
	putRows(books, "InvoiceItem", "d", 200*99, func(i int) sandbox.Row {
		return sandbox.Row{"invoiceId": rowID("c", i%200), "description": strings.Repeat("d", 500)}
	})
}

// aliased repeats the field under distinct aliases of at least this length.
func aliased(count, length int, field string) string {
	var fields strings.Builder
	for i := range count {
		fmt.Fprintf(&fields, " a%0*d: %s", length-1, i, field)
	}
	return fields.String()
}

func heavyRequests() []heavyRequest {
	ask := func(name string, customer bool, query string) heavyRequest {
		return heavyRequest{name, customer, request{Query: query}}
	}
	// These are about 49,000 rows, which is just inside the limit.
	usages := func(selection string) string {
		return "{ usages(first: 98) { nodes { account { usages(first: 500) { " + selection + " } } } } }"
	}
	usageRows := func(fields string) string { return usages("nodes { " + fields + " }") }
	entities := func(name, fields string) heavyRequest {
		keys := make([]any, heavyAccounts)
		for i := range keys {
			keys[i] = object{"__typename": "Account", "id": rowID("a", i)}
		}
		return heavyRequest{name, false, request{
			"query ($keys: [_Any!]!) { _entities(representations: $keys) { ... on Account { " + fields + " } } }", object{"keys": keys},
		}}
	}
	const wide = "id createdById createdDate updatedById updatedDate accountId accountNumber ratePlanChargeId endDateTime productRatePlanChargeId " +
		"rbeStatus sourceType startDateTime subscriptionId submissionDateTime uom description importId uniqueKey fileId fileName"
	return []heavyRequest{
		ask("49,000 rows", true, usageRows("id")),
		ask("49,000 rows, 120 short aliases", true, usageRows(aliased(120, 1, "id"))),
		ask("49,000 rows, 120 long aliases", true, usageRows(aliased(120, 200, "id"))),
		ask("49,000 rows, 4,000 aliases of a null", true, usageRows(aliased(4000, 1, "fileId"))),
		ask("49,000 rows, 55 aliases of a short value", true, usageRows(aliased(55, 1, "uom"))),
		ask("49,000 wide rows", false, usageRows(wide)),
		ask("49,000 rows, 100 custom fields each", false, usageRows("customFields")),
		ask("49,000 rows, 100 aliases of custom fields", false, usageRows(aliased(100, 1, "customFields"))),
		ask("49,000 rows, 100 aliases of the cursor", true, usages("edges { "+aliased(100, 1, "cursor")+" }")),
		ask("49,000 rows, 100 aliases of nodeId", true, usageRows(aliased(100, 1, "nodeId"))),
		ask("49,000 errors under a 500 kB alias", true, usages(aliased(1, 500_000, "nodes { quantity }"))),
		ask("49,000 rows, 50 errors each", true, usageRows(aliased(50, 1, "quantity"))),
		ask("500 rows, 1,000 lists with `first: 0`", true, "{ usages(first: 500) { nodes { account { "+aliased(1000, 1, "invoices(first: 0) { __typename }")+" } } } }"),
		ask("24,000 rows, 30 lists with `first: 0`", true,
			"{ usages(first: 48) { nodes { account { usages(first: 500) { nodes { account { "+aliased(30, 1, "invoices(first: 0) { nodes { id } }")+" } } } } } } }"),
		ask("49,000 rows, 1,000 aliases of `pageInfo`", true, usages(aliased(1000, 1, "pageInfo { startCursor endCursor }")+" nodes { id }")),
		ask("Expansions at three levels", false,
			"{ accounts(first: 5) { nodes { invoices(first: 98) { nodes { comments invoiceItems(first: 98) { nodes { description } } } } } } }"),
		ask("Expansions that repeat one account", true,
			"{ invoices(first: 98) { nodes { account { invoices(first: 5) { nodes { comments invoiceItems(first: 98) { nodes { description } } } } } } } }"),
		ask("Introspection, 300 aliases", true,
			"{ "+aliased(300, 1, "__schema { ...S }")+" } fragment S on __Schema { types { name fields { name description args { name description type { name } } } } }"),
		ask("Introspection, 2,000 aliases of a name", true, "{ __schema { types { fields { args { "+aliased(2000, 1, "name")+" } } } } }"),
		ask("The SDL, 1,000 aliases", true, "{ "+aliased(1000, 1, "_service { sdl }")+" }"),
		entities("5,000 entities of 4 kB", "id name notes"),
		entities("5,000 entities, 4,000 aliases", aliased(4000, 1, "crmId")),
	}
}
