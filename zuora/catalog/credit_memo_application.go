package catalog

var _ = register(Object{
	Name:     "CreditMemoApplication",
	Singular: "creditMemoApplication",
	Plural:   "creditMemoApplications",
	Doc:      "Credit from a credit memo, set against one invoice or debit memo.",
	Path:     "credit-memo-applications",
	Feature:  "Invoice Settlement",
	Owner:    Owner{Field: "accountId", Parents: []string{"creditMemo"}},
	Expands:  []string{"creditmemo"},
	Effect:   &Effect{Applies: "creditMemo"},
	Money:    measure("amount", "creditMemo account"),
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "amount", Kind: Decimal, Doc: "The credit applied, in the memo's currency."},
		{Name: "effectiveDate", Kind: Date, Traits: Filter | Sort, Doc: "The day the application takes effect."},
		{Name: "creditMemoId", Kind: ID},
		{Name: "accountId", Kind: ID, Traits: Filter | Sort, Doc: "The account that this belongs to."},
		{Name: "applicationGroupId", Kind: ID, Traits: Filter | Sort, Doc: "Shared by the applications that one operation made."},
		{Name: "debitMemoId", Kind: ID, Traits: Filter | Sort},
		{Name: "invoiceId", Kind: ID, Traits: Filter | Sort},
	},
	Relations: []Relation{
		{Name: "creditMemo", Target: "CreditMemo", Key: "creditMemoId", Doc: "The memo that the credit came from."},
		{Name: "account", Target: "Account", Key: "accountId", Doc: "The account that this belongs to."},
		{Name: "debitMemo", Target: "DebitMemo", Key: "debitMemoId", Doc: "The debit memo that got the credit, if one did."},
		{Name: "invoice", Target: "Invoice", Key: "invoiceId", Doc: "The invoice that got the credit, if one did."},
	},
})
