package main

import (
	"fmt"
	"time"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

// size is what a request for some number of orders takes.
type size struct {
	latency, cpu time.Duration
	allocatedKiB float64
}

// scale measures the gateway on a flat and a deep workload, and again with ten times the orders.
func (r *run) scale() error {
	return r.with(sandbox.Options{}, []contender{ours}, func(_ tenant, servers []server) error {
		var table [][]any
		// 40 orders in detail are near the limit on a query's worst-case rows.
		for i, orders := range []int{50, 4} {
			w := r.workloads[i]
			var sizes [2]size
			for j, first := range []int{orders, 10 * orders} {
				s, err := measureSize(servers[0], w, first, r.roundLength())
				if err != nil {
					return fmt.Errorf("%s: %w", w.Name, err)
				}
				sizes[j] = s
				table = append(table, []any{w.Name, first, s.latency, fmt.Sprintf("%.2f", milliseconds(s.cpu)), s.allocatedKiB})
			}
			small, large := sizes[0], sizes[1]
			table = append(table, []any{w.Name, "Ratio", large.latency.Seconds() / small.latency.Seconds(),
				large.cpu.Seconds() / small.cpu.Seconds(), large.allocatedKiB / small.allocatedKiB})
		}
		r.printTable("The gateway at ten times the rows",
			fmt.Sprintf("One client, for %v at each size. Latency includes the tenant's own work.", r.roundLength()),
			"Workload | Orders | Median latency, ms | CPU a request, ms | Allocated a request, KiB", table)
		return nil
	})
}

func measureSize(s server, w workloads.Workload, first int, duration time.Duration) (size, error) {
	nth := func(n int) request {
		variables := w.Vary(n)
		variables["first"] = first
		return request{w.Query, variables}
	}
	answer, _, err := s.ask(nth(0))
	if err != nil {
		return size{}, err
	}
	if got := len(nodes(answer.Data.(object)["orders"])); got != first {
		return size{}, fmt.Errorf("the tenant has %d orders, not %d", got, first)
	}

	const allocated = "go_memstats_alloc_bytes_total"
	before, err := s.metric(allocated)
	if err != nil {
		return size{}, err
	}
	one, err := drive(s, 1, duration, nth)
	if err != nil {
		return size{}, err
	}
	after, err := s.metric(allocated)
	requests := len(one.latencies)
	return size{median(one.latencies), one.cpu / time.Duration(requests), (after - before) / 1024 / float64(requests)}, err
}
