// Package budget bounds the memory of all the work in flight.
//
// Each request has a Claim, which takes memory before the request allocates it. A claim that does not fit waits,
// and the oldest goes first. Where waiting claims hold what the oldest needs, they are refused, so it always gets on.
package budget

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

const (
	// patience is the longest that a claim waits for more memory.
	patience = 2 * time.Second
	// totalPatience bounds all its waits, which would otherwise use up the time for reading its request.
	totalPatience = 2 * patience
	// maxWaiting bounds the requests that wait, since each has a connection and a goroutine.
	maxWaiting = 1024
	// step is the least that a claim grows by. Most requests need no more, and so take the lock only to begin and end.
	step = 128 << 10
	// light is the most that a claim may hold and still use the last eighth of the budget, which heavy ones leave free.
	light = 1 << 20
)

// Budget is safe for concurrent use.
type Budget struct {
	size int64

	mu        sync.Mutex
	whole     share
	customers map[string]*share
	// waiting is oldest first.
	waiting []*Claim
	// claims numbers the claims, and pass the walks of the waiting ones.
	claims, pass uint64
}

// share is what a group of claims holds: one customer's, or everyone's.
type share struct {
	held int64
	// sending is the part that comes back only as fast as clients read.
	sending int64
	claims  int
	// keptIn is the pass in which an older claim has kept what comes free for itself.
	keptIn uint64
}

// New returns a budget of so many bytes.
func New(bytes int64) *Budget { return &Budget{size: bytes, customers: map[string]*share{}} }

// Held returns the bytes that claims hold.
func (b *Budget) Held() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.whole.held
}

// counted is what a claim of this size counts for. The rest of a huge one is
// over the budget, so that a request which is within its own limits can always be answered alone.
func (b *Budget) counted(bytes int64) int64 { return min(bytes, b.size/4*3) }

// room returns the most that the share's other claims may hold, if one is to hold so many bytes.
// A claim passes its customer's quarter only when it is alone.
func (b *Budget) room(s *share, bytes int64) int64 {
	switch {
	case s != &b.whole:
		return max(b.size/4-bytes, 0)
	case bytes <= light:
		return b.size - b.counted(bytes)
	default:
		return b.size/8*7 - b.counted(bytes)
	}
}

func (b *Budget) fits(s *share, c *Claim, bytes int64) bool {
	return s.held-b.counted(c.held) <= b.room(s, bytes)
}

func (b *Budget) resize(c *Claim, bytes int64) {
	change := b.counted(bytes) - b.counted(c.held)
	for _, s := range c.shares() {
		if s.held += change; c.stage == sending {
			s.sending += change
		}
	}
	c.held = bytes
}

// dispatch serves the waiting claims that now fit.
func (b *Budget) dispatch() {
	if len(b.waiting) == 0 {
		return
	}
	b.pass++
	for _, c := range b.waiting {
		if c.wake != nil && b.serve(c) {
			c.stopWaiting()
		}
	}
	b.waiting = slices.DeleteFunc(b.waiting, func(c *Claim) bool { return c.wake == nil })
}

// serve gives the claim what it lacks, if that fits and no older claim is waiting for it.
func (b *Budget) serve(c *Claim) bool {
	lacks := -c.spare.Load()
	if lacks <= 0 {
		return true
	}
	more := lacks + step - 1 - (lacks-1)%step
	bytes := c.held + more
	for _, s := range c.shares() {
		overtakes := s == &b.whole && bytes <= light
		if s.keptIn == b.pass && len(b.waiting) > 0 && !overtakes {
			return false
		}
		if !b.fits(s, c, bytes) {
			if b.makeRoom(s, c, bytes) {
				s.keptIn = b.pass
			}
			return false
		}
	}
	b.resize(c, bytes)
	c.spare.Add(more)
	return true
}

// makeRoom refuses the fewest waiting claims that lets c fit once the running ones have ended.
// It refuses none, and returns false, if replies that are being sent leave no room anyway.
func (b *Budget) makeRoom(s *share, c *Claim, bytes int64) bool {
	room := b.room(s, bytes) - s.sending
	if room < 0 {
		return false
	}
	var holders []*Claim
	for _, other := range b.waiting {
		if other != c && other.wake != nil && other.held > 0 && slices.Contains(other.shares(), s) {
			holders, room = append(holders, other), room-b.counted(other.held)
		}
	}
	if room >= 0 {
		return true
	}
	slices.SortFunc(holders, func(x, y *Claim) int { return cmp.Or(cmp.Compare(y.held, x.held), cmp.Compare(y.age, x.age)) })
	for _, other := range holders {
		if room >= 0 {
			break
		}
		room += b.counted(other.held)
		other.refuse()
	}
	return true
}
