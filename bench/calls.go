package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

const (
	upstreamLatency  = 100 * time.Millisecond
	warmUps, samples = 3, 9
	crowdSize        = 64
)

var distantTenant = sandbox.Options{Latency: upstreamLatency, Record: true}

// cost is what one workload takes on one server.
type cost struct {
	sandbox.Stats
	data       object
	roundTrips int
	latency    time.Duration
}

func (c *cost) add(other cost) {
	c.Calls += other.Calls
	c.Bytes += other.Bytes
	c.WireBytes += other.WireBytes
	c.roundTrips += other.roundTrips
	c.latency += other.latency
}

// costRow has each server's figure in every cell.
func costRow(name string, costs []cost) []any {
	cell := func(format string, figure func(cost) any) string {
		figures := make([]string, len(costs))
		for i, c := range costs {
			figures[i] = fmt.Sprintf(format, figure(c))
		}
		return strings.Join(figures, ", ")
	}
	return []any{
		name,
		cell("%d", func(c cost) any { return c.Calls }),
		cell("%d", func(c cost) any { return c.roundTrips }),
		cell("%.1f", func(c cost) any { return float64(c.Bytes) / 1000 }),
		cell("%.1f", func(c cost) any { return float64(c.WireBytes) / 1000 }),
		cell("%d", func(c cost) any { return c.latency.Milliseconds() }),
	}
}

// calls measures each workload on each server, one request at a time, and checks that the answers agree.
func (r *run) calls() error {
	return r.with(distantTenant, []contender{ours, yoga, mesh}, func(t tenant, servers []server) error {
		var table [][]any
		all := make([]cost, len(servers))
		for _, w := range r.workloads {
			costs := make([]cost, len(servers))
			for i, s := range servers {
				var err error
				if costs[i], err = measureCost(t, s, w); err != nil {
					return fmt.Errorf("%s: %w", w.Name, err)
				}
				if err := agree(costs[0].data, costs[i].data); err != nil {
					return fmt.Errorf("%s: %s disagrees with the gateway: %w", w.Name, s.name, err)
				}
				all[i].add(costs[i])
			}
			table = append(table, costRow(w.Name, costs))
		}
		r.printTable("The seven workloads",
			fmt.Sprintf("Each cell gives the gateway, Yoga and Mesh, whose answers agree. The tenant adds %v to each call. Latency is the median of %d requests.", upstreamLatency, samples),
			"Workload | Zuora calls | Round trips | kB | kB zipped | Latency, ms", append(table, costRow("All seven", all)))
		return nil
	})
}

// bytes compares what the gateway and Mesh read from Zuora, without the time that calls takes.
func (r *run) bytes() error {
	return r.with(sandbox.Options{}, []contender{ours, mesh}, func(t tenant, servers []server) error {
		var table [][]any
		var all [2]int
		addRow := func(name string, read [2]int) {
			table = append(table, []any{name, read[0], read[1], fmt.Sprintf("%.3f", float64(read[0])/float64(read[1]))})
		}
		for _, w := range r.workloads {
			var costs [2]cost
			for i, s := range servers {
				var err error
				if costs[i], err = measureCost(t, s, w); err != nil {
					return fmt.Errorf("%s: %w", w.Name, err)
				}
				all[i] += costs[i].Bytes
			}
			if err := agree(costs[0].data, costs[1].data); err != nil {
				return fmt.Errorf("%s: Mesh disagrees with the gateway: %w", w.Name, err)
			}
			addRow(w.Name, [2]int{costs[0].Bytes, costs[1].Bytes})
		}
		addRow("All seven", all)
		r.printTable("Bytes from Zuora", "Bytes are counted unzipped. The answers agree.", "Workload | Gateway | Mesh | Ratio", table)
		return nil
	})
}

func measureCost(t tenant, s server, w workloads.Workload) (c cost, err error) {
	var latencies []time.Duration
	var roundTrips []int
	for range warmUps + samples {
		data, waited, err := s.answer(w)
		if err != nil {
			return cost{}, err
		}
		received, err := t.tally()
		if err != nil {
			return cost{}, err
		}
		c.data, c.Stats = data, received.Stats
		latencies, roundTrips = append(latencies, waited), append(roundTrips, workloads.RoundTrips(received.Calls))
	}
	c.latency, c.roundTrips = median(latencies[warmUps:]), median(roundTrips[warmUps:])
	return c, nil
}

// crowd counts the gateway's calls when many clients ask at once, each for something else.
func (r *run) crowd() error {
	return r.with(distantTenant, []contender{ours}, func(t tenant, servers []server) error {
		var table [][]any
		for _, w := range r.workloads {
			calls := make([]int, crowdSize)
			var clients errgroup.Group
			for n := range calls {
				clients.Go(func() error {
					answer, _, err := servers[0].ask(request{w.Query, w.Vary(n)})
					calls[n] = answer.Extensions.Cost.ZuoraCalls
					return err
				})
			}
			if err := clients.Wait(); err != nil {
				return fmt.Errorf("%s: %w", w.Name, err)
			}
			received, err := t.tally()
			if err != nil {
				return err
			}
			byRequest, roundTrips := map[string][]sandbox.Call{}, 0
			for _, call := range received.Calls {
				id := call.Header.Get("Zuora-Track-Id")
				byRequest[id] = append(byRequest[id], call)
				roundTrips = max(roundTrips, workloads.RoundTrips(byRequest[id]))
			}
			table = append(table, []any{w.Name, slices.Max(calls), roundTrips, received.Stats.Calls})
		}
		r.printTable(fmt.Sprintf("The gateway with %d clients at once", crowdSize),
			"A call that requests share counts for each of them, and once in all. "+
				"Calls sent together stop overlapping when they queue for the gateway's slots, which adds round trips.",
			"Workload | Most calls for a request | Most round trips | Calls in all", table)
		return nil
	})
}
