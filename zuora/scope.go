package zuora

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Scope is what the calls of one request have in common. It is also the unit of fairness.
type Scope struct {
	// TrackID is sent as Zuora-Track-Id, less what Zuora does not take in one.
	TrackID string
	// MaxCalls bounds the operations asked for (List, Get, Query, QueryMore, AccountUsage); 0 is no bound.
	MaxCalls int
	// NoCache bypasses the reply cache, and calls that were already in flight.
	NoCache bool
	// Explain keeps every data call for Calls.
	Explain bool

	asked, sent, aside atomic.Int64
	mu                 sync.Mutex
	calls              []Call
}

// Call is one exchange with Zuora, or one answered without it.
type Call struct {
	// Object is the route's path, the ZOQL type, "v1-usage" or "sign-in": a small, fixed set.
	Object string
	Method string
	// URL is readable (unescaped, without the host). It and Statement are set only
	// under Scope.Explain. They hold filter values: never log them.
	URL, Statement string
	Cause          string
	// Status is 0 when no reply came.
	Status int
	// Bytes is the reply's size on the wire.
	Bytes int
	Start time.Time
	// Wait is the time spent before Start, on the governor and on signing in.
	Duration, Wait time.Duration
	// Cached and Joined calls did not reach Zuora. A Joined one repeats the figures of the call that it shared.
	Cached, Joined bool
	RequestID      string
	// QuotaLeft is -1 when the reply did not say.
	QuotaLeft int
	Failed    bool
}

type (
	scopeKey struct{}
	causeKey struct{}
	asideKey struct{}
)

// WithScope returns a context whose calls belong to the scope.
func WithScope(ctx context.Context, scope *Scope) context.Context {
	return context.WithValue(ctx, scopeKey{}, scope)
}

// WithCause names the field on whose behalf the context's calls are made.
func WithCause(ctx context.Context, field string) context.Context {
	return context.WithValue(ctx, causeKey{}, field)
}

// Aside returns a context whose calls are also counted by SentAside.
func Aside(ctx context.Context) context.Context { return context.WithValue(ctx, asideKey{}, true) }

// CallsLeft returns what remains of the context's call budget, or math.MaxInt if it has none.
func CallsLeft(ctx context.Context) int {
	scope := scopeOf(ctx)
	if scope.MaxCalls <= 0 {
		return math.MaxInt
	}
	return max(scope.MaxCalls-int(scope.asked.Load()), 0)
}

// Sent returns how many data calls the scope made or joined, retries included, sign-ins and cache hits not.
func (s *Scope) Sent() int { return int(s.sent.Load()) }

// SentAside returns how many of those were made under Aside.
func (s *Scope) SentAside() int { return int(s.aside.Load()) }

func (s *Scope) countSent(ctx context.Context) {
	s.sent.Add(1)
	if ctx.Value(asideKey{}) != nil {
		s.aside.Add(1)
	}
}

// Calls returns the data calls so far in the order of their start, if Explain is set.
func (s *Scope) Calls() []Call {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.SortedStableFunc(slices.Values(s.calls), func(a, b Call) int { return a.Start.Compare(b.Start) })
}

// scopeOf makes a call without a scope a scope of its own.
func scopeOf(ctx context.Context) *Scope {
	if scope, _ := ctx.Value(scopeKey{}).(*Scope); scope != nil {
		return scope
	}
	return &Scope{}
}

func (s *Scope) spend() error {
	if s.MaxCalls > 0 && s.asked.Add(1) > int64(s.MaxCalls) {
		return &Error{Kind: ErrBudgetSpent, Summary: fmt.Sprintf("The request needs more than its limit of %d Zuora calls.", s.MaxCalls)}
	}
	return nil
}

// trackID keeps to Zuora's rule: at most 64 ASCII characters, without : ; " or '.
func (s *Scope) trackID() string {
	id := strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || r == ':' || r == ';' || r == '"' || r == '\'' {
			return '-'
		}
		return r
	}, s.TrackID)
	return id[:min(len(id), 64)]
}

// report tells the context's scope and OnCall of a finished call.
func (c *Client) report(ctx context.Context, scope *Scope, r *request, call Call) {
	call.Object, call.Method = r.object, r.method
	call.Cause, _ = ctx.Value(causeKey{}).(string)
	if scope.Explain && r.object != signInObject {
		call.URL, call.Statement = r.readableURL(), r.statement
		scope.mu.Lock()
		scope.calls = append(scope.calls, call)
		scope.mu.Unlock()
	}
	if c.config.OnCall != nil {
		c.config.OnCall(ctx, call)
	}
}
