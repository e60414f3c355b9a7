// Package sample makes up the books of a small SaaS company. It plays the year 2026 through, event by event,
// so that numbers run in order of time and amounts, dates and statuses agree with each other.
package sample

import (
	"container/heap"
	"time"
)

// company is the state of the books while the year is played.
type company struct {
	ledger
	sideStream *stream
	calendar   calendar
	planned    int

	// today is the day being played, and present the one on which the books are read.
	today, present day
	plans          map[string]*plan
	billingRuns    map[day]*record
	paymentRuns    map[day]*record
	customers      []*customer
}

// Company returns the books as they are read at an instant. zone is the tenant's. They are the same each time, but for
// the few dates that follow the present, such as the end of a term that ends today.
func Company(zone *time.Location, now time.Time, variant Variant) Books {
	year, month, dayOfMonth := now.In(zone).Date()
	c := &company{
		ledger: newLedger(zone), sideStream: newStream(3, 9000),
		present: max(lastDay+1, dayOf(time.Date(year, month, dayOfMonth, 0, 0, 0, 0, time.UTC))),
		plans:   map[string]*plan{}, billingRuns: map[day]*record{}, paymentRuns: map[day]*record{},
	}
	c.at(newYear, 0, c.publishPriceBook)
	c.planCustomers()
	c.planStatements()
	c.aside(func() {
		c.planAdjustments()
		c.planSharedPayments()
		c.planUnfinishedBusiness()
	})
	c.within(newStream(6, 9500), c.planPitfalls)
	for c.calendar.Len() > 0 {
		e := heap.Pop(&c.calendar).(*event)
		c.today = e.day
		c.setClock(e.day.at(e.clock, zone), e.clock%time.Hour == 0)
		c.within(e.stream, e.run)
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
	c.planned++
	heap.Push(&c.calendar, &event{d, clock, c.planned, c.stream, run})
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
	stream   *stream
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
