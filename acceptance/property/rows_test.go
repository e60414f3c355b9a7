package property

import (
	"slices"
	"strings"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// Which rows a field has for the judge's caller, and which fields they may not ask for.

func (j *judge) sees(o *catalog.Object, row sandbox.Row) bool {
	return j.accounts == nil || (o.Owner.Public || slices.Contains(j.accounts, j.books.Owner(o, row))) && (!j.hiding || !j.books.draftOrUnreleased(o, row))
}

// one returns the row of a lookup or a to-one relation, or none.
func (j *judge) one(parent sandbox.Row, p *pick) []sandbox.Row {
	var asked rowsPick
	if o := p.object; p.key != nil {
		asked = rowsPick{filter: []condition{*p.key}, scopePick: scopePick{latest: o.Name == "ZuoraSubscription" && p.key.field != o.ID()}}
	}
	return j.rows(p.object, p.relation, parent, asked)
}

// rows returns those of a root list or a relation, in no order.
func (j *judge) rows(o *catalog.Object, under *catalog.Relation, parent sandbox.Row, asked rowsPick) []sandbox.Row {
	b, all := j.books, j.books.Rows[o]
	if under != nil {
		all = b.related(under, parent, asked.allVersions)
	}
	paysInvoice := under == catalog.Named("Invoice").Relation("payments")
	return gt.RowsThat(all, func(row sandbox.Row) bool {
		switch {
		case !allHold(asked.filter, row), !j.sees(o, row),
			asked.latest && j.ofOldVersion(o, row),
			asked.activeOn != "" && !b.activeOn(o, row, asked.activeOn),
			asked.inEffect != nil && *asked.inEffect == j.notInEffect(o, row),
			asked.inEffect == nil && paysInvoice && failed(row):
			return false
		}
		return j.passes(asked.scan, row)
	})
}

func (j *judge) passes(s *scanPick, row sandbox.Row) bool {
	fails := func(r relatedPick) bool {
		return r.none == (len(j.rows(r.relation.To, r.relation, row, rowsPick{scopePick: r.scope, scan: r.where})) > 0)
	}
	return s == nil || allHold(s.all, row) && !slices.ContainsFunc(s.related, fails) &&
		(s.or == nil || slices.ContainsFunc(s.or, func(choice *scanPick) bool { return j.passes(choice, row) }))
}

// ofOldVersion is for subscriptions, their plans and their charges.
func (j *judge) ofOldVersion(o *catalog.Object, row sandbox.Row) bool {
	if r := o.Relation("subscription"); r != nil {
		return slices.ContainsFunc(j.rows(r.To, r, row, rowsPick{}), func(version sandbox.Row) bool { return j.ofOldVersion(r.To, version) })
	}
	return row["isLatestVersion"] == false
}

// notInEffect reports whether the row, or its document, never took effect or was undone.
func (j *judge) notInEffect(o *catalog.Object, row sandbox.Row) bool {
	stands, above := true, documents[o.Name]
	switch status := row["status"]; o.Name {
	case "Invoice", "CreditMemo", "DebitMemo":
		offsets := map[string]string{"CreditMemo": "invoice", "DebitMemo": "creditMemo"}[o.Name]
		isReversal := j.books.anyAbove(o, row, offsets, func(o *catalog.Object, row sandbox.Row) bool { return j.sees(o, row) && row["reversed"] == true })
		stands = status == "Posted" && row["reversed"] != true && !isReversal
	case "Payment", "Refund", "InvoiceItemAdjustment":
		stands = isOneOf(status, "Processed", "Posted")
	case "PaymentApplication":
		stands = isOneOf(row["paymentApplicationStatus"], "Processed", "Posted")
	case "InvoicePayment":
		above = "payment"
	case "CreditMemoApplication":
		above = "creditMemo"
	case "Order":
		stands = !isOneOf(status, "Draft", "Cancelled", "Reverted", "Failed")
	case "OrderLineItem":
		stands = !isOneOf(row["itemState"], "Canceled", "Cancelled")
	case "Fulfillment":
		stands = !isOneOf(row["state"], "Canceled", "Cancelled")
	case "ZuoraSubscription":
		stands = !isOneOf(status, "Draft", "Pending Activation", "Pending Acceptance")
	case "Amendment":
		stands = status == "Completed"
	case "RatePlan", "RatePlanCharge":
		stands = row["reverted"] != true
	case "BillingRun", "PaymentRun", "PaymentSchedule", "PaymentScheduleItem", "SummaryStatement", "SummaryStatementRun", "DeliveryAdjustment":
		stands = !isOneOf(status, "Canceled", "Cancelled", "Error", "Terminated")
	}
	return !stands || j.books.anyAbove(o, row, above, func(o *catalog.Object, row sandbox.Row) bool { return j.sees(o, row) && j.notInEffect(o, row) })
}

func forStaff(fields ...*catalog.Field) bool {
	return slices.ContainsFunc(fields, func(f *catalog.Field) bool { return f != nil && f.Is(catalog.Staff) })
}

func (j *judge) forbidden(o *catalog.Object, p *pick) bool {
	switch {
	case j.accounts == nil, p.ofTiers:
		return false
	case p.field != nil:
		return forStaff(p.field)
	case p.custom != "":
		return !strings.EqualFold(p.custom, "Region__c")
	case p.list == nil:
		return closed(o, p.object, false)
	}
	return closed(o, p.object, true) || forStaff(p.list.sort) || scanForbidden(&scanPick{all: p.list.filter}) || scanForbidden(p.list.scan)
}

// closed reports whether a customer may not reach the object's rows from there. from is nil at the root.
func closed(from, o *catalog.Object, list bool) bool {
	owner := o.Owner
	narrows := owner.Field != "" && o.Field(owner.Field).Is(catalog.Filter)
	return !owner.Public && (owner.Field == "" && owner.Parents == nil || list && (from == nil || from.Owner.Public) && !narrows)
}

func scanForbidden(s *scanPick) bool {
	return s != nil && (slices.ContainsFunc(s.all, func(c condition) bool { return forStaff(c.field) }) || slices.ContainsFunc(s.or, scanForbidden) ||
		slices.ContainsFunc(s.related, func(r relatedPick) bool {
			return closed(r.relation.From, r.relation.To, r.relation.Many) || scanForbidden(r.where)
		}))
}
