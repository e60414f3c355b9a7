package main

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

// round is a spell of load on one server.
type round struct {
	latencies    []time.Duration
	elapsed, cpu time.Duration
	peakMiB      float64
	// wireBytes is what the tenant sent for each request.
	wireBytes int
}

// asked numbers the requests of a run, so that no two are alike.
var asked atomic.Int64

// drive keeps the clients asking, each as soon as it has its answer.
func drive(s server, clients int, duration time.Duration, nth func(int) request) (round, error) {
	// Decoding every reply would take the cores from the server. Counting its fields shows that it is whole.
	sample, _, err := s.post(nth(int(asked.Add(1))))
	if err != nil {
		return round{}, err
	}
	fields := func(body []byte) int { return bytes.Count(body, []byte(`":`)) }
	whole := fields(sample)

	before, err := s.usage()
	if err != nil {
		return round{}, err
	}
	start, latencies := time.Now(), make([][]time.Duration, clients)
	var group errgroup.Group
	for i := range clients {
		group.Go(func() error {
			for len(latencies[i]) == 0 || time.Since(start) < duration {
				body, took, err := s.post(nth(int(asked.Add(1))))
				if err != nil {
					return err
				}
				if fields(body) != whole || bytes.Contains(body, []byte(`"errors":`)) {
					return fmt.Errorf("under load %s answered %.600s", s.name, body)
				}
				latencies[i] = append(latencies[i], took)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return round{}, err
	}
	elapsed := time.Since(start)
	after, err := s.usage()
	if err == nil && after.cpu == before.cpu {
		err = errors.New("the round was too short to measure: raise -duration or -warm-up")
	}
	return round{slices.Concat(latencies...), elapsed, after.cpu - before.cpu, after.peakMiB, 0}, err
}

// rounds is one server's figures, a value for each round.
type rounds struct {
	contender
	perCPUSecond, perSecond []float64
	p50, p99                []time.Duration
	peakMiB                 float64
	wireBytes               int
}

// load measures the order table on each server in turn, round after round.
func (r *run) load() error {
	w := r.workloads[0]
	contenders, skipped := []contender{ours}, ""
	for _, c := range []contender{tailcall, relay, yoga, mesh, yogaJIT, meshJIT} {
		if !r.wants(c.name) {
			continue
		}
		if err := tailcallMayRun(); c == tailcall && err != nil {
			skipped = fmt.Sprintf(" Tailcall was skipped: %v.", err)
			continue
		}
		contenders = append(contenders, c)
	}
	return r.with(sandbox.Options{}, contenders, func(t tenant, servers []server) error {
		want, _, err := servers[0].answer(w)
		if err != nil {
			return err
		}
		results := make([]rounds, len(servers))
		for turn := range 1 + r.rounds {
			for i, s := range servers {
				duration := r.roundLength()
				if turn == 0 {
					duration = r.warmUp
				}
				one, err := loadRound(t, s, w, want, r.clients, duration)
				if err != nil {
					return fmt.Errorf("%s: %w", s.name, err)
				}
				if result, requests := &results[i], float64(len(one.latencies)); turn > 0 {
					result.contender, result.peakMiB, result.wireBytes = s.contender, one.peakMiB, one.wireBytes
					result.perCPUSecond = append(result.perCPUSecond, requests/one.cpu.Seconds())
					result.perSecond = append(result.perSecond, requests/one.elapsed.Seconds())
					result.p50 = append(result.p50, median(one.latencies))
					result.p99 = append(result.p99, percentile(one.latencies, 99))
				}
			}
		}

		var table [][]any
		for _, s := range results {
			table = append(table, []any{
				s.name, fmt.Sprintf("%.0f (%.0f to %.0f)", median(s.perCPUSecond), slices.Min(s.perCPUSecond), slices.Max(s.perCPUSecond)),
				fmt.Sprintf("%.2f", median(results[0].perCPUSecond)/median(s.perCPUSecond)),
				s.peakMiB, int(median(s.perSecond)), median(s.p50), median(s.p99), s.wireBytes,
			})
		}
		r.printTable("The order table under load",
			fmt.Sprintf("%d clients; the median of %d alternating rounds of %v, after %v of warm-up. Every request made its own Zuora call. "+
				"Every server is asked for an uncompressed reply. Tailcall and the relay also read Zuora's reply uncompressed, and the others unzip it. "+
				"The tenant and the clients share the cores, which shows in requests a second and in latency.%s", r.clients, r.rounds, r.roundLength(), r.warmUp, skipped),
			"Server | Requests per CPU second (range) | The gateway's rate over this | Peak RSS, MiB | Requests a second | p50, ms | p99, ms | Bytes on the wire from Zuora", table)
		return nil
	})
}

// loadRound is a round that counts only if the server's answer is right and no request shared a call.
func loadRound(t tenant, s server, w workloads.Workload, want object, clients int, duration time.Duration) (round, error) {
	got, _, err := s.answer(w)
	if err != nil {
		return round{}, err
	}
	if err := agree(want, got); err != nil {
		return round{}, fmt.Errorf("it disagrees with the gateway: %w", err)
	}
	if _, err := t.tally(); err != nil {
		return round{}, err
	}
	one, err := drive(s, clients, duration, func(n int) request { return s.request(w, w.Vary(n)) })
	if err != nil {
		return round{}, err
	}
	received, err := t.tally()
	if err == nil && received.Stats.Calls < len(one.latencies) {
		err = fmt.Errorf("%d requests made only %d calls", len(one.latencies), received.Stats.Calls)
	}
	one.wireBytes = received.Stats.WireBytes / max(received.Stats.Calls, 1)
	return one, err
}
