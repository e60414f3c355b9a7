package zuora

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

const (
	signInObject  = "sign-in"
	signInTimeout = 10 * time.Second
	renewEarly    = 5 * time.Minute

	// Zuora allows 100 sign-ins a minute. These allow 70 at the very most.
	signInInterval = time.Second
	signInBurst    = 10
	// Refused credentials stay refused, and too many tries lock a SOAP user out.
	firstRefusalHold   = 2 * time.Second
	longestRefusalHold = time.Minute
)

// grant is an OAuth token or a SOAP session id.
type grant struct {
	secret string
	// life is zero where Zuora does not say.
	life   time.Duration
	issued time.Time
}

func (g *grant) usable() bool { return g != nil && (g.life == 0 || time.Since(g.issued) < g.life) }

func (g *grant) fresh() bool {
	return g != nil && (g.life == 0 || time.Since(g.issued) < g.life-min(renewEarly, g.life/4))
}

// session keeps one grant for all calls, and renews it once for all of them.
type session struct {
	client *Client
	// request returns a sign-in that fills in the grant.
	request func(*grant) *request
	pace    *rate.Limiter
	grant   atomic.Pointer[grant]

	mu sync.Mutex
	// latest is under way, or else its failure stands until holdUntil.
	latest    *renewal
	underWay  bool
	failures  int
	holdUntil time.Time
}

type renewal struct {
	done  chan struct{}
	grant grant
	err   error
}

func newSession(client *Client, request func(*grant) *request) *session {
	return &session{client: client, request: request, pace: rate.NewLimiter(rate.Every(signInInterval), signInBurst)}
}

// current returns the grant. One near its end goes on serving while the next is fetched.
func (s *session) current(ctx, asker context.Context) (*grant, error) {
	g := s.grant.Load()
	if g.fresh() {
		return g, nil
	}
	r := s.renew(asker)
	if g.usable() {
		return g, nil
	}
	select {
	case <-r.done:
		return &r.grant, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// end forgets a grant that Zuora refused, unless it has been replaced already.
func (s *session) end(refused *grant) { s.grant.CompareAndSwap(refused, nil) }

// renew runs on the client's context, so that no caller's hanging up fails the others.
func (s *session) renew(asker context.Context) *renewal {
	s.mu.Lock()
	if s.underWay || s.grant.Load().fresh() || time.Now().Before(s.holdUntil) {
		defer s.mu.Unlock()
		return s.latest
	}
	r := &renewal{done: make(chan struct{})}
	s.latest, s.underWay = r, true
	s.mu.Unlock()

	s.client.background(func() error { return s.signIn(asker, &r.grant) }, func(err error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if r.err, s.underWay = err, false; err == nil {
			s.failures = 0
			s.grant.Store(&r.grant)
		} else {
			s.failures++
			s.holdUntil = time.Now().Add(holdAfter(err, s.failures))
		}
		close(r.done)
	})
	return r
}

// holdAfter returns how long a failed sign-in answers for those that would follow it.
func holdAfter(err error, failures int) time.Duration {
	failed, ok := errors.AsType[*Error](err)
	switch {
	case ok && errors.Is(err, ErrSignIn):
		return min(firstRefusalHold<<min(failures-1, 8), longestRefusalHold)
	case ok && failed.RetryAfter > 0:
		return failed.RetryAfter
	case failures <= maxRetries:
		return 0
	}
	return signInInterval
}

func (s *session) signIn(asker context.Context, into *grant) error {
	c := s.client
	if err := s.pace.Wait(c.life); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.life, signInTimeout)
	defer cancel()
	r, scope := s.request(into), scopeOf(asker)
	r.object, into.issued = signInObject, time.Now()
	reply := c.exchange(ctx, r, "", scope)
	call := reply.call()
	call.QuotaLeft = -1 // sign-ins have a quota of their own
	c.report(asker, scope, r, call)

	failed := reply.failure
	if failed == nil {
		return nil
	}
	if errors.Is(failed, ErrSignIn) || errors.Is(failed, ErrRefused) || errors.Is(failed, ErrNotFound) {
		failed.Kind, failed.nature, failed.Summary = ErrSignIn, lasting, "Zuora refused the gateway's credentials: they are wrong, or belong to another data centre."
	}
	if c.life.Err() == nil {
		c.config.Log.Warn().Str("host", r.base.Host).Int("status", failed.Status).Str("cause", failed.Summary).Str("detail", failed.Message).
			Msg("signing in to Zuora failed")
	}
	return failed
}
