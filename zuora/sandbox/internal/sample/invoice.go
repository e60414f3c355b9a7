package sample

import (
	"encoding/json"
	"time"
)

// billRunTime is before any order of the day.
const billRunTime = 3 * time.Hour

// document is an invoice, a credit memo or a debit memo.
type document struct {
	customer *customer
	row      Row
	items    []*item
	// net and tax are the totals. What is left of them is the balance.
	net, tax, paid, credited amount
	// onSchedule marks a document that is paid in instalments, and not in one go.
	onSchedule bool
}

type item struct {
	document    *document
	charge      *charge
	row, taxRow Row
	net, tax    amount
	// netSettled and taxPaid or taxCredited are what has been applied to the item.
	netSettled, taxPaid, taxCredited amount
}

func (d *document) balance() amount { return d.net + d.tax - d.paid - d.credited }

// newItem adds an amount to a document, with the tax of the payer's place.
func (d *document) newItem(net amount) *item {
	it := &item{document: d, net: net, tax: net.times(d.customer.place.taxRate).rounded()}
	d.items, d.net, d.tax = append(d.items, it), d.net+it.net, d.tax+it.tax
	return it
}

// taxDetails are the fields that the three kinds of taxation item share.
func (c *company) taxDetails(it *item) Row {
	p, details := it.document.customer.place, Row{}
	c.set(details, Row{
		"name": p.tax, "jurisdiction": p.state, "taxCode": "SaaS", "taxMode": "TaxExclusive", "taxDate": c.today,
		"taxRate": p.taxRate, "taxRateType": "Percentage", "taxAmount": it.tax, "exemptAmount": zero,
		"balance": it.tax, "unappliedAmount": it.tax, "paymentAmount": zero, "creditAmount": zero, "appliedAmount": zero, "refundAmount": zero,
	})
	return details
}

// billRegularly invoices a new subscription at once, and then in the bill run at the start of each period.
func (c *company) billRegularly(s *subscription) {
	c.bill(s, nil)
	for n := s.months; n < termMonths; n += s.months {
		c.at(s.start.addMonths(n), billRunTime, func() { c.bill(s, c.billingRun()) })
	}
}

func (c *company) billingRun() Row {
	if c.billingRuns[c.today] == nil {
		c.billingRuns[c.today] = c.addBillingRun(Row{"name": "Daily bill run", "targetType": "AllAccount", "batches": json.RawMessage(`["AllBatches"]`)})
	}
	return c.billingRuns[c.today]
}

func (c *company) addBillingRun(run Row) Row {
	c.set(run, Row{
		"billingRunNumber": c.serial("BR-"), "billingRunType": "Regular", "status": "Posted", "invoiceDate": c.today, "targetDate": c.today,
		"startDate": c.stamp, "executedDate": c.stamp, "endDate": c.stamp, "postedDate": c.stamp, "totalTime": c.between(200, 900),
		"numberOfAccounts": 0, "numberOfInvoices": 0, "numberOfCreditMemos": 0, "autoPost": true, "autoEmail": true, "invoicesEmailed": true,
		"includeSubscriptions": true, "includeOrderLineItems": true, "repeatType": "None", "timeZone": c.zone.String(),
	})
	return c.add("BillingRun", run)
}

// bill invoices the period that starts today, the usage of the one before, and the payer's unbilled order lines.
func (c *company) bill(s *subscription, run Row) {
	payer := s.customer.payer
	var due []*charge
	for _, ch := range s.charges() {
		if ch.period != nil || ch.mrr() > 0 && ch.from <= c.today {
			due = append(due, ch)
		}
	}
	if len(due) == 0 {
		return
	}
	invoice := c.newInvoice(payer, run)
	_, next := s.periodOf(c.today)
	for _, ch := range due {
		if ch.period != nil {
			invoice.row["includesUsage"] = true
			c.billUsage(invoice, ch)
			continue
		}
		invoice.row["includesRecurring"] = true
		c.addChargeItem(invoice, ch, c.today, next-1, ch.quantity, ch.mrr()*amount(s.months))
		if ch.price.prepaid == "topup" {
			c.fund(ch, next-1)
		}
	}
	for _, l := range payer.unbilled {
		c.billLine(invoice, l)
	}
	payer.unbilled = nil
	c.post(invoice)
}

// newInvoice starts an invoice of a bill run, or with none one made through the API.
func (c *company) newInvoice(a *customer, run Row) *document {
	invoice := &document{customer: a}
	invoice.row = c.add("Invoice", Row{
		"accountId": a.row, "invoiceNumber": c.serial("INV"), "status": "Posted", "currency": a.place.currency, "autoPay": a.autoPay,
		"invoiceDate": c.today, "targetDate": c.today, "dueDate": c.today + day(a.termDays), "paymentTerm": a.paymentTerm(),
		"postedBy": c.user, "postedDate": c.stamp, "lastEmailSentDate": c.stamp, "source": "API", "sourceType": "Subscription", "comments": "",
		"adjustmentAmount": zero, "creditBalanceAdjustmentAmount": zero, "creditMemoAmount": zero, "paymentAmount": zero,
		"refundAmount": zero, "taxExemptAmount": zero, "taxStatus": "Complete",
	}, a.addresses)
	if run != nil {
		c.set(invoice.row, Row{"source": "BillRun", "sourceId": run["billingRunNumber"]})
		c.bump(run, "numberOfInvoices")
		if n := len(a.invoices); n == 0 || a.invoices[n-1].row["sourceId"] != run["billingRunNumber"] {
			c.bump(run, "numberOfAccounts")
		}
	}
	a.invoices = append(a.invoices, invoice)
	return invoice
}

