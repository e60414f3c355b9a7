package governor

import (
	"sync"
	"sync/atomic"
	"time"
)

const (
	// unknownReset is how long a reading that names no reset is believed.
	unknownReset = 5 * time.Second
	// windowSlack is how far apart two readings of one window may put its reset.
	windowSlack  = 3 * time.Second
	maxDoublings = 16
	awaitReplies = 20 * time.Millisecond
)

// Quota tracks the calls left in the tenant's window. It holds calls back after
// a 429 and when only the reserve is left, in both cases until the reset and no longer.
type Quota struct {
	share float64

	mu          sync.Mutex
	pausedUntil time.Time
	// Calls are numbered as they are sent.
	sent, sentAtReading int64
	// unreported are the calls since the reading that ended without one. Zuora counts those too.
	inFlight, unreported int
	remaining, reserved  int
	resetAt              time.Time
	// backoffs counts the unproven 429s in a row, and sentAtBackoff tells those of one burst.
	backoffs      atomic.Int64
	sentAtBackoff int64
}

// NewQuota returns a quota that leaves the share, from 0 to 1, to others.
func NewQuota(share float64) *Quota { return &Quota{share: share} }

// Remaining returns the calls left, as Zuora last reported them.
func (q *Quota) Remaining() (remaining int, known bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.remaining, q.sentAtReading > 0
}

// Wait returns how long calls are held back, or zero.
func (q *Quota) Wait() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.wait()
}

// Take counts a call that is about to be sent and returns its number for Finish, unless calls are held back.
func (q *Quota) Take() (number int64, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.wait() > 0 {
		return 0, false
	}
	q.sent++
	q.inFlight++
	return q.sent, true
}

func (q *Quota) wait() time.Duration {
	now := time.Now()
	wait := max(q.pausedUntil.Sub(now), 0)
	switch spare := q.remaining - q.unreported - q.reserved; {
	case !now.Before(q.resetAt):
		return wait
	case spare <= 0:
		return max(wait, q.resetAt.Sub(now))
	case spare <= q.inFlight:
		// The reading may or may not count the calls in flight. Their replies will tell.
		return max(wait, awaitReplies)
	}
	return wait
}

// Finish ends the numbered call, with the reading in its reply if it had one.
// If that shows only the reserve to be left, Finish returns the time to the reset.
func (q *Quota) Finish(number int64, limits Limits) (spentFor time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.inFlight--
	if limits.Remaining < 0 {
		q.unreported++
		return 0
	}
	reset := limits.Reset
	if reset < 0 {
		reset = unknownReset
	}
	now := time.Now()
	resetAt := now.Add(reset)
	// Calls that overlap reach Zuora in any order. Within one window the lowest reading is the latest.
	if overlaps := number <= q.sentAtReading && now.Before(q.resetAt); overlaps &&
		(limits.Remaining >= q.remaining || resetAt.Before(q.resetAt.Add(-windowSlack))) {
		return 0
	}
	q.sentAtReading, q.remaining, q.unreported, q.resetAt = q.sent, limits.Remaining, 0, resetAt
	q.reserved = int(float64(max(limits.Quota, 0)) * q.share)
	if q.remaining > q.reserved {
		return 0
	}
	return reset
}

// Pause holds every call back for the duration.
func (q *Quota) Pause(duration time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if until := time.Now().Add(duration); until.After(q.pausedUntil) {
		q.pausedUntil = until
	}
}

// Backoff returns the pause for a 429 that does not prove the quota spent. It starts
// at first, and doubles whenever a call sent after the last such 429 gets one too.
func (q *Quota) Backoff(number int64, first time.Duration) time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	if number > q.sentAtBackoff {
		q.sentAtBackoff = q.sent
		q.backoffs.Add(1)
	}
	return first << min(max(q.backoffs.Load()-1, 0), maxDoublings)
}

// Answered notes a call that Zuora served, which shows that the quota is not spent.
func (q *Quota) Answered() { q.backoffs.Store(0) }
