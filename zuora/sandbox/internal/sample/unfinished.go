package sample

import "time"

// planUnfinishedBusiness leaves things in the books that were never issued or are not yet in force.
func (c *company) planUnfinishedBusiness() {
	showcase := c.customers[0]
	for _, a := range []*customer{showcase, c.customers[5]} {
		c.on(date(time.October, 6), func() {
			c.addServices(c.placeOrder(a, cancelled, "Migration of the archive, called off"), 1)
			c.writeUnposted(a, canceled)
		})
		c.on(date(time.November, 18), func() {
			c.addServices(c.placeOrder(a, draft, "Proposal for a second site"), 2)
			c.writeUnposted(a, draft)
		})
	}
	c.on(date(time.December, 3), func() { c.requestSecurity(showcase.subscriptions[1]) })
	c.on(date(time.November, 24), c.publishUnreleased)
}

// writeUnposted gives an account an invoice and both kinds of memo, none of which counts towards its balance.
func (c *company) writeUnposted(a *customer, status string) {
	p := c.plans[servicesPlan].prices[3]
	net, invoice := p.in(a.place.currency), c.newInvoice(a, nil)
	c.addItem(invoice, p, net, Row{"serviceStartDate": c.today, "serviceEndDate": c.today, "quantity": one, "unitPrice": net})
	invoice.total()
	invoice.row.set(Row{
		"status": status, "sourceType": "Standalone", "includesOneTime": true, "postedBy": nil, "postedDate": nil, "lastEmailSentDate": nil,
	})

	about := lastLineItem(a)
	for _, memo := range []*document{c.writeCredit(about, 60*one, "Goodwill"), c.writeDebit(about, 45*one, "Travel costs")} {
		memo.row.set(Row{"status": status, "postedById": nil, "postedOn": nil})
		if status == canceled {
			memo.row.set(Row{"cancelledById": c.user, "cancelledOn": c.stamp})
		}
	}
}

// lastLineItem returns an account's latest invoice item for an order line.
func lastLineItem(a *customer) (last *item) {
	for _, invoice := range a.invoices {
		for _, it := range invoice.items {
			if it.charge == nil {
				last = it
			}
		}
	}
	return last
}

// requestSecurity writes an amendment that waits for its activation date. It has made no new version yet.
func (c *company) requestSecurity(s *subscription) {
	_, effective := s.periodOf(c.today)
	c.add("Amendment", Row{
		"subscriptionId": s.row, "code": c.serial("A-AM"), "name": "Add " + securityPlan, "type": "NewProduct", "status": "Pending Activation",
		"bookingDate": c.today, "effectiveDate": effective.addMonths(1), "contractEffectiveDate": effective.addMonths(1),
	})
}

// publishUnreleased adds a product that starts in 2099, and such a plan to a product that is on sale.
func (c *company) publishUnreleased() {
	start := dayOf(time.Date(2099, time.January, 1, 0, 0, 0, 0, time.UTC))
	orbit := &plan{name: "Orbit", description: "One satellite link.", prices: []*price{{name: "Orbit link", kind: recurring, dollars: 990 * one}}}
	unlimited := platformPlan("Unlimited", "Not yet announced.", 99*one, 10*cent, 5*cent)
	product := c.publish("Cirrus Orbit", "Base Products", "Pipelines by satellite. Not yet announced.", orbit)
	c.publishPlan(c.plans[starterPlan].product, unlimited, 5)
	for _, row := range []*record{product, orbit.row, unlimited.row} {
		row.set(Row{"effectiveStartDate": start, "effectiveEndDate": start.addMonths(120)})
	}
}
