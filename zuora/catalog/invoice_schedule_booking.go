package catalog

var _ = register(Object{
	Name:    "InvoiceScheduleBooking",
	Doc:     "An order or subscription that an invoice schedule covers.",
	Source:  Expansion,
	Feature: "Billing Schedule",
	Owner:   Owner{Parents: []string{"invoiceSchedule"}},
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "invoiceScheduleId", Kind: ID},
		{Name: "orderId", Kind: ID},
		{Name: "orderNumber", Kind: Text, Doc: "The number of the order that is billed."},
		{Name: "subscriptionId", Kind: ID, Doc: "The id of one version of the subscription, not always the latest."},
		{Name: "subscriptionNumber", Kind: Text, Doc: "The subscription's number, the same in every version."},
		{Name: "chargeNumbers", Kind: Text, Doc: "The numbers of the charges included, as one text."},
	},
	Relations: []Relation{
		{Name: "order", Target: "Order", Key: "orderId", Doc: "The order that is covered."},
		{Name: "subscription", Target: "ZuoraSubscription", Key: "subscriptionId", Doc: "The subscription version that is covered."},
		{Name: "invoiceSchedule", Target: "InvoiceSchedule", Key: "invoiceScheduleId", Doc: "The schedule that covers it."},
	},
})
