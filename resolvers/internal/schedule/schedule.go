// Package schedule decides when a request's calls are made, and how many each part of it may make. It knows nothing of rows.
//
// A lane loads one branch of the reply, a wave at a time. A wave is batches that are fetched side by side.
// A batch makes its calls in rounds, and a slow one leaves its wave for a lane of its own.
// No race decides any of this, so a query makes the same calls under any load.
package schedule

import (
	"context"
	"sync"
)

// Schedule is one request's.
type Schedule struct {
	budget budget
	lanes  sync.WaitGroup
}

// New divides the context's call budget among so many scans, and so many other lists.
func New(ctx context.Context, scans, lists int) *Schedule {
	s := &Schedule{}
	s.budget.open(ctx, scans, lists)
	return s
}

// Spent returns the error of work that the budget does not cover.
func (s *Schedule) Spent() error { return s.budget.spent() }

// Run runs the first lane, and waits for all that branch off it.
func (s *Schedule) Run(lane func()) {
	defer s.lanes.Wait()
	defer s.budget.endLane()
	lane()
}

// Batch is work that shares calls. Neither of its functions may panic.
type Batch struct {
	// Name orders the batches that wait for more calls.
	Name string
	// Scans stop when their share of the calls is used up, where other batches wait for more.
	Scans bool
	// Apart batches leave their wave at once.
	Apart bool
	Fetch func(ctx context.Context)
	// Continue runs after Fetch, as a new lane, if the batch has left its wave.
	Continue func()
}

// Wave fetches the batches side by side. It calls stayed, in their order, for each that ended without leaving.
func (s *Schedule) Wave(ctx context.Context, batches []Batch, stayed func(i int)) {
	if len(batches) == 1 {
		batches[0].Fetch(s.withRounds(ctx, batches[0], func() {}))
		stayed(0)
		return
	}
	stays := make([]chan bool, len(batches))
	for i, b := range batches {
		stays[i] = make(chan bool, 1)
		s.lanes.Go(func() { s.fetchBeside(ctx, b, stays[i]) })
	}
	for i := range batches {
		if <-stays[i] {
			stayed(i)
		}
	}
}

func (s *Schedule) fetchBeside(ctx context.Context, b Batch, stays chan<- bool) {
	left := false
	leave := func() {
		if !left {
			left = true
			s.budget.startLane()
			stays <- false
		}
	}
	if b.Apart {
		leave()
	}
	b.Fetch(s.withRounds(ctx, b, leave))
	if !left {
		stays <- true
		return
	}
	defer s.budget.endLane()
	b.Continue()
}
