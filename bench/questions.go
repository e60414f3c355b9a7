package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

const pdfSelection = `invoices(first: 1, filter: {status: {eq: "Posted"}}) { nodes { pdfUrl } }`

// accountSelections reach the routes that the seven workloads do not.
var accountSelections = []string{
	`usageHistory(first: 5) { nodes { id quantity unitOfMeasure } } processedUsages(first: 5) { nodes { id quantity ratingAmount } }`,
	`invoices(first: 3) { nodes { id payments { nodes { id amount } } } } payments(first: 3) { nodes { id } }`,
	`subscriptions(first: 2) { nodes { id currentCharges { nodes { id name } } } }`,
	`subscriptions(first: 2) { nodes { id invoiceItems(first: 5, allVersions: true) { nodes { id invoice { id } } } } }`,
	`prepaidBalanceFunds(first: 2) { nodes { id dailyConsumptionSummaries(first: 5) { nodes { id } } } }`,
	`billingPreview(targetDate: "2027-03-01") { invoiceItems { subscriptionId chargeName chargeAmount } }`,
	`usageTotals(from: "2026-01-01", to: "2026-12-31") { periodStart uom quantity count } invoiceTotals(from: "2026-01-01", to: "2026-12-31") { amount count }`,
	`usages(first: 1) { totalCount } orders(first: 1) { totalCount }`,
	`invoices(first: 5, scan: {invoiceNumber: {contains: "1"}}) { nodes { id } }`,
	`invoices(last: 2) { nodes { id } pageInfo { hasPreviousPage } }`,
	`invoices(inEffect: true) { aggregate(groupBy: [STATUS], period: {field: INVOICE_DATE, by: MONTH}) { keys periodStart currency count sum { amount balance } } }`,
	`usages(first: 1) { aggregate { uom count sum { quantity } } } payments(inEffect: true) { totalCount }`,
	`usages(first: 5, sort: {field: QUANTITY, direction: DESC}) { nodes { id quantity } }`,
	`invoices(first: 5, scan: {invoiceItems: {some: {chargeAmount: {gt: 100}}}}) { nodes { id } }`,
	`subscriptions(versions: LATEST, scan: {or: [{ratePlans: {none: {}}}, {account: {status: {eq: "Active"}}}]}) { nodes { id } }`,
	`invoices(first: 2) { nodes { id subscriptions { nodes { id } } } } payments(first: 2) { nodes { id invoices { nodes { id } } } }`,
	`subscriptions(first: 2, versions: LATEST) { nodes { id invoices { nodes { id } } currentCharges { nodes { price currency } } } }`,
	pdfSelection,
}

// everyRoot names no account, so that only the gateway keeps a customer to theirs. Staff ask it too.
const everyRoot = `{ accounts(first: 5) { nodes { id } } invoices(first: 5) { nodes { id accountId } } usages(first: 5) { nodes { id accountId } } }`

// question is a request and its fault-free answer.
type question struct {
	request
	want any
	// pdf is the file behind the answer's link, if it has one.
	pdf []byte
}

// caller is staff, or the holder of an account.
type caller struct {
	server
	account   string
	questions []question
	// owners gives, by a row's id, the accounts that may see it.
	owners map[string][]any
}

// learnCallers returns staff and then the customers, each with the answers that they get from a sound tenant.
func learnCallers(s server, p provider, books *sandbox.Tenant, all []workloads.Workload) ([]*caller, error) {
	staff := &caller{server: s, questions: []question{{request: request{Query: everyRoot}}}}
	for _, w := range all {
		for n := range soakVariants {
			staff.questions = append(staff.questions, question{request: request{w.Query, w.Vary(n)}})
		}
	}
	callers, accounts, owners := []*caller{staff}, books.Rows("Account"), ownersOfRows(books)
	for i, account := range accounts[:soakCustomers] {
		id := account["id"].(string)
		c := &caller{server: p.asCustomer(s, id), account: id, owners: owners}
		for _, selection := range accountSelections {
			c.questions = append(c.questions, aboutAccount(id, selection))
		}
		staff.questions = append(staff.questions, c.questions...)
		neighbour := accounts[(i+1)%soakCustomers]["id"]
		c.questions = append(c.questions, question{request: request{Query: everyRoot}}, aboutAccount(neighbour, accountSelections[1]))
		callers = append(callers, c)
	}

	var group errgroup.Group
	group.SetLimit(otherCap)
	for _, c := range callers {
		for i := range c.questions {
			group.Go(func() error { return c.learn(&c.questions[i]) })
		}
	}
	return callers, group.Wait()
}

