package governor

import (
	"hash/maphash"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	// maxCustomers bounds the memory for counts. The customer forgotten is the one longest silent.
	maxCustomers = 20_000
	maxWindows   = 4
	// bucketsPerWindow trades memory for how soon after its window a call stops counting.
	bucketsPerWindow = 8
)

// assumedWindows stand until Zuora names its own. The minute is production's. The others
// bind nobody, but keep a count that a smaller tenant's windows then start from.
var assumedWindows = []Window{{time.Minute, 50_000}, {time.Hour, 60 * 50_000}, {longestWindow, 24 * 60 * 50_000}}

// Customer is an owner who gets only a share of the quota, and of a pool's slots.
type Customer string

// Window allows a number of calls in any span of its length.
type Window struct {
	Length time.Duration
	Calls  int
}

// Shares holds each customer to a share of every window of the tenant's quota.
// The windows slide, so the bound holds wherever Zuora's own begin.
type Shares struct {
	share float64
	seed  maphash.Seed
	start time.Time

	mu sync.Mutex
	// windows are one customer's. The slice is replaced, never changed.
	windows []Window
	// policy and policyLength are the last reading, which spares parsing the next.
	policy       string
	policyLength time.Duration
	customers    *simplelru.LRU[uint64, *usage]
}

// usage holds times since Shares.start.
type usage struct {
	blockedUntil time.Duration
	// buckets are oldest first, with those of all windows mixed.
	buckets []bucket
}

// bucket counts calls as if all were made with its last.
type bucket struct {
	window, last time.Duration
	calls        int
}

// NewShares gives each customer the share, from 0 to 1. Zero is no limit.
func NewShares(share float64) *Shares {
	s := &Shares{share: share, seed: maphash.MakeSeed(), start: time.Now()}
	s.customers, _ = simplelru.NewLRU[uint64, *usage](maxCustomers, nil) // fails only for a size below one
	s.windows = s.merge(nil, assumedWindows)
	return s
}

// Observe learns the tenant's windows from a reply.
func (s *Shares) Observe(limits Limits) {
	if s.share == 0 || limits.Policy == "" {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if limits.Policy == s.policy && limits.likelyWindow() <= s.policyLength {
		return
	}
	named := limits.windows()
	if len(named) == 0 {
		return
	}
	known := s.windows
	if s.policy == "" {
		known = nil
	}
	s.windows, s.policy, s.policyLength = s.merge(known, named), limits.Policy, limits.likelyWindow()
}

// merge keeps known windows that the tenant's list lacks, since a reply may name only the one nearest its end.
func (s *Shares) merge(known, tenant []Window) []Window {
	var merged []Window
	for _, w := range tenant {
		merged = append(merged, Window{w.Length, max(int(float64(w.Calls)*s.share), 1)})
	}
	merged = append(merged, known...)
	var distinct []Window
	for _, w := range merged {
		if len(distinct) < maxWindows && !slices.ContainsFunc(distinct, func(d Window) bool { return d.Length == w.Length }) {
			distinct = append(distinct, w)
		}
	}
	return distinct
}

// Windows returns what one customer may use. The caller must not change it.
func (s *Shares) Windows() []Window {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.windows
}

// Charge counts a call if every window has room for it, and otherwise returns how long until they do.
func (s *Shares) Charge(customer Customer) (retryAfter time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	u, now := s.usageOf(customer), time.Since(s.start)
	u.buckets = slices.DeleteFunc(u.buckets, func(b bucket) bool { return b.last+b.window <= now })
	for _, w := range s.windows {
		retryAfter = max(retryAfter, u.wait(w, now))
	}
	if retryAfter > 0 {
		u.blockedUntil = now + retryAfter
		return retryAfter
	}
	for _, w := range s.windows {
		u.count(w.Length, now)
	}
	return 0
}

// Block notes that the replicas together have used up the customer's share.
func (s *Shares) Block(customer Customer, duration time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.usageOf(customer).blockedUntil = time.Since(s.start) + duration
}

// Blocked returns what is left of the customer's last refusal, so that their calls need not queue to hear it again.
func (s *Shares) Blocked(customer Customer) time.Duration {
	if s.share == 0 {
		return 0
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return max(s.usageOf(customer).blockedUntil-time.Since(s.start), 0)
}

func (s *Shares) usageOf(customer Customer) *usage {
	key := maphash.String(s.seed, string(customer))
	u, found := s.customers.Get(key)
	if !found {
		u = &usage{}
		s.customers.Add(key, u)
	}
	return u
}

// wait finds the newest bucket that has to lapse before the window has room.
func (u *usage) wait(w Window, now time.Duration) time.Duration {
	calls := 0
	for _, b := range slices.Backward(u.buckets) {
		if b.window != w.Length {
			continue
		}
		if calls += b.calls; calls >= w.Calls {
			return b.last + b.window - now
		}
	}
	return 0
}

func (u *usage) count(window, now time.Duration) {
	width := window / bucketsPerWindow
	for i, b := range u.buckets {
		if b.window == window && b.last/width == now/width {
			u.buckets[i] = bucket{window, now, b.calls + 1}
			return
		}
	}
	u.buckets = append(u.buckets, bucket{window, now, 1})
}
