package sample

import (
	"fmt"
	"time"
)

// ratingPeriod is a usage charge's records since it was last billed.
type ratingPeriod struct {
	first, last     day
	records         []meterReading
	quantity, total amount
	result          *record
}

type meterReading struct {
	row      *record
	quantity amount
}

// planUsage has an hour of use reported some time after it. s is read only then, once it exists.
func (c *company) planUsage(s **subscription, d day, clock time.Duration, uom string, quantity amount) {
	reported := min(clock+time.Hour+time.Duration(c.between(60, 1500))*time.Second, 24*time.Hour-time.Second)
	c.at(d, reported, func() { c.recordUsage(*s, d.at(clock, c.zone), uom, quantity) })
}

// recordUsage writes a usage record, and has every charge in force for its unit rate it.
// The record holds the first version's ids, however often the subscription has changed.
func (c *company) recordUsage(s *subscription, start time.Time, uom string, quantity amount) {
	a := s.customer
	start = start.In(c.now.Location())
	end := start.Add(time.Hour)
	if end.After(c.now) {
		end = c.now
	}
	row := c.add("Usage", Row{
		"accountId": a.row, "accountNumber": a.row.get("accountNumber"), "subscriptionId": s.row.get("originalId"), "uom": uom, "quantity": quantity,
		"startDateTime": start, "endDateTime": end, "submissionDateTime": c.stamp, "rbeStatus": pending, "sourceType": "API",
		"uniqueKey": c.serial("meter-"), "Environment__c": pick(c, "production", "production", "production", "staging"),
	})
	if uom == gigabytes {
		file := fmt.Sprintf("data-processed-%s.csv", c.today)
		row.set(Row{"sourceType": "Import", "fileName": file, "fileId": settingID(file), "importId": settingID("import " + file)})
	} else {
		row.put("Project__c", pick(c, "ingest", "reporting", "search", "sync"))
	}
	first, next := s.periodOf(c.today)
	for _, ch := range s.charges() {
		if ch.price.kind != metered || ch.price.uom != uom || ch.from > c.today || ch.row.get("effectiveEndDate").(day) <= c.today {
			continue
		}
		if row.get("ratePlanChargeId") == nil {
			row.set(Row{"ratePlanChargeId": ch.row.get("originalId"), "productRatePlanChargeId": ch.price.row, "description": ch.price.name})
		}
		if ch.period == nil {
			ch.period = &ratingPeriod{first: first, last: next - 1}
			ch.period.result = c.add("RatingResult", Row{
				"accountId": a.row, "subscriptionId": s.row, "ratePlanChargeId": ch.row, "status": pending, "chargeSegmentNumber": 1,
				"serviceStartDate": first, "serviceEndDate": next - 1, "actualPeriodStartDate": first, "actualPeriodEndDate": next - 1,
				"billingCycleDay": ch.row.get("billCycleDay"),
			})
		}
		p := ch.period
		p.records = append(p.records, meterReading{row, quantity})
		p.quantity += quantity
		p.total += quantity.times(ch.unitPrice)
		c.update(p.result, Row{"quantity": p.quantity, "amount": p.total.rounded()})
		if ch.price.prepaid == "drawdown" {
			c.drawDown(ch, row, quantity)
		}
	}
}

// billUsage puts a charge's finished period on an invoice, with a processed usage row for each record.
func (c *company) billUsage(invoice *document, ch *charge) {
	p := ch.period
	ch.period = nil
	it := c.addChargeItem(invoice, ch, p.first, p.last, p.quantity, p.total.rounded())
	c.update(p.result, Row{"status": "Billed", "invoiceItemId": it.row})
	var periodStart, periodEnd any = p.first.at(0, c.zone), p.last.at(0, c.zone)
	for _, reading := range p.records {
		c.update(reading.row, Row{"rbeStatus": "Processed"})
		c.add("ProcessedUsage", Row{
			"usageId": reading.row, "accountId": reading.row.get("accountId"), "invoiceItemId": it.row,
			"subscriptionId": ch.subscription.row.get("originalId"), "ratePlanChargeId": ch.row.get("originalId"),
			"billingPeriodStartDate": periodStart, "billingPeriodEndDate": periodEnd,
			"quantity": reading.quantity, "ratingAmount": reading.quantity.times(ch.unitPrice),
		})
	}
	c.explainRating(it, ch.row).put("invoiceItemId", it.row)
}

// explainRating adds the working behind an item's amount.
func (c *company) explainRating(it *item, charge *record) *record {
	return c.add("RatingDetail", Row{
		"formula": "price * quantity", "calculation": fmt.Sprint(it.row.get("unitPrice").(amount).number(), " * ", it.row.get("quantity").(amount).number()),
		"calculatedAmount": it.net, "billedAmount": it.net, "amountWithoutTax": it.net, "basePrice": it.row.get("unitPrice"),
		"quantity": it.row.get("quantity"), "billedQuantity": it.row.get("quantity"), "unitOfMeasure": charge.get("uom"),
		"currency": it.document.row.get("currency"), "billingCycleDay": charge.get("billCycleDay"), "billingCycleType": charge.get("billCycleType"),
		"recurringPeriodStart": it.row.get("serviceStartDate"), "recurringPeriodEnd": it.row.get("serviceEndDate"),
	}, charge)
}
