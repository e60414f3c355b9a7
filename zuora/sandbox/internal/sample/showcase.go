package sample

import "time"

// planShowcase tells the first account's year, in which nearly everything happens once.
func (c *company) planShowcase(a *customer) {
	a.autoPay, a.termDays = false, 30
	var platform, insights *subscription
	c.at(newYear, 9*time.Hour+time.Minute, func() { platform = c.signUp(a, teamPlan, 25, 1) })
	c.planGrowingUsage(&platform)

	c.on(date(time.February, 10), func() {
		insights = c.subscribe(c.placeOrder(a, completed, "Insights for the operations team"), insightsPlan, 1, 1)
		insights.makeEvergreen()
		c.billRegularly(insights)
	})
	c.on(date(time.April, 14), func() { c.addProduct(c.placeOrder(a, completed, "Add "+supportPlan), platform, supportPlan) })
	c.on(date(time.July, 1), func() { c.buyCredits(a, false) })
	c.on(date(time.August, 18), func() { c.upgrade(c.placeOrder(a, completed, "Upgrade to "+businessPlan), platform, businessPlan, 32) })
	c.on(date(time.September, 11), func() {
		it := lastRecurringItem(insights)
		c.applyCredit(c.creditMissedDelivery(it), it.document)
	})
	c.on(date(time.November, 9), func() { c.addServices(c.placeOrder(a, completed, "Training for new administrators"), 2) })
	c.planRareEvents(a, &platform)
}

// planGrowingUsage reports both units four times a month, rising through the year with a lull in summer.
func (c *company) planGrowingUsage(s **subscription) {
	for month := time.January; month <= time.December; month++ {
		fromJuly := int(month - time.July)
		level := 100 + 9*int(month) - 35/(1+fromJuly*fromJuly)
		// The 8th of March and the 1st of November are the days on which the clocks change.
		for _, dayOfMonth := range []int{1, 8, 15, 22} {
			// Late in the evening it is already the next day in UTC.
			c.planUsage(s, date(month, dayOfMonth), 22*time.Hour+30*time.Minute, apiCalls, whole(level+c.between(-12, 12)))
			c.planUsage(s, date(month, dayOfMonth+6), 12*time.Hour, gigabytes, cent*amount(55*level+c.between(-900, 900)))
		}
	}
}

// planRareEvents gives an account hardware, a return, milestones, memos, refunds, instalments and a statement.
// Its platform subscription must be billed monthly from January, and not paid automatically.
func (c *company) planRareEvents(a *customer, platform **subscription) {
	var collectors *line
	c.on(date(time.February, 17), func() { collectors = c.shipHardware(c.placeOrder(a, completed, "Collectors for four sites"), 4*one) })
	c.on(date(time.March, 19), func() { c.refundCredit(c.returnHardware(collectors)) })
	c.on(date(time.March, 24), func() { c.billByMilestones(a, securityPlan) })
	c.on(date(time.May, 12), func() { c.overpay(lastRecurringItem(*platform).document, 150*one) })
	c.on(date(time.June, 16), func() {
		it := lastRecurringItem(*platform)
		memo := c.credit(it, 75*one, "Service credit")
		c.on(c.today+2, func() { c.reverse(memo, it) })
	})
	c.on(date(time.July, 14), func() { c.payInInstalments(c.debit(lastRecurringItem(*platform), 290*one, "Seats under-reported"), 2) })
	c.on(date(time.October, 13), func() { c.payInInstalments(lastRecurringItem(*platform).document, 3) })
	c.on(date(time.November, 3), func() { c.sendStatements("SingleAccount", a).put("accountId", a.row) })
}

// planPrepaidCustomer gives an account a year of daily consumption. Those whose credits roll over have eventful years too.
func (c *company) planPrepaidCustomer(a *customer, start day, rollsOver bool) {
	var platform *subscription
	c.on(start, func() {
		platform = c.signUp(a, teamPlan, c.between(15, 40), 1)
		c.buyCredits(a, rollsOver)
	})
	if rollsOver {
		a.moveTo(places[leeds])
		a.autoPay, a.termDays = false, 30
		c.planRareEvents(a, &platform)
		c.on(date(time.September, 11), func() { c.creditMissedDelivery(lastRecurringItem(platform)) })
	}
}
