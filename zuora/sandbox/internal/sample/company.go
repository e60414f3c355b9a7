// Package sample makes up the books of a small SaaS company. It plays the year 2026 through, event by event,
// so that numbers run in order of time and amounts, dates and statuses agree with each other.
package sample

import (
	"container/heap"
	"math/rand/v2"
	"time"
)

// company is the state of the books while the year is played.
type company struct {
	ledger
	random *rand.Rand
	// spareRandom and spareIDs are the streams that are not in use. See aside.
	spareRandom, spareIDs *rand.Rand
	calendar              calendar
	planned               int

	today       day
	plans       map[string]*plan
	billingRuns map[day]*record
	paymentRuns map[day]*record
	customers   []*customer
}

// Company returns the books, the same each time. zone is the tenant's.
func Company(zone *time.Location, variant Variant) Books {
	c := &company{
		ledger: newLedger(zone), random: rand.New(rand.NewPCG(2026, 1)),
		spareRandom: rand.New(rand.NewPCG(2026, 3)), spareIDs: rand.New(rand.NewPCG(2026, 4)),
		plans: map[string]*plan{}, billingRuns: map[day]*record{}, paymentRuns: map[day]*record{},
	}
	c.at(newYear, 0, c.publishPriceBook)
	c.planCustomers()
	c.planStatements()
	c.aside(func() {
		c.planAdjustments()
		c.planSharedPayments()
		c.planUnfinishedBusiness()
	})
	for c.calendar.Len() > 0 {
		e := heap.Pop(&c.calendar).(*event)
		c.today = e.day
		c.setClock(e.day.at(e.clock, zone), e.clock%time.Hour == 0)
		e.run()
	}
	if variant.NoInvoiceSettlement {
		c.undoSettlement()
	}
	if variant.SingleVersionSubscriptions {
		c.mergeVersions()
	}
	return Books{c.records, map[string][]Row{"car": cars()}}
}

// at plans an event for a time of day in the tenant's zone. What falls after the last day never happens.
func (c *company) at(d day, clock time.Duration, run func()) {
	if d > lastDay {
		return
	}
	if story := run; c.isAside {
		run = func() { c.aside(story) }
	}
	c.planned++
	heap.Push(&c.calendar, &event{d, clock, c.planned, run})
}

// aside runs a story, and all that it plans, on other random numbers and serials. The rest of the year then keeps
// its ids, numbers and amounts, which examples and tests quote.
func (c *company) aside(story func()) {
	if !c.isAside {
		c.swapStreams()
		defer c.swapStreams()
	}
	story()
}

func (c *company) swapStreams() {
	c.random, c.spareRandom = c.spareRandom, c.random
	c.ids, c.spareIDs = c.spareIDs, c.ids
	c.isAside = !c.isAside
}

// on plans an event for some time in a day's office hours.
func (c *company) on(d day, run func()) {
	c.at(d, 8*time.Hour+time.Duration(c.random.IntN(9*3600))*time.Second, run)
}

// between returns a number from low to high, both included.
func (c *company) between(low, high int) int { return low + c.random.IntN(high-low+1) }

func (c *company) chance(percent int) bool { return c.random.IntN(100) < percent }

func pick[T any](c *company, choices ...T) T { return choices[c.random.IntN(len(choices))] }

type event struct {
	day      day
	clock    time.Duration
	sequence int
	run      func()
}

// calendar is a heap of events, the earliest first.
type calendar []*event

func (c calendar) Len() int      { return len(c) }
func (c calendar) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c *calendar) Push(e any)   { *c = append(*c, e.(*event)) }

func (c calendar) Less(i, j int) bool {
	switch a, b := c[i], c[j]; {
	case a.day != b.day:
		return a.day < b.day
	case a.clock != b.clock:
		return a.clock < b.clock
	default:
		return a.sequence < b.sequence
	}
}

func (c *calendar) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
