package sample

import (
	"strconv"
	"time"
)

const paymentRunTime = 6 * time.Hour

// planPayment has an invoice or a debit memo paid: by the next payment run, or by the customer near its due date.
func (c *company) planPayment(d *document) {
	a := d.customer
	open := func() bool { return d.balance() > 0 && !d.onSchedule }
	if !a.autoPay {
		c.on(c.today+day(a.termDays+c.between(-4, 12)), func() {
			if open() {
				c.pay(d, d.balance(), nil)
			}
		})
		return
	}
	c.at(c.today+1, paymentRunTime, func() {
		switch {
		case !open():
		case c.chance(4):
			c.decline(d)
			c.planPayment(d)
		default:
			c.pay(d, d.balance(), c.paymentRun())
		}
	})
}

func (c *company) paymentRun() *record {
	if c.paymentRuns[c.today] == nil {
		c.paymentRuns[c.today] = c.addPaymentRun(Row{"billingRunId": c.billingRuns[c.today-1]})
	}
	return c.paymentRuns[c.today]
}

func (c *company) addPaymentRun(values Row) *record {
	run := c.add("PaymentRun", Row{
		"paymentRunNumber": c.serial("PR-"), "status": completed, "targetDate": c.today, "runDate": c.today, "executedDate": c.stamp,
		"endDate": c.stamp, "collectPayment": true, "repeatType": "None", "timeZone": c.zone.String(), "totalExecutionTime": c.between(200, 900),
		"numberOfPayments": 0, "numberOfInvoices": 0, "numberOfDebitMemos": 0, "numberOfErrors": 0, "numberOfUnprocessed": 0,
	})
	run.set(values)
	return run
}

// addPayment charges the payment method in a payment run, or with none records what the customer paid:
// by card on the payment page if they have one, else by transfer.
func (c *company) addPayment(a *customer, sum amount, run *record) *record {
	payment := c.add("Payment", Row{
		"accountId": a.row, "paymentNumber": c.serial("P-"), "amount": sum, "currency": a.place.currency, "effectiveDate": c.today,
		"appliedAmount": zero, "unappliedAmount": zero, "refundAmount": zero, "appliedCreditBalanceAmount": zero,
		"status": "Processed", "type": "External", "source": "Manually", "gatewayState": "NotSubmitted", "accountingCode": "Cash",
		"referenceId": c.serial("REF"), "comment": "Bank transfer",
	})
	if run == nil && a.method.get("type") != "CreditCard" {
		return payment
	}
	payment.set(Row{
		"type": "Electronic", "source": "API", "comment": nil,
		"paymentMethodId": a.method, "paymentMethodSnapshotId": a.methodSnapshot, "transactionSource": "C_Unscheduled",
		"gateway": paymentGateway, "gatewayState": "Settled", "gatewayResponse": "Approved", "gatewayResponseCode": "00",
		"submittedOn": c.stamp, "settledOn": c.stamp, "softDescriptor": "CIRRUS",
	})
	if run != nil {
		payment.set(Row{"source": "PaymentRun", "sourceName": run.get("paymentRunNumber"), "transactionSource": "M_Recurring"})
	}
	c.update(a.method, Row{"lastTransactionDateTime": c.stamp, "lastTransactionStatus": "Approved"})
	return payment
}

// pay applies a payment to a document. What is over its balance stays unapplied.
func (c *company) pay(d *document, sum amount, run *record) *record {
	a, applied := d.customer, min(sum, d.balance())
	payment := c.addPayment(a, sum, run)
	payment.set(Row{"appliedAmount": applied, "unappliedAmount": sum - applied})
	c.addApplication(payment, d, applied)
	if run != nil {
		c.bump(run, "numberOfPayments")
		if d.isInvoice() {
			c.bump(run, "numberOfInvoices")
		} else {
			c.bump(run, "numberOfDebitMemos")
		}
	}
	if payment.get("paymentMethodId") != nil {
		c.bump(a.method, "totalNumberOfProcessedPayments")
		a.method.put("numConsecutiveFailures", 0)
	}
	a.unappliedCash += sum - applied
	c.settle(d, applied, 0)
	return payment
}

// addApplication records the part of a payment that went to a document.
func (c *company) addApplication(payment *record, d *document, sum amount) {
	group := c.newID()
	if d.predatesSettlement() {
		c.add("InvoicePayment", Row{"invoiceId": d.row, "paymentId": payment, "amount": sum, "refundAmount": zero})
		return
	}
	c.add("PaymentApplication", d.link(Row{
		"paymentId": payment, "accountId": payment.get("accountId"), "billingDocumentOwnerId": d.customer.row, "applyAmount": sum,
		"effectiveDate": c.today, "paymentApplicationStatus": "Processed", "applicationGroupId": group,
	}, "debitMemoId"))
}

