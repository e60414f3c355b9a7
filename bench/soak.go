package main

import (
	"cmp"
	"context"
	"encoding/json"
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

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

const (
	soakClients, soakVariants = 200, 64
	soakLatency               = 20 * time.Millisecond
	// The gateway's default caps on calls in flight.
	objectQueryCap, otherCap = 40, 10
	// A gateway that answered nothing but coded errors must not pass.
	leastWholeShare = 0.8
	mostGrowth      = 1.15
)

// usageSources reaches v1 usage and ZOQL, which have a pool of their own.
const usageSources = `query ($number: String!) {
  account(number: $number) {
    usageHistory(first: 5) { nodes { id quantity unitOfMeasure } }
    processedUsages(first: 5) { nodes { id quantity ratingAmount } }
  }
}`

// question is a request and its fault-free answer.
type question struct {
	request
	want any
}

// soak runs many clients against a faulty tenant, and fails unless the gateway stays right, gentle and lean.
func (r *run) soak() error {
	books := sandbox.New(sandbox.Options{Latency: soakLatency})
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	s, err := r.startServer(ours, upstream.URL)
	if err != nil {
		return err
	}
	defer s.stop()
	byNumber := r.workloads[slices.IndexFunc(r.workloads, func(w workloads.Workload) bool { return w.Name == "Account page" })].Vary
	questions, err := learnAnswers(s, append(r.workloads, workloads.Workload{Query: usageSources, Vary: byNumber}))
	if err != nil {
		return err
	}

	books.Reset()
	injected := injectFaults(books)
	replies := outcomes{codes: map[string]int{}}
	var rss []float64
	group, ctx := errgroup.WithContext(context.Background())
	ctx, stop := context.WithTimeout(ctx, r.duration)
	defer stop()
	for range soakClients {
		group.Go(func() error {
			for ctx.Err() == nil {
				if err := replies.check(s, questions[rand.IntN(len(questions))]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	group.Go(func() error {
		for tick := time.Tick(max(r.duration/60, time.Millisecond)); len(rss) < 60 && !errors.Is(ctx.Err(), context.Canceled); <-tick {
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

	stats := books.Stats()
	printTable("Soak", fmt.Sprintf("%d clients for %v, with %v added to each call. Every reply was right, or had a coded error for each null.", soakClients, r.duration, soakLatency),
		"Replies | Zuora calls | Faults | Sign-ins | Replies with errors, by first code",
		[][]any{{replies.all, stats.Calls, injected.Load(), books.SignIns(), replies.failures()}})
	whole := float64(replies.whole) / float64(replies.all)
	r.target(fmt.Sprintf("At least %.0f%% of replies whole", 100*leastWholeShare), whole >= leastWholeShare, "%.1f%%", 100*whole)
	r.target(fmt.Sprintf("At most %d Object Query and %d other calls at once", objectQueryCap, otherCap),
		stats.PeakObjectQuery <= objectQueryCap && stats.PeakOther <= otherCap, "%d and %d", stats.PeakObjectQuery, stats.PeakOther)
	// The first third is for the heap and the pools to fill.
	middle, last := median(rss[20:40]), median(rss[40:])
	r.target(fmt.Sprintf("Median RSS grows at most %.0f%% from the middle third to the last", 100*(mostGrowth-1)),
		last <= mostGrowth*middle, "%.1f to %.1f MiB", middle, last)
	r.printTargets()
	if r.missed {
		return errors.New("the soak missed a target")
	}
	return nil
}

func learnAnswers(s server, all []workloads.Workload) ([]question, error) {
	questions := make([]question, len(all)*soakVariants)
	var group errgroup.Group
	group.SetLimit(otherCap)
	for i := range questions {
		group.Go(func() error {
			w := all[i/soakVariants]
			asking := request{w.Query, w.Vary(i % soakVariants)}
			answer, _, err := s.ask(asking)
			questions[i] = question{asking, answer.Data}
			return err
		})
	}
	return questions, group.Wait()
}

// outcomes counts the replies that passed.
type outcomes struct {
	mutex      sync.Mutex
	all, whole int
	codes      map[string]int
}

func (o *outcomes) check(s server, q question) error {
	body, _, err := s.post(q.request)
	if err != nil {
		return err
	}
	var got reply
	if err = json.Unmarshal(body, &got); err == nil {
		err = rightOrCoded(q.want, got)
	}
	if err != nil {
		return fmt.Errorf("a wrong reply: %w\n%s\n%.600s", err, q.Query, body)
	}

	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.all++; len(got.Errors) == 0 {
		o.whole++
	} else {
		o.codes[got.Errors[0].Extensions.Code]++
	}
	return nil
}

func (o *outcomes) failures() string {
	var counts []string
	for _, code := range slices.Sorted(maps.Keys(o.codes)) {
		counts = append(counts, fmt.Sprint(o.codes[code], " ", code))
	}
	return cmp.Or(strings.Join(counts, ", "), "none")
}
