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
	// checkWait is how long calls wait for a check to end the outage. After a
	// quiet spell it is longer, since the outage is by then old news.
	checkWait, checkWaitAfterQuiet = 250 * time.Millisecond, 2 * time.Second
	quietSpell                     = 5 * time.Second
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
	latest       check
}

type check struct {
	done               chan struct{}
	started, waitUntil time.Time
	afterQuiet         bool
}

// Open reports whether Zuora is taken to be down.
func (b *Breaker) Open() bool { return b.open.Load() }

// Allow reports whether a call may go ahead. During an outage the calls that arrive keep the checks going.
func (b *Breaker) Allow(ctx context.Context) bool {
	if !b.Open() {
		return true
	}
	latest := b.check()
	timer := time.NewTimer(time.Until(latest.waitUntil))
	defer timer.Stop()
	select {
	case <-latest.done:
	case <-timer.C:
	case <-ctx.Done():
	}
	return !b.Open()
}

// Down is for a call that has another answer in hand. It keeps the checks going too, but waits for one only after a quiet spell.
func (b *Breaker) Down(ctx context.Context) bool {
	if b.Open() && b.check().afterQuiet {
		return !b.Allow(ctx)
	}
	return b.Open()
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
func (b *Breaker) check() check {
	b.mu.Lock()
	now, run := time.Now(), b.failingSince
	age := now.Sub(b.latest.started)
	if age < checkInterval {
		defer b.mu.Unlock()
		return b.latest
	}
	next := check{done: make(chan struct{}), started: now, waitUntil: now.Add(checkWait)}
	if age > quietSpell {
		next.waitUntil, next.afterQuiet = now.Add(checkWaitAfterQuiet), true
	}
	b.latest = next
	b.mu.Unlock()

	b.StartCheck(func(failed bool) {
		defer close(next.done)
		b.mu.Lock()
		defer b.mu.Unlock()
		unbroken := b.failures.Load() > 0 && b.failingSince.Equal(run)
		if failed && unbroken && !b.open.Swap(true) {
			b.OnChange(true)
		}
	})
	return next
}
