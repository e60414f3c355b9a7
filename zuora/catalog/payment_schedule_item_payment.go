package catalog

var _ = register(Object{
	Name:   "PaymentScheduleItemPayment",
	Doc:    "",
	Source: Expansion,
	Owner:  Owner{Parents: []string{"payment", "paymentScheduleItem"}},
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
		{Name: "payment", Target: "Payment", Key: "paymentId"},
		{Name: "paymentScheduleItem", Target: "PaymentScheduleItem", Key: "paymentScheduleItemId"},
	},
})
