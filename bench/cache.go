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
	portalCustomers, portalLoads, loadsPerChange = 200, 10, 20
	portalLatency                                = 100 * time.Millisecond
	// loadPause stands for the minutes between a customer's visits. Like them, it outlasts Zuora's lag.
	loadPause = zuora.DefaultChangeLag + time.Second
	// arrivalGap keeps uncached pages within the gateway's slots.
	arrivalGap = 60 * time.Millisecond
	changesKey = "the-benchmarks-changes-key"

	mostCallShare, slowestMedian = 0.25, 5 * time.Millisecond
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

// cache measures the portal's page with no cache, with one that hears of changes, and in an outage.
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

	var plain, cached, outage visits
	err = errors.Join(
		p.withGateway(func(s server) error { return p.visit(&plain, s, 1, nil) }),
		p.withGateway(func(s server) error { return p.visit(&cached, s, portalLoads, changedLoads()) },
			"GATEWAY_CHANGES_KEYS="+changesKey, "GATEWAY_CACHE_TTL=1h"),
		p.withGateway(func(s server) error { return p.outlastOutage(&outage, s) },
			"GATEWAY_CHANGES_KEYS="+changesKey, "GATEWAY_CACHE_TTL=1ms", "GATEWAY_CACHE_STALE=1h"),
	)
	if err != nil {
		return err
	}
	r.printTable("The portal's page and the cache", fmt.Sprintf("%d customers load the example portal's page from one gateway, and the tenant adds %v to each call. "+
		"With the cache they do so %d times, %v apart, and one load in %d comes straight after a reported change to that account. No page was older than a change. "+
		"In the outage, every customer who had not changed got their page, marked `STALE`. Times are for the whole page.",
		portalCustomers, portalLatency, portalLoads, loadPause, loadsPerChange),
		"Case | Loads | Zuora calls a load | Median, ms | p99, ms",
		[][]any{plain.row("No cache"), cached.row("Cache and changes"), outage.row("Zuora down, once that is known")})
	if share := cached.callsPerLoad() / plain.callsPerLoad(); share > mostCallShare {
		return fmt.Errorf("the cache left %.0f%% of the calls", 100*share)
	}
	if took := median(cached.took); took >= slowestMedian {
		return fmt.Errorf("the median page took %v with the cache", took)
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

// visit has each customer load their page. Every page must be whole, and show the account's latest name.
func (p *portalRun) visit(v *visits, s server, loads int, changed []int) error {
	return p.eachCustomer(v, func(customer int) error {
		for load := range loads {
			if load > 0 {
				time.Sleep(loadPause)
			}
			if slices.Contains(changed, customer*portalLoads+load) {
				if err := p.rename(s, customer); err != nil {
					return err
				}
			}
			page := p.load(v, s, customer)
			if err := page.failure(); err != nil {
				return err
			}
			if !page.shows(p.customers[customer].name) {
				return fmt.Errorf("load %d of customer %d is older than a reported change", load, customer)
			}
		}
		return nil
	})
}

func (p *portalRun) outlastOutage(v *visits, s server) error {
	seen := make([]portalPage, portalCustomers)
	hasChanged := func(customer int) bool { return customer%loadsPerChange == 1 }
	err := p.eachCustomer(new(visits), func(customer int) error {
		if seen[customer] = p.load(new(visits), s, customer); hasChanged(customer) {
			return p.rename(s, customer)
		}
		return seen[customer].failure()
	})
	if err = errors.Join(err, p.tenant.tell(outageRoute, nil)); err != nil {
		return err
	}
	p.load(new(visits), s, 0) // its retries make the outage known
	err = p.eachCustomer(v, func(customer int) error {
		if hasChanged(customer) {
			if page := p.load(new(visits), s, customer); page.has(portalReply.isStale) || page.failure() == nil {
				return fmt.Errorf("customer %d got data from before a reported change", customer)
			}
			return nil
		}
		page := p.load(v, s, customer)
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

func (p *portalRun) load(v *visits, s server, customer int) portalPage {
	id := p.customers[customer].id
	s, start := p.provider.asCustomer(s, id), time.Now()
	page := workloads.LoadPortal(p.portal, id, func(query string, variables object) (reply portalReply, body []byte) {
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
