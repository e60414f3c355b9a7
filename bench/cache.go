package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

const (
	portalCustomers, portalLoads, loadsPerChange = 100, 2 * workloads.PortalPages, 20
	portalLatency                                = 100 * time.Millisecond
	// pagePause is the time that a customer stays on a page. After a change they stay until Zuora's lag has passed.
	pagePause = 1500 * time.Millisecond
	// arrivalGap keeps uncached pages within the gateway's slots.
	arrivalGap = 60 * time.Millisecond
	changesKey = "the-benchmarks-changes-key"
	// mostOverTTL is what hearing of changes may cost, while there are none, over a cache with only a TTL.
	mostOverTTL = 1.1
)

// portalRun is the example portal's customers on one tenant.
type portalRun struct {
	*run
	tenant    tenant
	provider  provider
	portal    workloads.Portal
	customers []portalCustomer
}

// portalCustomer has an account, and the name that it was last given, if any.
type portalCustomer struct{ id, name string }

// portalReply is the answer to one of a page's queries.
type portalReply struct {
	Data       json.RawMessage
	Errors     []json.RawMessage
	Extensions struct{ Warnings []struct{ Code string } }
	err        error
}

// portalPage holds its replies by their operations' names.
type portalPage map[string]portalReply

// visits is the page loads of one case.
type visits struct {
	mu    sync.Mutex
	took  []time.Duration
	calls int
}

// cache measures visits to a portal with no cache, with a TTL alone, with the manual's settings, and in an outage.
func (r *run) cache() error {
	portal, err := workloads.ReadPortal(".")
	if err != nil {
		return err
	}
	p := &portalRun{run: r, provider: startProvider(), portal: portal}
	defer p.provider.Close()
	for _, account := range sandbox.New(sandbox.Options{}).Rows("Account")[:portalCustomers] {
		p.customers = append(p.customers, portalCustomer{id: account["id"].(string)})
	}
	if p.tenant, err = startTenant(r.logs, sandbox.Options{Latency: portalLatency}); err != nil {
		return err
	}
	defer p.tenant.stop()

	var plain, ttlOnly, quiet, changing, outage visits
	manuals := []string{"GATEWAY_CHANGES_KEYS=" + changesKey, "GATEWAY_CACHE_TTL=10m", "GATEWAY_CACHE_STALE=12h"}
	err = errors.Join(
		p.withGateway(func(s server) error { return p.visit(&plain, s, nil) }),
		p.withGateway(func(s server) error { return p.visit(&ttlOnly, s, nil) }, "GATEWAY_CACHE_TTL=10m"),
		p.withGateway(func(s server) error { return p.visit(&quiet, s, nil) }, manuals...),
		p.withGateway(func(s server) error { return p.visit(&changing, s, changedLoads()) }, manuals...),
		p.withGateway(func(s server) error { return p.outlastOutage(&outage, s) },
			"GATEWAY_CHANGES_KEYS="+changesKey, "GATEWAY_CACHE_TTL=1ms", "GATEWAY_CACHE_STALE=1h"),
	)
	if err != nil {
		return err
	}
	r.printTable("The portal's page and the cache", fmt.Sprintf("%d customers each go twice through %d pages, which have the example portal's account and half its sections "+
		"under their own operation names. The tenant adds %v to each call. With changes, one page in %d follows a reported change to its account, and none was older than that. "+
		"In the outage, every customer who had not changed got their page, marked `STALE`.",
		portalCustomers, workloads.PortalPages, portalLatency, loadsPerChange),
		"Case | Pages | Zuora calls a page | Median, ms | p99, ms",
		[][]any{plain.row("No cache"), ttlOnly.row("TTL only"), quiet.row("The manual's settings"), changing.row("The same, with changes"), outage.row("Zuora down, once that is known")})
	if quiet.callsPerLoad() > mostOverTTL*ttlOnly.callsPerLoad() || changing.callsPerLoad() > plain.callsPerLoad() {
		return errors.New("the manual's settings cost more calls than they should")
	}
	return nil
}

func (p *portalRun) withGateway(measure func(server) error, settings ...string) error {
	s, err := p.startGateway(p.provider, p.tenant.url, append([]string{"env"}, settings...)...)
	if err != nil {
		return err
	}
	defer s.stop()
	return measure(s)
}

// changedLoads picks loads by customer*portalLoads + load.
func changedLoads() []int {
	return rand.New(rand.NewPCG(1, 1)).Perm(portalCustomers * portalLoads)[:portalCustomers*portalLoads/loadsPerChange]
}

