package sample

// addMemo starts a credit or debit memo of one item, which corrects an invoice's item.
func (c *company) addMemo(object string, values Row, about *item, net amount, reason string) (*document, *item) {
	invoice := about.document
	a := invoice.customer
	memo := &document{customer: a}
	it := memo.newItem(net)
	memo.row = c.add(object, Row{
		"accountId": a.row, "invoiceId": invoice.row, "status": "Posted", "currency": a.place.currency, "reasonCode": reason,
		"memoDate": c.today, "targetDate": c.today, "postedById": c.user, "postedOn": c.stamp, "source": "AdhocFromInvoice",
		"sourceId": invoice.row.get("invoiceNumber"), "sourceType": "Invoice", "taxAutoCalculation": true, "taxStatus": "Complete",
		"totalAmountWithoutTax": net, "taxAmount": it.tax, "totalAmount": memo.balance(), "balance": memo.balance(),
		"totalTaxExemptAmount": zero, "discountAmount": zero,
	}, a.addresses)
	memo.row.set(values)
	return memo, it
}

func (c *company) addMemoItem(object string, values Row, it, about *item) {
	it.row = c.add(object, Row{
		"invoiceItemId": about.row, "sourceItemType": "InvoiceDetail", "description": it.document.row.get("reasonCode"), "chargeDate": c.stamp,
		"amount": it.net, "amountWithoutTax": it.net, "taxAmount": it.tax, "quantity": one, "unitPrice": it.net,
		"unitOfMeasure": about.row.get("uom"), "taxCodeName": about.row.get("taxCode"), "subscriptionOwnerId": about.row.get("subscriptionOwnerId"),
	}, about.row)
	it.row.set(values)
}

// credit gives back part of an item. The memo stays unapplied until it is used or refunded.
func (c *company) credit(about *item, net amount, reason string) *document {
	memo := c.writeCredit(about, net, reason)
	memo.customer.unusedCredits += memo.balance()
	c.refresh(memo.customer)
	return memo
}

func (c *company) writeCredit(about *item, net amount, reason string) *document {
	memo, it := c.addMemo("CreditMemo", Row{
		"memoNumber": c.serial("CM"), "comment": reason, "appliedAmount": zero, "refundAmount": zero, "revenueImpacting": "Yes",
	}, about, net, reason)
	c.addMemoItem("CreditMemoItem", Row{
		"creditMemoId": memo.row, "creditFromItemSource": "InvoiceItem", "creditFromItemId": about.row,
		"unappliedAmount": net, "appliedToOthersAmount": zero, "revenueImpacting": "Yes",
	}, it, about)
	c.addTax("CreditTaxationItem", it, Row{"creditMemoItemId": it.row, "unappliedAmount": it.tax, "appliedAmount": zero, "refundAmount": zero})
	if about.charge != nil {
		c.explainRating(it, about.charge.row).set(Row{"creditMemoItemId": it.row, "isCredit": true})
	}
	return memo
}

// spend uses up a whole credit memo, as its appliedAmount or its refundAmount.
func (c *company) spend(memo *document, as string) amount {
	sum, it := memo.balance(), memo.items[0]
	memo.credited = sum
	memo.customer.unusedCredits -= sum
	c.update(memo.row, Row{"balance": zero, as: sum})
	c.update(it.row, Row{"unappliedAmount": zero})
	if it.taxRow != nil {
		c.update(it.taxRow, Row{"unappliedAmount": zero, as: it.tax})
	}
	return sum
}

// applyCredit uses a credit memo on an invoice or a debit memo whose balance is no smaller.
func (c *company) applyCredit(memo, to *document) {
	sum := c.spend(memo, "appliedAmount")
	memo.items[0].row.set(Row{"appliedToOthersAmount": memo.net})
	c.add("CreditMemoApplication", to.link(Row{
		"creditMemoId": memo.row, "accountId": memo.customer.row, "amount": sum, "effectiveDate": c.today, "applicationGroupId": c.newID(),
	}, "debitMemoId"))
	c.settle(to, 0, sum)
}

func (c *company) refundCredit(memo *document) {
	application := Row{"creditMemoId": memo.row, "invoiceId": memo.row.get("invoiceId")}
	refundItem := c.refund(memo.customer, c.spend(memo, "refundAmount"), "CreditMemo", application)
	refundItem.set(Row{"creditMemoItemId": memo.items[0].row})
}

// debit charges more for an item.
func (c *company) debit(about *item, net amount, reason string) *document {
	memo := c.writeDebit(about, net, reason)
	memo.customer.debited += memo.balance()
	c.refresh(memo.customer)
	c.planPayment(memo)
	return memo
}

func (c *company) writeDebit(about *item, net amount, reason string) *document {
	a := about.document.customer
	memo, it := c.addMemo("DebitMemo", Row{
		"memoNumber": c.serial("DM"), "comments": reason, "autoPay": a.autoPay, "dueDate": c.today + day(a.termDays), "paymentTerm": a.paymentTerm(),
	}, about, net, reason)
	c.addMemoItem("DebitMemoItem", Row{"debitMemoId": memo.row, "balance": net}, it, about)
	c.addTax("DebitTaxationItem", it, Row{
		"debitMemoItemId": it.row, "taxationItemId": about.taxRow, "balance": it.tax, "paymentAmount": zero, "creditAmount": zero,
	})
	return memo
}

// reverse undoes an unused credit memo with a debit memo for the same amount.
func (c *company) reverse(credit *document, about *item) {
	debit := c.debit(about, credit.net, "Credit memo reversal")
	debit.row.set(Row{"creditMemoId": credit.row, "sourceType": "CreditMemo"})
	debit.items[0].row.set(Row{"creditMemoItemId": credit.items[0].row, "sourceItemType": "CreditMemoItem"})
	credit.row.put("reversed", true)
	c.applyCredit(credit, debit)
}

// creditMissedDelivery credits a day on which a subscribed report did not arrive.
func (c *company) creditMissedDelivery(about *item) *document {
	s, sum := about.charge.subscription, (about.charge.mrr() / 30).rounded()
	memo := c.credit(about, sum, "Missed delivery")
	c.add("DeliveryAdjustment", Row{
		"adjustmentNumber": c.serial("DA-"), "accountId": s.customer.row, "invoiceOwnerAccountId": s.customer.payer.row,
		"creditMemoId": memo.row, "creditMemoNumber": memo.row.get("memoNumber"), "originalSubId": s.row.get("originalId"),
		"chargeId": about.charge.row.get("originalId"), "segmentId": about.charge.row, "status": "Billed", "type": "DeliveryCredit",
		"numberOfDeliveries": one, "amountPerUnit": sum, "amount": sum, "reason": "The daily report was not delivered",
		"date": c.today - 1, "deliveryDay": (c.today - 1).time().Weekday().String(), "billingDate": c.today,
	}, about.row)
	return memo
}
