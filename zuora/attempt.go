package zuora

import (
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// lingering is how long a cancelled call keeps its slot. Zuora does not stop work when a connection closes.
const lingering = time.Second

// attempt sends the request once, and tells the governor what came of it.
// renewed says that this flight has already had a token replaced.
func (c *Client) attempt(f *flight, renewed bool) (Page, []byte, error) {
	queued := time.Now()
	p, err := c.admit(f)
	if err != nil {
		if natureOf(err) == passing {
			c.noteFault(f)
		}
		return Page{}, nil, err
	}
	reply := c.send(f, p, renewed)

	f.last = reply.call()
	f.last.Wait = reply.start.Sub(queued)
	c.report(f.asker, f.scope, f.request, f.last)
	if reply.failure != nil {
		return Page{}, nil, reply.failure
	}
	return reply.page, reply.body, nil
}

// send holds the permit until the reply has been heeded, so that the next call in line knows of it.
func (c *Client) send(f *flight, p permit, renewed bool) *reply {
	var cancelled bool
	defer func() {
		if !cancelled {
			p.release()
			return
		}
		c.background(func() error {
			defer p.release()
			return sleep(c.life, lingering)
		}, func(error) {})
	}()

	busy := f.pool.Busy()
	f.scope.countSent(f.asker)
	reply := c.spend(f, p)
	if cancelled = reply.failure != nil && f.ctx.Err() != nil; cancelled {
		if f.timedOut.Load() {
			c.noteFault(f)
		}
		return reply
	}
	f.pool.Heed(reply.limits, busy, c.config.QuotaReserve)
	if reply.failure == nil {
		c.breaker.Answered()
		return reply
	}
	switch reply.failure.nature {
	case passing:
		if !mayBeBadCursor(f.resumes, reply.failure) {
			c.noteFault(f)
		}
		return reply
	case signedOut:
		if !renewed {
			f.session.end(p.grant)
		}
	case crowded:
		f.pool.Crowded()
	case overQuota:
		c.quota.Pause(reply.failure.RetryAfter)
		c.pause(f, reply.failure.RetryAfter)
	}
	c.breaker.Answered()
	return reply
}

// spend makes the exchange that the quota has counted, and settles that count even after a panic.
func (c *Client) spend(f *flight, p permit) (got *reply) {
	f.onWire.Store(true)
	defer func() {
		f.onWire.Store(false)
		limits := governor.Limits{Remaining: -1}
		if got != nil {
			limits = got.limits
		}
		c.pause(f, c.quota.Finish(p.number, limits))
	}()
	return c.exchange(f.ctx, f.request, p.grant.secret, f.scope)
}

// pause tells the operator and the replicas that the quota holds calls back.
func (c *Client) pause(f *flight, duration time.Duration) {
	if duration <= 0 {
		return
	}
	if duration > shortWait {
		c.pauseNotice.Do(func() {
			c.config.Log.Warn().Dur("for", duration).Msg("the gateway's share of Zuora's quota is used up; calls are held back until the reset")
		})
	}
	if c.config.Shared != nil {
		c.config.Shared.Pause(f.ctx, duration)
	}
}

// noteFault passes over the outage check, which gives its verdict itself.
func (c *Client) noteFault(f *flight) {
	if !f.isOutageCheck() {
		c.breaker.Failed()
	}
}
