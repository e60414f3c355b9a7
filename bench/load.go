package main

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/bench/workloads"
)

// round is a spell of load on one server.
type round struct {
	latencies    []time.Duration
	elapsed, cpu time.Duration
	peakMiB      float64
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
	fields := func(body []byte) int {
		data, _, _ := bytes.Cut(body, []byte(`"extensions":`)) // only a cached reply has an age
		return bytes.Count(data, []byte(`":`))
	}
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
	return round{slices.Concat(latencies...), elapsed, after.cpu - before.cpu, after.peakMiB}, err
}

func (o round) perCPUSecond() float64 { return float64(len(o.latencies)) / o.cpu.Seconds() }

const (
	// cacheTTL outlasts a benchmark.
	cacheTTL = time.Hour
	// cachedVariants is how many different requests a server with a cache is asked.
	cachedVariants = 64
)

// load measures the order table without caches and then with them.
func (r *run) load() error {
	builds := []contender{ours}
	for _, binary := range r.against {
		builds = append(builds, contender{name: filepath.Base(binary), program: ours.program, binary: binary})
	}
	var plain, cached []contender
	var skipped string
	for _, c := range append(builds, tailcall, relay, yoga, mesh, yogaJIT, meshJIT) {
		if !c.is(ours) && !r.wants(c.name) {
			continue
		}
		if err := tailcallMayRun(); c.is(tailcall) && err != nil {
			skipped = fmt.Sprintf(" Tailcall was skipped: %v.", err)
			continue
		}
		c.uncompressed = true
		if plain = append(plain, c); c.is(ours) || c.is(tailcall) {
			c.name, c.cached = c.name+", cached", true
			cached = append(cached, c)
		}
	}
	if zipped := (contender{name: "Gateway, reading gzip", program: ours.program}); r.wants(zipped.name) {
		plain = append(plain, zipped)
	}

	var table [][]any
	for _, contenders := range [][]contender{plain, cached} {
		err := r.withOwnCore(contenders, func(t tenant, servers []server) error {
			rounds, err := r.pairedRounds(t, servers)
			for i := range rounds {
				table = append(table, loadRow(servers[i].name, rounds[i], rounds[0]))
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	r.printTable("The order table under load",
		fmt.Sprintf("Each server has one core, and the tenant and %d clients have another. Nothing is compressed unless the row says so. "+
			"Without a cache every request makes a Zuora call; with one, %d requests repeat and none does. "+
			"Figures are medians of %d rounds of %v, and a ratio compares rates within a round.%s", r.clients, cachedVariants, r.rounds, r.roundLength(), skipped),
		"Server | Requests per CPU second | The gateway's rate over this (range) | Peak RSS, MiB | Requests a second | p99, ms", table)
	return nil
}

// pairedRounds returns each server's rounds. The servers take turns, in an order that is reversed each time, so that drift favours none.
func (r *run) pairedRounds(t tenant, servers []server) ([][]round, error) {
	w := r.workloads[0]
	want, _, err := servers[0].answer(w)
	if err != nil {
		return nil, err
	}
	for _, s := range servers {
		if _, err := drive(s, r.clients, r.warmUp, s.varied(w)); err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
	}
	rounds := make([][]round, len(servers))
	for turn := range r.rounds {
		order := slices.All(servers)
		if turn%2 == 1 {
			order = slices.Backward(servers)
		}
		for i, s := range order {
			one, err := loadRound(t, s, w, want, r.clients, r.roundLength())
			if err != nil {
				return nil, fmt.Errorf("%s: %w", s.name, err)
			}
			rounds[i] = append(rounds[i], one)
		}
	}
	return rounds, nil
}

// varied returns the server's nth request under load.
func (s server) varied(w workloads.Workload) func(int) request {
	return func(n int) request {
		if s.cached {
			n %= cachedVariants
		}
		return s.request(w, w.Vary(n))
	}
}

func loadRow(name string, rounds, gateway []round) []any {
	var perCPUSecond, ratios, perSecond []float64
	var p99 []time.Duration
	for i, one := range rounds {
		perCPUSecond = append(perCPUSecond, one.perCPUSecond())
		ratios = append(ratios, gateway[i].perCPUSecond()/one.perCPUSecond())
		perSecond = append(perSecond, float64(len(one.latencies))/one.elapsed.Seconds())
		p99 = append(p99, percentile(one.latencies, 99))
	}
	var ratio string
	if slices.Max(ratios) != 1 || slices.Min(ratios) != 1 {
		ratio = fmt.Sprintf("%.2f (%.2f–%.2f)", median(ratios), slices.Min(ratios), slices.Max(ratios))
	}
	return []any{name, int(median(perCPUSecond)), ratio, rounds[len(rounds)-1].peakMiB, int(median(perSecond)), median(p99)}
}

// loadRound is a round that counts only if the server's answer is right, and each request made a call, or with a cache none did.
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
	one, err := drive(s, clients, duration, s.varied(w))
	if err != nil {
		return round{}, err
	}
	received, err := t.tally()
	if calls := received.Stats.Calls; err == nil && (s.cached && calls > 0 || !s.cached && calls < len(one.latencies)) {
		err = fmt.Errorf("%d requests made %d calls", len(one.latencies), calls)
	}
	return one, err
}
