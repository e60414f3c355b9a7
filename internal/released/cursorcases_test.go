package released

import (
	"fmt"

	"zuora-graphql/zuora/catalog"
)

const (
	underA1 = `account(id: "a1") `
	underS  = `subscription(number: "S") `
	fund    = `prepaidBalanceFund(id: "f1") { dailyConsumptionSummaries(PAGE) ROWS }`
	usages  = underS + `{ usages(PAGE) ROWS }`
)

// cursorsToStore has a case for each way in which a cursor is written.
var cursorsToStore = []cursorCase{
	{Name: "Object Query, at the end of Zuora's page", List: `orders(PAGE) ROWS`, Pages: []int{5}},
	{Name: "Object Query, after several of Zuora's pages", List: `orders(PAGE) ROWS`, Pages: []int{120}},
	{Name: "Object Query, sorted and filtered", Pages: []int{5},
		List: `orders(PAGE, sort: {field: ORDER_DATE, direction: DESC}, filter: {status: {in: ["Pending", "Draft"]}, orderDate: {gte: "2025-03-02"}}) ROWS`},
	{Name: "Object Query, filtered on a custom field", List: `orders(PAGE, filter: {customFields: [{name: "region__c", eq: "EU"}]}) ROWS`, Pages: []int{5}},
	{Name: "Object Query, narrowed to a customer", Customer: true, List: `orders(PAGE) ROWS`, Pages: []int{5}},
	{Name: "Object Query, of an object that ZOQL also serves", List: `usages(PAGE) ROWS`, Pages: []int{110}},
	{Name: "an expanded list", List: `account(id: "a1") { usages(PAGE) ROWS }`, Pages: []int{5}},
	{Name: "a list that Zuora only expands", List: `orderLineItem(id: "l0") { invoiceItems(PAGE) ROWS }`, Pages: []int{4}},
	{Name: "a child query", List: `account(id: "a1") { orders(PAGE) ROWS }`, Pages: []int{110}},
	{Name: "a child query that parents shared, at a null sort value", Pages: []int{2},
		From: `accounts { nodes { orders(PAGE, sort: {field: ORDER_DATE}) ROWS } }`,
		List: `account(id: "a1") { orders(PAGE, sort: {field: ORDER_DATE}) ROWS }`},
	{Name: "a scan", List: `dailyConsumptionSummaries(PAGE, scan: {fundId: {eq: "f1"}}) ROWS`, Pages: []int{60}},
	{Name: "ZOQL, with a locator", List: `processedUsages(PAGE) ROWS`, Pages: []int{5, 5}},
	{Name: "ZOQL, in a batch that parents shared", Pages: []int{5},
		From: `accounts { nodes { processedUsages(PAGE) ROWS } }`,
		List: `account(id: "a1") { processedUsages(PAGE) ROWS }`},
	{Name: "v1 usage", List: `account(id: "a1") { usageHistory(PAGE) ROWS }`, Pages: []int{45}},

	{Name: "the whole of a list", List: `orders(PAGE) ROWS`, Pages: []int{300}},
	{Name: "sorted on text", List: `invoices(PAGE, sort: {field: INVOICE_NUMBER}) ROWS`, Pages: []int{7, 7}},
	{Name: "sorted on a decimal", List: `invoices(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS`, Pages: []int{120}},
	{Name: "sorted with nulls first", List: `orders(PAGE, sort: {field: ORDER_DATE, direction: ASC}) ROWS`, Pages: []int{14}},
	{Name: "sorted with nulls last", Setup: "other ties", List: `orders(PAGE, sort: {field: ORDER_DATE, direction: ASC}) ROWS`, Pages: []int{245, 10}},
	{Name: "a scan with choices", List: `orders(PAGE, scan: {or: [{status: {eq: "Draft"}}, {orderDate: {isNull: true}}]}) ROWS`, Pages: []int{50}},
	{Name: "a scan that ran out of calls", Setup: "no ZOQL, few calls", ReadBy: []string{"no ZOQL"},
		List: `usages(PAGE, scan: {or: [{quantity: {gt: "38"}}, {id: {eq: "u5"}}]}) ROWS`, Pages: []int{50}},
	{Name: "a scan that ran out of calls before its first row", Setup: "no ZOQL, few calls", ReadBy: []string{"no ZOQL"},
		List: `usages(PAGE, scan: {or: [{id: {eq: "w28"}}, {quantity: {lt: "0"}}]}) ROWS`, Pages: []int{50}},
	{Name: "custom objects", List: `customObjects(PAGE, name: "car") ROWS`, Pages: []int{110}},
	{Name: "custom objects, filtered", List: `customObjects(PAGE, name: "car", filter: {customFields: [{name: "make__c", ne: "Aurora"}]}) ROWS`, Pages: []int{5, 5}},

	{Name: "under many parents", ReadBy: []string{"", "lists not expanded"}, Pages: []int{5},
		From: `accounts { nodes { invoices(PAGE) ROWS } }`, List: underA1 + `{ invoices(PAGE) ROWS }`},
	{Name: "under many parents, past Zuora's page", Pages: []int{110},
		From: `accounts { nodes { orders(PAGE) ROWS } }`, List: underA1 + `{ orders(PAGE) ROWS }`},
	{Name: "under many parents, not expanded", Setup: "lists not expanded", ReadBy: []string{"", "lists not expanded"}, Pages: []int{5},
		From: `accounts { nodes { usages(PAGE) ROWS } }`, List: underA1 + `{ usages(PAGE) ROWS }`},
	{Name: "under many parents, sorted", Pages: []int{9},
		From: `accounts { nodes { invoices(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS } }`,
		List: underA1 + `{ invoices(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS }`},
	{Name: "under many parents, backward", Backward: true, Pages: []int{5},
		From: `accounts { nodes { orders(PAGE) ROWS } }`, List: underA1 + `{ orders(PAGE) ROWS }`},
	{Name: "under a parent that a relation led to", Pages: []int{5},
		From: `invoice(id: "n1") { account { orders(PAGE) ROWS } }`, List: underA1 + `{ orders(PAGE) ROWS }`},

	{Name: "backward, the last page", Backward: true, List: `orders(PAGE) ROWS`, Pages: []int{5}},
	{Name: "backward, several pages", Backward: true, List: `orders(PAGE) ROWS`, Pages: []int{120, 15}},
	{Name: "backward, sorted on a decimal", Backward: true, List: `invoices(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS`, Pages: []int{110, 10}},
	{Name: "backward, descending", Backward: true, List: `invoices(PAGE, sort: {field: AMOUNT, direction: DESC}) ROWS`, Pages: []int{10, 10}},
	{Name: "backward, with other ties", Setup: "other ties", Backward: true, List: `invoices(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS`, Pages: []int{10, 10}},
	{Name: "backward, with nulls", Backward: true, List: `orders(PAGE, sort: {field: ORDER_DATE, direction: DESC}) ROWS`, Pages: []int{6, 8}},
	{Name: "backward, under a parent", Backward: true, List: underA1 + `{ orders(PAGE) ROWS }`, Pages: []int{20, 5}},
	{Name: "backward, a scan", Backward: true, List: `orders(PAGE, scan: {or: [{status: {eq: "Draft"}}, {orderDate: {isNull: true}}]}) ROWS`, Pages: []int{5, 5}},
	{Name: "backward, then forward from there", Backward: true, List: `orders(PAGE) ROWS`, Pages: []int{150}, Then: 110},

	{Name: "ZOQL, past the largest batch", List: `processedUsages(PAGE) ROWS`, Pages: []int{500, 500, 500, 500, 50}},
	{Name: "ZOQL, filtered", List: `processedUsages(PAGE, filter: {subscriptionId: {in: ["s1", "s2"]}}) ROWS`, Pages: []int{5, 5}},
	{Name: "ZOQL, under a parent", List: underA1 + `{ processedUsages(PAGE) ROWS }`, Pages: []int{5, 5}},
	{Name: "ZOQL, written with more columns", Pages: []int{5, 5},
		From: `processedUsages(PAGE) ROWS processedUsages(PAGE) { nodes { subscriptionId } }`, List: `processedUsages(PAGE) ROWS`},
	{Name: "ZOQL, read with more columns", Pages: []int{5, 5},
		From: `processedUsages(PAGE) ROWS`, List: `processedUsages(PAGE) ROWS processedUsages(PAGE) { nodes { subscriptionId } }`},

	{Name: "a subscription's usage, from ZOQL's index", ReadBy: []string{"", "no ZOQL"}, List: usages, Pages: []int{5, 110}},
	{Name: "a subscription's usage, from a scan", Setup: "no ZOQL", ReadBy: []string{"", "no ZOQL"}, List: usages, Pages: []int{5, 110}},
	{Name: "a subscription's usage, sorted", List: underS + `{ usages(PAGE, sort: {field: QUANTITY, direction: ASC}) ROWS }`, Pages: []int{9}},
	{Name: "a subscription's usage, filtered", List: underS + `{ usages(PAGE, filter: {startDateTime: {gte: "2025-02-10T00:00:00Z"}}) ROWS }`, Pages: []int{9}},
	{Name: "a subscription's usage, backward", Backward: true, ReadBy: []string{"", "no ZOQL"}, List: usages, Pages: []int{5, 5}},
	{Name: "a subscription's usage, under many parents", Pages: []int{5},
		From: `subscriptions(filter: {id: {in: ["s3", "t0"]}}) { nodes { usages(PAGE) ROWS } }`, List: usages},
	{Name: "a fund's days, from ZOQL's index", ReadBy: []string{"", "no ZOQL"}, List: fund, Pages: []int{60}},
	{Name: "a fund's days, from a scan", Setup: "no ZOQL", ReadBy: []string{"", "no ZOQL"}, List: fund, Pages: []int{60}},

	{Name: "an invoice's payments", List: `invoice(id: "n1") { payments(PAGE) ROWS }`, Pages: []int{5, 100}},
	{Name: "an invoice's payments, sorted", List: `invoice(id: "n1") { payments(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS }`, Pages: []int{9}},
	{Name: "an invoice's payments, backward", Backward: true, List: `invoice(id: "n1") { payments(PAGE) ROWS }`, Pages: []int{5}},
	{Name: "an invoice's payments, under many parents", Pages: []int{5},
		From: `invoices(filter: {id: {in: ["n1", "n3"]}}) { nodes { payments(PAGE) ROWS } }`, List: `invoice(id: "n3") { payments(PAGE) ROWS }`},
	{Name: "an invoice's payments, without settlement", Setup: "no settlement", ReadBy: []string{"", "no settlement"},
		List: `invoice(id: "n3") { payments(PAGE) ROWS }`, Pages: []int{5}},
	{Name: "an invoice's payment applications", List: `invoice(id: "n1") { paymentApplications(PAGE) ROWS }`, Pages: []int{5, 100}},
	{Name: "an invoice's payment rows in ZOQL", List: `invoice(id: "n3") { invoicePayments(PAGE) ROWS }`, Pages: []int{3, 3}},

	{Name: "latest versions", List: `subscriptions(PAGE, versions: LATEST) ROWS`, Pages: []int{110}},
	{Name: "latest versions, under a parent", List: underA1 + `{ subscriptions(PAGE, versions: LATEST) ROWS }`, Pages: []int{5, 5}},
	{Name: "latest versions, where there are no others", Setup: "single versions", List: `subscriptions(PAGE, versions: LATEST) ROWS`, Pages: []int{5, 5}},
	{Name: "a subscription's versions", List: `subscription(number: "LONG") { versions(PAGE, sort: {field: VERSION}) ROWS }`, Pages: []int{110}},
	{Name: "all versions' lines", List: underS + `{ invoiceItems(PAGE, allVersions: true) ROWS }`, Pages: []int{110}, Changes: []string{"amended"}},
	{Name: "all versions' lines, under an old version", Pages: []int{5},
		From: `subscription(id: "s0") { invoiceItems(PAGE, allVersions: true) ROWS }`, List: underS + `{ invoiceItems(PAGE, allVersions: true) ROWS }`},
	{Name: "all versions' lines, sorted", Pages: []int{110}, Changes: []string{"amended"},
		List: underS + `{ invoiceItems(PAGE, allVersions: true, sort: {field: SERVICE_START_DATE, direction: ASC}) ROWS }`},
	{Name: "all versions' amendments", List: underS + `{ amendments(PAGE, allVersions: true) ROWS }`, Pages: []int{110}, Changes: []string{"amended"}},
	{Name: "all versions' amendments, sorted", Pages: []int{110}, Changes: []string{"amended"},
		List: underS + `{ amendments(PAGE, allVersions: true, sort: {field: UPDATED_DATE, direction: ASC}) ROWS }`},
	{Name: "all versions' processed usage", List: underS + `{ processedUsages(PAGE, allVersions: true) ROWS }`, Pages: []int{5, 5}, Changes: []string{"amended"}},
	{Name: "all versions' usage", List: usages, Pages: []int{9}, Changes: []string{"amended"}},
	{Name: "more versions than one call takes", List: `subscription(number: "LONG") { amendments(PAGE, allVersions: true) ROWS }`, Pages: []int{110}},
	{Name: "current charges", List: underS + `{ currentCharges(PAGE) ROWS }`, Pages: []int{7}},
	{Name: "charges in force on a day", List: underS + `{ ratePlanCharges(PAGE, activeOn: "2022-01-01") ROWS }`, Pages: []int{7}},
	{Name: "plans in force on a day", List: underS + `{ ratePlans(PAGE, activeOn: "2022-01-01") ROWS }`, Pages: []int{5}},

	{Name: "in the default order", List: `invoices(PAGE) ROWS`, Pages: []int{110}, Changes: []string{"invoice deleted"}},
	{Name: "among ties", List: `invoices(PAGE, sort: {field: AMOUNT, direction: ASC}) ROWS`, Pages: []int{9},
		Changes: []string{"invoice deleted"}, OnlyAfter: true},
	{Name: "a tie that only the following row settles", Pages: []int{2}, Changes: []string{"invoice deleted"}, OnlyAfter: true,
		List: `invoices(PAGE, filter: {id: {in: ["n0", "n40", "n23"]}}, sort: {field: AMOUNT, direction: ASC}) ROWS`},

	{Name: "a customer's, under a parent", Customer: true, List: underA1 + `{ invoices(PAGE) ROWS }`, Pages: []int{110}},
	{Name: "a customer's, backward", Customer: true, Backward: true, List: `invoices(PAGE) ROWS`, Pages: []int{5, 5}},
	{Name: "a customer's, from ZOQL", Customer: true, List: `processedUsages(PAGE) ROWS`, Pages: []int{5, 5}},
	{Name: "a customer's, under another key than the owner's", Customer: true, List: underA1 + `{ billedSubscriptions(PAGE) ROWS }`, Pages: []int{60}},
	{Name: "a customer's, a scan", Customer: true, List: underA1 + `{ billedSubscriptions(PAGE, scan: {name: {contains: "T"}}) ROWS }`, Pages: []int{40}},
	{Name: "a customer's, among hidden drafts", Customer: true, Setup: "drafts hidden", List: `invoices(PAGE) ROWS`, Pages: []int{90}},
	{Name: "a customer's, all versions' lines among hidden drafts", Customer: true, Setup: "drafts hidden",
		List: underS + `{ invoiceItems(PAGE, allVersions: true) ROWS }`, Pages: []int{110}},
	{Name: "a customer's, an invoice's payments", Customer: true, List: `invoice(id: "n1") { payments(PAGE) ROWS }`, Pages: []int{9}},
	{Name: "a customer's, an invoice's payment applications", Customer: true, List: `invoice(id: "n1") { paymentApplications(PAGE) ROWS }`, Pages: []int{9}},

	{Name: "sealed, a subscription's usage", Customer: true, ReadBy: []string{"", "no ZOQL"}, List: usages, Pages: []int{110}, Changes: []string{"amended"}},
	{Name: "sealed, a subscription's usage from a scan", Customer: true, Setup: "no ZOQL", ReadBy: []string{"", "no ZOQL"}, List: usages, Pages: []int{110}},
	{Name: "sealed, sorted", Customer: true, List: underS + `{ usages(PAGE, sort: {field: QUANTITY, direction: ASC}) ROWS }`, Pages: []int{9}},
	{Name: "sealed, backward", Customer: true, Backward: true, List: usages, Pages: []int{5, 5}},
	{Name: "sealed, a fund's days from a scan", Customer: true, Setup: "no ZOQL", ReadBy: []string{"", "no ZOQL"}, List: fund, Pages: []int{60}},
	{Name: "sealed, a scan among hidden drafts", Customer: true, Setup: "drafts hidden", List: `invoices(PAGE, scan: {invoiceNumber: {contains: "1"}}) ROWS`, Pages: []int{60}},
	{Name: "sealed, a scan that ran out of calls", Customer: true, Setup: "no ZOQL, few calls", ReadBy: []string{"no ZOQL"}, List: fund, Pages: []int{120}},
	{Name: "sealed with a key that is no longer the first", Customer: true, Setup: "old key", ReadBy: []string{"old key", "new key"}, List: usages, Pages: []int{5}},
}

