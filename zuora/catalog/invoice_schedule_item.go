package catalog

var _ = register(Object{
	Name:    "InvoiceScheduleItem",
	Doc:     "One planned invoice of an invoice schedule.",
	Source:  Expansion,
	Feature: "Billing Schedule",
	Owner:   Owner{Parents: []string{"invoiceSchedule"}},
	Custom:  ReadCustomFields,
	Money:   measure("amount actualAmount", "invoiceSchedule"),
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "amount", Kind: Decimal, Doc: "The amount first planned."},
		{Name: "percentage", Kind: Decimal, Doc: "Its share of the schedule's total, where the plan is in percentages."},
		{Name: "actualAmount", Kind: Decimal, Doc: "The amount to bill once later orders are counted."},
		{Name: "runDate", Kind: Date, Doc: "The day it is to be invoiced."},
		{Name: "invoiceScheduleId", Kind: ID},
		{Name: "invoiceId", Kind: ID},
		{Name: "creditMemoId", Kind: ID},
		{Name: "status", Kind: Text, Doc: "Whether it has been invoiced yet.", Values: []string{"Pending", "Executing", "Processed"}},
		{Name: "name", Kind: Text, Doc: "The name that the item was given."},
		{Name: "sequenceNumber", Kind: Text, Doc: "Its position in the schedule."},
		{Name: "targetDateForAdditionalSubscriptions", Kind: Date, Doc: "The day up to which the schedule's additional subscriptions are billed with it."},
	},
	Relations: []Relation{
		{Name: "invoice", Target: "Invoice", Key: "invoiceId", Doc: "The invoice that it produced, if any yet."},
		{Name: "creditMemo", Target: "CreditMemo", Key: "creditMemoId", Doc: "The credit memo that it produced, if any."},
		{Name: "invoiceSchedule", Target: "InvoiceSchedule", Key: "invoiceScheduleId", Doc: "The schedule that this is part of."},
	},
})
