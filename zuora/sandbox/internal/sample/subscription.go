package sample

import "fmt"

const termMonths = 12

// subscription is the latest version. Each change writes the rows of a new one, as Zuora does.
type subscription struct {
	customer *customer
	start    day
	// months is the length of a billing period.
	months  int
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

func (s *subscription) end() day { return s.start.addMonths(termMonths) }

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
	a := o.customer
	s := &subscription{customer: a, start: c.today, months: months}
	s.row = c.add("ZuoraSubscription", Row{
		"name": c.serial("A-S"), "status": "Active", "version": 1, "revision": "1.0", "isLatestVersion": true,
		"accountId": a.row, "creatorAccountId": a.row, "invoiceOwnerId": a.payer.row, "creatorInvoiceOwnerId": a.payer.row,
		"orderId": o.row, "currency": a.place.currency, "paymentTerm": a.payer.paymentTerm(), "paymentMethodId": a.payer.method,
		"billToContactId": a.payer.addresses.get("billToContactId"), "billToContactSnapshotId": a.payer.addresses.get("billToContactSnapshotId"),
		"termType": "TERMED", "autoRenew": true, "renewalSetting": "RENEW_WITH_SPECIFIC_TERM", "isInvoiceSeparate": len(a.subscriptions) > 0,
		"initialTerm": termMonths, "currentTerm": termMonths, "renewalTerm": termMonths,
		"initialTermPeriodType": "Month", "currentTermPeriodType": "Month", "renewalTermPeriodType": "Month",
		"contractEffectiveDate": s.start, "contractAcceptanceDate": s.start, "serviceActivationDate": s.start, "lastBookingDate": s.start,
		"subscriptionStartDate": s.start, "termStartDate": s.start, "subscriptionEndDate": s.end(), "termEndDate": s.end(),
		"originalCreatedDate": c.stamp, "quoteNumber__QT": c.serial("Q-"), "quoteType__QT": "New Subscription",
		"opportunityName__QT": a.name + " - " + planName, "opportunityCloseDate__QT": s.start,
		"Workspace__c": slug(a.name), "DataResidency__c": a.place.region,
	}, a.addresses)
	s.row.put("originalId", s.row)
	if o.row.get("status") == pending {
		s.row.set(Row{"status": "Pending Activation", "serviceActivationDate": nil, "contractAcceptanceDate": nil})
	}
	a.subscriptions = append(a.subscriptions, s)
	c.addPlan(s, planName, quantity, s.start)
	c.addAction(o, "CreateSubscription", s.start, s)
	c.book(s)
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
		}
		p.charges = append(p.charges, ch)
		c.addCharge(ch)
	}
	return p
}

func (c *company) addCharge(ch *charge) {
	s := ch.subscription
	months := 0
	for ch.from.addMonths(months) < s.end() {
		months++
	}
	value := ch.mrr() * amount(months)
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
	c.addTier(ch)
}

func (c *company) addTier(ch *charge) {
	c.add("RatePlanChargeTier", Row{
		"ratePlanChargeId": ch.row, "tier": 1, "startingUnit": zero,
		"price": ch.unitPrice, "priceFormat": ch.price.format(), "currency": ch.subscription.customer.place.currency,
	})
}

// amend writes the next version, with copies of the plans and charges, for a change from the next billing period.
func (c *company) amend(o *order, s *subscription, actionType, amendmentType string) (amendment *record, effective day) {
	_, effective = s.periodOf(c.today)
	before := s.row
	version := before.get("version").(int) + 1
	amendment = c.add("Amendment", Row{
		"subscriptionId": before, "code": c.serial("A-AM"), "name": o.row.get("description"), "type": amendmentType, "status": completed,
		"bookingDate": c.today, "effectivePolicy": "EffectiveEndOfBillingPeriod", "effectiveDate": effective,
		"contractEffectiveDate": effective, "serviceActivationDate": effective, "customerAcceptanceDate": effective,
	}, before)
	s.row = c.add("ZuoraSubscription", Row{
		"version": version, "revision": fmt.Sprint(version, ".0"), "previousSubscriptionId": before, "orderId": o.row,
		"subscriptionVersionAmendmentId": amendment, "lastBookingDate": c.today,
		"Workspace__c": before.get("Workspace__c"), "DataResidency__c": before.get("DataResidency__c"),
	}, before)
	c.update(before, Row{"status": "Expired", "isLatestVersion": false})
	for _, p := range s.plans {
		p.row = c.add("RatePlan", Row{"subscriptionId": s.row}, p.row)
		for _, ch := range p.charges {
			ch.row = c.add("RatePlanCharge", Row{"subscriptionId": s.row, "ratePlanId": p.row, "version": version, "dmrc": zero, "dtcv": zero}, ch.row)
			c.addTier(ch)
		}
	}
	c.addAction(o, actionType, effective, s).put("effectivePolicy", amendment.get("effectivePolicy"))
	return amendment, effective
}

func (c *company) addProduct(o *order, s *subscription, planName string) {
	amendment, effective := c.amend(o, s, "AddProduct", "NewProduct")
	c.addPlan(s, planName, 1, effective).row.set(Row{"amendmentId": amendment, "amendmentType": "NewProduct"})
	c.book(s)
}

// upgrade swaps a subscription's first plan for a better one.
func (c *company) upgrade(o *order, s *subscription, planName string, quantity int) {
	amendment, effective := c.amend(o, s, "ChangePlan", "ChangePlan")
	removed, added := s.plans[0], c.addPlan(s, planName, quantity, effective)
	c.endCharges(removed.charges, effective)
	removed.row.set(Row{"amendmentId": amendment, "amendmentType": "RemoveProduct"})
	added.row.set(Row{"amendmentId": amendment, "amendmentType": "NewProduct"})
	amendment.set(Row{"newRatePlanId": added.row, "removedRatePlanId": removed.row, "subType": "Upgrade"})
	c.book(s)
}

func (c *company) cancel(o *order, s *subscription) {
	_, effective := c.amend(o, s, "CancelSubscription", "Cancellation")
	c.endCharges(s.charges(), effective)
	s.row.set(Row{"status": cancelled, "cancelledDate": c.today, "subscriptionEndDate": effective, "cancelReason": "Project ended"})
	c.book(s)
}

func (c *company) endCharges(charges []*charge, effective day) {
	for _, ch := range charges {
		var value amount
		for d := ch.from; d < effective; d = d.addMonths(1) {
			value += ch.mrr()
		}
		ch.row.set(Row{"effectiveEndDate": effective, "amendedByOrderOn": c.today, "dmrc": -ch.mrr(), "mrr": zero, "tcv": value})
		ch.ended = true
	}
}
