package sample

import "time"

// prepaidBalance is a subscription's credits, in a validity period for each quarter.
type prepaidBalance struct {
	// rollsOver carries what a quarter leaves into a fund of its own in the next.
	rollsOver   bool
	topUp       *charge
	funded      amount
	row, period *record
	// funds are those of the current period.
	funds []*fund
}

type fund struct {
	row          *record
	funded, left amount
}

// buyCredits starts a prepaid subscription today, and spends some of it every day from then on.
func (c *company) buyCredits(a *customer, rollsOver bool) {
	s := c.subscribe(c.placeOrder(a, completed, "Prepaid AI credits"), creditsPlan, 1, 3)
	topUp := s.plans[0].charges[0]
	s.prepaid = &prepaidBalance{rollsOver: rollsOver, topUp: topUp, row: c.add("PrepaidBalance", Row{
		"accountId": a.row, "origSubscriptionId": s.row, "name": s.row.get("name").(string) + "_" + credits, "uom": credits,
		"startDate": s.start, "endDate": s.end() - 1, "prepaidBalanceState": "ACTIVE", "prepaidType": 0,
	})}
	if rollsOver {
		topUp.row.set(Row{"isRollover": true, "rolloverApply": "ApplyFirst", "rolloverPeriods": 1})
	}
	c.billRegularly(s)
	for d := c.today; d <= lastDay; d++ {
		tenths := c.between(220, 420)
		if d.weekend() {
			tenths = c.between(40, 120)
		}
		c.planUsage(&s, d, 19*time.Hour, credits, whole(tenths)/10)
	}
}

// fund opens the validity period that starts today. What the last one left rolls over or lapses.
func (c *company) fund(ch *charge, last day) {
	s := ch.subscription
	b, paid := s.prepaid, ch.mrr()*amount(s.months)
	ending := b.funds
	b.funds = nil
	b.period = c.add("ValidityPeriodSummary", Row{
		"prepaidBalanceId": b.row, "accountId": s.customer.row, "accountNumber": s.customer.row.get("accountNumber"),
		"subscriptionNumber": s.row.get("name"), "uom": credits, "startDate": c.today, "endDate": last, "billingTiming": "In Advance",
		"totalBilledAmount": paid, "billedBalanceAmount": paid, "overageRatedQuantity": zero, "overageRatedAmount": zero,
	})
	for _, old := range ending {
		c.update(old.row, Row{"done": 1})
		if rest := old.left; b.rollsOver && rest > 0 {
			old.funded -= rest
			c.move(b, old, -rest, "PREPAYMENT_ADJUSTMENT", "CHARGE", ch.row)
			c.addFund(b, rest, zero, "PREPAYMENT_ADJUSTMENT").row.set(Row{
				"originFundId": old.row, "rolloverCount": 1, "rolloverApplyOption": "ApplyFirst", "priority": 10,
			})
		}
	}
	b.funded += creditsAQuarter
	c.addFund(b, creditsAQuarter, paid, "PREPAYMENT")
}

func (c *company) addFund(b *prepaidBalance, size, paid amount, transactionType string) *fund {
	f := &fund{funded: size, row: c.add("PrepaidBalanceFund", Row{
		"vpSummaryId": b.period, "sourceId": b.topUp.row, "fundSourceType": "CHARGE", "chargeSegmentNumber": 1, "priority": 50,
		"fundingPrice": paid, "originalFundingPrice": paid, "totalBilled": paid, "originalTotalBalance": size,
		"originalFundEndDate": b.period.get("endDate"), "rolloverCount": 0, "done": 0,
	}, b.period)}
	b.funds = append(b.funds, f)
	c.move(b, f, size, transactionType, "CHARGE", b.topUp.row)
	return f
}

// move changes a fund's balance, and with it those of the current period and of the whole.
func (c *company) move(b *prepaidBalance, f *fund, change amount, transactionType, sourceType string, source *record) {
	f.left += change
	c.update(f.row, Row{"balance": f.left, "fundedBalance": f.funded, "totalBalance": f.funded})
	c.add("PrepaidBalanceTransaction", Row{
		"accountId": b.row.get("accountId"), "prepaidBalanceId": b.row, "fundId": f.row, "amount": change, "balance": f.left,
		"prepaidBalanceTransactionType": transactionType, "transactionSourceType": sourceType, "sourceId": source,
		"transactionDate": c.today, "usageUom": credits, "drawdownRate": one,
	})
	var funded, left amount
	for _, current := range b.funds {
		funded, left = funded+current.funded, left+current.left
	}
	c.update(b.period, Row{"totalBalance": funded, "remainingBalance": left})
	c.update(b.row, Row{"totalFund": b.funded, "balance": left})
}

// drawDown spends a day's usage from the funds, the oldest first.
func (c *company) drawDown(ch *charge, usage *record, quantity amount) {
	b, wanted, group := ch.subscription.prepaid, quantity, c.newID()
	for _, f := range b.funds {
		part := min(wanted, f.left)
		if part == 0 {
			continue
		}
		wanted -= part
		c.move(b, f, -part, "DRAWDOWN", "USAGE", usage)
		c.add("DailyConsumptionSummary", Row{
			"fundId": f.row, "transactionDate": c.today, "dailyConsumptionAmount": part, "dailyTotalQuantity": quantity,
			"originChargeId": b.topUp.row.get("originalId"), "chargeSegmentNumber": 1, "ratingResultId": ch.period.result,
			"drawdownOriginChargeId": ch.row.get("originalId"), "drawdownChargeSegmentNumber": 1, "dailyGroupSummaryId": group,
			"drawdownRecognizedRevenueGlAccountNumber": "4100", "drawdownAdjustmentRevenueGlAccountNumber": "4190",
			"usageChargeName": ch.price.name, "usageChargeNumber": ch.row.get("chargeNumber"),
		})
	}
}
