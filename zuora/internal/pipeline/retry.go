package pipeline

import (
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"time"
)

const (
	maxRetries = 3
	// A 429 for want of a slot costs Zuora nothing, and the pool shrinks with each.
	maxConcurrencyRetries = 5
	// A bad cursor gets a 500 every time.
	maxResumeRetries = 2
	firstBackoff     = 100 * time.Millisecond
	longestBackoff   = time.Second
	// shortWait is the longest that a call waits for the quota. Beyond it the caller is told to come back.
	shortWait     = 2 * time.Second
	minRetryBurst = 40
)

// retryState is all that the decision to try again rests on.
type retryState struct {
	failure *Error
	retries int
	// renewed and suspected say that a token has been replaced for this call: one that had ended, or one that may have.
	renewed, suspected bool
	// replacing says that the last failure made the token suspect.
	replacing     bool
	resumes, once bool
	timeLeft      time.Duration
}

// retry makes attempts until one succeeds or another is pointless.
func (p *Pipeline) retry(t *task) (*reply, error) {
	r, s := t.request, &t.retryState
	for {
		got, err := p.attempt(t)
		if err == nil {
			p.retries.Earn(r.Kind)
			return got, nil
		}
		var ok bool
		if s.failure, ok = errors.AsType[*Error](err); !ok || t.abandoned.Load() {
			return nil, err
		}
		s.timeLeft = t.timeLeft()
		wait, retry, reason := s.decide(func() bool { return p.retries.Spend(r.Kind) })
		if s.failure.class != permanent {
			p.config.Log.Debug().Str("object", r.Object).Int("status", s.failure.Status).Str("zuoraRequestId", s.failure.RequestID).
				Bool("retry", retry).Str("reason", reason).Msg("a call to Zuora failed")
		}
		if !retry {
			return nil, s.finalError()
		}
		if s.failure.class == signedOut {
			s.renewed = true
		} else {
			s.retries++
		}
		s.suspected, s.replacing = s.suspected || s.replacing, false
		if err := sleep(t.ctx, wait); err != nil {
			return nil, err
		}
	}
}

// decide says whether to try again, after how long, and why. spend takes a retry from the budget.
func (s *retryState) decide(spend func() bool) (wait time.Duration, retry bool, reason string) {
	limit, free := maxRetries, false
	switch {
	case s.replacing:
		return 0, true, "the token may have ended"
	case s.failure.class == permanent:
		return 0, false, "the answer would be the same"
	case s.failure.class == signedOut && s.renewed:
		return 0, false, "a fresh token was refused too"
	case s.failure.class == signedOut:
		return 0, true, "the token has ended"
	case s.waived():
		return 0, false, "the caller wants one attempt"
	case s.failure.RetryAfter > shortWait:
		return 0, false, "the reset is far off"
	case s.failure.class == concurrencyLimited:
		limit = maxConcurrencyRetries
	case mayBeBadCursor(s.resumes, s.failure):
		// Others' bad cursors may have spent the budget, and must not cost a good one its retry.
		limit, free = maxResumeRetries, s.retries == 0
	}
	backoff := min(firstBackoff<<s.retries, longestBackoff)
	wait = s.failure.RetryAfter + backoff/2 + rand.N(backoff/2)
	switch {
	case s.retries >= limit:
		return 0, false, "the attempts are used up"
	case wait >= s.timeLeft:
		return 0, false, "the deadline is too near"
	case !free && !spend():
		return 0, false, "the retry budget is spent"
	}
	return wait, true, "the fault may pass"
}

func mayBeBadCursor(resumes bool, failure *Error) bool {
	return resumes && failure.Status == http.StatusInternalServerError
}

// waived reports a fault that would be retried but for Options.Once.
func (s *retryState) waived() bool {
	return s.once && (s.failure.class == transient || s.failure.class == locked)
}

// finalError copies the failure to change it, since a failed sign-in's is shared.
func (s *retryState) finalError() *Error {
	final := *s.failure
	switch {
	case s.waived():
		final.private = true
	case errors.Is(s.failure, ErrThrottled):
		final.RetryAfter = wholeSeconds(final.RetryAfter)
	default:
		return s.failure
	}
	return &final
}

// wholeSeconds rounds a throttle's wait up, so that a caller who obeys it is not early.
func wholeSeconds(wait time.Duration) time.Duration {
	return max((wait + time.Second - 1).Truncate(time.Second), time.Second)
}

func sleep(ctx context.Context, duration time.Duration) error {
	timer := time.NewTimer(duration)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
