package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/zuora/sandbox"
)

const (
	soakClients, soakVariants = 200, 64
	// Of the clients, this many are customers. Their pause keeps them inside their rate limit.
	soakCustomers, customerPause = 40, 100 * time.Millisecond
	soakLatency                  = 20 * time.Millisecond
	// One request in this many asks for an account that changes.
	changeCheckEvery = 8
	// The gateway's default caps on calls in flight.
	objectQueryCap, otherCap = 40, 10
	// A gateway that answered nothing but coded errors must not pass.
	leastWholeShare = 0.8
	mostGrowth      = 1.15
)

// soakCase is the gateway's settings, and how long Zuora's outages last.
type soakCase struct {
	settings []string
	outage   time.Duration
}

// withCache lets entries lapse many times in a soak, and stand in for all of it.
var withCache = soakCase{[]string{"GATEWAY_CACHE_TTL=3s", "GATEWAY_CACHE_STALE=1h"}, 2 * time.Second}

// soaked is what one soak saw.
type soaked struct {
	outcomes
	stats           sandbox.Stats
	faults, changes int64
	// The first third is for the heap and the pools to fill.
	middleMiB, lastMiB float64
}

// soak runs many clients against a faulty tenant, without the cache and with it, and fails unless the gateway stays right, gentle and lean.
func (r *run) soak() error {
	duration := cmp.Or(r.duration, time.Minute)
	var plain, cached soaked
	if err := r.soakOnce(&plain, duration, soakCase{}); err != nil {
		return err
	}
	if err := r.soakOnce(&cached, duration, withCache); err != nil {
		return fmt.Errorf("with the cache: %w", err)
	}
	row := func(name string, figure func(*soaked) any) []any { return []any{name, figure(&plain), figure(&cached)} }
	r.printTable("Faults",
		fmt.Sprintf("%d clients, %d of them customers, for %v each way. Every reply was right, or had a coded error for each null. "+
			"None held another's row, or was older than a reported change.", soakClients, soakCustomers, duration),
		"Figure | No cache | Cache and outages", [][]any{
			row("Replies", func(s *soaked) any { return s.all }),
			row("With no error", func(s *soaked) any { return fmt.Sprintf("%.1f%%", 100*s.wholeShare()) }),
			row("Marked `STALE`", func(s *soaked) any { return s.stale }),
			row("Changes", func(s *soaked) any { return s.changes }),
			row("Zuora calls", func(s *soaked) any { return s.stats.Calls }),
			row("Faults", func(s *soaked) any { return s.faults }),
			row("RSS in the middle and last thirds, MiB", func(s *soaked) any { return fmt.Sprintf("%.0f, %.0f", s.middleMiB, s.lastMiB) }),
		})
	fmt.Printf("Errors by first code: %s. With the cache: %s.\n\n", plain.failures(), cached.failures())
	if plain.stale > 0 || cached.stale == 0 {
		return errors.New("there must be stale answers with the cache, and none without")
	}
	return errors.Join(plain.verdict(), cached.verdict())
}

func (r *run) soakOnce(seen *soaked, duration time.Duration, with soakCase) error {
	books := sandbox.New(sandbox.Options{Latency: soakLatency})
	changed := newChanges(books)
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	p := startProvider()
	defer p.Close()
	s, err := r.startGateway(p, upstream.URL, append([]string{"env", "GATEWAY_CHANGES_KEYS=" + changesKey}, with.settings...)...)
	if err != nil {
		return err
	}
	defer s.stop()
	callers, err := learnCallers(s, p, books, r.workloads)
	if err != nil {
		return err
	}

	books.Reset()
	injected := injectFaults(books, with.outage)
	var rss []float64
	group, ctx := errgroup.WithContext(context.Background())
	ctx, stop := context.WithTimeout(ctx, duration)
	defer stop()
	for i := range soakClients {
		c, pause := callers[0], time.Duration(0)
		if i < soakCustomers {
			c, pause = callers[1+i], customerPause
		}
		ask := func() (outcome, error) {
			if rand.IntN(changeCheckEvery) == 0 {
				return changed.check(c, i%soakCustomers)
			}
			return c.check(c.questions[rand.IntN(len(c.questions))])
		}
		group.Go(func() error {
			for ; ctx.Err() == nil; time.Sleep(pause) {
				got, err := ask()
				if err != nil {
					return err
				}
				seen.count(got)
			}
			return nil
		})
	}
	group.Go(func() error { return changed.run(ctx, s, min(changeEvery, duration/2)) })
	group.Go(func() error {
		for tick := time.Tick(max(duration/60, time.Millisecond)); len(rss) < 60 && !errors.Is(ctx.Err(), context.Canceled); <-tick {
			now, err := s.usage()
			if err != nil {
				return err
			}
			rss = append(rss, now.rssMiB)
		}
		return nil
	})
	if err := group.Wait(); err != nil {
		return err
	}
	seen.stats, seen.faults, seen.changes = books.Stats(), injected.Load(), changed.total()
	seen.middleMiB, seen.lastMiB = median(rss[20:40]), median(rss[40:])
	return nil
}

func (s *soaked) verdict() error {
	switch {
	case s.wholeShare() < leastWholeShare:
		return fmt.Errorf("under %.0f%% of the replies had no error", 100*leastWholeShare)
	case s.stats.PeakObjectQuery > objectQueryCap || s.stats.PeakOther > otherCap:
		return fmt.Errorf("the gateway passed its caps of %d and %d calls at once", objectQueryCap, otherCap)
	case s.lastMiB > mostGrowth*s.middleMiB:
		return fmt.Errorf("RSS grew by over %.0f%%", 100*(mostGrowth-1))
	}
	return nil
}

// outcome is a reply that passed.
type outcome struct {
	// code is that of its first error, if it has one.
	code  string
	stale bool
}

func (r reply) outcome() (o outcome) {
	if len(r.Errors) > 0 {
		o.code = r.Errors[0].Extensions.Code
	}
	o.stale = slices.Contains(r.Extensions.Warnings, struct{ Code string }{"STALE"})
	return o
}

type outcomes struct {
	mutex             sync.Mutex
	all, whole, stale int
	codes             map[string]int
}

func (o *outcomes) count(got outcome) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.codes == nil {
		o.codes = map[string]int{}
	}
	o.all++
	if got.code == "" {
		o.whole++
	} else {
		o.codes[got.code]++
	}
	if got.stale {
		o.stale++
	}
}

func (o *outcomes) wholeShare() float64 { return float64(o.whole) / float64(o.all) }

func (o *outcomes) failures() string {
	var counts []string
	for _, code := range slices.Sorted(maps.Keys(o.codes)) {
		counts = append(counts, fmt.Sprint(o.codes[code], " ", code))
	}
	return cmp.Or(strings.Join(counts, ", "), "none")
}
