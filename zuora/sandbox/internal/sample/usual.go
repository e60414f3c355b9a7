package sample

import "time"

const (
	accounts = 300
	// firstUsual is the first account with no story of its own.
	firstUsual   = 10
	usualLines   = 3
	usualRecords = 8
)

// planCustomers signs up every account, in the order of their numbers.
func (c *company) planCustomers() {
	showcase, large := c.newCustomer(1, "Mid-Market"), c.newCustomer(2, "Enterprise")
	fieldServices, europe, holding := c.newCustomer(3, "SMB"), c.newCustomer(4, "SMB"), c.newCustomer(5, "Enterprise")
	fieldServices.parent, fieldServices.payer, europe.parent = showcase, showcase, showcase
	c.planShowcase(showcase)
	c.planLarge(large)
	c.planUsual(fieldServices, date(time.January, 2), 0)
	c.planUsual(europe, date(time.January, 2), 1)
	c.planUsual(holding, date(time.January, 2), 2)
	c.on(date(time.January, 5), func() { c.update(showcase.row, Row{"parentId": holding.row}) })

	for n := len(c.customers) + 1; n < firstUsual; n++ {
		c.planPrepaidCustomer(c.newCustomer(n, "Mid-Market"), date(time.January, n), n%2 == 0)
	}
	var last day
	sameDay := 0
	for n := firstUsual; n <= accounts; n++ {
		a, start := c.newCustomer(n, pick(c, "SMB", "SMB", "SMB", "Mid-Market", "Mid-Market", "Enterprise")), signUpDay(n)
		// Every twentieth account is a subsidiary of an older one, which pays for half of them.
		if _, named := founded[n]; n%20 == 0 && !named {
			a.parent = c.customers[n-6]
			a.moveTo(a.parent.place)
			if n%40 == 0 {
				a.payer = a.parent
			}
		}
		if sameDay++; start != last {
			last, sameDay = start, 0
		}
		c.planUsual(a, start, sameDay)
	}
}

// signUpDay spreads the accounts so that nearly all have had three invoices by the last day, and a few are new.
func signUpDay(n int) day {
	spans := []struct {
		first, last day
		lastAccount int
	}{
		{date(time.January, 12), date(time.August, 15), 235},
		{date(time.August, 17), date(time.September, 14), 241},
		{date(time.September, 16), date(time.October, 15), 290},
		{date(time.October, 22), date(time.December, 11), accounts},
	}
	first := firstUsual
	for len(spans) > 1 && n > spans[0].lastAccount {
		first, spans = spans[0].lastAccount+1, spans[1:]
	}
	d := spans[0].first + (spans[0].last-spans[0].first)*day(n-first)/day(spans[0].lastAccount-first)
	// Billing days stop at the 28th, which every month has.
	return d - day(max(d.time().Day()-28, 0))
}

// billingMonths returns the shortest billing period that has come round at most twice since a day.
func billingMonths(start day) int {
	months := 1
	for start.addMonths(3*months) <= lastDay {
		months++
	}
	if months == 2 && start.addMonths(2*months) > lastDay {
		return 1
	}
	return months
}

// signUp opens an account with its first order: a platform plan and some help with getting started.
func (c *company) signUp(a *customer, planName string, seats, months int) *subscription {
	c.open(a)
	o := c.placeOrder(a, completed, planName+" plan with onboarding")
	s := c.subscribe(o, planName, seats, months)
	c.addServices(o, usualLines)
	c.billRegularly(s)
	return s
}

// planUsual gives an account two orders and some usage. turn is its place among the day's sign-ups.
func (c *company) planUsual(a *customer, start day, turn int) {
	planName, seats := starterPlan, c.between(3, 12)
	switch a.segment {
	case "Mid-Market":
		planName, seats = teamPlan, c.between(10, 45)
	case "Enterprise":
		planName, seats = businessPlan, 5*c.between(8, 30)
	}
	var s *subscription
	clock := 8*time.Hour + time.Duration(turn)*time.Hour + time.Duration(c.between(1, 3599))*time.Second
	c.at(start, clock, func() { s = c.signUp(a, planName, seats, billingMonths(start)) })

	days := int(lastDay - start)
	for i := range usualRecords {
		d := start + 1 + day((i*days+c.random.IntN(days))/usualRecords)
		uom, quantity := apiCalls, whole(seats*c.between(4, 14))
		if i%2 == 1 {
			uom, quantity = gigabytes, cent*amount(seats*c.between(200, 900))
		}
		c.planUsage(&s, d, time.Duration(c.between(4, 21))*time.Hour, uom, quantity)
	}

	second := start + day(c.between(1, days))
	if c.chance(12) {
		second = max(second, lastDay-day(c.random.IntN(14)))
	}
	c.on(second, func() { c.placeSecondOrder(s, seats) })
	if days > 60 && len(c.customers) > firstUsual && c.chance(12) {
		c.on(start+day(c.between(40, days-10)), func() { c.correctInvoice(s) })
	}
}

func (c *company) placeSecondOrder(s *subscription, seats int) {
	a, addOn, status := s.customer, pick(c, supportPlan, securityPlan, insightsPlan), completed
	if c.today > lastDay-21 {
		status = pick(c, completed, completed, completed, completed, pending, pending, draft, scheduled)
	} else if c.chance(3) {
		status = cancelled
	}
	var o *order
	switch better := (map[string]string{starterPlan: teamPlan, teamPlan: businessPlan})[s.plans[0].plan.name]; {
	case status == pending:
		o = c.placeOrder(a, status, addOn+", awaiting activation")
		c.subscribe(o, addOn, 1, 1)
	case status != completed:
		o = c.placeOrder(a, status, "Add "+addOn)
		c.addAction(o, "AddProduct", newYear.addMonths(12), nil)
	case better != "" && c.chance(25):
		o = c.placeOrder(a, status, "Upgrade to "+better)
		c.upgrade(o, s, better, seats+c.between(0, 5))
	case c.today > date(time.November, 1) && c.chance(12):
		o = c.placeOrder(a, status, "Cancellation, with a handover")
		c.cancel(o, s)
	default:
		o = c.placeOrder(a, status, "Add "+addOn)
		if amendment := c.addProduct(o, s, addOn); seats%10 == 7 {
			c.aside(func() { c.addSeats(o, s, amendment, c.between(2, 10)) })
		}
	}
	c.addServices(o, usualLines)
}

// lastRecurringItem returns the latest invoice item for a subscription's recurring charges.
func lastRecurringItem(s *subscription) (last *item) {
	for _, invoice := range s.customer.payer.invoices {
		for _, it := range invoice.items {
			if it.charge != nil && it.charge.subscription == s && it.charge.price.kind == recurring {
				last = it
			}
		}
	}
	return last
}

// correctInvoice raises the kind of memo that support sometimes has to.
func (c *company) correctInvoice(s *subscription) {
	it := lastRecurringItem(s)
	sum := (it.net / 10).rounded()
	if c.chance(30) {
		c.debit(it, sum, "Seats under-reported")
		return
	}
	switch memo := c.credit(it, sum, "Service credit"); {
	case it.document.balance() >= memo.balance():
		c.applyCredit(memo, it.document)
	case c.chance(60):
		c.refundCredit(memo)
	}
}
