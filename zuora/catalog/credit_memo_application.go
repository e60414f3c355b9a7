package catalog

var _ = register(Object{
	Name:     "CreditMemoApplication",
	Singular: "creditMemoApplication",
	Plural:   "creditMemoApplications",
	Doc:      "",
	Path:     "credit-memo-applications",
	Owner:    Owner{Field: "accountId", Parents: []string{"creditMemo"}},
	Expands:  []string{"creditmemo"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "amount", Kind: Decimal},
		{Name: "effectiveDate", Kind: Date, Traits: Filter | Sort},
		{Name: "creditMemoId", Kind: ID},
		{Name: "accountId", Kind: ID, Traits: Filter | Sort},
		{Name: "applicationGroupId", Kind: ID, Traits: Filter | Sort},
		{Name: "debitMemoId", Kind: ID, Traits: Filter | Sort},
		{Name: "invoiceId", Kind: ID, Traits: Filter | Sort},
	},
	Relations: []Relation{
		{Name: "creditMemo", Target: "CreditMemo", Key: "creditMemoId"},
		{Name: "account", Target: "Account", Key: "accountId"},
		{Name: "debitMemo", Target: "DebitMemo", Key: "debitMemoId"},
		{Name: "invoice", Target: "Invoice", Key: "invoiceId"},
	},
})
