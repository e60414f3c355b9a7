package catalog

var _ = register(Object{
	Name:   "UsageHistoryRecord",
	Doc:    "",
	Source: UsageV1,
	Owner:  Owner{Field: "accountId"},
	Custom: ReadCustomFields,
	Fields: []Field{
		id(0),
		{Name: "accountId", Kind: ID},
		{Name: "accountName", Kind: Text},
		{Name: "accountNumber", Kind: Text},
		{Name: "chargeNumber", Kind: Text},
		{Name: "fileName", Kind: Text},
		{Name: "quantity", Kind: Decimal},
		{Name: "sourceName", Kind: Text},
		{Name: "startDateTime", Kind: DateTime},
		{Name: "status", Kind: Text, Values: []string{"Importing", "Pending", "Processed"}},
		{Name: "submissionDateTime", Kind: DateTime},
		{Name: "subscriptionNumber", Kind: Text},
		{Name: "uniqueKey", Kind: Text},
		{Name: "unitOfMeasure", Kind: Text},
	},
	Relations: []Relation{
		{Name: "account", Target: "Account", Key: "accountId"},
	},
})
