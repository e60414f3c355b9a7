package catalog

var _ = register(Object{
	Name:     "RefundApplicationItem",
	Singular: "refundApplicationItem",
	Plural:   "refundApplicationItems",
	Doc:      "The part of a refund application that falls on one line or tax.",
	Path:     "refund-application-items",
	Feature:  "Invoice Settlement",
	Owner:    Owner{Parents: []string{"refundApplication"}},
	Expands:  []string{"refundapplication"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "amount", Kind: Decimal, Doc: "The amount, in the refund's currency."},
		{Name: "effectiveDate", Kind: Date, Doc: "The day the application takes effect."},
		{Name: "applicationGroupId", Kind: ID, Doc: "Shared by the applications that one operation made."},
		{Name: "refundApplicationId", Kind: ID},
		{Name: "accountReceivableAccountingCodeId", Kind: ID, Traits: Staff, Doc: "The ledger account for receivables."},
		{Name: "onAccountAccountingCodeId", Kind: ID, Traits: Staff, Doc: "The ledger account for credit not yet applied."},
		{Name: "unappliedPaymentAccountingCodeId", Kind: ID, Traits: Staff, Doc: "The ledger account for payments not yet applied."},
		{Name: "cashAccountingCodeId", Kind: ID, Traits: Staff, Doc: "The ledger account for cash."},
		{Name: "journalEntryId", Kind: ID, Traits: Staff, Doc: "The journal entry that books this in the ledger."},
		{Name: "creditTaxationItemId", Kind: ID, Doc: "The credit memo's tax line that this part of the refund is applied to, if it is one."},
		{Name: "creditMemoItemId", Kind: ID},
	},
	Relations: []Relation{
		{Name: "refundApplication", Target: "RefundApplication", Key: "refundApplicationId", Doc: "The application that this is part of."},
		{Name: "creditMemoItem", Target: "CreditMemoItem", Key: "creditMemoItemId", Doc: "The credit memo line that was refunded, if one was."},
	},
})