// catalogList is a list of everyObject, as a cursorCase spells it.
type catalogList struct {
	name, list string
	of         *catalog.Object
	root       bool
}

func catalogLists() (lists []catalogList) {
	for _, o := range catalog.Objects() {
		if !o.HasRoots() {
			continue
		}
		filter := ""
		if o.FilterRequired {
			filter = fmt.Sprintf(`, filter: {id: {in: ["%[1]s0", "%[1]s1", "%[1]s2"]}}`, idPrefix(o))
		}
		lists = append(lists, catalogList{o.Plural, fmt.Sprintf("%s(PAGE%s) ROWS", o.Plural, filter), o, true})
		for r := range o.AllRelations() {
			if r.Many {
				lists = append(lists, catalogList{o.Name + "." + r.Name, fmt.Sprintf("%s(id: %q) { %s(PAGE) ROWS }", o.Singular, parentID(o), r.Name), r.To, false})
			}
		}
	}
	return append(lists, catalogList{"customObjects", `customObjects(PAGE, name: "car") ROWS`, catalog.CustomObject, true})
}

// cursorsOfEveryList guards each list's fingerprint, which follows from its name, its default order and a customer's filter.
func cursorsOfEveryList() (cases []cursorCase) {
	for _, l := range catalogLists() {
		c := cursorCase{Name: l.name, Setup: "every object", List: l.list, Pages: []int{1}}
		cases = append(cases, c)
		if l.root && l.of.Owner.Field != "" && l.of.Field(l.of.Owner.Field).Traits&catalog.Filter != 0 {
			c.Name, c.Customer = "a customer's "+l.name, true
			cases = append(cases, c)
		}
	}
	return cases
}
