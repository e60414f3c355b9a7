package catalog

var _ = register(Object{
	Name:    "PaymentScheduleItemPayment",
	Doc:     "A link between an installment and a payment set against it.",
	Source:  Expansion,
	Feature: "Payment Schedules",
	Owner:   Owner{Parents: []string{"payment", "paymentScheduleItem"}},
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "paymentScheduleItemId", Kind: ID},
		{Name: "paymentId", Kind: ID},
	},
	Relations: []Relation{
		{Name: "payment", Target: "Payment", Key: "paymentId", Doc: "The payment that is linked."},
		{Name: "paymentScheduleItem", Target: "PaymentScheduleItem", Key: "paymentScheduleItemId", Doc: "The installment that is linked."},
	},
})
