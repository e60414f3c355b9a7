package schedule

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"
)

// roundsInWave is how many round trips a wave waits for one batch.
const roundsInWave = 2

// rounds holds back a batch's calls until all its goroutines are ready for their next,
// so that which of them get the last calls of its share never depends on which was quickest.
type rounds struct {
	budget    *budget
	name      string
	scans     bool
	leaveWave func()

	mu sync.Mutex
	// calls is what is left of the batch's share, and number how many rounds have begun.
	calls, number int
	made          int
	running       int
	waiting       []turn
}

// turn is a goroutine that waits to make a call.
type turn struct {
	since    int
	path     []int
	admitted chan error
}

// member is a goroutine of a batch. Its path is its index in each Parallel above it.
type member struct {
	rounds *rounds
	path   []int
}

type memberKey struct{}

func memberOf(ctx context.Context) *member {
	m, _ := ctx.Value(memberKey{}).(*member)
	return m
}

func (s *Schedule) withRounds(ctx context.Context, b Batch, leaveWave func()) context.Context {
	r := &rounds{budget: &s.budget, name: b.Name, scans: b.Scans, leaveWave: leaveWave, calls: s.budget.listShare, running: 1}
	if b.Scans {
		r.calls = s.budget.scanShare
	}
	return context.WithValue(ctx, memberKey{}, &member{rounds: r})
}

// Wait returns when the next round admits a call, or with zuora.ErrBudgetSpent if none will.
// Work that has no fixed number of calls waits before each.
func Wait(ctx context.Context) error {
	m := memberOf(ctx)
	if m == nil {
		return nil
	}
	admitted := make(chan error, 1)
	m.rounds.mu.Lock()
	m.rounds.waiting = append(m.rounds.waiting, turn{m.rounds.number, m.path, admitted})
	m.rounds.mu.Unlock()
	m.rounds.pause()
	return <-admitted
}

// Count takes a call from the batch's share, whether it waited or not.
func Count(ctx context.Context) {
	if m := memberOf(ctx); m != nil {
		m.rounds.mu.Lock()
		defer m.rounds.mu.Unlock()
		m.rounds.calls--
		m.rounds.made++
	}
}

// Made returns the calls that the batch has made.
func Made(ctx context.Context) int {
	m := memberOf(ctx)
	if m == nil {
		return 0
	}
	m.rounds.mu.Lock()
	defer m.rounds.mu.Unlock()
	return m.rounds.made
}

// Room returns the most calls that the batch could still make, if no other batch needed any.
func Room(ctx context.Context) int {
	if m := memberOf(ctx); m != nil && m.rounds.scans {
		return Share(ctx) - Made(ctx)
	}
	return Limit(ctx) - Made(ctx)
}

// Limit returns the calls that the whole request may make.
func Limit(ctx context.Context) int {
	if m := memberOf(ctx); m != nil {
		return m.rounds.budget.calls
	}
	return math.MaxInt
}

// Share returns the calls that the batch began with.
func Share(ctx context.Context) int {
	switch m := memberOf(ctx); {
	case m == nil:
		return math.MaxInt
	case m.rounds.scans:
		return m.rounds.budget.scanShare
	default:
		return m.rounds.budget.listShare
	}
}

// pause takes one goroutine off those that are running. The last begins the next round.
func (r *rounds) pause() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.running--; r.running == 0 && len(r.waiting) > 0 {
		r.begin()
	}
}

func (r *rounds) begin() {
	if r.number == 0 {
		r.calls = max(r.calls, 1) // so that every request gets a list a page further
	}
	if r.number == roundsInWave {
		r.leaveWave()
	}
	if r.calls <= 0 && !r.scans {
		r.leaveWave()
		r.calls = r.budget.more(r.name)
	}
	slices.SortFunc(r.waiting, func(a, b turn) int { return cmp.Or(a.since-b.since, slices.Compare(a.path, b.path)) })
	var err error
	woken := min(len(r.waiting), r.calls)
	if outOfTime := r.scans && r.number > 0 && time.Now().After(r.budget.scansEnd); outOfTime || r.calls <= 0 {
		woken, err = len(r.waiting), r.budget.spent()
	}
	for _, t := range r.waiting[:woken] {
		t.admitted <- err
	}
	r.waiting, r.running = r.waiting[woken:], woken
	r.number++
}
