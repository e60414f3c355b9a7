package pipeline

import (
	"cmp"
	"errors"
	"time"
)

// briefPause is a wait for the quota that is worth a fresh answer.
const briefPause = 250 * time.Millisecond

// IsOutage reports whether Zuora failed, was away or throttled, rather than answered.
func IsOutage(err error) bool {
	return errors.Is(err, ErrFailed) || errors.Is(err, ErrUnavailable) || errors.Is(err, ErrTimeout) || errors.Is(err, ErrThrottled)
}

// askOrStandIn gets the page from Zuora, or else answers with the old entry.
func (p *Pipeline) askOrStandIn(from caller, r *Request, key string, old *entry) (page Page, err error) {
	switch pause := p.quota.Wait(); {
	case pause > briefPause:
		err = quotaSpent(wholeSeconds(pause))
	case p.breaker.Down(from.values):
		err = ErrOutage
	default:
		// A Zuora that hangs must leave time for the rest of the request. One that is only slow
		// gets as long as a whole request to answer, and so renews the entry for the next.
		patience, linger := LongestCall, time.Duration(0)
		if deadline, bounded := from.values.Deadline(); bounded {
			patience = time.Until(deadline) / 2
			linger = deadline.Sub(from.view.began) - patience
		}
		if page, err = p.askWithin(patience, linger, from, r, key); !IsOutage(err) {
			return page, err
		}
	}
	from.Scope.noteOutage(err)
	if from.Previous != nil {
		return Page{}, errStale // the pages before came from Zuora
	}
	return p.serve(from, r, key, old, true)
}

func (p *Pipeline) noteAnswer() {
	if p.config.CacheStale > 0 {
		p.lastAnswer.Store(new(time.Now()))
	}
}

// LastAnswer returns when Zuora last gave rows. It is kept only with Config.CacheStale.
func (p *Pipeline) LastAnswer() time.Time {
	if last := p.lastAnswer.Load(); last != nil {
		return *last
	}
	return time.Time{}
}

func (s *Scope) noteOutage(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.outage = err
}

func (s *Scope) lastOutage() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or[error](s.outage, ErrOutage)
}
