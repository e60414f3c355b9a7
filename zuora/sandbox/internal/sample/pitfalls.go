package sample

import (
	"slices"
	"time"
)

// planPitfalls tells of rows that mislead whoever reads only their dates or their status. They have accounts of their
// own, and stay out of the bill runs, payment runs and statements, which the other streams number.
func (c *company) planPitfalls() {
	c.planDeclinedCard(c.outsider("Quarry Lane Ceramics"))
	c.planReversal(c.outsider("Sablewood Press"))
	c.planSubscriptionStates(c.outsider("Tern Island Ferries"))
	closed := c.outsider("Upland Orchards")
	c.on(date(time.February, 9), func() { c.open(closed) })
	c.on(date(time.October, 20), func() { c.update(closed.method, Row{"paymentMethodStatus": "Closed"}) })
}

// outsider pays by card, in dollars and with no tax.
func (c *company) outsider(name string) *customer {
	a := &customer{name: name, segment: "Mid-Market", place: places[portland], termDays: 15}
	a.payer = a
	return a
}

func (c *company) invoiceWorkshop(a *customer, served day, net amount) *document {
	invoice := c.newInvoice(a, nil)
	c.addItem(invoice, c.plans[servicesPlan].prices[0], net, Row{"serviceStartDate": served, "serviceEndDate": served, "quantity": one, "unitPrice": net})
	invoice.row.set(Row{"sourceType": "Standalone", "includesOneTime": true})
	c.post(invoice)
	return invoice
}

// planDeclinedCard has an invoice paid at the second try. InvoicePayment keeps a row for each, with the whole amount.
func (c *company) planDeclinedCard(a *customer) {
	var invoice *document
	c.on(settlementDay-3, func() {
		c.open(a)
		invoice = c.invoiceWorkshop(a, c.today, 450*one)
	})
	c.on(settlementDay-2, func() { c.addApplication(c.addDeclinedPayment(invoice, nil), invoice, invoice.balance()) })
	c.on(settlementDay-1, func() { c.pay(invoice, invoice.balance(), nil) })
}

// planReversal bills a day twice. The first invoice stays Posted, and a credit memo offsets it.
func (c *company) planReversal(a *customer) {
	served := date(time.January, 12)
	var first *document
	c.on(served, func() {
		c.open(a)
		first = c.invoiceWorkshop(a, served, 100*one)
	})
	c.on(served+2, func() {
		c.applyCredit(c.credit(first.items[0], first.net, "Invoice reversal"), first)
		first.row.put("reversed", true)
		c.invoiceWorkshop(a, served, first.net)
	})
}

// planSubscriptionStates gives an account a subscription in each state. Those that are billed start on the 16th, so
// that billing has stopped exactly at the end of the last day, wherever the present puts their ends.
func (c *company) planSubscriptionStates(a *customer) {
	const noticeDays = 14
	var suspended, suspendedAhead, resumed *subscription
	start := func(planName string, quantity int) *subscription {
		s := c.subscribe(c.placeOrder(a, completed, planName), planName, quantity, 1)
		for n := range termMonths {
			c.at(s.start.addMonths(n), 18*time.Hour, func() { c.bill(s, nil) })
		}
		return s
	}
	lasting := func(planName string, quantity int) *subscription {
		s := start(planName, quantity)
		for s.end() <= c.present+noticeDays {
			s.extendTerm()
		}
		s.row.put("initialTerm", s.term)
		return s
	}
	c.on(date(time.January, 16), func() {
		c.open(a)
		start(supportPlan, 1).endTermOn(c.present)
	})
	c.on(date(time.March, 16), func() {
		suspended, suspendedAhead, resumed = lasting(insightsPlan, 1), lasting(securityPlan, 1), lasting(insightsPlan, 1)
		c.publishPlan(c.plans[supportPlan].product, viewerSeats(), 4)
		lasting(viewerPlan, 25)
	})
	c.on(date(time.June, 10), func() { c.suspend(resumed, date(time.June, 16)) })
	c.on(date(time.August, 10), func() { c.resume(resumed, date(time.August, 16)) })
	c.on(date(time.November, 10), func() { c.suspend(suspended, date(time.November, 16)) })
	c.on(date(time.November, 20), func() { c.suspend(suspendedAhead, c.present+noticeDays) })
	c.on(date(time.October, 19), func() { c.addUnusedSubscriptions(a) })
}

// addUnusedSubscriptions writes a draft, one that waits for acceptance, and one that has no plan.
func (c *company) addUnusedSubscriptions(a *customer) {
	unordered := c.writeSubscription(a, nil, supportPlan, 1)
	unordered.row.set(Row{"status": draft, "serviceActivationDate": nil, "contractAcceptanceDate": nil})
	c.addPlan(unordered, supportPlan, 1, c.today)
	c.book(unordered)

	unaccepted := c.subscribe(c.placeOrder(a, pending, securityPlan+", awaiting acceptance"), securityPlan, 1, 1)
	unaccepted.row.set(Row{"status": "Pending Acceptance", "serviceActivationDate": c.today})

	o := c.placeOrder(a, completed, "Framework agreement, with plans to follow")
	empty := c.writeSubscription(a, o.row, "Framework agreement", 1)
	empty.makeEvergreen()
	c.addAction(o, "CreateSubscription", c.today, empty)
	c.book(empty)
}

// endTermOn gives a new subscription a term that is counted in days.
func (s *subscription) endTermOn(end day) {
	days := int(end - s.start)
	s.row.set(Row{
		"initialTerm": days, "currentTerm": days, "initialTermPeriodType": "Day", "currentTermPeriodType": "Day",
		"termEndDate": end, "subscriptionEndDate": end,
	})
	for _, ch := range s.charges() {
		ch.row.set(Row{"effectiveEndDate": end, "tcv": ch.valueUntil(end), "dtcv": ch.valueUntil(end)})
	}
}

// suspend ends the charges on a day. The status changes at once, and the subscription's own dates do not.
func (c *company) suspend(s *subscription, from day) {
	amendment, action := c.amendFrom(c.placeOrder(s.customer, completed, "Suspension"), s, "Suspend", "SuspendSubscription", from)
	for _, row := range []*record{amendment, action} {
		row.set(Row{"suspendDate": from, "effectivePolicy": "SpecificDate"})
	}
	c.endCharges(s.charges(), from)
	s.row.put("status", "Suspended")
	c.book(s)
}

// resume starts a new segment of each charge, after a gap.
func (c *company) resume(s *subscription, from day) {
	amendment, action := c.amendFrom(c.placeOrder(s.customer, completed, "Resumption"), s, "Resume", "ResumeSubscription", from)
	for _, row := range []*record{amendment, action} {
		row.set(Row{"resumeDate": from, "effectivePolicy": "SpecificDate"})
	}
	for _, p := range s.plans {
		for _, old := range slices.Clone(p.charges) {
			next := c.addSegment(old, old.quantity, from)
			next.row.set(Row{"effectiveEndDate": s.end(), "amendedByOrderOn": nil})
			p.charges = append(p.charges, next)
		}
	}
	s.row.put("status", "Active")
	c.book(s)
}
