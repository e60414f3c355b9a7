package sample

import (
	"fmt"
	"slices"
)

// amend makes a change from the next billing period.
func (c *company) amend(o *order, s *subscription, actionType, amendmentType string) (amendment *record, effective day) {
	_, effective = s.periodOf(c.today)
	amendment, _ = c.amendFrom(o, s, actionType, amendmentType, effective)
	return amendment, effective
}

// amendFrom writes the next version, with copies of the plans and charges.
func (c *company) amendFrom(o *order, s *subscription, actionType, amendmentType string, effective day) (amendment, action *record) {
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
			c.addTiers(ch)
		}
	}
	if effective == s.end() && amendmentType != "Cancellation" {
		s.extendTerm()
	}
	action = c.addAction(o, actionType, effective, s)
	action.put("effectivePolicy", amendment.get("effectivePolicy"))
	return amendment, action
}

// extendTerm adds a year, so that what is bought for the day on which the term would have ended has time to run.
func (s *subscription) extendTerm() {
	s.term += termMonths
	s.row.set(Row{"currentTerm": s.term, "termEndDate": s.end(), "subscriptionEndDate": s.end()})
	for _, ch := range s.charges() {
		if !ch.ended {
			ch.row.set(Row{"effectiveEndDate": s.end(), "tcv": ch.valueUntil(s.end())})
		}
	}
}

// addSeats raises the quantity in the version that an order has just made. One segment of the charge ends, keeping
// its mrr as in Zuora, and the next starts.
func (c *company) addSeats(o *order, s *subscription, amendment *record, more int) {
	effective, p := amendment.get("effectiveDate").(day), s.plans[0]
	old := p.charges[0]
	next := c.addSegment(old, old.quantity+whole(more), effective)
	old.row.set(Row{"effectiveEndDate": effective, "amendedByOrderOn": c.today, "tcv": old.valueUntil(effective)})
	old.ended = true
	p.charges = slices.Insert(p.charges, 1, next)
	p.row.set(Row{"amendmentId": amendment, "amendmentType": "UpdateProduct"})
	amendment.put("type", "Composite")
	c.addAction(o, "UpdateProduct", effective, s)
	c.book(s)
}

// addSegment writes the segment that follows a charge's last one.
func (c *company) addSegment(old *charge, quantity amount, from day) *charge {
	next := *old
	next.quantity, next.from, next.ended = quantity, from, false
	value := next.valueUntil(old.subscription.end())
	next.row = c.add("RatePlanCharge", Row{
		"segment": old.row.get("segment").(int) + 1, "quantity": quantity, "effectiveStartDate": from, "originalOrderDate": c.today,
		"mrr": next.mrr(), "dmrc": next.mrr() - old.mrr(), "tcv": value, "dtcv": value,
	}, old.row)
	next.row.set(Row{"isProcessed": false, "processedThroughDate": nil, "chargedThroughDate": nil})
	old.row.put("isLastSegment", false)
	c.addTiers(&next)
	return &next
}

func (c *company) addProduct(o *order, s *subscription, planName string) (amendment *record) {
	amendment, effective := c.amend(o, s, "AddProduct", "NewProduct")
	c.addPlan(s, planName, 1, effective).row.set(Row{"amendmentId": amendment, "amendmentType": "NewProduct"})
	c.book(s)
	return amendment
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
		ch.row.set(Row{"effectiveEndDate": effective, "amendedByOrderOn": c.today, "dmrc": -ch.mrr(), "mrr": zero, "tcv": ch.valueUntil(effective)})
		ch.ended = true
	}
}
