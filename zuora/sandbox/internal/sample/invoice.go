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
	row      *record
	items    []*item
	// net and tax are the totals. What is left of them is the balance.
	net, tax, paid, credited, adjusted amount
	// onSchedule marks a document that is paid in instalments, and not in one go.
	onSchedule bool
}

type item struct {
	document    *document
	charge      *charge
	row, taxRow *record
	net, tax    amount
	// netSettled and taxPaid or taxCredited are what has been applied to the item.
	netSettled, taxPaid, taxCredited amount
}

func (d *document) balance() amount { return d.net + d.tax + d.adjusted - d.paid - d.credited }

// newItem adds an amount to a document, with the tax of the payer's place.
func (d *document) newItem(net amount) *item {
	it := &item{document: d, net: net, tax: net.times(d.customer.place.taxRate).rounded()}
	d.items, d.net, d.tax = append(d.items, it), d.net+it.net, d.tax+it.tax
	return it
}

// addTax writes an item's tax, if it has any, as one of the three kinds of taxation item.
func (c *company) addTax(object string, it *item, values Row) {
	if it.tax == 0 {
		return
	}
	p := it.document.customer.place
	it.taxRow = c.add(object, Row{
		"name": p.tax, "jurisdiction": p.state, "taxCode": "SaaS", "taxMode": "TaxExclusive", "taxDate": c.today,
		"taxRate": p.taxRate, "taxRateType": "Percentage", "taxAmount": it.tax, "exemptAmount": zero,
	})
	it.taxRow.set(values)
}

// billRegularly invoices a new subscription at once, and then in the bill run at the start of each period.
func (c *company) billRegularly(s *subscription) {
	c.bill(s, nil)
	for n := s.months; n < termMonths; n += s.months {
		c.at(s.start.addMonths(n), billRunTime, func() { c.bill(s, c.billingRun()) })
	}
}

func (c *company) billingRun() *record {
	if c.billingRuns[c.today] == nil {
		c.billingRuns[c.today] = c.addBillingRun(Row{"name": "Daily bill run", "targetType": "AllAccount", "batches": json.RawMessage(`["AllBatches"]`)})
	}
	return c.billingRuns[c.today]
}

func (c *company) addBillingRun(values Row) *record {
	run := c.add("BillingRun", Row{
		"billingRunNumber": c.serial("BR-"), "billingRunType": "Regular", "status": "Posted", "invoiceDate": c.today, "targetDate": c.today,
		"startDate": c.stamp, "executedDate": c.stamp, "endDate": c.stamp, "postedDate": c.stamp, "totalTime": c.between(200, 900),
		"numberOfAccounts": 0, "numberOfInvoices": 0, "numberOfCreditMemos": 0, "autoPost": true, "autoEmail": true, "invoicesEmailed": true,
		"includeSubscriptions": true, "includeOrderLineItems": true, "repeatType": "None", "timeZone": c.zone.String(),
	})
	run.set(values)
	return run
}

// bill invoices the period that starts today, the usage of the one before, and the payer's unbilled order lines.
func (c *company) bill(s *subscription, run *record) {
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
			invoice.row.put("includesUsage", true)
			c.billUsage(invoice, ch)
			continue
		}
		invoice.row.put("includesRecurring", true)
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
func (c *company) newInvoice(a *customer, run *record) *document {
	invoice := &document{customer: a}
	invoice.row = c.add("Invoice", Row{
		"accountId": a.row, "invoiceNumber": c.serial("INV"), "status": "Posted", "currency": a.place.currency, "autoPay": a.autoPay,
		"invoiceDate": c.today, "targetDate": c.today, "dueDate": c.today + day(a.termDays), "paymentTerm": a.paymentTerm(),
		"postedBy": c.user, "postedDate": c.stamp, "lastEmailSentDate": c.stamp, "source": "API", "sourceType": "Subscription", "comments": "",
		"adjustmentAmount": zero, "creditBalanceAdjustmentAmount": zero, "creditMemoAmount": zero, "paymentAmount": zero,
		"refundAmount": zero, "taxExemptAmount": zero, "taxStatus": "Complete",
	}, a.addresses)
	if run != nil {
		invoice.row.set(Row{"source": "BillRun", "sourceId": run.get("billingRunNumber")})
		c.bump(run, "numberOfInvoices")
		if n := len(a.invoices); n == 0 || a.invoices[n-1].row.get("sourceId") != run.get("billingRunNumber") {
			c.bump(run, "numberOfAccounts")
		}
	}
	return invoice
}

