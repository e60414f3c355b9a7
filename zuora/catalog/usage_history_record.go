package catalog

var _ = register(Object{
	Name:     "UsageHistoryRecord",
	Doc:      "A usage record as Zuora's v1 API shows it, with names and numbers where `Usage` has ids.",
	Source:   UsageV1,
	Copies:   "Usage",
	Owner:    Owner{Field: "accountId"},
	Custom:   ReadCustomFields,
	Quantity: measure("quantity", "unitOfMeasure"),
	Sums:     []Likeness{alike("quantity")},
	Fields: []Field{
		id(0),
		{Name: "accountId", Kind: ID, Doc: "The id of `account`, whose usage this is."},
		{Name: "accountName", Kind: Text, Doc: "The name of `account`, with no need to load it."},
		{Name: "accountNumber", Kind: Text, Doc: "The number of `account`, with no need to load it."},
		{Name: "chargeNumber", Kind: Text, Doc: "The number of the charge that the record was reported against; null if it names none."},
		{Name: "fileName", Kind: Text, Traits: Staff, Doc: "The name of the uploaded file that held the record, if one did."},
		{Name: "quantity", Kind: Decimal, Doc: "How much was used, in `unitOfMeasure`."},
		{Name: "sourceName", Kind: Text, Doc: "How the record reached Zuora, such as `Import`."},
		{Name: "startDateTime", Kind: DateTime, Doc: "When the usage began. Zuora gives it with no offset, so it is read in the tenant's time zone."},
		{Name: "status", Kind: Text, Doc: "Whether the record has been billed: `Pending` until it has, then `Processed`.", Values: []string{"Importing", "Pending", "Processed"}},
		{Name: "submissionDateTime", Kind: DateTime, Doc: "When the record was sent to Zuora, read in the tenant's time zone."},
		{Name: "subscriptionNumber", Kind: Text, Doc: "The number of the subscription that the record was reported against; null if it names none."},
		{Name: "uniqueKey", Kind: Text, Doc: "The sender's own key for the record, if it gave one."},
		{Name: "unitOfMeasure", Kind: Text, Doc: "The unit of `quantity`, which `Usage` calls `uom`."},
	},
	Relations: []Relation{
		{Name: "account", Target: "Account", Key: "accountId", Doc: "The account whose usage this is."},
	},
})