// planSharedPayments has the showcase account pay towards two invoices at once, and its parent towards another.
func (c *company) planSharedPayments() {
	showcase := c.customers[0]
	lastOf := func(subscription int) *document {
		return lastRecurringItem(showcase.subscriptions[subscription]).document
	}
	c.on(date(time.August, 12), func() { c.payTowards(showcase, 100*one, lastOf(0), lastOf(1)) })
	c.on(date(time.November, 5), func() { c.payTowards(c.customers[4], 500*one, lastOf(0)) })
}

// payTowards makes one payment that covers the same part of each invoice, whoever they are addressed to.
func (c *company) payTowards(payer *customer, part amount, invoices ...*document) {
	payment := c.addPayment(payer, part*amount(len(invoices)), nil)
	payment.put("appliedAmount", payment.get("amount"))
	if payment.get("paymentMethodId") != nil {
		c.bump(payer.method, "totalNumberOfProcessedPayments")
	}
	for _, invoice := range invoices {
		c.addApplication(payment, invoice, part)
		c.settle(invoice, part, 0)
	}
}

func (c *company) decline(d *document) {
	run := c.paymentRun()
	c.addDeclinedPayment(d, run)
	c.bump(run, "numberOfErrors")
}

func (c *company) addDeclinedPayment(d *document, run *record) *record {
	a := d.customer
	payment := c.addPayment(a, d.balance(), run)
	payment.set(Row{
		"status": "Error", "gatewayState": "NotSubmitted", "gatewayResponse": "Insufficient funds", "gatewayResponseCode": "51", "settledOn": nil,
	})
	a.method.set(Row{"lastTransactionStatus": "Declined", "lastFailedSaleTransactionDate": c.today})
	c.bump(a.method, "totalNumberOfErrorPayments")
	c.bump(a.method, "numConsecutiveFailures")
	return payment
}

// overpay pays a document with too much, and has the excess refunded a week later.
func (c *company) overpay(d *document, excess amount) {
	payment := c.pay(d, d.balance()+excess, nil)
	c.on(c.today+7, func() {
		c.update(payment, Row{"unappliedAmount": zero, "refundAmount": excess})
		d.customer.unappliedCash -= excess
		c.refund(d.customer, excess, "Payment", Row{"paymentId": payment})
	})
}

// refund returns money to the payment method. source says where it came from.
func (c *company) refund(a *customer, sum amount, sourceType string, source Row) *record {
	refund := c.add("Refund", Row{
		"accountId": a.row, "refundNumber": c.serial("R-"), "amount": sum, "currency": a.place.currency, "refundDate": c.today,
		"status": "Processed", "type": "Electronic", "sourceType": sourceType, "methodType": a.method.get("type"), "reasonCode": "Standard Refund",
		"paymentMethodId": a.method, "paymentMethodSnapshotId": a.methodSnapshot, "referenceId": c.serial("REF"), "accountingCode": "Cash",
		"gateway": paymentGateway, "gatewayState": "Settled", "gatewayResponse": "Approved", "gatewayResponseCode": "00",
		"refundTransactionTime": c.stamp, "submittedOn": c.stamp, "settledOn": c.stamp,
	})
	application := c.add("RefundApplication", Row{"refundId": refund, "accountId": a.row, "applyAmount": sum, "effectiveDate": c.today, "applicationGroupId": c.newID()})
	application.set(source)
	c.refresh(a)
	return c.add("RefundApplicationItem", Row{"refundApplicationId": application, "amount": sum}, application)
}

// payInInstalments spreads a document's balance over monthly payments, each in a payment run of its own.
func (c *company) payInInstalments(d *document, count int) {
	a, total, first := d.customer, d.balance(), c.today+7
	d.onSchedule = true
	schedule := c.add("PaymentSchedule", d.link(Row{
		"accountId": a.row, "number": c.serial("PS-"), "description": "Agreed instalments", "status": "Active", "period": "Monthly",
		"startDate": first, "nextPaymentDate": first, "runHour": int(paymentRunTime.Hours()), "occurrences": count, "totalAmount": total,
		"totalPaymentsProcessed": 0, "totalPaymentsErrored": 0,
	}, "debitmemoId"))
	each := (total / amount(count)).rounded()
	for i := range count {
		sum, next := each, Row{"nextPaymentDate": first.addMonths(i + 1)}
		if i == count-1 {
			sum, next = total-each*amount(i), Row{"nextPaymentDate": nil, "status": completed}
		}
		instalment := c.add("PaymentScheduleItem", Row{
			"paymentScheduleId": schedule, "number": strconv.Itoa(i + 1), "scheduledDate": first.addMonths(i), "status": pending,
			"amount": sum, "balance": sum, "currency": a.place.currency, "paymentMethodId": a.method,
		}, schedule)
		c.at(first.addMonths(i), paymentRunTime, func() {
			payment := c.pay(d, sum, c.addPaymentRun(Row{"accountId": a.row}))
			c.update(instalment, Row{"status": "Processed", "balance": zero, "paymentId": payment})
			c.add("PaymentScheduleItemPayment", Row{"paymentScheduleItemId": instalment, "paymentId": payment})
			next["recentPaymentDate"] = c.today
			schedule.set(next)
			c.bump(schedule, "totalPaymentsProcessed")
		})
	}
}
