package catalog

var _ = register(Object{
	Name:   "InvoicePayment",
	Doc:    "Money from a payment, set against one invoice, as Zuora records it without Invoice Settlement. With that feature, only older invoices have these.",
	Source: ZOQL,
	Path:   "InvoicePayment",
	Share:  &Share{Of: "payment", Amount: "amount", Total: "paymentAmount"},
	Owner:  Owner{Parents: []string{"invoice"}},
	Effect: &Effect{Applies: "payment"},
	Money:  measure("amount refundAmount", "invoice"),
	Sums:   []Likeness{alike("amount refundAmount")},
	Fields: []Field{
		id(Filter),
		createdBy(Filter),
		created(Filter),
		updatedBy(Filter),
		updated(Filter),
		{Name: "amount", Kind: Decimal, Traits: Filter, Doc: "The part of the payment that went to the invoice, in the invoice's currency."},
		{Name: "invoiceId", Kind: ID, Traits: Filter, Doc: "The id of `invoice`."},
		{Name: "paymentId", Kind: ID, Traits: Filter, Doc: "The id of `payment`."},
		{Name: "refundAmount", Kind: Decimal, Traits: Filter, Doc: "How much of `amount` has been refunded since."},
	},
	Relations: []Relation{
		{Name: "invoice", Target: "Invoice", Key: "invoiceId", Doc: "The invoice that was paid."},
		{Name: "payment", Target: "Payment", Key: "paymentId", Doc: "The payment that the money came from."},
	},
})