// visit has each customer go from page to page. Every page must be whole, and show the account's latest name.
func (p *portalRun) visit(v *visits, s server, changed []int) error {
	return p.eachCustomer(v, func(customer int) error {
		for load := range portalLoads {
			pause := pagePause
			if slices.Contains(changed, customer*portalLoads+load) {
				pause += zuora.DefaultChangeLag
				if err := p.rename(s, customer); err != nil {
					return err
				}
			}
			page := p.load(v, s, customer, load)
			if err := page.failure(); err != nil {
				return err
			}
			if !page.shows(p.customers[customer].name) {
				return fmt.Errorf("load %d of customer %d is older than a reported change", load, customer)
			}
			time.Sleep(pause)
		}
		return nil
	})
}

func (p *portalRun) outlastOutage(v *visits, s server) error {
	seen := make([]portalPage, portalCustomers)
	hasChanged := func(customer int) bool { return customer%loadsPerChange == 1 }
	err := p.eachCustomer(new(visits), func(customer int) error {
		if seen[customer] = p.load(new(visits), s, customer, 0); hasChanged(customer) {
			return p.rename(s, customer)
		}
		return seen[customer].failure()
	})
	if err = errors.Join(err, p.tenant.tell(outageRoute, nil)); err != nil {
		return err
	}
	p.load(new(visits), s, 0, 0) // its retries make the outage known
	err = p.eachCustomer(v, func(customer int) error {
		if hasChanged(customer) {
			if page := p.load(new(visits), s, customer, 0); page.has(portalReply.isStale) || page.failure() == nil {
				return fmt.Errorf("customer %d got data from before a reported change", customer)
			}
			return nil
		}
		page := p.load(v, s, customer, 0)
		if !maps.EqualFunc(page, seen[customer], func(now, was portalReply) bool { return now.isStale() && bytes.Equal(now.Data, was.Data) }) {
			return errors.Join(fmt.Errorf("customer %d did not get their page, marked STALE", customer), page.failure())
		}
		return page.failure()
	})
	if err == nil && v.callsPerLoad() >= 1 {
		return fmt.Errorf("a known outage still cost %.1f calls a load", v.callsPerLoad())
	}
	return err
}

// eachCustomer lets the customers arrive one by one, and counts the calls that they cause.
func (p *portalRun) eachCustomer(v *visits, act func(customer int) error) error {
	if _, err := p.tenant.tally(); err != nil {
		return err
	}
	var group errgroup.Group
	for customer := range portalCustomers {
		group.Go(func() error { return act(customer) })
		time.Sleep(arrivalGap)
	}
	err := group.Wait()
	received, tallyErr := p.tenant.tally()
	v.calls = received.Stats.Calls
	return errors.Join(err, tallyErr)
}

func (p *portalRun) load(v *visits, s server, customer, number int) portalPage {
	id := p.customers[customer].id
	s, start := p.provider.asCustomer(s, id), time.Now()
	page := workloads.LoadPortal(p.portal.Page(number), id, func(query string, variables object) (reply portalReply, body []byte) {
		if body, _, reply.err = s.post(request{query, variables}); reply.err == nil {
			reply.err = json.Unmarshal(body, &reply)
		}
		return reply, body
	})
	took := time.Since(start)
	v.mu.Lock()
	defer v.mu.Unlock()
	v.took = append(v.took, took)
	return page
}

// rename changes the customer's account in Zuora, and reports that.
func (p *portalRun) rename(s server, customer int) error {
	account := &p.customers[customer]
	account.name = fmt.Sprint("Renamed ", time.Now().UnixNano())
	if err := p.tenant.tell(renameRoute, url.Values{"id": {account.id}, "name": {account.name}}); err != nil {
		return err
	}
	return s.reportChange(account.id)
}

func (r portalReply) isStale() bool {
	return slices.Contains(r.Extensions.Warnings, struct{ Code string }{"STALE"})
}

func (page portalPage) failure() error {
	for name, reply := range page {
		if reply.err != nil {
			return fmt.Errorf("%s: %w", name, reply.err)
		}
		if reply.Errors != nil {
			return fmt.Errorf("%s failed with %s", name, reply.Errors[0])
		}
	}
	return nil
}

func (page portalPage) shows(text string) bool {
	return page.has(func(reply portalReply) bool { return bytes.Contains(reply.Data, []byte(text)) })
}

func (page portalPage) has(test func(portalReply) bool) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(page)), test)
}

func (v *visits) callsPerLoad() float64 { return float64(v.calls) / float64(len(v.took)) }

func (v *visits) row(name string) []any {
	return []any{name, len(v.took), v.callsPerLoad(), median(v.took), percentile(v.took, 99)}
}
