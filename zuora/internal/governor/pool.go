// Package governor decides whether and when a call may go to Zuora. The
// tenant's limits are shared with its checkout and billing, so the gateway
// stays well inside them.
package governor

import (
	"container/list"
	"context"
	"errors"
	"sync"
	"time"
)

// ceilingLife is how long Zuora's word on its free slots is believed.
const ceilingLife = 5 * time.Second

// ErrQueueFull is returned to a call that finds no room to wait.
var ErrQueueFull = errors.New("too many calls are waiting")

// Urgent is the owner whose calls go before all others and always find room to wait.
var Urgent = new(int)

// Pool bounds the calls in flight. Owners take turns at the free slots, so
// one with many calls waiting delays another by at most one of them.
// A Customer never holds all the slots, so that others seldom wait at all.
type Pool struct {
	size, maxWaiting int

	mu      sync.Mutex
	busy    int
	waiting int
	pinned  int
	// ceiling lowers size while others use the tenant's slots.
	ceiling      int
	ceilingUntil time.Time
	queues       map[any]*queue
	turns        list.List // of *queue
	// held counts the slots of the customers who have any.
	held map[Customer]int
}

type queue struct {
	owner   any
	turn    *list.Element
	waiters list.List // of *waiter
}

type waiter struct {
	queue *queue
	// place is nil once the waiter has left its queue.
	place   *list.Element
	outcome chan error
}

// NewPool returns a pool of size slots, for which maxWaiting calls may wait.
func NewPool(size, maxWaiting int) *Pool {
	return &Pool{size: size, maxWaiting: maxWaiting, queues: map[any]*queue{}, held: map[Customer]int{}}
}

// CustomerSlots returns how many of a pool's slots one customer may hold: all but a quarter.
func CustomerSlots(size int) int { return max(size-max(size/4, 1), 1) }

// Size returns the most calls in flight.
func (p *Pool) Size() int { return p.size }

// Busy returns the slots that are taken.
func (p *Pool) Busy() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.busy
}

// Waiting returns how many of the owner's calls wait for a slot.
func (p *Pool) Waiting(owner any) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	if q := p.queues[owner]; q != nil {
		return q.waiters.Len()
	}
	return 0
}

// Acquire takes a slot, which the caller must Release.
func (p *Pool) Acquire(ctx context.Context, owner any) error {
	p.mu.Lock()
	p.admitWaiters()
	if p.hasRoom() && p.mayTakeMore(owner) {
		p.count(owner, 1)
		p.mu.Unlock()
		return nil
	}
	if p.waiting >= p.maxWaiting && owner != Urgent && !p.displaceFor(owner) {
		p.mu.Unlock()
		return ErrQueueFull
	}
	w := p.enqueue(owner)
	p.mu.Unlock()

	select {
	case err := <-w.outcome:
		return err
	case <-ctx.Done():
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if w.place != nil {
		p.dequeue(w)
	} else if <-w.outcome == nil {
		p.count(owner, -1)
		p.admitWaiters()
	}
	return ctx.Err()
}

// Release gives one of the owner's slots back.
func (p *Pool) Release(owner any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.count(owner, -1)
	p.admitWaiters()
}

// Pin changes the count of slots that are held for long. However far the pool shrinks, it keeps one more than those.
func (p *Pool) Pin(slots int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pinned += slots
	p.admitWaiters()
}

// Observe fits the pool into what others leave of Zuora's slots, less the reserved
// share. busyAtStart is Busy as it was when the reporting call was sent.
func (p *Pool) Observe(limits Limits, busyAtStart int, reserve float64) {
	if limits.Slots < 0 && limits.FreeSlots < 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	room := limits.Slots
	if limits.FreeSlots >= 0 {
		// The reading is from some time during the call. Claiming too many of its calls as ours would feed on itself.
		if room = limits.FreeSlots + min(busyAtStart, p.busy); limits.Slots >= 0 {
			room = min(room, limits.Slots)
		}
	}
	// Readings are rough while calls come and go, so the pool shrinks at once but grows a slot at a time.
	p.lower(min(room-int(float64(max(limits.Slots, 0))*reserve), p.limit()+1))
}

// Shrink notes that Zuora had no slot for a call that still holds one here.
// One refusal at most halves the pool, since others may have had the slots for only a moment.
func (p *Pool) Shrink() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lower(min(max(p.busy-1, p.limit()/2), p.limit()))
}

// lower keeps one slot, since only a call can bring better news.
func (p *Pool) lower(ceiling int) {
	p.ceiling = max(ceiling, 1)
	if p.ceiling < p.size {
		p.ceilingUntil = time.Now().Add(ceilingLife)
	}
}

func (p *Pool) limit() int {
	if p.ceiling > 0 && p.ceiling < p.size && time.Now().Before(p.ceilingUntil) {
		return min(max(p.ceiling, p.pinned+1), p.size)
	}
	return p.size
}

func (p *Pool) hasRoom() bool { return p.busy < p.limit() }

func (p *Pool) mayTakeMore(owner any) bool {
	customer, limited := owner.(Customer)
	return !limited || p.held[customer] < CustomerSlots(p.limit())
}

func (p *Pool) count(owner any, slots int) {
	p.busy += slots
	if customer, limited := owner.(Customer); limited {
		if p.held[customer] += slots; p.held[customer] == 0 {
			delete(p.held, customer)
		}
	}
}

func (p *Pool) admitWaiters() {
	for turn := p.turns.Front(); turn != nil && p.hasRoom(); {
		q := turn.Value.(*queue)
		if !p.mayTakeMore(q.owner) {
			turn = turn.Next()
			continue
		}
		p.turns.MoveToBack(turn)
		w := q.waiters.Front().Value.(*waiter)
		p.dequeue(w)
		p.count(q.owner, 1)
		w.outcome <- nil
		turn = p.turns.Front()
	}
}

// displaceFor turns away the newest call of the owner with the most, so that it cannot fill the queue against others.
func (p *Pool) displaceFor(owner any) bool {
	var longest *queue
	length := 1
	if own := p.queues[owner]; own != nil {
		length += own.waiters.Len()
	}
	for _, q := range p.queues {
		if q.waiters.Len() > length {
			longest, length = q, q.waiters.Len()
		}
	}
	if longest == nil {
		return false
	}
	w := longest.waiters.Back().Value.(*waiter)
	p.dequeue(w)
	w.outcome <- ErrQueueFull
	return true
}

func (p *Pool) enqueue(owner any) *waiter {
	q := p.queues[owner]
	if q == nil {
		q = &queue{owner: owner}
		q.turn = p.turns.PushBack(q)
		p.queues[owner] = q
	}
	if owner == Urgent {
		p.turns.MoveToFront(q.turn)
	}
	w := &waiter{queue: q, outcome: make(chan error, 1)}
	w.place = q.waiters.PushBack(w)
	p.waiting++
	return w
}

func (p *Pool) dequeue(w *waiter) {
	q := w.queue
	q.waiters.Remove(w.place)
	w.place = nil
	p.waiting--
	if q.waiters.Len() == 0 {
		p.turns.Remove(q.turn)
		delete(p.queues, q.owner)
	}
}
