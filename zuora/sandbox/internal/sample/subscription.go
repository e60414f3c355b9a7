package sample

const termMonths = 12

// subscription is the latest version. Each change writes the rows of a new one, as Zuora does.
type subscription struct {
	customer *customer
	start    day
	// months is the length of a billing period.
	months int
	// term is in months too.
	term    int
	row     *record
	plans   []*ratePlan
	prepaid *prepaidBalance
}

type ratePlan struct {
	plan    *plan
	row     *record
	charges []*charge
}

type charge struct {
	subscription        *subscription
	ratePlan            *ratePlan
	price               *price
	unitPrice, quantity amount
	from                day
	// ended marks a charge that will not be billed again.
	ended bool
	row   *record
	// period gathers the usage that the next invoice bills.
	period *ratingPeriod
}

func (ch *charge) mrr() amount {
	if ch.price.kind != recurring || ch.ended {
		return 0
	}
	return ch.unitPrice.times(ch.quantity)
}

// valueUntil is what a charge brings in from its start up to a day.
func (ch *charge) valueUntil(end day) (value amount) {
	for months := 0; ch.from.addMonths(months) < end; months++ {
		value += ch.mrr()
	}
	return value
}

func (s *subscription) charges() []*charge {
	var all []*charge
	for _, p := range s.plans {
		all = append(all, p.charges...)
	}
	return all
}

func (s *subscription) mrr() (sum amount) {
	if s.row.get("status") != "Active" {
		return 0
	}
	for _, ch := range s.charges() {
		sum += ch.mrr()
	}
	return sum
}

func (s *subscription) end() day { return s.start.addMonths(s.term) }

// periodOf returns the first day of the billing period that holds a day, and of the period after it.
func (s *subscription) periodOf(d day) (first, next day) {
	for n := 0; ; n += s.months {
		if first, next = s.start.addMonths(n), s.start.addMonths(n+s.months); d < next {
			return first, next
		}
	}
}

// subscribe starts a subscription today, which waits for activation if the order is pending.
func (c *company) subscribe(o *order, planName string, quantity, months int) *subscription {
	s := c.writeSubscription(o.customer, o.row, planName, months)
	if o.row.get("status") == pending {
		s.row.set(Row{"status": "Pending Activation", "serviceActivationDate": nil, "contractAcceptanceDate": nil})
	}
	c.addPlan(s, planName, quantity, s.start)
	c.addAction(o, "CreateSubscription", s.start, s)
	c.book(s)
	return s
}

// writeSubscription writes a first version with no plans. order is nil for one that no order made.
func (c *company) writeSubscription(a *customer, order *record, deal string, months int) *subscription {
	s := &subscription{customer: a, start: c.today, months: months, term: termMonths}
	s.row = c.add("ZuoraSubscription", Row{
		"name": c.serial("A-S"), "status": "Active", "version": 1, "revision": "1.0", "isLatestVersion": true,
		"accountId": a.row, "creatorAccountId": a.row, "invoiceOwnerId": a.payer.row, "creatorInvoiceOwnerId": a.payer.row,
		"orderId": order, "currency": a.place.currency, "paymentTerm": a.payer.paymentTerm(), "paymentMethodId": a.payer.method,
		"billToContactId": a.payer.addresses.get("billToContactId"), "billToContactSnapshotId": a.payer.addresses.get("billToContactSnapshotId"),
		"termType": "TERMED", "autoRenew": true, "renewalSetting": "RENEW_WITH_SPECIFIC_TERM", "isInvoiceSeparate": len(a.subscriptions) > 0,
		"initialTerm": termMonths, "currentTerm": termMonths, "renewalTerm": termMonths,
		"initialTermPeriodType": "Month", "currentTermPeriodType": "Month", "renewalTermPeriodType": "Month",
		"contractEffectiveDate": s.start, "contractAcceptanceDate": s.start, "serviceActivationDate": s.start, "lastBookingDate": s.start,
		"subscriptionStartDate": s.start, "termStartDate": s.start, "subscriptionEndDate": s.end(), "termEndDate": s.end(),
		"originalCreatedDate": c.stamp, "quoteNumber__QT": c.serial("Q-"), "quoteType__QT": "New Subscription",
		"opportunityName__QT": a.name + " - " + deal, "opportunityCloseDate__QT": s.start,
		"Workspace__c": slug(a.name), "DataResidency__c": a.place.region,
	}, a.addresses)
	s.row.put("originalId", s.row)
	// Zuora sets these only where a subscription overrides its account's contacts, which the smaller customers' do not.
	if a.segment == "SMB" {
		for _, contact := range [...]string{"billTo", "soldTo", "shipTo"} {
			s.row.set(Row{contact + "ContactId": nil, contact + "ContactSnapshotId": nil})
		}
	}
	a.subscriptions = append(a.subscriptions, s)
	return s
}

