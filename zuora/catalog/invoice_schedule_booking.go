package catalog

var _ = register(Object{
	Name:   "InvoiceScheduleBooking",
	Doc:    "",
	Source: Expansion,
	Owner:  Owner{Parents: []string{"invoiceSchedule"}},
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "invoiceScheduleId", Kind: ID},
		{Name: "orderId", Kind: ID},
		{Name: "orderNumber", Kind: Text},
		{Name: "subscriptionId", Kind: ID},
		{Name: "subscriptionNumber", Kind: Text},
		{Name: "chargeNumbers", Kind: Text},
	},
	Relations: []Relation{
		{Name: "order", Target: "Order", Key: "orderId"},
		{Name: "subscription", Target: "ZuoraSubscription", Key: "subscriptionId"},
		{Name: "invoiceSchedule", Target: "InvoiceSchedule", Key: "invoiceScheduleId"},
	},
})
