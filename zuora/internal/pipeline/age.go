package pipeline

import "time"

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

// datePlainAnswer runs dateByQuestion once for a customer's request to the plain cache.
func (p *Pipeline) datePlainAnswer(from caller) {
	if p.cache != nil && !p.cache.stamped && from.Scope.Customer {
		from.view.dated.Do(func() { p.cache.dateByQuestion(from) })
	}
}

// dateByQuestion gives a customer an age in the plain cache, whose entries may be anyone's: the time since they
// first asked the same, within the TTL. It looks at no entry, since even a hit would tell of others' rows and visits.
// The time is kept as an entry without rows, so that replicas share it.
func (c *cache) dateByQuestion(from caller) {
	if from.Scope.Question == "" || from.Fresh {
		return
	}
	key := "asked " + partitionOf(AccountSet(from.Scope.Accounts), from.Scope.Question)
	noRows := &Request{Read: func([]byte, *Reservation) (Page, error) { return Page{}, nil }}
	from.Trial = nil
	if first := c.find(from, noRows, key); first == nil {
		c.put(from.values, key, c.newEntry(from.view), nil)
	} else {
		from.noteAge(age{readAt: first.readAt})
	}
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
