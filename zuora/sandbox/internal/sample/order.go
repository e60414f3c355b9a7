package sample

import (
	"fmt"
	"strconv"
)

// LargeOrder is the number of the order with 140 lines. No other order takes it.
const LargeOrder = "O-00000140"

// Statuses of orders and documents.
const (
	completed = "Completed"
	pending   = "Pending"
	draft     = "Draft"
	scheduled = "Scheduled"
	cancelled = "Cancelled"
	// canceled is how documents spell it.
	canceled = "Canceled"
	posted   = "Posted"
)

type order struct {
	customer       *customer
	row            *record
	lines, actions int
}

// line is an order line item.
type line struct {
	customer            *customer
	price               *price
	unitPrice, quantity amount
	row, fulfillment    *record
	billed              *item
}

func (c *company) placeOrder(a *customer, status, description string) *order {
	number := c.serial("O-")
	if number == LargeOrder {
		number = c.serial("O-")
	}
	return c.placeNumberedOrder(a, number, status, description)
}

func (c *company) placeNumberedOrder(a *customer, number, status, description string) *order {
	row := c.add("Order", Row{
		"accountId": a.row, "orderNumber": number, "orderDate": c.today, "status": status, "state": status,
		"description": description, "category": "NewSales",
		"SalesChannel__c": pick(c, "Direct", "Direct", "Self-serve", "Partner"),
	})
	if c.chance(30) {
		row.put("Campaign__c", fmt.Sprintf("2026-Q%d-webinar", (c.today.time().Month()+2)/3))
	}
	if status == scheduled {
		row.set(Row{"scheduledDate": newYear.addMonths(12), "scheduledDatePolicy": "SpecificDate"})
	}
	return &order{customer: a, row: row}
}

// addServices puts lines of professional services on an order, each unlike the one before.
func (c *company) addServices(o *order, count int) {
	prices := c.plans[servicesPlan].prices
	first := c.random.IntN(len(prices))
	for i := range count {
		p, most := prices[(first+i)%len(prices)], 2
		if p.uom == "Hour" {
			most = 8
		}
		c.addLine(o, p, whole(c.between(1, most)))
	}
}

// addLine sells something once. A completed order's line goes on the payer's next invoice.
func (c *company) addLine(o *order, p *price, quantity amount) *line {
	l := c.writeLine(o, p, quantity)
	switch o.row.get("status") {
	case completed:
		l.row.put("itemState", "SentToBilling")
		o.customer.payer.unbilled = append(o.customer.payer.unbilled, l)
	case cancelled:
		l.row.put("itemState", cancelled)
	}
	return l
}

func (c *company) writeLine(o *order, p *price, quantity amount) *line {
	a := o.customer
	o.lines++
	l := &line{customer: a, price: p, unitPrice: p.in(a.place.currency), quantity: quantity}
	total := l.unitPrice.times(quantity)
	l.row = c.add("OrderLineItem", Row{
		"orderId": o.row, "orderNumber": o.row.get("orderNumber"), "itemNumber": strconv.Itoa(o.lines), "itemName": p.name,
		"itemType": "Services", "itemCategory": "Sales", "itemState": "Executing", "productCode": p.plan.product.get("sku"),
		"productRatePlanChargeId": p.row, "quantity": quantity, "amountPerUnit": l.unitPrice, "listPricePerUnit": l.unitPrice,
		"amount": total, "amountWithoutTax": total, "listPrice": total, "discount": zero, "inlineDiscountType": "None",
		"quantityFulfilled": quantity, "quantityPendingFulfillment": zero, "quantityAvailableForReturn": quantity,
		"billingRule": "TriggerWithoutFulfillment", "revenueRecognitionRule": p.row.get("revenueRecognitionRuleName"),
		"billTargetDate": c.today, "transactionDate": c.today, "transactionStartDate": c.today, "transactionEndDate": c.today,
		"ownerAccountId": a.row, "invoiceOwnerAccountId": a.payer.row, "currency": a.place.currency, "paymentTerm": a.payer.paymentTerm(),
		"billToId": a.payer.addresses.get("billToContactId"), "billToSnapshotId": a.payer.addresses.get("billToContactSnapshotId"),
		"soldTo": a.addresses.get("soldToContactId"), "soldToSnapshotId": a.addresses.get("soldToContactSnapshotId"),
		"purchaseOrderNumber": a.row.get("purchaseOrderNumber"),
	}, p.row)
	return l
}

// shipHardware sells collectors that are billed as they ship.
func (c *company) shipHardware(o *order, quantity amount) *line {
	l := c.addLine(o, c.plans[hardwarePlan].prices[0], quantity)
	c.fulfil(l, "Delivery")
	return l
}

// returnHardware takes back one collector of a line that has been billed, and credits it.
func (c *company) returnHardware(sold *line) *document {
	o := c.placeOrder(sold.customer, completed, "Return of a collector damaged in transit")
	o.row.put("category", "Return")
	l := c.writeLine(o, sold.price, one)
	l.row.set(Row{
		"itemCategory": "Return", "itemState": "Complete", "quantityAvailableForReturn": zero,
		"originalOrderId": sold.row.get("orderId"), "originalOrderNumber": sold.row.get("orderNumber"),
		"originalOrderDate": sold.row.get("transactionDate"), "originalOrderLineItemId": sold.row,
		"originalOrderLineItemNumber": sold.row.get("itemNumber"),
	})
	c.fulfil(l, "Return")
	c.update(sold.row, Row{"quantityAvailableForReturn": sold.quantity - one})
	memo := c.credit(sold.billed, l.unitPrice, "Return")
	memo.items[0].row.set(Row{"orderLineItemId": l.row, "fulfillmentId": l.fulfillment, "sourceItemType": "OrderLineItem"})
	return memo
}

func (c *company) fulfil(l *line, kind string) {
	l.row.set(Row{"itemType": "Product", "requiresFulfillment": true, "billingRule": "TriggerAsFulfillmentOccurs"})
	l.fulfillment = c.add("Fulfillment", Row{
		"orderLineItemId": l.row, "fulfillmentNumber": c.serial("F-"), "fulfillmentType": kind, "fulfillmentDate": c.today,
		"state": "SentToBilling", "trackingNumber": c.serial("TRK"), "carrier": "Example Parcel",
		"fulfillmentLocation": "Reno warehouse", "fulfillmentSystem": "Warehouse",
	}, l.row)
}

// addAction records what an order does. s is nil while the order has not taken effect.
func (c *company) addAction(o *order, kind string, effective day, s *subscription) *record {
	action := Row{
		"orderId": o.row, "type": kind, "sequence": o.actions,
		"contractEffectiveDate": effective, "serviceActivationDate": effective, "customerAcceptanceDate": effective,
	}
	o.actions++
	if s == nil {
		return c.add("OrderAction", action)
	}
	action["subscriptionId"], action["subscriptionNumber"], action["renewSetting"] = s.row, s.row.get("name"), s.row.get("renewalSetting")
	return c.add("OrderAction", action, s.row)
}
