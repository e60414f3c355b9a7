package sandbox

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"time"

	"github.com/shopspring/decimal"
)

// previewLine is a charge's amount for a span of days. Zuora spells it one way on an invoice and another on a credit memo.
type previewLine struct {
	subscription, charge Row
	first, last          string
	quantity, amount     decimal.Decimal
	// discounted is the line that a discount reduces.
	discounted *previewLine
	// draft is the row of a line that is already on a draft document.
	draft Row
}

// id is made up for the reply, and is no row's unless the line is a draft's.
func (l *previewLine) id() any {
	if l == nil {
		return nil
	}
	if l.draft != nil {
		return l.draft["id"]
	}
	sum := sha256.Sum256(fmt.Append(nil, l.charge["id"], l.first, l.last, l.discounted.id()))
	return hex.EncodeToString(sum[:16])
}

// sharedMembers are those that both kinds of line have.
func (p *preview) sharedMembers(l *previewLine) object {
	appliedTo, processingType := cmp.Or(l.discounted.id(), l.draft["appliedToInvoiceItemId"], l.draft["appliedToItemId"]), "Charge"
	if appliedTo != nil {
		processingType = "Discount"
	}
	return object{
		"id": l.id(), "appliedToItemId": appliedTo, "processingType": processingType,
		"subscriptionId": l.subscription["id"], "subscriptionNumber": l.subscription["name"],
		"chargeNumber": l.charge["chargeNumber"], "chargeType": l.charge["chargeType"], "chargeDate": p.target.Format(time.DateTime),
		"serviceStartDate": l.first, "serviceEndDate": l.last,
		"quantity": asNumber(l.quantity), "unitOfMeasure": text(l.charge, "uom"), "numberOfDeliveries": 0,
	}
}

func (p *preview) invoiceItem(l *previewLine, amount decimal.Decimal) object {
	item := p.sharedMembers(l)
	item["subscriptionName"], item["productName"] = l.subscription["name"], p.productOf(l)["name"]
	item["chargeId"], item["chargeName"], item["chargeDescription"] = l.charge["id"], l.name(), text(l.charge, "description")
	item["chargeAmount"], item["taxAmount"] = json.Number(amount.StringFixed(2)), 0
	return item
}

func (p *preview) creditMemoItem(l *previewLine) object {
	item, amount := p.sharedMembers(l), json.Number(l.amount.StringFixed(2))
	item["ratePlanChargeId"], item["sku"], item["skuName"] = l.charge["id"], p.productOf(l)["sku"], l.name()
	item["amount"], item["amountWithoutTax"], item["comment"] = amount, amount, text(l.charge, "description")
	return item
}

func (l *previewLine) name() any { return cmp.Or(l.charge["name"], l.draft["chargeName"]) }

func (p *preview) productOf(l *previewLine) Row {
	plan := p.books.table(named("RatePlan")).byID(l.charge["ratePlanId"])
	return p.books.table(named("Product")).byID(cmp.Or(plan["productId"], l.draft["productId"]))
}

// lines gives a charge's line for the days from first up to next, and one for each discount on it.
func (p *preview) lines(s, charge Row, first, next time.Time, quantity, amount decimal.Decimal) []*previewLine {
	line := previewLine{
		subscription: s, charge: charge, quantity: quantity, amount: amount,
		first: first.Format(time.DateOnly), last: next.AddDate(0, 0, -1).Format(time.DateOnly),
	}
	lines := []*previewLine{&line}
	for _, d := range p.books.discountsOn(charge, first) {
		off := line
		off.charge, off.discounted, off.quantity, off.amount = d.charge, &line, decimal.NewFromInt(1), amount.Mul(d.share).Neg()
		lines, amount = append(lines, &off), amount.Add(off.amount)
	}
	return lines
}

// draftLines returns the lines of an account's draft invoices or credit memos.
func (p *preview) draftLines(account Row, kind *documentType) (lines []*previewLine) {
	for _, document := range p.books.table(named(kind.object)).where("accountId", account["id"]) {
		if document["status"] != "Draft" {
			continue
		}
		for _, item := range p.books.table(named(kind.items)).where(kind.itemKey, document["id"]) {
			lines = append(lines, &previewLine{
				subscription: p.books.table(named("ZuoraSubscription")).byID(item["subscriptionId"]),
				charge:       p.books.table(named("RatePlanCharge")).byID(item["ratePlanChargeId"]),
				first:        text(item, "serviceStartDate"), last: text(item, "serviceEndDate"),
				quantity: quantityOf(item), amount: number(item, kind.itemAmount), draft: item,
			})
		}
	}
	return lines
}

// covers reports whether a draft's line already bills another line, or the one that it discounts. The draft may hold
// an earlier version's copy of the charge.
func (l *previewLine) covers(other *previewLine) bool {
	other = cmp.Or(other.discounted, other)
	sameCharge := l.charge["id"] == other.charge["id"] || l.charge["chargeNumber"] != nil && l.charge["chargeNumber"] == other.charge["chargeNumber"]
	return sameCharge && l.first <= other.first && other.first <= cmp.Or(l.last, l.first)
}
