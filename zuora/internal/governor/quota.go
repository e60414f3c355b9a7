package governor

import (
	"sync"
	"time"
)

// unknownReset is how long a reading that names no reset is believed.
const unknownReset = 5 * time.Second

// Quota tracks the calls left in the tenant's window. It holds calls back after
// a 429 and when only the reserve is left, in both cases until the reset and no longer.
type Quota struct {
	share float64

	mu          sync.Mutex
	pausedUntil time.Time
	// Calls are numbered as they are sent. read is the newest whose reply had a reading.
	sent, read          int64
	remaining, reserved int
	resetAt             time.Time
}

// NewQuota returns a quota that leaves the share, from 0 to 1, to others.
func NewQuota(share float64) *Quota { return &Quota{share: share} }

// Remaining returns the calls left, as Zuora last reported them.
func (q *Quota) Remaining() (remaining int, known bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.remaining, q.read > 0
}

// Wait returns how long calls are held back, or zero.
func (q *Quota) Wait() time.Duration {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.wait()
}

// Take counts a call that is about to be sent and returns its number, unless calls are held back.
func (q *Quota) Take() (number int64, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.wait() > 0 {
		return 0, false
	}
	q.sent++
	return q.sent, true
}

func (q *Quota) wait() time.Duration {
	until := q.pausedUntil
	// Calls sent since the reading count too, or a burst would run through the reserve.
	if q.remaining-int(q.sent-q.read) <= q.reserved && q.resetAt.After(until) {
		until = q.resetAt
	}
	if until.IsZero() {
		return 0
	}
	return max(time.Until(until), 0)
}

// Heed takes the reading in the reply to the numbered call, unless a later call has brought one.
// If it shows that only the reserve is left, Heed returns the time to the reset.
func (q *Quota) Heed(number int64, limits Limits) (spentFor time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if limits.Remaining < 0 || number < q.read {
		return 0
	}
	reset := limits.Reset
	if reset < 0 {
		reset = unknownReset
	}
	q.read, q.remaining, q.resetAt = number, limits.Remaining, time.Now().Add(reset)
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
