package source

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
)

// Moment is the calls of one list, which come all from the cache or all from Zuora: a row that moved
// between a cached page and a fresh one would be in neither. Every call needs one. It is for one goroutine.
type Moment struct {
	session *Session
	// trial is nil for a moment of one call.
	trial *zuora.Trial
	last  *zuora.Page
	// failed says that Zuora failed a call, and that no later one made up for it.
	failed bool
	// tear is shared by its forks.
	tear *tear
}

// tear says why a list must start again.
type tear struct {
	// torn is set once a call cannot come from where the others did, and failing if that is because Zuora failed.
	torn, failing atomic.Bool
}

// AtOneMoment returns what read does. If the cache has only some of its calls, read runs again without the cache.
// If Zuora fails only some, and the cache could stand in for those, it runs again on the cache alone.
func AtOneMoment[T any](s *Session, read func(*Moment) T) (result T) {
	var m *Moment
	try := func(s *Session, from zuora.Origin) {
		m = s.moment()
		m.trial = &zuora.Trial{From: from}
		result = read(m)
	}
	if try(s, zuora.FromAnywhere); m.tear.torn.Load() && !m.tear.failing.Load() {
		try(s, zuora.FromZuora)
	}
	if m.tear.torn.Load() {
		try(s, zuora.FromStandIns)
	}
	if m.lacksStandIn() {
		for other := range s.formsToTry() {
			if try(other, zuora.FromStandIns); !m.failed {
				break
			}
		}
	}
	m.trial.Keep()
	return result
}

// moment is enough by itself for one call, which nothing can tear.
func (s *Session) moment() *Moment { return &Moment{session: s.asLastAnswered(), tear: &tear{}} }

func (m *Moment) lacksStandIn() bool { return m.failed && (m.last == nil || m.last.Stale) }

func (m *Moment) seeksStandIns() bool { return m.trial != nil && m.trial.From == zuora.FromStandIns }

func (t *tear) note(failing bool) {
	if t.torn.Store(true); failing {
		t.failing.Store(true)
	}
}

// Parallel is schedule.Parallel for calls of this moment.
func (m *Moment) Parallel(ctx context.Context, count int, work func(ctx context.Context, m *Moment, i int)) {
	forks := make([]Moment, count)
	schedule.Parallel(ctx, count, func(ctx context.Context, i int) {
		forks[i] = *m
		work(ctx, &forks[i], i)
	})
	if count > 0 {
		m.failed = slices.ContainsFunc(forks, func(fork Moment) bool { return fork.failed })
	}
	for _, fork := range forks {
		if fork.last == nil {
			continue
		}
		if m.last != nil && m.last.Cached != fork.last.Cached {
			m.tear.note(m.last.Stale || fork.last.Stale)
		}
		m.last = fork.last
	}
}

type sendFunc func(context.Context) (zuora.Page, error)

// send is the one way to Zuora, but for the probes that confirm a refusal.
func (m *Moment) send(ctx context.Context, allowance *zuora.Allowance, send sendFunc) (zuora.Page, error) {
	if m.tear.torn.Load() {
		return zuora.Page{}, zuora.ErrStale
	}
	callCtx := zuora.WithAllowance(ctx, allowance)
	if m.trial != nil {
		callCtx = zuora.WithTrial(callCtx, m.trial)
	}
	if m.last != nil {
		callCtx = zuora.Following(callCtx, *m.last)
	}
	page, err := send(callCtx)
	if errors.Is(err, zuora.ErrStale) {
		m.tear.note(m.last != nil && !m.last.Cached)
		return page, err
	}
	if err == nil {
		m.last = &page
	}
	if missed := m.seeksStandIns() && zuora.IsOutage(err); !missed {
		schedule.Count(ctx)
	}
	m.failed = zuora.IsOutage(err) || m.failed && err != nil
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
