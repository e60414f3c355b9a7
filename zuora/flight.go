package zuora

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// lastChance lets a call that nobody wants any more end by itself, which keeps
// its connection and shows exactly when Zuora's slot is free.
const lastChance = 100 * time.Millisecond

// flight is a request on its way, with all its attempts. It belongs to no
// caller, so that it outlives any of them and ends with the last.
type flight struct {
	*request
	// asker is the first caller's context, kept for its values only.
	asker context.Context
	scope *Scope
	// owner is who the governor is fair to.
	owner  any
	ctx    context.Context
	cancel context.CancelFunc

	// callers is guarded by flights.mu.
	callers int
	// deadline is the latest among the callers.
	deadline                    atomic.Pointer[time.Time]
	onWire, abandoned, timedOut atomic.Bool

	// The rest is set before done is closed.
	done chan struct{}
	page Page
	err  error
	last Call
}

// flights are those that can still be joined.
type flights struct {
	mu    sync.Mutex
	byKey map[string]*flight
}

// share waits for the request's flight, starting it unless an identical one is under way.
func (c *Client) share(ctx context.Context, scope *Scope, r *request) (Page, error) {
	for mayJoin := !scope.NoCache; ; mayJoin = false {
		f, joined := c.board(ctx, scope, r, mayJoin)
		select {
		case <-f.done:
		case <-ctx.Done():
			c.flights.leave(f, errors.Is(ctx.Err(), context.DeadlineExceeded))
			return Page{}, ctx.Err()
		}
		if joined && f.err == nil && !r.reusable(f.page) {
			continue
		}
		if call := f.last; joined && !call.Start.IsZero() {
			if call.Joined = !call.Cached; call.Joined {
				scope.countSent(ctx)
			}
			c.report(ctx, scope, r, call)
		}
		return f.page, f.err
	}
}

func (c *Client) board(ctx context.Context, scope *Scope, r *request, mayJoin bool) (f *flight, joined bool) {
	deadline, _ := ctx.Deadline()
	c.flights.mu.Lock()
	if f = c.flights.byKey[r.key]; f != nil && mayJoin {
		f.callers++
		if deadline.After(*f.deadline.Load()) {
			f.deadline.Store(&deadline)
		}
		c.flights.mu.Unlock()
		return f, true
	}
	f = &flight{request: r, asker: ctx, scope: scope, owner: scope, callers: 1, done: make(chan struct{})}
	f.ctx, f.cancel = context.WithCancel(c.life)
	f.deadline.Store(&deadline)
	if r.key != "" {
		c.flights.byKey[r.key] = f
	}
	c.flights.mu.Unlock()

	c.background(func() error { return c.fly(f) }, func(err error) {
		c.flights.mu.Lock()
		c.flights.closeDoors(f)
		c.flights.mu.Unlock()
		if f.err = err; err != nil && c.life.Err() != nil {
			f.err = errClosed
		}
		f.cancel()
		close(f.done)
	})
	return f, false
}

// fly gets the page from the replicas' cache or from Zuora.
func (c *Client) fly(f *flight) error {
	caching := c.cache != nil && f.key != ""
	if caching && !f.scope.NoCache {
		if page, found := c.cache.getShared(f.ctx, f.request); found {
			f.page, f.last = page, cachedCall()
			c.report(f.asker, f.scope, f.request, f.last)
			return nil
		}
	}
	page, body, err := c.persist(f)
	if err != nil {
		return err
	}
	if f.page = page; caching && f.reusable(page) {
		c.cache.put(f.ctx, f.key, page, body)
	}
	return nil
}

func (fs *flights) leave(f *flight, timedOut bool) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	f.callers--
	// A call that hangs must not be kept alive by a stream of newcomers.
	if timedOut || f.callers == 0 {
		fs.closeDoors(f)
	}
	if f.callers > 0 {
		return
	}
	f.timedOut.Store(timedOut)
	f.abandoned.Store(true)
	if f.onWire.Load() {
		time.AfterFunc(lastChance, f.cancel)
	} else {
		f.cancel()
	}
}

func (fs *flights) closeDoors(f *flight) {
	if fs.byKey[f.key] == f {
		delete(fs.byKey, f.key)
	}
}

func (f *flight) timeLeft() time.Duration { return time.Until(*f.deadline.Load()) }
