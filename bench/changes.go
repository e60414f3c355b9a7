package main

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

const (
	// counterField counts an account's changes. No other question reads it.
	counterField = "purchaseOrderNumber"
	// changeEvery leaves staff, whom every change concerns, some time to use the cache.
	changeEvery = 3 * zuora.DefaultChangeLag
)

// changes alters the customers' accounts, and knows how many of those changes the gateway has acknowledged.
type changes struct {
	books        *sandbox.Tenant
	accounts     []sandbox.Row
	acknowledged [soakCustomers]atomic.Int64
}

func newChanges(books *sandbox.Tenant) *changes {
	c := &changes{books: books, accounts: books.Rows("Account")[:soakCustomers]}
	for customer := range c.accounts {
		c.put(customer, 0)
	}
	return c
}

func (c *changes) put(customer int, count int64) {
	account := maps.Clone(c.accounts[customer])
	account[counterField] = strconv.FormatInt(count, 10)
	c.books.Put("Account", account)
}

// run changes half of the accounts at a time, and reports each, until ctx ends.
func (c *changes) run(ctx context.Context, s server, every time.Duration) error {
	for turn := 0; ; turn++ {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(every):
		}
		for customer := turn % 2; customer < soakCustomers; customer += 2 {
			c.put(customer, c.acknowledged[customer].Load()+1)
			if err := s.reportChange(c.accounts[customer]["id"]); err != nil {
				return err
			}
			c.acknowledged[customer].Add(1)
		}
	}
}

func (c *changes) total() (sum int64) {
	for i := range c.acknowledged {
		sum += c.acknowledged[i].Load()
	}
	return sum
}

// check fails if the caller is shown the customer's account as it was before an acknowledged change.
func (c *changes) check(asker *caller, customer int) (outcome, error) {
	id, least := c.accounts[customer]["id"], c.acknowledged[customer].Load()
	got, _, err := asker.send(aboutAccount(id, counterField).request)
	if err != nil {
		return outcome{}, err
	}
	data, _ := got.Data.(object)
	account, _ := data["account"].(object)
	shown, _ := account[counterField].(string)
	count, _ := strconv.ParseInt(shown, 10, 64)
	want := object{"account": object{"id": id, counterField: strconv.FormatInt(max(count, least), 10)}}
	if err := rightOrCoded(want, got, faultCodes...); err != nil {
		return outcome{}, fmt.Errorf("a wrong reply after %d changes to %s: %w", least, id, err)
	}
	return got.outcome(), nil
}

func (s server) reportChange(accountID any) error {
	report, err := http.NewRequest(http.MethodPost, s.url+"/changes", strings.NewReader(fmt.Sprintf(`{"accountIds": [%q]}`, accountID)))
	if err != nil {
		return err
	}
	report.SetBasicAuth("zuora", changesKey)
	response, err := client.Do(report)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("/changes answered %s", response.Status)
	}
	return nil
}
