package source

import (
	"time"

	"github.com/rs/zerolog"
)

// The cache holds calls in the form in which they were made, and that form follows from the refusals
// that were remembered then. So to find a stand-in, a moment may have to remember otherwise than the tenant now does.

// recalling returns a session that holds just those refusals, lapsed or not, whose end passes the test. What it learns is dropped.
func (s *Session) recalling(holds func(until time.Time) bool) *Session {
	session, tenant := *s, *s.tenant
	session.tenant, tenant.refusals = &tenant, newRefusals(zerolog.Nop())
	tenant.refusals.present = s.tenant.refusals.present
	for _, r := range s.tenant.refusals.until.Keys() {
		if until, known := s.tenant.refusals.until.Peek(r); known && holds(until) {
			tenant.refusals.remember(r)
		}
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
	answered, now := s.tenant.client.LastAnswer(), time.Now()
	for _, until := range s.tenant.refusals.until.Values() {
		if until.After(answered) && !until.After(now) {
			return s.recalling(answered.Before)
		}
	}
	return s
}

// formsToTry returns the sessions of one who had yet to meet any refusal and of one who
// knew them all. Its own comes last, so that the part of a list that it did find is not lost.
func (s *Session) formsToTry() []*Session {
	if !s.formsVary() {
		return nil
	}
	return []*Session{s.recalling(func(time.Time) bool { return false }), s.recalling(func(time.Time) bool { return true }), s}
}
