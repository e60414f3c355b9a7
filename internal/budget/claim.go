package budget

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"zuora-graphql/internal/problem"
)

type stage uint8

const (
	working stage = iota
	sending
	closed
)

// Claim is one request's part of a budget. It is safe for concurrent use. A nil one has no end.
//
// A refusal is final, and ends the whole request: an answer must not depend on what else the gateway was doing.
type Claim struct {
	budget *Budget
	// spare is what has been granted and is not in use. Below zero, it is what the claim lacks.
	spare atomic.Int64
	// stopped is set once the claim is refused or its work is over, and spare then means nothing.
	stopped, refused atomic.Bool

	// The rest is guarded by the budget's lock.
	customer string
	// in is the customer's share, which is nil for staff, and the whole.
	in    [2]*share
	age   uint64
	held  int64
	stage stage
	// late is what calls that outlive the request hold.
	late int64
	// wake is set while the claim waits.
	wake chan struct{}
	// since is when this wait began, and waited the length of the earlier ones.
	since  time.Time
	waited time.Duration
	done   <-chan struct{}
	cancel context.CancelFunc
}

// Claim begins a request, which waits no longer than ctx lasts. customer is empty for staff. Close must follow.
func (b *Budget) Claim(ctx context.Context, customer string) *Claim {
	c := &Claim{budget: b, customer: customer, done: ctx.Done(), in: [2]*share{nil, &b.whole}}
	b.mu.Lock()
	defer b.mu.Unlock()
	if customer != "" {
		if c.in[0] = b.customers[customer]; c.in[0] == nil {
			c.in[0] = &share{}
			b.customers[customer] = c.in[0]
		}
		c.in[0].claims++
	}
	b.claims++
	c.age = b.claims
	return c
}

func (c *Claim) shares() []*share {
	if c.in[0] == nil {
		return c.in[1:]
	}
	return c.in[:]
}

// Bind names the context of the request's work, which a refusal cancels. It must come before any concurrent use.
func (c *Claim) Bind(ctx context.Context, cancel context.CancelFunc) {
	c.done, c.cancel = ctx.Done(), cancel
}

// Take makes room for so many more bytes, and may wait for it. It returns false if the claim is refused.
func (c *Claim) Take(bytes int64) bool {
	return c == nil || c.spare.Add(-bytes) >= 0 && !c.stopped.Load() || c.await(bytes)
}

// Return makes the bytes free for this request's further work. Others get them only when that is over,
// since a reply's buffer is returned a moment before the rows in it are taken.
func (c *Claim) Return(bytes int64) {
	if c == nil {
		return
	}
	if c.spare.Add(bytes); !c.stopped.Load() {
		return
	}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	bytes = min(bytes, c.late)
	c.late -= bytes
	b.whole.held -= bytes
	b.dispatch()
}

func (c *Claim) await(bytes int64) bool {
	wake, until, granted := c.ask(bytes)
	if wake == nil {
		return granted
	}
	timer := time.NewTimer(time.Until(until))
	defer timer.Stop()
	select {
	case <-wake:
		return !c.stopped.Load()
	case <-timer.C:
	case <-c.done:
	}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if c.wake == wake {
		c.refuse()
		b.dispatch()
	}
	return !c.stopped.Load()
}

// ask returns what to wait on and until when, or else the outcome.
func (c *Claim) ask(bytes int64) (wake chan struct{}, until time.Time, granted bool) {
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case c.refused.Load():
		return nil, until, false
	case c.stage != working:
		// A call that other requests share goes on after the one that started it.
		if b.whole.held > b.room(&b.whole, bytes) {
			return nil, until, false
		}
		c.late += bytes
		b.whole.held += bytes
		return nil, until, true
	case c.wake != nil:
	case len(b.waiting) == 0 && b.serve(c):
		return nil, until, true
	default:
		c.wake, c.since = make(chan struct{}), time.Now()
		at, _ := slices.BinarySearchFunc(b.waiting, c, func(x, y *Claim) int { return cmp.Compare(x.age, y.age) })
		b.waiting = slices.Insert(b.waiting, at, c)
	}
	if b.dispatch(); c.wake != nil && len(b.waiting) > maxWaiting {
		c.refuse()
		b.dispatch()
	}
	return c.wake, c.since.Add(min(patience, totalPatience-c.waited)), !c.refused.Load()
}

func (c *Claim) stopWaiting() {
	if c.wake != nil {
		close(c.wake)
		c.wake, c.waited = nil, c.waited+time.Since(c.since)
	}
}

func (c *Claim) refuse() {
	c.refused.Store(true)
	c.stopped.Store(true)
	if c.cancel != nil {
		c.cancel()
	}
	c.stopWaiting()
}

// Refusal returns what to answer if the claim has been refused, and otherwise nil.
func (c *Claim) Refusal() *problem.Error {
	if c == nil || !c.refused.Load() {
		return nil
	}
	message := "The gateway's memory for requests in flight is in use (GATEWAY_MAX_IN_FLIGHT_BYTES)."
	if c.customer != "" {
		message = "The gateway's memory for requests in flight is in use, or the quarter of it that one customer may hold (GATEWAY_MAX_IN_FLIGHT_BYTES)."
	}
	return &problem.Error{Code: problem.Throttled, RetryAfter: patience, Message: message + " Try again shortly, with fewer large requests at once."}
}

// MayWait reports whether the request may begin to wait for Zuora. The last sixteenth of the budget is kept
// for requests that need not, so that the cache still answers while Zuora hangs.
func (c *Claim) MayWait() bool {
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.whole.held <= b.size/16*15
}

// Refuse ends the request for want of memory.
func (c *Claim) Refuse() {
	c.budget.mu.Lock()
	defer c.budget.mu.Unlock()
	c.refuse()
}

// Sending says that the work is over, and that only a reply of so many bytes is left.
func (c *Claim) Sending(bytes int64) { c.end(sending, bytes) }

// Close gives everything back.
func (c *Claim) Close() { c.end(closed, 0) }

func (c *Claim) end(next stage, bytes int64) {
	if c == nil {
		return
	}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	c.stopped.Store(true)
	c.stopWaiting()
	b.resize(c, 0)
	c.stage = next
	b.resize(c, bytes)
	if own := c.in[0]; own != nil && next == closed {
		if own.claims--; own.claims == 0 {
			delete(b.customers, c.customer)
		}
	}
	b.dispatch()
}

// Surplus is a claim for work that can do without memory, such as reading ahead of a slow client.
// It never waits, and leaves half of the budget and half of a customer's quarter to work that cannot.
type Surplus struct{ claim *Claim }

// Surplus begins such work. customer is empty for staff. Close must follow.
func (b *Budget) Surplus(customer string) Surplus {
	c := b.Claim(context.Background(), customer)
	c.Sending(0)
	return Surplus{c}
}

// Take takes the bytes if they are to spare.
func (s Surplus) Take(bytes int64) bool {
	c, b := s.claim, s.claim.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if own := c.in[0]; c.stage == closed || b.whole.held+bytes > b.size/2 || own != nil && own.held+bytes > b.size/8 {
		return false
	}
	b.resize(c, c.held+bytes)
	return true
}

// Return gives the bytes back.
func (s Surplus) Return(bytes int64) {
	c, b := s.claim, s.claim.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	b.resize(c, max(c.held-bytes, 0))
	b.dispatch()
}

// Close gives everything back.
func (s Surplus) Close() { s.claim.Close() }
