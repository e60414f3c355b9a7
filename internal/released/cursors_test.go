package released

import (
	"cmp"
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// storedCursor is a cursor that a release wrote, and the rows that it gave after it.
type storedCursor struct {
	Name     string `json:"name"`
	Customer bool   `json:"customer,omitempty"`
	// List is a selection with PAGE in place of the list's paging arguments, and ROWS of its own selection.
	List string `json:"list"`
	// From is the selection that wrote the cursor, where that is not List.
	From string `json:"from,omitempty"`
	// Pages are the sizes of the pages that were read to reach the cursor.
	Pages  []int  `json:"pages"`
	Cursor string `json:"cursor"`
	Next   string `json:"next"`
}

type cursorFile struct {
	Generated string         `json:"generated"`
	Cursors   []storedCursor `json:"cursors"`
}

// cursorsToStore has a case for each way in which a cursor is written.
var cursorsToStore = []storedCursor{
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
}

var (
	rowID     = regexp.MustCompile(`"id":"(\w+)"`)
	endCursor = regexp.MustCompile(`"endCursor":"([^"]+)"`)
)

func (p program) checkCursors(t *testing.T) {
	settings, customerToken := signIn(t)
	_, tenant := fixedTenant(t)
	gateway := p.serve(t, append(settings, tenant...)...)
	page := func(t *testing.T, c storedCursor, list string, first int, after any) (ids, cursor string) {
		token := staffKey
		if c.Customer {
			token = customerToken
		}
		list = strings.NewReplacer("PAGE", "first: $first, after: $after", "ROWS", "{ nodes { id } pageInfo { endCursor } }").Replace(list)
		answer := gateway.post(t, token, map[string]any{
			"query": "query ($first: Int, $after: String) { " + list + " }", "variables": map[string]any{"first": first, "after": after},
		})
		require.NotContains(t, answer, `"errors"`, c.Name)
		require.Regexp(t, endCursor, answer, c.Name)
		return joined(rowID.FindAllStringSubmatch(answer, -1), " ", func(match []string) string { return match[1] }), endCursor.FindStringSubmatch(answer)[1]
	}
	reach := func(t *testing.T, c storedCursor) string {
		var after any
		for _, size := range c.Pages {
			_, after = page(t, c, cmp.Or(c.From, c.List), size, after)
		}
		return after.(string)
	}
	next := func(t *testing.T, c storedCursor) string {
		ids, _ := page(t, c, c.List, 3, c.Cursor)
		return ids
	}

	if *record != "" {
		file := cursorFile{Generated: generatedMark()}
		for _, c := range cursorsToStore {
			c.Cursor = reach(t, c)
			c.Next = next(t, c)
			file.Cursors = append(file.Cursors, c)
		}
		text, err := json.MarshalIndent(file, "", "  ")
		require.NoError(t, err)
		writeBaseline(t, "stored/"+*record+"/cursors.json", string(text)+"\n")
	}
	for path, text := range readBaselines(t, "stored/*/cursors.json") {
		var file cursorFile
		require.NoError(t, json.Unmarshal([]byte(text), &file))
		require.NotEmpty(t, file.Cursors, path)
		for _, c := range file.Cursors {
			t.Run(c.Name, func(t *testing.T) {
				reach(t, c) // The tenant then has the ZOQL result that a stored locator points into.
				assert.Equal(t, c.Next, next(t, c), path)
			})
		}
	}
}
