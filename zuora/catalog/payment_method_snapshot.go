package catalog

import "slices"

var _ = register(Object{
	Name:           "PaymentMethodSnapshot",
	Singular:       "paymentMethodSnapshot",
	Plural:         "paymentMethodSnapshots",
	Doc:            "A copy of a payment method as it was at a transaction. Numbers are masked, and tokens and other credentials are never served.",
	Path:           "payment-method-snapshots",
	FilterRequired: true,
	Copies:         "PaymentMethod",
	Owner:          Owner{Field: "accountId", Parents: []string{"paymentMethod"}},
	Custom:         FilterCustomFields,
	// Credentials and personal identifiers are left out: see payment_details.go.
	Fields: slices.Concat(
		[]Field{
			id(Filter | Sort),
			createdBy(0),
			created(0),
			updatedBy(0),
			updated(Filter | Sort),
			{Name: "accountId", Kind: ID, Traits: Filter | Sort, Doc: "The account that this belongs to."},
		},
		achDetails(),
		[]Field{
			{Name: "active", Kind: Boolean, Doc: "True for a method that Zuora preloads, false for a customer's own. For whether it can be charged, see `paymentMethodStatus`."},
			{Name: "isSystem", Kind: Boolean, Doc: "Whether Zuora made it for its own use."},
		},
		bankAndCardDetails("country", "creditCardCountry"),
		[]Field{
			{Name: "paymentMethodId", Kind: ID, Traits: Filter | Sort},
		},
	),
	Relations: []Relation{
		{Name: "account", Target: "Account", Key: "accountId", Doc: "The account that this belongs to."},
		{Name: "paymentMethod", Target: "PaymentMethod", Key: "paymentMethodId", Doc: "The payment method as it is today; null if since deleted."},
		{Name: "payments", Target: "Payment", Many: true, Key: "paymentMethodSnapshotId", Doc: "The payments that this copy was kept for."},
		{Name: "refunds", Target: "Refund", Many: true, Key: "paymentMethodSnapshotId", Doc: "The refunds that this copy was kept for."},
	},
})
