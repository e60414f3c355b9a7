package governor

import (
	"sync"
	"time"
)

const (
	// earnedPerSuccess pays for the retries of a tenant that fails one call in three.
	earnedPerSuccess = 0.5
	earnedPerSecond  = 1
	budgetAccounts   = 1024
)

// RetryBudget keeps retries from multiplying the load on a failing tenant. Each
// kind of call has an account of its own, which starts full, so a broken object
// or an odd filter spends only its own.
type RetryBudget struct {
	size float64

	mu       sync.Mutex
	accounts [budgetAccounts]struct {
		owed  float64
		since time.Time
	}
}

// NewRetryBudget returns a budget that allows each kind a burst of size retries.
func NewRetryBudget(size int) *RetryBudget { return &RetryBudget{size: float64(size)} }

// Spend takes one retry, if there is one. kind is a hash of what makes calls alike.
func (b *RetryBudget) Spend(kind uint64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	account, now := &b.accounts[kind%budgetAccounts], time.Now()
	account.owed = max(account.owed-now.Sub(account.since).Seconds()*earnedPerSecond, 0)
	account.since = now
	if account.owed+1 > b.size {
		return false
	}
	account.owed++
	return true
}

// Earn notes a call of the kind that succeeded.
func (b *RetryBudget) Earn(kind uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	account := &b.accounts[kind%budgetAccounts]
	account.owed = max(account.owed-earnedPerSuccess, 0)
}
