package zuora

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
	maxCrowdedRetries = 5
	// A bad cursor gets a 500 every time.
	maxResumeRetries = 2
	firstBackoff     = 100 * time.Millisecond
	longestBackoff   = time.Second
	// shortWait is the longest that a call waits for the quota. Beyond it the caller is told to come back.
	shortWait     = 2 * time.Second
	minRetryBurst = 40
)

// setback is a failed attempt, with all that the decision to retry rests on.
type setback struct {
	failure  *Error
	retries  int
	renewed  bool
	resumes  bool
	timeLeft time.Duration
}

// persist makes attempts until one succeeds or another is pointless.
func (c *Client) persist(f *flight) (Page, []byte, error) {
	s := setback{resumes: f.resumes}
	for {
		page, body, err := c.attempt(f, s.renewed)
		if err == nil {
			c.retries.Earn(f.kind)
			return page, body, nil
		}
		var ok bool
		if s.failure, ok = errors.AsType[*Error](err); !ok || f.abandoned.Load() {
			return Page{}, nil, err
		}
		s.timeLeft = f.timeLeft()
		wait, retry, reason := s.decide(func() bool { return c.retries.Spend(f.kind) })
		if s.failure.nature != lasting {
			c.config.Log.Debug().Str("object", f.object).Int("status", s.failure.Status).Str("zuoraRequestId", s.failure.RequestID).
				Bool("retry", retry).Str("reason", reason).Msg("a call to Zuora failed")
		}
		if !retry {
			return Page{}, nil, inWholeSeconds(s.failure)
		}
		if s.failure.nature == signedOut {
			s.renewed = true
		} else {
			s.retries++
		}
		if err := sleep(f.ctx, wait); err != nil {
			return Page{}, nil, err
		}
	}
}

// decide says whether to try again, after how long, and why. spend takes a retry from the budget.
func (s setback) decide(spend func() bool) (wait time.Duration, retry bool, reason string) {
	limit, free := maxRetries, false
	switch {
	case s.failure.nature == lasting:
		return 0, false, "the answer would be the same"
	case s.failure.nature == signedOut && s.renewed:
		return 0, false, "a fresh token was refused too"
	case s.failure.nature == signedOut:
		return 0, true, "the token has ended"
	case s.failure.RetryAfter > shortWait:
		return 0, false, "the reset is far off"
	case s.failure.nature == crowded:
		limit = maxCrowdedRetries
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

// inWholeSeconds rounds a throttle's wait up, so that a caller who obeys it is not early.
func inWholeSeconds(failure *Error) *Error {
	if !errors.Is(failure, ErrThrottled) {
		return failure
	}
	rounded := *failure
	rounded.RetryAfter = max((failure.RetryAfter + time.Second - 1).Truncate(time.Second), time.Second)
	return &rounded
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
