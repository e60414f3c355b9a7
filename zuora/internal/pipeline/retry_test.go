package pipeline

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestTheDecisionToRetry(t *testing.T) {
	passes := &Error{class: transient, Status: 500}
	for _, c := range []struct {
		retryState
		budget bool
		// The wait is from half of longest up to it.
		longest time.Duration
		reason  string
	}{
		{retryState{failure: passes, timeLeft: time.Minute}, true, 100 * time.Millisecond, "the fault may pass"},
		{retryState{failure: passes, timeLeft: time.Minute, retries: 2}, true, 400 * time.Millisecond, "the fault may pass"},
		{retryState{failure: passes, timeLeft: time.Minute, resumes: true}, false, 100 * time.Millisecond, "the fault may pass"},
		{retryState{failure: passes, timeLeft: time.Minute, retries: 3}, true, 0, "the attempts are used up"},
		{retryState{failure: passes, timeLeft: time.Minute}, false, 0, "the retry budget is spent"},
		{retryState{failure: passes, timeLeft: 40 * time.Millisecond}, true, 0, "the deadline is too near"},
		{retryState{failure: &Error{}, timeLeft: time.Minute}, true, 0, "the answer would be the same"},
		{retryState{failure: &Error{class: rateLimited, RetryAfter: 3 * time.Second}, timeLeft: time.Minute}, true, 0, "the reset is far off"},
		{retryState{failure: &Error{class: signedOut}, renewed: true}, true, 0, "a fresh token was refused too"},
	} {
		wait, retry, reason := c.decide(func() bool { return c.budget })
		assert.Equal(t, c.reason, reason)
		assert.Equal(t, c.longest > 0, retry, reason)
		assert.True(t, c.longest/2 <= wait && wait <= c.longest, "%s: %v", reason, wait)
	}
}