func aboutAccount(id any, selection string) question {
	return question{request: request{"query ($id: ID!) { account(id: $id) { id " + selection + " } }", object{"id": id}}}
}

// ownersOfRows reads ownership from the tenant, so that the check does not rest on the gateway's own answers.
func ownersOfRows(books *sandbox.Tenant) map[string][]any {
	owners := map[string][]any{}
	for _, row := range books.Rows("Account") {
		owners[row["id"].(string)] = []any{row["id"]}
	}
	for _, kind := range []string{"Invoice", "Payment", "Usage", "ProcessedUsage", "ZuoraSubscription", "PrepaidBalanceFund"} {
		for _, row := range books.Rows(kind) {
			if row["accountId"] != nil {
				owners[row["id"].(string)] = []any{row["accountId"], row["invoiceOwnerId"]}
			}
		}
	}
	return owners
}

var (
	idText  = regexp.MustCompile(`[0-9a-f]{32}`)
	pdfLink = regexp.MustCompile(`/pdf/[^"]+`)
)

// send returns the reply and its PDF link. Links differ each time, so the reply has a stand-in.
func (c *caller) send(q request) (got reply, link string, err error) {
	body, _, err := c.post(q)
	if err != nil {
		return reply{}, "", err
	}
	if c.account != "" {
		for _, id := range idText.FindAllString(string(body), -1) {
			if owners, known := c.owners[id]; known && !slices.Contains(owners, any(c.account)) {
				return reply{}, "", fmt.Errorf("the holder of %s saw another's row, %s, in %s", c.account, id, q.Query)
			}
		}
	}
	err = json.Unmarshal(pdfLink.ReplaceAll(body, []byte("a link")), &got)
	return got, string(pdfLink.Find(body)), err
}

func (c *caller) learn(q *question) error {
	got, link, err := c.send(q.request)
	if err != nil || got.Errors != nil {
		return errors.Join(err, fmt.Errorf("without faults, %s %v got %.600s", q.Query, q.Variables, fmt.Sprint(got.Errors)))
	}
	if q.want = got.Data; link == "" {
		return nil
	}
	if q.pdf, _, err = c.download(link); err == nil && !bytes.HasPrefix(q.pdf, []byte("%PDF")) {
		err = fmt.Errorf("without faults, a PDF link gave %.200q", q.pdf)
	}
	return err
}

// check fails for a wrong reply.
func (c *caller) check(q question) (outcome, error) {
	got, link, err := c.send(q.request)
	if err != nil {
		return outcome{}, err
	}
	if err := rightOrCoded(q.want, got, faultCodes...); err != nil {
		return outcome{}, fmt.Errorf("a wrong reply: %w\n%s %v\n%.600s", err, q.Query, q.Variables, fmt.Sprint(got))
	}
	if len(got.Errors) > 0 || link == "" {
		return got.outcome(), nil
	}
	file, status, err := c.download(link)
	switch {
	case err != nil:
		return outcome{}, err
	case status == http.StatusOK && bytes.Equal(file, q.pdf):
		return got.outcome(), nil
	case slices.Contains([]int{http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout}, status):
		return outcome{code: fmt.Sprint("PDF status ", status)}, nil
	}
	return outcome{}, fmt.Errorf("a wrong PDF, with status %d: %.200q", status, file)
}

func (s server) download(link string) (file []byte, status int, err error) {
	response, err := client.Get(s.url + link)
	if err != nil {
		return nil, 0, err
	}
	defer response.Body.Close()
	file, err = io.ReadAll(response.Body)
	return file, response.StatusCode, err
}
