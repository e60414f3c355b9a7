package pipeline

import (
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// Scope is what the calls of one request have in common.
type Scope struct {
	// TrackID is sent as Zuora-Track-Id, less what Zuora does not take in one.
	TrackID string
	// Caller is who is charged for the calls, and takes turns with others at free slots. Empty means the scope itself.
	Caller string
	// Customer holds the caller to a share of the tenant's quota and of each pool's slots.
	Customer bool
	// Accounts are a customer's, by which their cache entries are kept apart. Question is all that they asked.
	Accounts []string
	Question string
	// MaxCalls bounds the calls asked for, retries aside; 0 is no bound.
	MaxCalls int
	// NoCache bypasses the reply cache, and calls that were already in flight.
	NoCache bool
	// Explain keeps every data call for Calls.
	Explain bool
	// Receipt, if set, lists the calls that the cache answers.
	Receipt *Receipt
	// MayCall, if set, is asked once, before the first call that the cache does not answer.
	MayCall func() bool

	admitted    sync.Once
	turnedAway  atomic.Bool
	asked, sent atomic.Int64
	mu          sync.Mutex
	calls       []Call
	// anonymous stands in for a customer's empty Caller.
	anonymous string
	age       age
	// outage is Zuora's last failure, which is the answer where a list's stand-ins run out.
	outage error

	viewing sync.Mutex
	view    *view
}

// Call is one exchange with Zuora, or one answered without it.
type Call struct {
	// Object is the route's path, the ZOQL type, or a name such as "v1-usage", "custom-object" or "sign-in": a small, fixed set.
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
	// Stale marks a Cached call whose entry was past its time.
	Stale     bool
	RequestID string
	// QuotaLeft is -1 when the reply did not say.
	QuotaLeft int
	Failed    bool
}

// CallsLeft returns what remains of the context's call budget, or math.MaxInt if it has none.
func CallsLeft(ctx context.Context) int {
	scope := optionsOf(ctx).Scope
	if scope == nil || scope.MaxCalls <= 0 {
		return math.MaxInt
	}
	return max(scope.MaxCalls-int(scope.asked.Load()), 0)
}

// Sent returns how many data calls the scope made or joined, retries included, sign-ins and cache hits not.
func (s *Scope) Sent() int { return int(s.sent.Load()) }

// SentAside returns 0.
//
// Deprecated: calls are no longer counted apart.
func (s *Scope) SentAside() int { return 0 }

// Calls returns the data calls so far in the order of their start, if Explain is set.
func (s *Scope) Calls() []Call {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.SortedStableFunc(slices.Values(s.calls), func(a, b Call) int { return a.Start.Compare(b.Start) })
}

var errNoRoom = &Error{Kind: ErrThrottled, RetryAfter: time.Second, private: true, Summary: "The gateway has no room for more requests that wait for Zuora."}

func (s *Scope) mayCall() bool {
	if s.MayCall != nil {
		s.admitted.Do(func() { s.turnedAway.Store(!s.MayCall()) })
	}
	return !s.turnedAway.Load()
}

// TurnedAway reports whether MayCall said no.
func (s *Scope) TurnedAway() bool { return s.turnedAway.Load() }

// owner returns who takes turns at the pools.
func (s *Scope) owner() any {
	switch {
	case s.Customer && s.Caller != "":
		return governor.Customer(s.Caller)
	case s.Caller != "":
		return s.Caller
	case !s.Customer:
		return s
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.anonymous == "" {
		s.anonymous = rand.Text()
	}
	return governor.Customer(s.anonymous)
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

// report tells the caller's scope and OnCall of a finished call.
func (p *Pipeline) report(from caller, r *Request, call Call) {
	call.Object, call.Method, call.Cause = r.Object, r.Method, from.Cause
	if scope := from.Scope; scope.Explain && r.Object != SignInObject {
		call.URL, call.Statement = r.readableURL(), r.Statement
		scope.mu.Lock()
		scope.calls = append(scope.calls, call)
		scope.mu.Unlock()
	}
	if p.config.OnCall != nil {
		p.config.OnCall(from.values, call)
	}
}
