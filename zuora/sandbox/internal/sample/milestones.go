package sample

import (
	"fmt"
	"strconv"
)

const milestones = 4

// billByMilestones sells a year of a flat-fee plan under a ramp, invoiced on a schedule of equal parts, one a quarter.
func (c *company) billByMilestones(a *customer, planName string) {
	o := c.placeOrder(a, completed, planName+", invoiced by milestone")
	s := c.subscribe(o, planName, 1, termMonths/milestones)
	ch := s.plans[0].charges[0]
	total := ch.mrr() * termMonths
	part := total / milestones
	schedule := c.add("InvoiceSchedule", Row{
		"accountId": a.row, "number": c.serial("IS-"), "notes": "Four equal milestones", "currency": a.place.currency,
		"totalAmount": total, "actualAmount": total,
	})
	c.add("InvoiceScheduleBooking", Row{
		"invoiceScheduleId": schedule, "orderId": o.row, "orderNumber": o.row.get("orderNumber"),
		"subscriptionId": s.row, "subscriptionNumber": s.row.get("name"), "chargeNumbers": ch.row.get("chargeNumber"),
	})
	s.row.set(Row{"rampId": c.add("Ramp", Row{
		"orderId": o.row, "number": c.serial("RMP-"), "name": planName + " ramp", "description": "A flat first year",
		"subscriptionNumbers": s.row.get("name"), "chargeNumbers": ch.row.get("chargeNumber"), "metricsProcessingStatus": completed,
		"grossTcb": total, "grossTcv": total, "netTcb": total, "netTcv": total, "discountTcb": zero, "discountTcv": zero,
	})})
	for _, row := range []*record{o.row, s.row, ch.row} {
		row.put("invoiceScheduleId", schedule)
	}

	for i := range milestones {
		first, next := s.start.addMonths(i*s.months), s.start.addMonths((i+1)*s.months)
		milestone := c.add("InvoiceScheduleItem", Row{
			"invoiceScheduleId": schedule, "name": fmt.Sprint("Milestone ", i+1), "sequenceNumber": strconv.Itoa(i + 1),
			"amount": part, "actualAmount": part, "percentage": whole(100 / milestones), "runDate": first, "status": pending,
		})
		bill := func() {
			invoice := c.newInvoice(a, c.addBillingRun(Row{"name": "Invoice schedule run", "targetType": "SingleAccount", "accountId": a.row}))
			it := c.addChargeItem(invoice, ch, first, next-1, one, part)
			it.row.set(Row{"invoiceScheduleId": schedule, "invoiceScheduleItemId": milestone})
			invoice.row.put("includesRecurring", true)
			c.post(invoice)
			c.update(milestone, Row{"status": "Processed", "invoiceId": invoice.row})
			billed := part * amount(i+1)
			c.update(schedule, Row{"billedAmount": billed, "unbilledAmount": total - billed, "status": "PartiallyProcessed", "nextRunDate": next})
			switch i {
			case 1:
				memo := c.credit(it, part/10, "Milestone delivered late")
				c.applyCredit(memo, invoice)
				milestone.put("creditMemoId", memo.row)
			case milestones - 1:
				schedule.set(Row{"status": "FullyProcessed", "nextRunDate": nil})
			}
		}
		if i == 0 {
			bill()
		} else {
			c.at(first, billRunTime, bill)
		}
	}
}
