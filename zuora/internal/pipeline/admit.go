package pipeline

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// pool is the slots of one concurrency limit. Replicas know it by its name.
type pool struct {
	name string
	*governor.Pool
}

func (p *Pipeline) poolFor(r *Request) *pool {
	if r.ObjectQuery {
		return &p.objectQuery
	}
	return &p.other
}

// slot is a place in a pool, here and among the replicas.
type slot struct {
	pool          *pool
	owner         any
	releaseShared []func()
}

func (s *slot) release() {
	defer s.pool.Release(s.owner)
	for _, release := range slices.Backward(s.releaseShared) {
		release()
	}
}

// permit is the right to send one call now.
type permit struct {
	slot
	token *Token
	// number is the call's place in the quota's count.
	number int64
}

// admit waits until the quota, the breaker, the pools and the session all let the call go.
func (p *Pipeline) admit(t *task) (permit, error) {
	for {
		if err := p.awaitQuota(t); err != nil {
			return permit{}, err
		}
		if !t.isOutageCheck() && !p.breaker.Allow(t.ctx) {
			return permit{}, ErrOutage
		}
		if granted, admitted, err := p.queue(t); admitted || err != nil {
			return granted, err
		}
	}
}

// awaitQuota waits out a short pause, and fails on a long one.
func (p *Pipeline) awaitQuota(t *task) error {
	if customer, ok := t.owner.(governor.Customer); ok && !t.charged {
		if wait := p.shares.Blocked(customer); wait > 0 {
			return shareSpent(wait)
		}
	}
	for wait := p.quota.Wait(); wait > 0; wait = p.quota.Wait() {
		if wait > shortWait || wait >= t.timeLeft() {
			return quotaSpent(wholeSeconds(wait))
		}
		if err := sleep(t.ctx, wait); err != nil {
			return err
		}
	}
	return nil
}

// queue takes a slot, and gives it up again if a pause or an outage began during the wait.
func (p *Pipeline) queue(t *task) (_ permit, admitted bool, err error) {
	var granted permit
	if granted.slot, admitted, err = p.acquire(t, p.poolFor(t.request)); !admitted {
		return permit{}, false, err
	}
	admitted = false
	defer func() {
		if !admitted {
			granted.release()
		}
	}()
	if p.breaker.Open() && !t.isOutageCheck() {
		return permit{}, false, nil
	}
	// The token comes late, so that a long wait cannot leave it stale, and a login runs in a slot.
	if granted.token, err = t.request.Session.current(t.ctx, t.starter, t.retryState.suspected); err != nil {
		if t.ctx.Err() != nil && (t.timedOut.Load() || t.isOutageCheck()) {
			err = newError(ErrTimeout, transient, "Zuora did not answer the sign-in in time.")
		}
		return permit{}, false, err
	}
	if err := p.charge(t); err != nil {
		return permit{}, false, err
	}
	granted.number, admitted = p.quota.Take()
	return granted, admitted, nil
}

// acquire waits for a slot of the pool. It gets none, and no error, if another replica has paused the tenant.
func (p *Pipeline) acquire(t *task, from *pool) (_ slot, acquired bool, err error) {
	t.queued.Store(true)
	defer t.queued.Store(false)
	if err := from.Acquire(t.ctx, t.owner); errors.Is(err, governor.ErrQueueFull) {
		return slot{}, false, &Error{Kind: ErrUnavailable, private: true,
			Summary: fmt.Sprintf("The gateway is busy: its limit of %d calls waiting for Zuora is reached.", p.config.MaxWaiting)}
	} else if err != nil {
		return slot{}, false, err
	}
	held := slot{pool: from, owner: t.owner}
	if p.config.Shared == nil {
		return held, true, nil
	}
	defer func() {
		if !acquired {
			held.release()
		}
	}()
	acquireShared := func(name string, size int) bool {
		var release func()
		var paused time.Duration
		if release, paused, err = p.config.Shared.AcquireSlot(t.ctx, name, size); release == nil {
			p.quota.Pause(paused)
			return false
		}
		held.releaseShared = append(held.releaseShared, release)
		return true
	}
	// The replicas' line is first come, first served, so a customer enters it through a smaller pool of their own.
	if customer, ok := t.owner.(governor.Customer); ok {
		digest := sha256.Sum256([]byte(customer))
		if !acquireShared(from.name+":"+hex.EncodeToString(digest[:16]), governor.CustomerSlots(from.Size())) {
			return slot{}, false, err
		}
	}
	if !acquireShared(from.name, from.Size()) {
		return slot{}, false, err
	}
	return held, true, nil
}

// charge counts the next attempt against a customer's share. It is counted here
// as well as among the replicas, so that the count survives their store.
func (p *Pipeline) charge(t *task) error {
	customer, ok := t.owner.(governor.Customer)
	if !ok || t.charged || p.config.CustomerShare == 0 {
		return nil
	}
	if shared, ok := p.config.Shared.(SharedQuota); ok {
		if wait := shared.Charge(t.ctx, string(customer), p.shares.Windows()); wait > 0 {
			p.shares.Block(customer, wait)
			return shareSpent(wait)
		}
	}
	if wait := p.shares.Charge(customer); wait > 0 {
		return shareSpent(wait)
	}
	t.charged = true
	return nil
}

func shareSpent(retryAfter time.Duration) *Error {
	return &Error{Kind: ErrThrottled, RetryAfter: wholeSeconds(retryAfter), private: true,
		Summary: "This caller has used up the share of the tenant's Zuora quota that one customer may take."}
}
