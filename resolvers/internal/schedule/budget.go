package schedule

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"zuora-graphql/zuora"
)

// budget divides a request's calls, so that work with no fixed number of them cannot starve the rest.
// A batch that uses up its share waits until no lane is running, and then gets a part of what is left.
type budget struct {
	calls, scanShare, listShare int
	// scansEnd leaves a third of the request's time for the relations of the rows that scans find.
	scansEnd time.Time
	left     func() int

	mu      sync.Mutex
	running int
	waiting []claim
}

// claim is a batch that waits for more calls.
type claim struct {
	name    string
	granted chan int
}

// open counts the first lane as running. A quarter of the calls is kept for rows that are read by key.
func (b *budget) open(ctx context.Context, scans, lists int) {
	b.left = func() int { return zuora.CallsLeft(ctx) }
	b.calls, b.running = b.left(), 1
	shared := b.calls / 4 * 3
	if scans > 0 {
		b.scanShare, shared = max(1, shared/scans), b.calls/4
		b.scansEnd = time.Now().Add(time.Hour)
		if deadline, ok := ctx.Deadline(); ok {
			b.scansEnd = deadline.Add(-time.Until(deadline) / 3)
		}
	}
	b.listShare = max(1, shared/max(1, lists))
}

func (b *budget) spent() error {
	return &zuora.Error{Kind: zuora.ErrBudgetSpent, Summary: fmt.Sprintf("The request needs more than its limit of %d Zuora calls.", b.calls)}
}

func (b *budget) startLane() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running++
}

func (b *budget) endLane() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running--
	b.divideRest()
}

// more waits for further calls for a batch that has a lane to itself. Zero means that none are left.
func (b *budget) more(name string) int {
	granted := make(chan int, 1)
	b.mu.Lock()
	b.waiting = append(b.waiting, claim{name, granted})
	b.running--
	b.divideRest()
	b.mu.Unlock()
	return <-granted
}

func (b *budget) divideRest() {
	if b.running > 0 || len(b.waiting) == 0 {
		return
	}
	slices.SortStableFunc(b.waiting, func(x, y claim) int { return strings.Compare(x.name, y.name) })
	left, woken := b.left(), len(b.waiting)
	if left > 0 {
		woken = min(woken, left)
	}
	for i, c := range b.waiting[:woken] {
		c.granted <- (left + woken - 1 - i) / woken
	}
	b.running, b.waiting = woken, b.waiting[woken:]
}
