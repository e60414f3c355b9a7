package source

import (
	"context"
	"errors"
	"sync/atomic"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
)

// Moment is the calls of one list, which come all from the cache or all from Zuora: a row that moved
// between a cached page and a fresh one would be in neither. Every call needs one. It is for one goroutine.
type Moment struct {
	session *Session
	fresh   bool
	last    *zuora.Page
	// torn is set once a call cannot come from where the others did. Its forks share it.
	torn *atomic.Bool
}

// AtOneMoment returns what read does. If the cache has only some of its calls, read runs again without the cache.
func AtOneMoment[T any](s *Session, read func(*Moment) T) T {
	m := s.moment()
	if result := read(m); !m.torn.Load() {
		return result
	}
	m = s.moment()
	m.fresh = true
	return read(m)
}

// moment is enough by itself for one call, which nothing can tear.
func (s *Session) moment() *Moment { return &Moment{session: s, torn: new(atomic.Bool)} }

// Parallel is schedule.Parallel for calls of this moment.
func (m *Moment) Parallel(ctx context.Context, count int, work func(ctx context.Context, m *Moment, i int)) {
	forks := make([]Moment, count)
	schedule.Parallel(ctx, count, func(ctx context.Context, i int) {
		forks[i] = *m
		work(ctx, &forks[i], i)
	})
	for _, fork := range forks {
		if fork.last == nil {
			continue
		}
		if m.last != nil && m.last.Cached != fork.last.Cached {
			m.torn.Store(true)
		}
		m.last = fork.last
	}
}

type sendFunc func(context.Context) (zuora.Page, error)

// send is the one way to Zuora, but for the probes that confirm a refusal.
func (m *Moment) send(ctx context.Context, allowance *zuora.Allowance, send sendFunc) (zuora.Page, error) {
	if m.torn.Load() {
		return zuora.Page{}, zuora.ErrStale
	}
	callCtx := zuora.WithAllowance(ctx, allowance)
	if m.last != nil {
		callCtx = zuora.Following(callCtx, *m.last)
	} else if m.fresh {
		callCtx = zuora.Fresh(callCtx)
	}
	page, err := send(callCtx)
	if errors.Is(err, zuora.ErrStale) {
		m.torn.Store(true)
		return page, err
	}
	if schedule.Count(ctx); err == nil {
		m.last = &page
	}
	return page, err
}

// fetch makes a call whose reply cuts no list, and decodes it within the request's memory.
func (m *Moment) fetch(ctx context.Context, shape *plan.Shape, send sendFunc) (Page, error) {
	memory := m.session.memory
	reply, err := m.send(ctx, memory.Rows, send)
	if err != nil {
		return Page{}, explain(shape.Object, err)
	}
	records, held, fits := memory.Decode(reply.Rows, shape, 0, memory.Rows)
	if !fits {
		return Page{}, memory.Full()
	}
	page := Page{Records: records, Held: held, Total: reply.Total}
	page.Next.Page = reply.Next
	return page, nil
}
