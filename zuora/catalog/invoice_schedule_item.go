package catalog

var _ = register(Object{
	Name:   "InvoiceScheduleItem",
	Doc:    "",
	Source: Expansion,
	Owner:  Owner{Parents: []string{"invoiceSchedule"}},
	Custom: ReadCustomFields,
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "amount", Kind: Decimal},
		{Name: "percentage", Kind: Decimal},
		{Name: "actualAmount", Kind: Decimal},
		{Name: "runDate", Kind: Date},
		{Name: "invoiceScheduleId", Kind: ID},
		{Name: "invoiceId", Kind: ID},
		{Name: "creditMemoId", Kind: ID},
		{Name: "status", Kind: Text, Values: []string{"Pending", "Executing", "Processed"}},
		{Name: "name", Kind: Text},
		{Name: "sequenceNumber", Kind: Text},
		{Name: "targetDateForAdditionalSubscriptions", Kind: Date},
	},
	Relations: []Relation{
		{Name: "invoice", Target: "Invoice", Key: "invoiceId"},
		{Name: "creditMemo", Target: "CreditMemo", Key: "creditMemoId"},
		{Name: "invoiceSchedule", Target: "InvoiceSchedule", Key: "invoiceScheduleId"},
	},
})
