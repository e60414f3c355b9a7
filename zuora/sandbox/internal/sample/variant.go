package sample

import (
	"slices"

	"zuora-graphql/zuora/catalog"
)

// Variant is how the tenant that keeps the books differs from the usual one. The year is the same in all.
type Variant struct{ NoInvoiceSettlement, SingleVersionSubscriptions bool }

// SettlementObjects exist only with Invoice Settlement.
var SettlementObjects = []string{
	"CreditMemo", "CreditMemoApplication", "CreditMemoItem", "CreditTaxationItem", "DebitMemo", "DebitMemoItem",
	"DebitTaxationItem", "PaymentApplication", "RefundApplication", "RefundApplicationItem",
}

// VersionFields are what a single-version subscription lacks.
var VersionFields = []string{"isLatestVersion", "originalId", "previousSubscriptionId"}

// mergeVersions keeps the last copy of each subscription, plan and charge segment, and points every key at it.
func (l *ledger) mergeVersions() {
	heirs := map[any]any{}
	for object, identity := range map[string][2]string{
		"ZuoraSubscription": {"name"}, "RatePlan": {"originalRatePlanId"}, "RatePlanCharge": {"chargeNumber", "segment"},
	} {
		last := map[[2]any]any{}
		for _, r := range slices.Backward(l.records[object]) {
			key := [2]any{r.get(identity[0]), r.get(identity[1])}
			if last[key] == nil {
				last[key] = r.id
			} else {
				heirs[r.id] = last[key]
			}
		}
		l.drop(object, func(r *record) bool { return heirs[r.id] != nil })
	}
	l.drop("RatePlanChargeTier", func(tier *record) bool { return heirs[tier.get("ratePlanChargeId")] != nil })
	l.redirect(heirs)
	for _, s := range l.records["ZuoraSubscription"] {
		s.put("isSingleVersioned", true)
	}
}

// undoSettlement restates memos and applications as a tenant without Invoice Settlement would have recorded them.
func (l *ledger) undoSettlement() {
	rows := map[any]*record{}
	for _, object := range []string{"Account", "Invoice", "InvoiceItem", "CreditMemo", "DebitMemo"} {
		for _, r := range l.records[object] {
			rows[r.id] = r
		}
	}
	// A debit memo becomes a charge on the invoice that it was raised from, so what settled the memo settles that invoice.
	invoiceOf := func(r *record, debitMemoKey string) *record {
		if memo := rows[r.get(debitMemoKey)]; memo != nil {
			r = memo
		}
		return rows[r.get("invoiceId")]
	}
	for _, it := range l.records["DebitMemoItem"] {
		if memo := rows[it.get("debitMemoId")]; memo.get("status") == posted {
			invoice := rows[memo.get("invoiceId")]
			invoice.increase("balance", memo.amount("balance"))
			l.restateAsAdjustment(memo, invoice, rows[it.get("invoiceItemId")], "Charge", memo.amount("totalAmount"))
		}
	}
	creditedItems := map[any]*record{}
	for _, it := range l.records["CreditMemoItem"] {
		creditedItems[it.get("creditMemoId")] = rows[it.get("invoiceItemId")]
	}
	for _, application := range l.records["CreditMemoApplication"] {
		memo := rows[application.get("creditMemoId")]
		l.restateAsAdjustment(memo, invoiceOf(application, "debitMemoId"), creditedItems[memo.id], "Credit", application.amount("amount"))
	}
	for _, application := range l.records["PaymentApplication"] {
		invoice, sum := invoiceOf(application, "debitMemoId"), application.amount("applyAmount")
		if application.get("debitMemoId") != nil {
			invoice.increase("paymentAmount", sum)
		}
		l.restate(application, "InvoicePayment", Row{"invoiceId": invoice, "amount": sum, "refundAmount": zero})
	}
	for _, r := range slices.Concat(l.records["PaymentSchedule"], l.records["PaymentScheduleItem"]) {
		r.put("invoiceId", invoiceOf(r, "debitmemoId"))
	}
	l.moveToCreditBalances()
	l.dropSettlementObjects()
}

func (l *ledger) restateAsAdjustment(memo, invoice, it *record, kind string, sum amount) {
	l.restate(memo, "InvoiceItemAdjustment", Row{
		"adjustmentNumber": l.serial("IIA-"), "adjustmentDate": memo.get("memoDate"), "amount": sum, "type": kind, "status": "Processed",
		"invoiceId": invoice, "invoiceNumber": invoice.get("invoiceNumber"), "invoiceItemName": it.get("chargeName"), "sourceId": it,
		"sourceType": "InvoiceDetail", "serviceStartDate": it.get("serviceStartDate"), "serviceEndDate": it.get("serviceEndDate"),
	})
	if kind == "Credit" {
		sum = -sum
	}
	invoice.increase("adjustmentAmount", sum)
	invoice.put("creditMemoAmount", zero)
}

// restate writes a record that takes another's place, with its id and its stamps.
func (l *ledger) restate(old *record, object string, values Row) {
	r := l.add(object, values, old)
	r.id = old.id
	for _, name := range []string{"id", "createdById", "createdDate", "updatedById", "updatedDate"} {
		r.put(name, old.get(name))
	}
}

// moveToCreditBalances puts what was never applied where such a tenant keeps it.
func (l *ledger) moveToCreditBalances() {
	for _, a := range l.records["Account"] {
		a.increase("totalInvoiceBalance", a.amount("totalDebitMemoBalance"))
		a.increase("creditBalance", a.amount("unappliedBalance")+a.amount("unappliedCreditMemoAmount"))
		a.set(Row{"totalDebitMemoBalance": zero, "unappliedBalance": zero, "unappliedCreditMemoAmount": zero})
	}
	for _, refund := range l.records["Refund"] {
		if refund.get("sourceType") == "CreditMemo" {
			refund.put("sourceType", "CreditBalance")
		}
	}
}

func (l *ledger) dropSettlementObjects() {
	l.drop("RatingDetail", func(r *record) bool { return r.get("creditMemoItemId") != nil })
	gone := map[any]any{}
	for _, object := range SettlementObjects {
		for _, r := range l.records[object] {
			gone[r.id] = nil
		}
		delete(l.records, object)
	}
	l.redirect(gone)
	for _, adjustment := range l.records["DeliveryAdjustment"] {
		adjustment.put("creditMemoNumber", nil)
	}
}

func (l *ledger) drop(object string, unwanted func(*record) bool) {
	l.records[object] = slices.DeleteFunc(l.records[object], unwanted)
}

// redirect replaces every foreign key that holds one of the ids.
func (l *ledger) redirect(ids map[any]any) {
	for _, records := range l.records {
		for _, r := range records {
			for i, value := range r.values {
				if f := &r.object.Fields[i]; value != nil && f.Kind == catalog.ID && f.Name != "id" {
					if heir, replaced := ids[value]; replaced {
						r.values[i] = heir
					}
				}
			}
			for name, value := range r.extras {
				if heir, replaced := ids[value]; replaced && heir == nil {
					delete(r.extras, name)
				} else if replaced {
					r.extras[name] = heir
				}
			}
		}
	}
}
