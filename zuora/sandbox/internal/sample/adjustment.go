package sample

import "time"

// settlementDay is when the company switched Invoice Settlement on.
var settlementDay = date(time.January, 6)

func (d *document) predatesSettlement() bool {
	return d.isInvoice() && d.row.get("invoiceDate").(day) < settlementDay
}

// planAdjustments corrects two of the first invoices in the way that memos later replaced.
func (c *company) planAdjustments() {
	showcase, large := c.customers[0], c.customers[1]
	c.at(newYear, 15*time.Hour+time.Minute, func() { c.adjust(large.invoices[0].items[0], 500*one, "Processed") })
	c.on(date(time.January, 4), func() { c.adjust(showcase.invoices[0].items[0], 400*one, canceled) })
	c.on(date(time.January, 5), func() { c.adjust(showcase.invoices[0].items[0], 40*one, "Processed") })
}

// adjust credits part of an unpaid item.
func (c *company) adjust(it *item, sum amount, status string) {
	invoice := it.document
	c.add("InvoiceItemAdjustment", Row{
		"adjustmentNumber": c.serial("IIA-"), "adjustmentDate": c.today, "amount": sum, "type": "Credit", "status": status,
		"invoiceNumber": invoice.row.get("invoiceNumber"), "invoiceItemName": it.row.get("chargeName"), "sourceId": it.row,
		"sourceType": "InvoiceDetail", "reasonCode": "Standard Adjustment", "comment": "Launch discount agreed by sales",
	}, it.row)
	if status != "Processed" {
		return
	}
	invoice.adjusted -= sum
	invoice.customer.owed -= sum
	it.netSettled += sum
	c.update(it.row, Row{"balance": it.net - it.netSettled})
	c.update(invoice.row, Row{"adjustmentAmount": invoice.adjusted, "balance": invoice.balance()})
	c.refresh(invoice.customer)
}
