package catalog

var _ = register(Object{
	Name:     "ProcessedUsage",
	Singular: "processedUsage",
	Plural:   "processedUsages",
	Doc:      "A usage record that has been billed, tied to the charge and the invoice line that billed it.",
	Source:   ZOQL,
	Path:     "ProcessedUsage",
	Owner:    Owner{Field: "accountId"},
	Fields: []Field{
		id(Filter),
		createdBy(Filter),
		created(Filter),
		updatedBy(Filter),
		updated(Filter),
		{Name: "accountId", Kind: ID, Traits: Filter, Doc: "The id of `account`."},
		{Name: "billingPeriodStartDate", Kind: DateTime, Traits: Filter, Doc: "The start of the billing period that the usage was billed in. Zuora gives it a time of day, not always midnight."},
		{Name: "billingPeriodEndDate", Kind: DateTime, Traits: Filter, Doc: "The end of the billing period that the usage was billed in. Zuora gives it a time of day, not always midnight."},
		{Name: "invoiceItemId", Kind: ID, Traits: Filter, Doc: "The id of `invoiceItem`. Zuora can leave it out of its reply, and then it is null."},
		{Name: "quantity", Kind: Decimal, Traits: Filter, Doc: "How much was billed, in the usage record's unit. Null unless the tenant's billing rules price usage records one by one."},
		{Name: "ratingAmount", Kind: Decimal, Traits: Filter, Doc: "The price of this one record. Null unless the tenant's billing rules price usage records one by one."},
		{Name: "subscriptionId", Kind: ID, Traits: Filter, Doc: "The id of `subscription`, which is one version of it."},
		{Name: "ratePlanChargeId", Kind: ID, Traits: Filter, Doc: "The id of `ratePlanCharge`, which priced the usage."},
		{Name: "usageId", Wire: "usageID", Kind: ID, Traits: Filter, Doc: "The id of `usage`, the record that was billed."},
	},
	Relations: []Relation{
		{Name: "account", Target: "Account", Key: "accountId", Doc: "The account that the billed usage belongs to."},
		{Name: "invoiceItem", Target: "InvoiceItem", Key: "invoiceItemId", Doc: "The invoice line that charged for this usage, usually along with other records."},
		{Name: "subscription", Target: "ZuoraSubscription", Key: "subscriptionId", Doc: "The subscription version that Zuora recorded with this row, likely the first. Select `latest` inside it for the subscription as it stands."},
		{Name: "ratePlanCharge", Target: "RatePlanCharge", Key: "ratePlanChargeId", Doc: "The subscription charge that priced the usage."},
		{Name: "usage", Target: "Usage", Key: "usageId", Doc: "The usage record that was billed."},
	},
})
