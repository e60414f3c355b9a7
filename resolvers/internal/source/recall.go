package source

import (
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// The cache holds calls in the form in which they were made, and that form follows from the refusals
// that were remembered then. So to find a stand-in, a moment may have to remember otherwise than the tenant now does.

// maxForms bounds the search for a stand-in, in which each try may ask Redis. It covers any five refusals.
const maxForms = 32

// holding returns a session that remembers just these refusals. What it learns is dropped.
func (s *Session) holding(held []refusal) *Session {
	session, tenant := *s, *s.tenant
	session.tenant, tenant.refusals = &tenant, newRefusals(zerolog.Nop())
	tenant.refusals.present = s.tenant.refusals.present
	for _, r := range held {
		tenant.refusals.remember(r)
	}
	return &session
}

func (s *Session) formsVary() bool {
	return s.tenant.refusals.lastEnds.Load() != 0 && s.tenant.client.ServesStale()
}

// asLastAnswered lets no refusal lapse while Zuora is silent, since a call in the refused form could then only fail.
func (s *Session) asLastAnswered() *Session {
	if !s.formsVary() {
		return s
	}
	answered, now, known := s.tenant.client.LastAnswer(), time.Now(), s.tenant.refusals.until
	if !slices.ContainsFunc(known.Values(), func(until time.Time) bool { return until.After(answered) && !until.After(now) }) {
		return s
	}
	return s.holding(slices.DeleteFunc(known.Keys(), func(r refusal) bool {
		until, _ := known.Peek(r)
		return !until.After(answered)
	}))
}

// formsToTry gives a session for each set of refusals under which a read may have been made. Refusals are learnt
// and lapse one by one, so any set is possible, but only those that the read asks about can change its form.
// The session's own comes last, so that the part of a list that it did find is not lost.
func (s *Session) formsToTry() iter.Seq[*Session] {
	return func(yield func(*Session) bool) {
		known := s.tenant.refusals.until
		if !s.formsVary() || !yield(s.holding(known.Keys())) {
			return
		}
		sets := [][]refusal{nil}
		for i := 0; i < len(sets); i++ {
			session := s.holding(sets[i])
			asked := session.tenant.refusals.watch()
			if !yield(session) {
				return
			}
			for _, r := range asked.list {
				if len(sets) == maxForms || !known.Contains(r) {
					continue
				}
				wider := append(slices.Clip(sets[i]), r)
				if !slices.ContainsFunc(sets, func(set []refusal) bool { return sameSet(set, wider) }) {
					sets = append(sets, wider)
				}
			}
		}
		yield(s)
	}
}

func sameSet(a, b []refusal) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(r refusal) bool { return !slices.Contains(b, r) })
}

// unheld lists the refusals that were asked about and not remembered.
type unheld struct {
	mu   sync.Mutex
	list []refusal
}

// watch must come before the refusals are in use.
func (m *refusals) watch() *unheld {
	m.unheld = new(unheld)
	return m.unheld
}

func (u *unheld) note(r refusal) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if !slices.Contains(u.list, r) {
		u.list = append(u.list, r)
	}
}
