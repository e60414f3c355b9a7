package catalog

import "slices"

var _ = register(Object{
	Name:     "PaymentMethod",
	Singular: "paymentMethod",
	Plural:   "paymentMethods",
	Doc:      "A card, bank account or wallet on file. Numbers are masked, and tokens and other credentials are never served. Only the fields that fit its `type` are set.",
	Path:     "payment-methods",
	Owner:    Owner{Field: "accountId"},
	Custom:   FilterCustomFields,
	Expands:  []string{"account"},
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
		achDetails("achAccountName", "achBankName", "achCountry"),
		[]Field{
			{Name: "active", Kind: Boolean, Traits: Filter | Sort, Doc: "True for a method that Zuora preloads, false for a customer's own. For whether it can be charged, see `paymentMethodStatus`."},
			{Name: "isSystem", Kind: Boolean, Traits: Filter | Sort, Doc: "Whether Zuora made it for its own use."},
			{Name: "accountVerificationService", Kind: Text, Doc: "The service that verified the bank account, such as Plaid."},
			{Name: "accountVerificationStatus", Kind: Text, Doc: "Whether the link to the verification service still works.", Values: []string{"Active", "Expired", "Expiring", "Inactive"}},
		},
		bankAndCardDetails("businessIdentificationCode", "country", "creditCardExpirationMonth", "creditCardExpirationYear", "creditCardMaskNumber", "lastTransactionDateTime", "type"),
		[]Field{
			{Name: "cardBrand", Kind: Text, Doc: "The card's network."},
			{Name: "cardClass", Kind: Text, Doc: "Whether it is a credit, debit, prepaid or other card.", Values: []string{"ChargeCard", "Credit", "Debit", "DeferredDebit", "Prepaid"}},
			{Name: "cardIssuingBank", Kind: Text, Doc: "The name of the bank that issued the card."},
			{Name: "cardIssuingCountry", Kind: Text, Doc: "The code of the country where the card was issued, such as `US`."},
			{Name: "cardProductType", Kind: Text, Doc: "Whether it is a business or a consumer card.", Values: []string{"Commercial_or_Corporate_Card", "Consumer_Card"}},
		},
	),
	Relations: []Relation{
		{Name: "account", Target: "Account", Key: "accountId", Doc: "The account that this belongs to."},
		{Name: "payments", Target: "Payment", Many: true, Key: "paymentMethodId", Doc: "The payments made or tried with it."},
		{Name: "refunds", Target: "Refund", Many: true, Key: "paymentMethodId", Doc: "The refunds sent to it."},
		{Name: "paymentMethodSnapshots", Target: "PaymentMethodSnapshot", Many: true, Key: "paymentMethodId", Doc: "Copies of it as it was at each transaction."},
	},
})
