package pipeline

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

// SignInObject is Call.Object for a sign-in.
const SignInObject = "sign-in"

const (
	signInTimeout = 10 * time.Second
	renewEarly    = 5 * time.Minute

	// Zuora allows 100 sign-ins a minute. These allow 70 at the very most.
	signInInterval = time.Second
	signInBurst    = 10
	// Refused credentials stay refused, and too many tries lock a SOAP user out.
	firstRefusalHold   = 2 * time.Second
	longestRefusalHold = time.Minute
	// suspicionHold spaces the sign-ins for a 403 that a new token does not mend, such as a firewall's.
	suspicionHold = 15 * time.Second
	// suspicionBurst bounds those that seem to help, as they do when 403s come at random.
	suspicionBurst = 4
)

// Token is an OAuth token or a SOAP session id.
type Token struct {
	Secret string
	// Life is zero where Zuora does not say.
	Life time.Duration

	issued  time.Time
	suspect atomic.Bool
}

func (t *Token) usable() bool { return t != nil && (t.Life == 0 || time.Since(t.issued) < t.Life) }

func (t *Token) fresh() bool {
	return t != nil && !t.suspect.Load() && (t.Life == 0 || time.Since(t.issued) < t.Life-min(renewEarly, t.Life/4))
}

// Session keeps one token for all calls, and renews it once for all of them.
type Session struct {
	pipeline         *Pipeline
	request          func(*Token) *Request
	pace, suspicions *rate.Limiter
	token            atomic.Pointer[Token]

	mu sync.Mutex
	// latest is under way, or else its failure stands until holdUntil.
	latest       *renewal
	underWay     bool
	failures     int
	holdUntil    time.Time
	trustedUntil time.Time
}

type renewal struct {
	done  chan struct{}
	token Token
	err   error
}

// NewSession makes no call. signIn returns a request whose Read fills in the token.
func (p *Pipeline) NewSession(signIn func(*Token) *Request) *Session {
	return &Session{
		pipeline: p, request: signIn,
		pace:       rate.NewLimiter(rate.Every(signInInterval), signInBurst),
		suspicions: rate.NewLimiter(rate.Every(suspicionHold), suspicionBurst),
	}
}

// current returns the token. One that is near its end or suspect goes on serving while the next
// is fetched. Only a call that suspected it waits, and gets it back if there is no next.
func (s *Session) current(ctx context.Context, from caller, suspected bool) (*Token, error) {
	t := s.token.Load()
	if t.fresh() {
		return t, nil
	}
	r := s.renew(from)
	if t.usable() && (!suspected || !t.suspect.Load()) {
		return t, nil
	}
	select {
	case <-r.done:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if r.err != nil && t.usable() {
		t.suspect.Store(false)
		return t, nil
	}
	return &r.token, r.err
}

// end forgets a token that Zuora refused, unless it has been replaced already.
func (s *Session) end(refused *Token) { s.token.CompareAndSwap(refused, nil) }

// suspect has a token replaced that may have lapsed, and reports whether another attempt would get a new one.
func (s *Session) suspect(t *Token) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.token.Load() != t || t.suspect.Load() {
		return true
	}
	if time.Now().Before(s.trustedUntil) || !s.suspicions.Allow() {
		return false
	}
	s.trustedUntil = time.Now().Add(suspicionHold)
	t.suspect.Store(true)
	return true
}

// confirmSuspicion notes that a new token did mend a 403, so the next one need not wait.
func (s *Session) confirmSuspicion() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.trustedUntil = time.Time{}
}

// renew runs on the pipeline's context, so that no caller's hanging up fails the others.
func (s *Session) renew(from caller) *renewal {
	s.mu.Lock()
	if s.underWay || s.token.Load().fresh() || time.Now().Before(s.holdUntil) {
		defer s.mu.Unlock()
		return s.latest
	}
	r := &renewal{done: make(chan struct{})}
	s.latest, s.underWay = r, true
	s.mu.Unlock()

	s.pipeline.background(func() error { return s.signIn(from, &r.token) }, func(err error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if r.err, s.underWay = err, false; err == nil {
			s.failures = 0
			s.token.Store(&r.token)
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

func (s *Session) signIn(from caller, into *Token) error {
	p := s.pipeline
	if err := s.pace.Wait(p.life); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(p.life, signInTimeout)
	defer cancel()
	r := s.request(into)
	r.Object, into.issued = SignInObject, time.Now()
	reply := p.exchange(ctx, r, "", Options{Scope: from.Scope})
	call := reply.call()
	call.QuotaLeft = -1 // sign-ins have a quota of their own
	p.report(from, r, call)

	failed := reply.failure
	if failed == nil {
		return nil
	}
	if errors.Is(failed, ErrSignIn) || errors.Is(failed, ErrRefused) || errors.Is(failed, ErrNotFound) {
		failed.Kind, failed.class, failed.Summary = ErrSignIn, permanent, "Zuora refused the gateway's credentials: they are wrong, or belong to another data centre."
	}
	if p.life.Err() == nil {
		p.config.Log.Warn().Str("host", r.Base.Host).Int("status", failed.Status).Str("cause", failed.Summary).Str("detail", failed.Message).
			Msg("signing in to Zuora failed")
	}
	return failed
}
