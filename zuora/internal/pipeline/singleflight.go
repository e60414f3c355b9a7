package pipeline

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// CancelGrace lets a call that nobody wants any more end by itself, which keeps
	// its connection and shows exactly when Zuora's slot is free.
	CancelGrace = 100 * time.Millisecond
	// longBacklog is how many calls an owner may have waiting before others stop joining them.
	longBacklog = 8
)

// task is a request being carried out, with all its attempts. It belongs to no
// caller, so that it outlives any of them and ends with the last.
type task struct {
	request *Request
	// key is the same in the cache and among the tasks in flight.
	key string
	// starter is the first caller, who is charged for it.
	starter caller
	// owner is who the governor is fair to.
	owner  any
	ctx    context.Context
	cancel context.CancelFunc

	retryState retryState
	// charged says that the next attempt has been counted against the customer's share.
	charged bool

	// callers is guarded by inFlight.mu.
	callers int
	// deadline is the latest among the callers.
	deadline                            atomic.Pointer[time.Time]
	queued, onWire, abandoned, timedOut atomic.Bool

	// The rest is set before done is closed.
	done chan struct{}
	page Page
	body []byte
	err  error
	last Call
}

func newTask(from caller, r *Request) *task {
	t := &task{request: r, starter: from, owner: from.Scope.owner(), retryState: retryState{resumes: r.Resumes, once: from.Once}}
	deadline, _ := from.values.Deadline()
	t.deadline.Store(&deadline)
	return t
}

func (t *task) timeLeft() time.Duration { return time.Until(*t.deadline.Load()) }

// inFlight holds the tasks that can still be joined.
type inFlight struct {
	mu    sync.Mutex
	byKey map[string]*task
}

// share waits for the request's task, starting it unless an identical one is under way.
// If the caller's time runs out, a call that has been sent goes on for as long as linger.
func (p *Pipeline) share(from caller, r *Request, key string, linger time.Duration) (Page, error) {
	ctx := from.values
	if !from.Scope.mayCall() {
		return Page{}, errNoRoom
	}
	for mayJoin := !from.Fresh && r.Locator == ""; ; mayJoin = false {
		t, joined := p.joinOrStart(from, r, key, mayJoin)
		select {
		case <-t.done:
		case <-ctx.Done():
			p.inFlight.leave(t, errors.Is(ctx.Err(), context.DeadlineExceeded), linger)
			return Page{}, ctx.Err()
		}
		if !joined {
			return t.page, t.err
		}
		if t.err == nil && r.hasLocator(t.page) || isPrivate(t.err) {
			continue
		}
		if call := t.last; !call.Start.IsZero() {
			call.Joined = true
			from.Scope.sent.Add(1)
			p.report(from, r, call)
		}
		return t.page, t.err
	}
}

func (p *Pipeline) joinOrStart(from caller, r *Request, key string, mayJoin bool) (t *task, joined bool) {
	p.inFlight.mu.Lock()
	if t = p.inFlight.byKey[key]; t != nil && mayJoin && from.view.mayJoin(t.starter.view, p.config.ChangeLag) && p.suits(t, from) {
		t.callers++
		if deadline, _ := from.values.Deadline(); deadline.After(*t.deadline.Load()) {
			t.deadline.Store(&deadline)
		}
		p.inFlight.mu.Unlock()
		return t, true
	}
	t = newTask(from, r)
	t.key, t.callers, t.done = key, 1, make(chan struct{})
	t.ctx, t.cancel = context.WithCancel(p.life)
	if key != "" {
		p.inFlight.byKey[key] = t
	}
	p.inFlight.mu.Unlock()

	p.background(func() error { return p.run(t) }, func(err error) {
		p.inFlight.mu.Lock()
		p.inFlight.remove(t)
		p.inFlight.mu.Unlock()
		if t.err = err; err != nil && p.life.Err() != nil {
			t.err = ErrClosed
		}
		t.cancel()
		close(t.done)
	})
	return t, false
}

// suits is false for a task that waits behind another owner's backlog, where the caller would lose their turn.
func (p *Pipeline) suits(t *task, from caller) bool {
	return !t.queued.Load() || t.owner == from.Scope.owner() || p.poolFor(t.request).Waiting(t.owner) <= longBacklog
}

// run gets the page from Zuora, and offers the outcome to the cache.
func (p *Pipeline) run(t *task) error {
	got, err := p.retry(t)
	if err == nil {
		p.noteAnswer()
		t.page, t.body = got.page, got.body
	}
	t.page.used = p.offer(t.ctx, t.starter, t.key, t, err)
	return err
}

func (f *inFlight) leave(t *task, timedOut bool, linger time.Duration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	t.callers--
	// A call that hangs must not be kept alive by a stream of newcomers.
	if timedOut || t.callers == 0 {
		f.remove(t)
	}
	if t.callers > 0 {
		return
	}
	t.timedOut.Store(timedOut)
	t.abandoned.Store(true)
	if !timedOut {
		linger = 0
	}
	if t.onWire.Load() {
		time.AfterFunc(max(linger, CancelGrace), t.cancel)
	} else {
		t.cancel()
	}
}

func (f *inFlight) remove(t *task) {
	if f.byKey[t.key] == t {
		delete(f.byKey, t.key)
	}
}
