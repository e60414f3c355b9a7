package auth

import (
	"context"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/settings"
)

// maxSubjects bounds the buckets kept. The one dropped is the longest idle, and so most likely full anyway.
const maxSubjects = 50_000

// SharedBuckets are token buckets that replicas share. With ok false they are out of reach.
type SharedBuckets interface {
	Allow(ctx context.Context, subject string, perSecond float64, burst int) (retryAfter time.Duration, ok bool)
}

type rateLimit struct {
	perSecond float64
	burst     int
}

// RateLimiter keeps a token bucket for each subject. It is safe for concurrent use.
type RateLimiter struct {
	customer, staff rateLimit
	shared          SharedBuckets
	local           *lru.Cache[string, *rate.Limiter]
}

// NewRateLimiter returns a limiter. shared may be nil.
func NewRateLimiter(s *settings.Settings, shared SharedBuckets) *RateLimiter {
	local, _ := lru.New[string, *rate.Limiter](maxSubjects) // It fails only for a size below one.
	return &RateLimiter{
		customer: rateLimit{s.CustomerRate, s.CustomerBurst},
		staff:    rateLimit{s.StaffRate, s.StaffBurst},
		shared:   shared,
		local:    local,
	}
}

// Admit counts a request, or refuses it as THROTTLED.
func (l *RateLimiter) Admit(ctx context.Context, caller access.Caller) *problem.Error {
	limit := l.customer
	if caller.Staff {
		limit = l.staff
	}
	if limit.perSecond == 0 {
		return nil
	}
	wait := l.take(ctx, caller.Subject, limit)
	if wait == 0 {
		return nil
	}
	refusal := problem.New(problem.Throttled, "Too many requests: the rate limit is %g a second, in bursts of up to %d. Wait, then try again.", limit.perSecond, limit.burst)
	refusal.RetryAfter = wait
	return refusal
}

// take returns zero if it got a token, or else the time until there is one.
func (l *RateLimiter) take(ctx context.Context, subject string, limit rateLimit) time.Duration {
	if l.shared != nil {
		if wait, ok := l.shared.Allow(ctx, subject, limit.perSecond, limit.burst); ok {
			return wait
		}
	}
	bucket, found := l.local.Get(subject)
	if !found {
		bucket = rate.NewLimiter(rate.Limit(limit.perSecond), limit.burst)
		if earlier, raced, _ := l.local.PeekOrAdd(subject, bucket); raced {
			bucket = earlier
		}
	}
	if bucket.Allow() {
		return 0
	}
	return max(time.Millisecond, time.Duration((1-bucket.Tokens())/limit.perSecond*float64(time.Second)))
}
