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

// unreadable is a number that fails each field that selects it.
var unreadable = json.RawMessage(`"lots"`)

// putHeavyRows makes a tenant of many accounts. The first has much usage, and the first hundred have deep, full lists.
func putHeavyRows(books *sandbox.Tenant) {
	putRows(books, "Account", "a", heavyAccounts, func(i int) sandbox.Row {
		return sandbox.Row{
			"name": fmt.Sprint("Account ", i), "notes": strings.Repeat("n", 4000), "balance": unreadable, "salesRepName": strings.Repeat("\x01", 70),
		}
	})
	putRows(books, "Usage", "b", 600, func(i int) sandbox.Row {
		row := sandbox.Row{
			"accountId": rowID("a", 0), "startDateTime": epoch.Add(time.Duration(i) * time.Hour).Format(time.RFC3339), "uom": "GB",
			"quantity": unreadable, "description": strings.Repeat("d", 200),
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
	// These are 24,000 accounts, each under a usage record.
	accountRows := func(fields string) string {
		return "{ usages(first: 48) { nodes { account { usages(first: 500) { nodes { account { " + fields + " } } } } } } }"
	}
	const emptyList = "invoices(first: 0) { nodes { id } }"
	const invoiceLines = "{ nodes { invoiceItems(first: 98) { nodes { description } } } }"
	// Where a count looks odd, it is near the most that is answered, which takes more memory than a refusal.
	return []heavyRequest{
		ask("49,000 rows", true, usageRows("id")),
		ask("49,000 rows, 120 short aliases", true, usageRows(aliased(120, 1, "id"))),
		ask("49,000 rows, 120 aliases of 60 letters", true, usageRows(aliased(120, 60, "id"))),
		ask("49,000 rows, 120 aliases of 200 letters", true, usageRows(aliased(120, 200, "id"))),
		ask("49,000 rows, 62 aliases of a null", true, usageRows(aliased(62, 1, "subscriptionId"))),
		ask("49,000 wide rows", false, usageRows(wide)),
		ask("49,000 rows, 100 custom fields each", false, usageRows("customFields")),
		ask("49,000 rows, 20 aliases of one custom field", false, usageRows(aliased(20, 1, `customFields(names: ["Field1__c"])`))),
		ask("49,000 rows, 100 aliases of the cursor", true, usages("edges { "+aliased(100, 1, "cursor")+" }")),
		ask("49,000 rows, 100 aliases of `nodeId`", true, usageRows(aliased(100, 1, "nodeId"))),
		ask("49,000 errors under an alias of 100 kB", true, usages(aliased(1, 100_000, "nodes { quantity }"))),
		ask("49,000 rows, 62 errors each", true, usageRows(aliased(62, 1, "quantity"))),
		ask("500 rows, 1,000 lists with `first: 0` each", true, "{ usages(first: 500) { nodes { account { "+aliased(1000, 1, emptyList)+" } } } }"),
		ask("24,000 rows, 30 lists with `first: 0` each", true, accountRows(aliased(30, 1, emptyList))),
		ask("24,000 rows, 9 such lists and 105 errors each", true, accountRows(aliased(9, 4, emptyList)+aliased(105, 1, "balance"))),
		ask("24,000 rows, 75 aliases of `pageInfo` each", true, accountRows("invoices(first: 0) { "+aliased(75, 1, "pageInfo { a: endCursor }")+" }")),
		ask("24,000 rows, 9 such lists with 8 aliases of `pageInfo` each", true,
			accountRows(aliased(9, 1, "invoices(first: 0) { ...P }"))+" fragment P on InvoiceConnection { "+aliased(8, 1, "pageInfo { a: endCursor }")+" }"),
		ask("24,000 rows, 9 such lists and 105 nulls each", true, accountRows(aliased(9, 4, emptyList)+aliased(105, 1, "billToId"))),
		ask("Default sizes, 4,000 aliases", true, "{ usages { nodes { account { usages { nodes { account { usages { nodes { account { usages { nodes { "+
			aliased(4000, 1, "subscriptionId")+" } } } } } } } } } } } }"),
		ask("Expansions at three levels", false, "{ accounts(first: 99) { nodes { invoices(first: 5) "+invoiceLines+" } } }"),
		ask("Expansions that repeat one account", true, "{ invoices(first: 98) { nodes { account { invoices(first: 5) "+invoiceLines+" } } } }"),
		ask("Expansions that a scan discards", false, `{ accounts(first: 99) { nodes { invoices(first: 5, scan: {comments: {contains: "x"}}) `+invoiceLines+" } } }"),
		ask("Text that grows when it is escaped", false, accountRows(aliased(3, 1, "salesRepName"))),
		ask("Introspection, 30 aliases of the schema", true,
			"{ "+aliased(30, 1, "__schema { ...S }")+" } fragment S on __Schema { types { name fields { name description args { name description type { name } } } } }"),
		ask("Introspection, 1,500 aliases of a name", true, "{ __schema { types { fields { args { "+aliased(1500, 1, "name")+" } } } } }"),
		ask("Introspection, 420 aliases of a type", true, "{ __schema { types { fields { "+aliased(420, 1, "type { a: name }")+" } } } }"),
		ask("10 MiB under six lists of one row", true, "{ "+strings.Repeat("usages(first: 1) { nodes { account { ", 6)+
			"usages(first: 30) { nodes { account { usages(first: 500) { nodes { "+aliased(16, 1, "id")+strings.Repeat(" }", 24)),
		ask("The SDL, 300 aliases", true, "{ "+aliased(300, 1, "_service { sdl }")+" }"),
		entities("5,000 entities of 4 kB", "id name notes"),
		entities("5,000 entities of 4 kB, 200 errors each", "notes"+aliased(200, 1, "balance")),
		entities("5,000 entities, 540 errors each", aliased(540, 1, "balance")),
	}
}