func (c *company) book(s *subscription) {
	s.row.set(Row{"cmrr": s.mrr()})
	c.refresh(s.customer)
}

func (c *company) addPlan(s *subscription, name string, quantity int, from day) *ratePlan {
	a := s.customer
	p := &ratePlan{plan: c.plans[name]}
	p.row = c.add("RatePlan", Row{
		"name": name, "subscriptionRatePlanNumber": c.serial("SRP-"), "subscriptionId": s.row,
		"productId": p.plan.product, "productRatePlanId": p.plan.row, "subscriptionOwnerId": a.row, "invoiceOwnerId": a.payer.row,
	})
	p.row.put("originalRatePlanId", p.row)
	s.plans = append(s.plans, p)
	for _, price := range p.plan.prices {
		ch := &charge{subscription: s, ratePlan: p, price: price, unitPrice: price.in(a.place.currency), quantity: one, from: from}
		if price.uom == seats {
			ch.quantity = whole(quantity)
			ch.unitPrice = price.average(a.place.currency, ch.quantity)
		}
		p.charges = append(p.charges, ch)
		c.addCharge(ch)
	}
	return p
}

func (c *company) addCharge(ch *charge) {
	s := ch.subscription
	value := ch.valueUntil(s.end())
	ch.row = c.add("RatePlanCharge", Row{
		"chargeNumber": c.serial("C-"), "name": ch.price.name, "productRatePlanChargeId": ch.price.row,
		"ratePlanId": ch.ratePlan.row, "segment": 1, "version": 1, "isLastSegment": true, "billCycleDay": s.start.time().Day(),
		"effectiveStartDate": ch.from, "effectiveEndDate": s.end(), "originalOrderDate": c.today, "billingTiming": "In Arrears",
		"mrr": ch.mrr(), "dmrc": ch.mrr(), "tcv": value, "dtcv": value,
	}, ch.ratePlan.row, ch.price.row)
	ch.row.put("originalId", ch.row)
	if ch.price.kind == recurring {
		ch.row.set(Row{"quantity": ch.quantity, "billingTiming": "In Advance"})
	}
	if ch.price.prepaid == "topup" {
		ch.row.put("validityPeriodType", "QUARTER")
	}
	switch s.months {
	case 1:
	case 3:
		ch.row.put("billingPeriod", "Quarter")
	default:
		ch.row.set(Row{"billingPeriod": "Specific Months", "specificBillingPeriod": s.months})
	}
	c.addTiers(ch)
}

func (c *company) addTiers(ch *charge) {
	for _, values := range ch.price.tiers(ch.subscription.customer.place.currency) {
		c.add("RatePlanChargeTier", values).put("ratePlanChargeId", ch.row)
	}
}

// makeEvergreen lets a new subscription run with no end.
func (s *subscription) makeEvergreen() {
	s.row.set(Row{"termType": "EVERGREEN", "autoRenew": false})
	for _, name := range []string{"termEndDate", "subscriptionEndDate", "initialTerm", "currentTerm", "renewalTerm", "renewalSetting"} {
		s.row.put(name, nil)
	}
	for _, ch := range s.charges() {
		ch.row.set(Row{"effectiveEndDate": nil, "tcv": nil, "dtcv": nil})
	}
}
