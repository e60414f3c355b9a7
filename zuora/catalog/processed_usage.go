package catalog

var _ = register(Object{
	Name:     "ProcessedUsage",
	Singular: "processedUsage",
	Plural:   "processedUsages",
	Doc:      "",
	Source:   ZOQL,
	Path:     "ProcessedUsage",
	Owner:    Owner{Field: "accountId"},
	Fields: []Field{
		id(Filter),
		createdBy(Filter),
		created(Filter),
		updatedBy(Filter),
		updated(Filter),
		{Name: "accountId", Kind: ID, Traits: Filter},
		{Name: "billingPeriodStartDate", Kind: DateTime, Traits: Filter},
		{Name: "billingPeriodEndDate", Kind: DateTime, Traits: Filter},
		{Name: "invoiceItemId", Kind: ID, Traits: Filter},
		{Name: "quantity", Kind: Decimal, Traits: Filter},
		{Name: "ratingAmount", Kind: Decimal, Traits: Filter},
		{Name: "subscriptionId", Kind: ID, Traits: Filter},
		{Name: "ratePlanChargeId", Kind: ID, Traits: Filter},
		{Name: "usageId", Kind: ID, Traits: Filter},
	},
	Relations: []Relation{
		{Name: "account", Target: "Account", Key: "accountId"},
		{Name: "invoiceItem", Target: "InvoiceItem", Key: "invoiceItemId"},
		{Name: "subscription", Target: "ZuoraSubscription", Key: "subscriptionId"},
		{Name: "ratePlanCharge", Target: "RatePlanCharge", Key: "ratePlanChargeId"},
		{Name: "usage", Target: "Usage", Key: "usageId"},
	},
})
