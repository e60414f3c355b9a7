package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"

	"zuora-graphql/zuora/sandbox"
)

const recipesPage = "docs/recipes.md"

var recipePattern = regexp.MustCompile("(?s)```graphql\r?\n(query (\\w+).*?)```")

// largeQuestion is one query on the large tenant.
type largeQuestion struct {
	name string
	request
	// holds is text that the reply must have, where the generated rows settle it.
	holds string
	// tooLarge says that the right answer is an error which gives the number of rows.
	tooLarge bool
}

// large asks the manual's recipes, and questions whose cost grows with the tenant, of a tenant of a real size.
func (r *run) large() error {
	books := largeTenant()
	recipes, err := readRecipes()
	if err != nil {
		return err
	}
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	s, err := r.startServer(ours, upstream.URL)
	if err != nil {
		return err
	}
	defer s.stop()
	var table [][]any
	var failures []error
	for _, q := range append(largeQuestions(books, recipes), recipes...) {
		books.Reset()
		outcome, err := q.ask(s)
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", q.name, err))
		}
		table = append(table, []any{q.name, books.Stats().Calls, cmp.Or(outcome, "Failed")})
	}
	r.printTable("A tenant of 20,000 accounts",
		fmt.Sprintf("The sample company, with generated rows up to 200,000 invoices and as many lines and payments, under the default call budget. "+
			"One account has %d invoices and %d usage records, and %d more accounts owe. A bare name is a [recipe](recipes.md) as it stands.", busyInvoices, busyUsage, debtors),
		"Query | Zuora calls | Outcome", table)
	return errors.Join(failures...)
}

func readRecipes() (recipes []largeQuestion, err error) {
	text, err := os.ReadFile(recipesPage)
	for _, match := range recipePattern.FindAllStringSubmatch(string(text), -1) {
		recipes = append(recipes, largeQuestion{name: match[2], request: request{Query: match[1]}})
	}
	if err == nil && recipes == nil {
		err = fmt.Errorf("%s has no recipe", recipesPage)
	}
	return recipes, err
}

func largeQuestions(books *sandbox.Tenant, recipes []largeQuestion) []largeQuestion {
	// count works out the answer from the tenant's rows.
	count := func(name, list, kind, distinct string, passes func(sandbox.Row) bool) largeQuestion {
		seen := map[any]bool{}
		for _, row := range books.Rows(kind) {
			if passes(row) {
				seen[row[distinct]] = true
			}
		}
		return largeQuestion{name: name, request: request{Query: "{ " + list + " { totalCount } }"}, holds: fmt.Sprintf(`"totalCount":%d}`, len(seen))}
	}
	ask := func(name, selection, holds string) largeQuestion {
		return largeQuestion{name: name, request: request{Query: "{ " + selection + " }"}, holds: holds}
	}
	revenue := recipes[max(0, slices.IndexFunc(recipes, func(q largeQuestion) bool { return q.name == "RevenueByProduct" }))]
	revenue.name, revenue.Variables = revenue.name+", for the busy account", object{"account": accountNumber(0)}
	revenue.holds = fmt.Sprintf(`"chargeAmount":"%d"`, 100*busyInvoices)
	sum := ask("The sum of all invoices", `invoices(inEffect: true) { aggregate { currency sum { amount } } }`, "rows of Invoice")
	sum.tooLarge = true
	last := accountNumber(largeAccounts / 2)
	return []largeQuestion{
		revenue,
		count("The count of accounts that owe", `accounts(scan: {invoices: {some: {balance: {gt: 0}}}})`, "Invoice", "accountId", func(row sandbox.Row) bool {
			balance := strings.Trim(fmt.Sprint(row["balance"]), "0.")
			return balance != "" && balance[0] != '-'
		}),
		ask("Accounts with a failed payment", `accounts(scan: {payments: {some: {status: {eq: "Error"}}}}) { nodes { accountNumber } }`, accountNumber(0)),
		count("The count of one subscription's invoices", fmt.Sprintf(`invoices(scan: {subscriptions: {some: {name: {eq: %q}}}})`, subscriptionNumber(0)),
			"InvoiceItem", "invoiceId", func(row sandbox.Row) bool { return row["subscriptionNumber"] == subscriptionNumber(0) }),
		ask("An account by name or number", fmt.Sprintf(`accounts(scan: {or: [{name: {eq: %q}}, {accountNumber: {eq: %[1]q}}]}) { nodes { accountNumber } }`, last), last),
		ask("The busy account's usage in one unit", fmt.Sprintf(`account(number: %q) { usages(filter: {uom: {eq: "GB"}}) { aggregate { uom sum { quantity } } } }`, accountNumber(0)),
			fmt.Sprintf(`"quantity":"%d"`, busyUsage/2)),
		ask("All processed usage by unit", `processedUsages { aggregate { uom sum { quantity } } }`, `"uom":"Each"`),
		count("The count of all invoices", `invoices`, "Invoice", "id", func(sandbox.Row) bool { return true }),
		count("The same, in effect", `invoices(inEffect: true)`, "Invoice", "id", func(row sandbox.Row) bool { return row["status"] == "Posted" && row["reversed"] != true }),
		sum,
	}
}

// ask fails unless the reply is an answer, a short page that says so, or the error that was expected.
func (q largeQuestion) ask(s server) (outcome string, err error) {
	body, _, err := s.post(q.request)
	if err != nil {
		return "", err
	}
	var got reply
	if err := json.Unmarshal(body, &got); err != nil {
		return "", err
	}
	switch {
	case !strings.Contains(string(body), q.holds), q.tooLarge != (len(got.Errors) > 0):
		return "", fmt.Errorf("wanted %q, and the gateway answered %.600s", q.holds, body)
	case q.tooLarge:
		return "An error that gives the rows", nil
	case isShortPage(q.Query, got.Data):
		return "A short page", nil
	}
	return "Answered", nil
}

var pageSize = regexp.MustCompile(`first: (\d+)`)

// isShortPage reports whether a page says that more may follow, though it has fewer rows than the query first asks for.
func isShortPage(query string, data any) bool {
	fields, _ := data.(object)
	if info, _ := fields["pageInfo"].(object); info["hasNextPage"] == true {
		size := pageSize.FindStringSubmatch(query)
		return size != nil && fmt.Sprint(len(nodes(data))) != size[1]
	}
	for _, inside := range fields {
		if isShortPage(query, inside) {
			return true
		}
	}
	return false
}
