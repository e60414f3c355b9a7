package zuora

import (
	"errors"
	"fmt"

	"zuora-graphql/zuora/internal/governor"
)

// pool is the slots of one of Zuora's two concurrency limits. Replicas know it by its name.
type pool struct {
	name string
	*governor.Pool
}

// permit is the right to send one call now.
type permit struct {
	pool *pool
	// releaseShared is nil without replicas.
	releaseShared func()
	grant         *grant
	// number is the call's place in the quota's count.
	number int64
}

func (p permit) release() {
	defer p.pool.Release()
	if p.releaseShared != nil {
		p.releaseShared()
	}
}

// admit waits until the quota, the breaker, the pools and the session all let the call go.
func (c *Client) admit(f *flight) (permit, error) {
	for {
		if wait := c.quota.Wait(); wait > shortWait || wait > 0 && wait >= f.timeLeft() {
			return permit{}, quotaSpent(wait)
		} else if wait > 0 {
			if err := sleep(f.ctx, wait); err != nil {
				return permit{}, err
			}
			continue
		}
		if !f.isOutageCheck() && !c.breaker.Allow(f.ctx) {
			return permit{}, errOutage
		}
		if p, admitted, err := c.queue(f); admitted || err != nil {
			return p, err
		}
	}
}

// queue takes the slots, and gives them up again if a pause or an outage began during the wait.
func (c *Client) queue(f *flight) (_ permit, admitted bool, err error) {
	if err := f.pool.Acquire(f.ctx, f.owner); errors.Is(err, governor.ErrQueueFull) {
		return permit{}, false, failure(ErrUnavailable, lasting,
			fmt.Sprintf("The gateway is busy: its limit of %d calls waiting for Zuora is reached.", c.config.MaxWaiting))
	} else if err != nil {
		return permit{}, false, err
	}
	p := permit{pool: f.pool}
	defer func() {
		if !admitted {
			p.release()
		}
	}()
	if c.config.Shared != nil {
		release, paused, err := c.config.Shared.AcquireSlot(f.ctx, f.pool.name, f.pool.Size())
		if p.releaseShared = release; release == nil {
			c.quota.Pause(paused)
			return permit{}, false, err
		}
	}
	if c.breaker.Open() && !f.isOutageCheck() {
		return permit{}, false, nil
	}
	// The token comes last, so that a long wait cannot leave it stale, and a login runs in a slot.
	if p.grant, err = f.session.current(f.ctx, f.asker); err != nil {
		if f.ctx.Err() != nil && (f.timedOut.Load() || f.isOutageCheck()) {
			err = failure(ErrTimeout, passing, "Zuora did not answer the sign-in in time.")
		}
		return permit{}, false, err
	}
	p.number, admitted = c.quota.Take()
	return p, admitted, nil
}