func (d *document) total() {
	d.row.set(Row{"amountWithoutTax": d.net, "taxAmount": d.tax, "amount": d.balance(), "balance": d.balance()})
}

func (c *company) post(invoice *document) {
	a := invoice.customer
	invoice.total()
	a.invoices = append(a.invoices, invoice)
	a.row.set(Row{"lastInvoiceDate": c.today})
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
		"sourceItemType": "SubscriptionComponent", "subscriptionId": s.row, "subscriptionNumber": s.row.get("name"),
		"subscriptionOwnerId": s.customer.row, "ratePlanId": ch.ratePlan.row, "amendmentId": ch.ratePlan.row.get("amendmentId"),
		"ratePlanChargeId": ch.row, "chargeNumber": ch.row.get("chargeNumber"),
		"serviceStartDate": first, "serviceEndDate": last, "quantity": quantity, "unitPrice": unitPrice,
	})
	it.charge = ch
	c.update(ch.row, Row{"isProcessed": true, "processedThroughDate": c.today, "chargedThroughDate": last + 1})
	return it
}

func (c *company) billLine(invoice *document, l *line) {
	l.billed = c.addItem(invoice, l.price, l.unitPrice.times(l.quantity), Row{
		"sourceItemType": "OrderLineItem", "orderLineItemId": l.row, "fulfillmentId": l.fulfillment, "itemType": l.row.get("itemType"),
		"serviceStartDate": l.row.get("transactionDate"), "serviceEndDate": l.row.get("transactionDate"), "quantity": l.quantity, "unitPrice": l.unitPrice,
	})
	invoice.row.set(Row{"includesOneTime": true, "sourceType": "Consolidation"})
	c.update(l.row, Row{"itemState": "Complete"})
}

func (c *company) addItem(invoice *document, p *price, net amount, values Row) *item {
	a, it := invoice.customer, invoice.newItem(net)
	it.row = c.add("InvoiceItem", Row{
		"invoiceId": invoice.row, "accountId": a.row, "parentAccountId": a.row.get("parentId"), "defaultPaymentMethodId": a.method,
		"productId": p.plan.product, "productRatePlanId": p.plan.row, "productRatePlanChargeId": p.row, "sku": p.plan.product.get("sku"),
		"chargeName": p.name, "chargeDate": c.stamp, "chargeAmount": net, "balance": net, "taxAmount": it.tax,
		"taxExemptAmount": zero, "discountAmount": zero, "processingType": "0",
	}, p.row, a.addresses)
	it.row.set(values)
	c.addTax("TaxationItem", it, Row{
		"invoiceItemId": it.row, "taxableAmount": net, "taxAmountUnrounded": net.times(a.place.taxRate),
		"accountingCode": "Sales Tax Payable", "balance": it.tax, "paymentAmount": zero, "creditAmount": zero,
	})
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
		d.row.set(Row{"paymentAmount": d.paid, "creditMemoAmount": d.credited})
		d.customer.owed -= cash + credit
	} else {
		d.customer.debited -= cash + credit
	}
	c.refresh(d.customer)
}

func (d *document) isInvoice() bool { return d.row.get("invoiceNumber") != nil }

// link adds the key to the invoice or debit memo. Objects spell the second key in two ways.
func (d *document) link(values Row, debitMemoKey string) Row {
	if d.isInvoice() {
		values["invoiceId"] = d.row
	} else {
		values[debitMemoKey] = d.row
	}
	return values
}
