package pipeline

import (
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// cancelledSlotHold is how long a cancelled call keeps its slot. Zuora does not stop work when a connection closes.
const cancelledSlotHold = time.Second

// attempt sends the request once, and tells the governor what came of it.
func (p *Pipeline) attempt(t *task) (*reply, error) {
	queued := time.Now()
	granted, err := p.admit(t)
	if err != nil {
		if classOf(err) == transient {
			p.noteFault(t)
		}
		return nil, err
	}
	t.charged = false
	got := p.send(t, granted)

	t.last = got.call()
	t.last.Wait = got.start.Sub(queued)
	if got.stream != nil {
		return got, nil // it is reported when it ends
	}
	p.report(t.starter, t.request, t.last)
	if got.failure != nil {
		return nil, got.failure
	}
	return got, nil
}

// send holds the permit until the governor knows of the reply, so that the next call in line acts on it.
func (p *Pipeline) send(t *task, granted permit) (got *reply) {
	var cancelled bool
	defer func() {
		switch held := granted.slot; {
		case got != nil && got.stream != nil:
			got.stream.slot = held
		case cancelled:
			p.releaseLater(held)
		default:
			held.release()
		}
	}()

	busy := granted.pool.Busy()
	t.starter.Scope.sent.Add(1)
	got = p.spend(t, granted)
	if cancelled = got.failure != nil && t.ctx.Err() != nil; cancelled {
		if t.timedOut.Load() {
			p.noteFault(t)
		}
		return got
	}
	granted.pool.Observe(got.limits, busy, p.config.QuotaReserve)
	p.shares.Observe(got.limits)
	if got.failure != nil {
		p.noteFailure(t, granted, got.failure)
		return got
	}
	p.breaker.Answered()
	p.quota.Answered()
	if t.retryState.suspected {
		t.request.Session.confirmSuspicion()
	}
	return got
}

func (p *Pipeline) releaseLater(held slot) {
	p.background(func() error { return sleep(p.life, cancelledSlotHold) }, func(error) { held.release() })
}

// noteFailure tells the session, the pool, the quota or the breaker, whichever the failure concerns.
func (p *Pipeline) noteFailure(t *task, granted permit, failure *Error) {
	session, state := t.request.Session, &t.retryState
	if failure.maybeSignedOut && !state.suspected && !state.renewed {
		state.replacing = session.suspect(granted.token)
	}
	switch failure.class {
	case transient:
		if !mayBeBadCursor(t.request.Resumes, failure) {
			p.noteFault(t)
		}
		return
	case signedOut:
		if !state.renewed {
			session.end(granted.token)
		}
	case concurrencyLimited:
		granted.pool.Shrink()
	case rateLimited:
		pause := failure.RetryAfter
		if failure.firstPause > 0 {
			pause = min(pause, p.quota.Backoff(granted.number, failure.firstPause))
		}
		p.quota.Pause(pause)
		p.announcePause(t, pause)
	}
	p.breaker.Answered()
}

// spend makes the exchange that the quota has counted, and settles that count even after a panic.
func (p *Pipeline) spend(t *task, granted permit) (got *reply) {
	t.onWire.Store(true)
	defer func() {
		t.onWire.Store(false)
		limits := governor.Limits{Remaining: -1}
		if got != nil {
			limits = got.limits
		}
		p.announcePause(t, p.quota.Finish(granted.number, limits))
	}()
	return p.exchange(t.ctx, t.request, granted.token.Secret, t.starter.Options)
}

// announcePause tells the operator and the replicas that the quota holds calls back.
func (p *Pipeline) announcePause(t *task, duration time.Duration) {
	if duration <= 0 {
		return
	}
	if duration > shortWait {
		p.pauseNotice.Do(func() {
			p.config.Log.Warn().Dur("for", duration).Msg("the gateway's share of Zuora's quota is used up; calls are held back until the reset")
		})
	}
	if p.config.Shared != nil {
		p.config.Shared.Pause(t.ctx, duration)
	}
}

// noteFault passes over the outage check, which gives its verdict itself.
func (p *Pipeline) noteFault(t *task) {
	if !t.isOutageCheck() {
		p.breaker.Failed()
	}
}
