package pipeline

import (
	"context"
	"crypto/sha256"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// MaxChangedAccounts is how many accounts' last changes are remembered.
const MaxChangedAccounts = 20_000

// History is zuora.History, which explains it.
type History struct {
	Epoch         string
	Latest, Floor int64
	Since         time.Duration
	ToAll         *ChangeToAll
}

// ChangeToAll is zuora.ChangeToAll, which explains it.
type ChangeToAll struct {
	Floor int64
	Since time.Duration
}

// ChangeLog is zuora.SharedChanges, which explains it.
type ChangeLog interface {
	RecordChange(ctx context.Context, accountIDs []string) (recorded bool)
	History(ctx context.Context, accountIDs []string) (history History, known bool)
}

// AccountSet returns the ids in lower case, sorted, each once and without empty ones.
func AccountSet(ids []string) []string {
	set := make([]string, 0, len(ids))
	for _, id := range ids {
		if id = strings.TrimSpace(id); id != "" {
			set = append(set, strings.ToLower(id))
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

// localChanges is the log of a client that has no replicas.
type localChanges struct {
	mu sync.Mutex
	// general is the last change to all accounts, or the last that was forgotten.
	latest, general change
	byAccount       *simplelru.LRU[[sha256.Size]byte, change]
}

type change struct {
	number int64
	at     time.Time
}

func (c change) orLater(other change) change {
	if other.number > c.number {
		return other
	}
	return c
}

func (c change) since() time.Duration {
	if c.number == 0 {
		return math.MaxInt64
	}
	return time.Since(c.at)
}

// NewChangeLog returns a log in this process's memory.
func NewChangeLog() ChangeLog {
	l := &localChanges{}
	l.byAccount, _ = simplelru.NewLRU(MaxChangedAccounts, func(_ [sha256.Size]byte, forgotten change) { // fails only for a size below one
		l.general = l.general.orLater(forgotten)
	})
	return l
}

func (l *localChanges) RecordChange(_ context.Context, accountIDs []string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.latest = change{l.latest.number + 1, time.Now()}
	if len(accountIDs) == 0 {
		l.general = l.latest
	}
	for _, id := range accountIDs {
		l.byAccount.Add(sha256.Sum256([]byte(id)), l.latest)
	}
	return true
}

func (l *localChanges) History(_ context.Context, accountIDs []string) (History, bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	floor := l.general
	if len(accountIDs) == 0 {
		floor = l.latest
	}
	for _, id := range accountIDs {
		last, _ := l.byAccount.Peek(sha256.Sum256([]byte(id)))
		floor = floor.orLater(last)
	}
	return History{Latest: l.latest.number, Floor: floor.number, Since: floor.since(), ToAll: &ChangeToAll{l.general.number, l.general.since()}}, true
}
