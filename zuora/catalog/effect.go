package catalog

import "slices"

// Effect is the one rule for which of an object's rows took effect and stand. The argument inEffect,
// its warning, totals, an invoice's payments and the hiding of drafts all read it.
type Effect struct {
	// Status must be one of Stands. Without Stands it may be anything but Unissued and Void.
	Status string
	Stands []string
	// Unissued rows never reached the customer, and are hidden as drafts. Void rows count for nothing either.
	Unissued, Void []string
	// Undone is a flag that is true on a row which was taken back.
	Undone string
	// Parents are to-one relations to the document that the row is a line of. It stands, and is hidden, with that.
	Parents []string
	// Applies is a to-one relation to the row whose money this one applies. It stands with that.
	Applies string
	// Offsets is a to-one relation to the document that this one may be the reversal of. It is, and does not stand, where that is Undone.
	Offsets string
	// Quiet spares a page its warning, since nobody takes all subscriptions for running ones. Counts, sums and conditions still get it.
	Quiet bool
}

// Nothing returns the statuses of rows that count for nothing. A row with another may still be on its way.
func (e *Effect) Nothing() []string { return slices.Concat(e.Unissued, e.Void) }

// Deciders returns the relations whose rows must stand for this one to.
func (e *Effect) Deciders() []string {
	if e.Applies == "" {
		return e.Parents
	}
	return append(slices.Clip(e.Parents), e.Applies)
}

// cancelled has both of Zuora's spellings.
var cancelled = []string{"Canceled", "Cancelled"}

func cancelledOr(more ...string) []string { return slices.Concat(cancelled, more) }

// document is the rule of invoices and memos. Zuora cancels and splits only drafts.
func document(reversed, offsets string) *Effect {
	return &Effect{
		Status: "status", Stands: []string{"Posted"}, Undone: reversed, Offsets: offsets,
		Unissued: cancelledOr("Draft", "CancelInProgress", "Error", "Generating", "PendingForTax", "Split"),
	}
}

// transaction is the rule of payments, refunds, adjustments and applications.
func transaction(status string, unissued ...string) *Effect {
	return &Effect{Status: status, Stands: []string{"Processed", "Posted"}, Unissued: unissued, Void: cancelledOr("Error", "Voided")}
}

func lineOf(parents ...string) *Effect { return &Effect{Parents: parents} }

// unlessFailed is the rule of runs and schedules.
func unlessFailed() *Effect {
	return &Effect{Status: "status", Void: cancelledOr("Error", "Terminated")}
}

// hidesDrafts reports whether the object's rows, or their documents, can be unissued.
func (o *Object) hidesDrafts() bool {
	return o.Effect != nil && (o.Effect.Unissued != nil ||
		slices.ContainsFunc(o.Effect.Parents, func(name string) bool { return o.Relation(name).To.hidesDrafts() }))
}

// linkEffect fills in what follows from the rule.
func (o *Object) linkEffect() {
	e := o.Effect
	if o.hidesDrafts() {
		o.Withheld = &Withholding{Word: Drafts, Values: e.Unissued}
		if e.Unissued != nil {
			o.Withheld.Field = e.Status
		}
		if e.Parents != nil {
			o.Withheld.Parent, o.Withheld.OtherParents = e.Parents[0], e.Parents[1:]
		}
	}
	if o.Share != nil && e != nil {
		o.Share.Status, o.Share.Void = e.Status, e.Nothing()
	}
	for i, totals := range o.Totals {
		if summed := o.Relation(totals.Relation).To.Effect; summed != nil {
			o.Totals[i].Status, o.Totals[i].Counted = summed.Status, summed.Stands[0]
		}
	}
}

// LiesUnder reports whether the to-many relation lists the object's rows under one of these parents, or under such a parent's own document.
func (o *Object) LiesUnder(under *Relation, parents []string) bool {
	return under != nil && slices.ContainsFunc(parents, func(name string) bool {
		r := o.Relation(name)
		return r.To == under.From && r.Key == under.Key || r.To.Effect != nil && r.To.LiesUnder(under, r.To.Effect.Parents)
	})
}

// Service says when a subscription is in service, besides lying between its dates. Its Effect says when it is not activated.
type Service struct {
	// A row whose status is Active and whose AutoRenew is true runs on through its last day, until Zuora renews it.
	Active, AutoRenew string
	// Suspended is the status of a row that is on hold, or will be.
	Suspended string
	// Charges is the relation whose rows end with a suspension, and begin again after it.
	Charges string
}
