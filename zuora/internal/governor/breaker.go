package governor

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// A run of failures is suspect when it is this many and this old. Failures
	// come back sooner than answers, so a count alone would suspect every burst.
	suspectFailures = 5
	suspectAge      = 400 * time.Millisecond

	checkInterval = time.Second
	// checkWait is how long a call waits for a check to end the outage.
	checkWait = 250 * time.Millisecond
)

// Breaker fails calls fast during an outage. Callers' failures only make it
// suspicious, since they may be the callers' own doing: what opens it is the
// failure of a check, a call that is known to be harmless.
type Breaker struct {
	// StartCheck makes the check in the background and then calls done, with whether Zuora failed it.
	// Like any call, a check that Zuora answers is reported to Answered.
	StartCheck func(done func(failed bool))
	// OnChange hears of an outage's start and end.
	OnChange func(open bool)

	open     atomic.Bool
	failures atomic.Int64

	mu           sync.Mutex
	failingSince time.Time
	checkedAt    time.Time
	checked      chan struct{}
}

// Open reports whether Zuora is taken to be down.
func (b *Breaker) Open() bool { return b.open.Load() }

// Allow reports whether a call may go ahead. During an outage the calls that arrive keep the checks going.
func (b *Breaker) Allow(ctx context.Context) bool {
	if !b.Open() {
		return true
	}
	checked, startedAt := b.check()
	timer := time.NewTimer(time.Until(startedAt.Add(checkWait)))
	defer timer.Stop()
	select {
	case <-checked:
	case <-timer.C:
	case <-ctx.Done():
	}
	return !b.Open()
}

// Answered notes a sign of life: any reply that is not a fault of Zuora's.
func (b *Breaker) Answered() {
	if b.failures.Load() == 0 {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.failures.Store(0)
	if b.open.Swap(false) {
		b.OnChange(false)
	}
}

// Failed notes a call that Zuora failed.
func (b *Breaker) Failed() {
	b.mu.Lock()
	failures := b.failures.Add(1)
	if failures == 1 {
		b.failingSince = time.Now()
	}
	suspect := failures >= suspectFailures && time.Since(b.failingSince) >= suspectAge
	b.mu.Unlock()
	if suspect {
		b.check()
	}
}

// check starts a check if one is due, and returns the latest.
func (b *Breaker) check() (checked <-chan struct{}, startedAt time.Time) {
	b.mu.Lock()
	if time.Since(b.checkedAt) < checkInterval {
		defer b.mu.Unlock()
		return b.checked, b.checkedAt
	}
	done, run, now := make(chan struct{}), b.failingSince, time.Now()
	b.checked, b.checkedAt = done, now
	b.mu.Unlock()

	b.StartCheck(func(failed bool) {
		defer close(done)
		b.mu.Lock()
		defer b.mu.Unlock()
		unbroken := b.failures.Load() > 0 && b.failingSince.Equal(run)
		if failed && unbroken && !b.open.Swap(true) {
			b.OnChange(true)
		}
	})
	return done, now
}