func (c *company) post(invoice *document) {
	a := invoice.customer
	c.set(invoice.row, Row{"amountWithoutTax": invoice.net, "taxAmount": invoice.tax, "amount": invoice.balance(), "balance": invoice.balance()})
	c.set(a.row, Row{"lastInvoiceDate": c.today})
	a.owed += invoice.balance()
	c.refresh(a)
	c.planPayment(invoice)
}

func (c *company) addChargeItem(invoice *document, ch *charge, first, last day, quantity, net amount) *item {
	s, unitPrice := ch.subscription, ch.unitPrice
	if ch.price.kind == recurring {
		unitPrice = net / (quantity / one)
	}
	it := c.addItem(invoice, ch.price, net, Row{
		"sourceItemType": "SubscriptionComponent", "subscriptionId": s.row, "subscriptionNumber": s.row["name"],
		"subscriptionOwnerId": s.customer.row, "ratePlanId": ch.ratePlan.row, "amendmentId": ch.ratePlan.row["amendmentId"],
		"ratePlanChargeId": ch.row, "chargeNumber": ch.row["chargeNumber"],
		"serviceStartDate": first, "serviceEndDate": last, "quantity": quantity, "unitPrice": unitPrice,
	})
	it.charge = ch
	c.update(ch.row, Row{"isProcessed": true, "processedThroughDate": c.today, "chargedThroughDate": last + 1})
	return it
}

func (c *company) billLine(invoice *document, l *line) {
	l.billed = c.addItem(invoice, l.price, l.unitPrice.times(l.quantity), Row{
		"sourceItemType": "OrderLineItem", "orderLineItemId": l.row, "fulfillmentId": l.fulfillment, "itemType": l.row["itemType"],
		"serviceStartDate": l.row["transactionDate"], "serviceEndDate": l.row["transactionDate"], "quantity": l.quantity, "unitPrice": l.unitPrice,
	})
	c.set(invoice.row, Row{"includesOneTime": true, "sourceType": "Consolidation"})
	c.update(l.row, Row{"itemState": "Complete"})
}

func (c *company) addItem(invoice *document, p *price, net amount, row Row) *item {
	a, it := invoice.customer, invoice.newItem(net)
	c.set(row, Row{
		"invoiceId": invoice.row, "accountId": a.row, "parentAccountId": a.row["parentId"], "defaultPaymentMethodId": a.method,
		"productId": p.plan.product, "productRatePlanId": p.plan.row, "productRatePlanChargeId": p.row, "sku": p.plan.product["sku"],
		"chargeName": p.name, "chargeDate": c.stamp, "chargeAmount": net, "balance": net, "taxAmount": it.tax,
		"taxExemptAmount": zero, "discountAmount": zero, "processingType": "0",
	})
	it.row = c.add("InvoiceItem", row, p.row, a.addresses)
	if it.tax > 0 {
		it.taxRow = c.add("TaxationItem", Row{
			"invoiceItemId": it.row, "taxableAmount": net, "taxAmountUnrounded": net.times(a.place.taxRate), "accountingCode": "Sales Tax Payable",
		}, c.taxDetails(it))
	}
	return it
}

// settle applies cash or credit to an invoice or a debit memo, item by item.
func (c *company) settle(d *document, cash, credit amount) {
	d.paid, d.credited = d.paid+cash, d.credited+credit
	left := cash + credit
	for _, it := range d.items {
		if part := min(left, it.net-it.netSettled); part > 0 {
			left, it.netSettled = left-part, it.netSettled+part
			c.update(it.row, Row{"balance": it.net - it.netSettled})
		}
		if part := min(left, it.tax-it.taxPaid-it.taxCredited); part > 0 {
			if left -= part; cash > 0 {
				it.taxPaid += part
			} else {
				it.taxCredited += part
			}
			c.update(it.taxRow, Row{"balance": it.tax - it.taxPaid - it.taxCredited, "paymentAmount": it.taxPaid, "creditAmount": it.taxCredited})
		}
	}
	c.update(d.row, Row{"balance": d.balance()})
	if d.isInvoice() {
		c.set(d.row, Row{"paymentAmount": d.paid, "creditMemoAmount": d.credited})
		d.customer.owed -= cash + credit
	} else {
		d.customer.debited -= cash + credit
	}
	c.refresh(d.customer)
}

func (d *document) isInvoice() bool { return d.row["invoiceNumber"] != nil }

// link sets a row's key to the invoice or debit memo. Objects spell the second key in two ways.
func (d *document) link(row Row, debitMemoKey string) Row {
	if d.isInvoice() {
		row["invoiceId"] = d.row["id"]
	} else {
		row[debitMemoKey] = d.row["id"]
	}
	return row
}
