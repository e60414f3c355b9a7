package pipeline

import (
	"slices"
	"strings"
	"time"
)

// age is that of the oldest cached data in an answer. Its zero value says that there is none.
type age struct {
	readAt time.Time
	stale  bool
}

func (a *age) add(other age) {
	if a.readAt.IsZero() || !other.readAt.IsZero() && other.readAt.Before(a.readAt) {
		a.readAt = other.readAt
	}
	a.stale = a.stale || other.stale
}

// CacheAge returns the age of the oldest cached data that the scope's calls gave, or false if they gave none.
func (s *Scope) CacheAge() (oldest time.Duration, cached bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.age.readAt.IsZero() {
		return 0, false
	}
	return time.Since(s.age.readAt), true
}

// Stale reports whether any of that data was past its time, and stood in for Zuora.
func (s *Scope) Stale() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.age.stale
}

// noteHit counts an entry toward the age of the caller's answer.
//
// An age must tell a customer nothing of others. Some calls are made only if another account's row exists, and anyone may have
// read the catalog, or any entry of the plain cache. So of fresh entries only those count that name one of the customer's own accounts.
// dateByQuestion stands for the rest.
func (c *cache) noteHit(from caller, key string, e *entry, stale bool) {
	v := from.view
	switch {
	case !stale && !e.readAt.Before(v.began): // it is as new as a call of the request's own
	case !from.Scope.Customer, stale && v.accounts != nil, namesOneOf(key, v.accounts):
		from.noteAge(age{e.readAt, stale})
	case stale:
		from.noteAge(age{v.began.Add(-e.Life), stale})
	}
}

func namesOneOf(key string, accounts []string) bool {
	if accounts == nil {
		return false
	}
	// In a URL the brackets of a list are escaped.
	for word := range strings.FieldsFuncSeq(key, func(r rune) bool { return strings.ContainsRune("/?&:,%' ", r) }) {
		word = strings.ToLower(strings.TrimPrefix(word, "5B"))
		if _, found := slices.BinarySearch(accounts, word); found {
			return true
		}
	}
	return false
}

// dateAnswer runs dateByQuestion once for a customer's request.
func (p *Pipeline) dateAnswer(from caller) {
	if p.cache != nil && p.cache.ttl > 0 && from.Scope.Customer {
		from.view = p.viewOf(from)
		from.view.dated.Do(func() { p.cache.dateByQuestion(from) })
	}
}

// dateByQuestion gives a customer's answer the time since they first asked the same, within the TTL and since their last change.
// It looks at no reply. The time is kept as an entry without rows, so that replicas share it.
func (c *cache) dateByQuestion(from caller) {
	if from.Scope.Question == "" || from.Fresh || from.view.lagging {
		return
	}
	key := "asked " + partitionOf(AccountSet(from.Scope.Accounts), from.Scope.Question)
	if c.stamped {
		key = staffPartition + key // apart from the plain cache's
	}
	noRows := &Request{Read: func([]byte, *Reservation) (Page, error) { return Page{}, nil }}
	from.Trial = nil
	if first := c.find(from, noRows, key); first != nil {
		from.noteAge(age{readAt: first.readAt})
		return
	}
	e := c.newEntry(from.view)
	e.Life = e.Fresh
	c.put(from.values, key, e, nil)
}

// Origin is zuora.Origin, which explains it.
type Origin uint8

// The origins.
const (
	FromAnywhere Origin = iota
	FromZuora
	FromStandIns
)

// Trial is zuora.Trial, which explains it.
type Trial struct {
	From Origin

	// These are guarded by the scope's mu.
	scope *Scope
	age   age
}

// Keep counts the trial's pages toward the scope's age. Its calls must have ended.
func (t *Trial) Keep() {
	if t.scope != nil {
		caller{Options: Options{Scope: t.scope}}.noteAge(t.age)
	}
}

func (from caller) noteAge(a age) {
	s := from.Scope
	s.mu.Lock()
	defer s.mu.Unlock()
	if trial := from.Trial; trial != nil {
		trial.scope = s
		trial.age.add(a)
	} else {
		s.age.add(a)
	}
}
