package catalog

var _ = register(Object{
	Name:     "RefundApplicationItem",
	Singular: "refundApplicationItem",
	Plural:   "refundApplicationItems",
	Doc:      "",
	Path:     "refund-application-items",
	Owner:    Owner{Parents: []string{"refundApplication"}},
	Expands:  []string{"refundapplication"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "amount", Kind: Decimal},
		{Name: "effectiveDate", Kind: Date},
		{Name: "applicationGroupId", Kind: ID},
		{Name: "refundApplicationId", Kind: ID},
		{Name: "accountReceivableAccountingCodeId", Kind: ID, Traits: Staff},
		{Name: "onAccountAccountingCodeId", Kind: ID, Traits: Staff},
		{Name: "unappliedPaymentAccountingCodeId", Kind: ID, Traits: Staff},
		{Name: "cashAccountingCodeId", Kind: ID, Traits: Staff},
		{Name: "journalEntryId", Kind: ID, Traits: Staff},
		{Name: "creditTaxationItemId", Kind: ID},
		{Name: "creditMemoItemId", Kind: ID},
	},
	Relations: []Relation{
		{Name: "refundApplication", Target: "RefundApplication", Key: "refundApplicationId"},
		{Name: "creditMemoItem", Target: "CreditMemoItem", Key: "creditMemoItemId"},
	},
})
