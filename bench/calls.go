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

// calls measures each workload on each server, one request at a time, and checks that the answers agree.
func (r *run) calls() error {
	return r.with(distantTenant, []contender{ours, yoga, mesh}, func(t tenant, servers []server) error {
		var table [][]any
		var overBudget []string
		var slowest string
		var worstExcess time.Duration
		decoded, onWire := map[contender]int{}, map[contender]int{}
		for _, w := range r.workloads {
			var gateway cost
			for _, s := range servers {
				c, err := measureCost(t, s, w)
				if err != nil {
					return fmt.Errorf("%s: %w", w.Name, err)
				}
				if s.contender == ours {
					gateway = c
				} else if err := agree(gateway.data, c.data); err != nil {
					return fmt.Errorf("%s: %s disagrees with the gateway: %w", w.Name, s.name, err)
				}
				decoded[s.contender] += c.Bytes
				onWire[s.contender] += c.WireBytes
				table = append(table, []any{w.Name, s.name, c.Calls, c.roundTrips, c.Bytes, c.WireBytes, c.latency})
			}
			if gateway.Calls > w.MaxCalls || gateway.roundTrips > w.MaxRoundTrips {
				overBudget = append(overBudget, w.Name)
			}
			if excess := gateway.latency - time.Duration(gateway.roundTrips)*upstreamLatency; excess > worstExcess {
				slowest, worstExcess = w.Name, excess
			}
		}
		for _, s := range servers {
			table = append(table, []any{"All seven", s.name, "", "", decoded[s.contender], onWire[s.contender], ""})
		}
		printTable("The seven workloads",
			fmt.Sprintf("The tenant adds %v to each call. Latency is the median of %d requests. The answers agree.", upstreamLatency, samples),
			"Workload | Server | Zuora calls | Round trips | Bytes | Bytes on the wire | Latency, ms", table)

		r.budgetTarget("Every workload inside its calls and round trips", overBudget)
		share := float64(decoded[ours]) / float64(decoded[yoga])
		r.target("Bytes at most 25% of Yoga's", share <= 0.25, "%.1f%% (%.1f%% on the wire)", 100*share, 100*float64(onWire[ours])/float64(onWire[yoga]))
		r.target("Latency within 10 ms of round trips × 100 ms", worstExcess <= 10*time.Millisecond, "%.1f ms over at worst (%s)", milliseconds(worstExcess), slowest)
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
		var tooMany, tooDeep []string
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
			if slices.Max(calls) > w.MaxCalls || received.Stats.Calls > crowdSize*w.MaxCalls {
				tooMany = append(tooMany, w.Name)
			}
			if roundTrips > w.MaxRoundTrips {
				tooDeep = append(tooDeep, w.Name)
			}
			table = append(table, []any{w.Name, fmt.Sprintf("%d / %d", w.MaxCalls, w.MaxRoundTrips), slices.Max(calls), roundTrips, received.Stats.Calls})
		}
		printTable(fmt.Sprintf("The gateway with %d clients at once", crowdSize),
			"A call that requests share counts for each of them, and once in all. "+
				"Calls sent together stop overlapping when they queue for the gateway's slots, which adds round trips.",
			"Workload | Budget | Most calls for a request | Most round trips | Calls in all", table)
		r.budgetTarget(fmt.Sprintf("Every workload inside its calls with %d clients", crowdSize), tooMany)
		r.budgetTarget(fmt.Sprintf("Every workload inside its round trips with %d clients", crowdSize), tooDeep)
		return nil
	})
}

func (r *run) budgetTarget(name string, over []string) {
	measured := fmt.Sprintf("%d of %d", len(r.workloads)-len(over), len(r.workloads))
	if len(over) > 0 {
		measured += ", not " + strings.Join(over, ", ")
	}
	r.target(name, len(over) == 0, "%s", measured)
}
