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
	// The gateway's default caps on calls in flight.
	objectQueryCap, otherCap = 40, 10
	// A gateway that answered nothing but coded errors must not pass.
	leastWholeShare = 0.8
	mostGrowth      = 1.15
)

// soak runs many clients against a faulty tenant, and fails unless the gateway stays right, gentle and lean.
func (r *run) soak() error {
	books := sandbox.New(sandbox.Options{Latency: soakLatency})
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	p := startProvider()
	defer p.Close()
	s, err := r.startGateway(p, upstream.URL)
	if err != nil {
		return err
	}
	defer s.stop()
	callers, err := learnCallers(s, p, books, r.workloads)
	if err != nil {
		return err
	}

	duration := cmp.Or(r.duration, time.Minute)
	books.Reset()
	injected := injectFaults(books)
	replies := outcomes{codes: map[string]int{}}
	var rss []float64
	group, ctx := errgroup.WithContext(context.Background())
	ctx, stop := context.WithTimeout(ctx, duration)
	defer stop()
	for i := range soakClients {
		c, pause := callers[0], time.Duration(0)
		if i < soakCustomers {
			c, pause = callers[1+i], customerPause
		}
		group.Go(func() error {
			for ; ctx.Err() == nil; time.Sleep(pause) {
				code, err := c.check(c.questions[rand.IntN(len(c.questions))])
				if err != nil {
					return err
				}
				replies.count(code, c.account != "")
			}
			return nil
		})
	}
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

	stats, whole := books.Stats(), float64(replies.whole)/float64(replies.all)
	// The first third is for the heap and the pools to fill.
	middle, last := median(rss[20:40]), median(rss[40:])
	r.printTable("Faults",
		fmt.Sprintf("%d clients for %v, of which %d are customers, with %v added to each call. "+
			"Every reply was right, or had a coded error for each null. No customer saw another's row.", soakClients, duration, soakCustomers, soakLatency),
		"Figure | Value", [][]any{
			{"Replies", replies.all},
			{"Replies to customers", replies.customers},
			{"Replies with no error", fmt.Sprintf("%.1f%%", 100*whole)},
			{"The others, by first code", replies.failures()},
			{"Zuora calls", stats.Calls},
			{"Faults", injected.Load()},
			{"Sign-ins", books.SignIns()},
			{"Most calls at once", fmt.Sprintf("%d Object Query, %d other", stats.PeakObjectQuery, stats.PeakOther)},
			{"Median RSS in the middle and last thirds, MiB", fmt.Sprintf("%.1f and %.1f", middle, last)},
		})
	switch {
	case whole < leastWholeShare:
		return fmt.Errorf("under %.0f%% of the replies had no error", 100*leastWholeShare)
	case stats.PeakObjectQuery > objectQueryCap || stats.PeakOther > otherCap:
		return fmt.Errorf("the gateway passed its caps of %d and %d calls at once", objectQueryCap, otherCap)
	case last > mostGrowth*middle:
		return fmt.Errorf("RSS grew by over %.0f%%", 100*(mostGrowth-1))
	}
	return nil
}

// outcomes counts the replies that passed.
type outcomes struct {
	mutex                 sync.Mutex
	all, whole, customers int
	codes                 map[string]int
}

func (o *outcomes) count(code string, customer bool) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.all++; code == "" {
		o.whole++
	} else {
		o.codes[code]++
	}
	if customer {
		o.customers++
	}
}

func (o *outcomes) failures() string {
	var counts []string
	for _, code := range slices.Sorted(maps.Keys(o.codes)) {
		counts = append(counts, fmt.Sprint(o.codes[code], " ", code))
	}
	return cmp.Or(strings.Join(counts, ", "), "none")
}
