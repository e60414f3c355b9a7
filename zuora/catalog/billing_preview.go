package catalog

// BillingPreview is what Zuora would bill an account. Nothing of it is stored, so
// it has no id, its relations are plain lists, and it is not among Objects.
var BillingPreview = &Object{
	Name:    "BillingPreview",
	Doc:     "What the account would be billed up to a date, if nothing changed. Zuora works it out on request and stores nothing.",
	Source:  Preview,
	Expands: []string{"invoiceitems", "creditmemoitems"},
	Relations: []Relation{
		{Name: "invoiceItems", Target: "BillingPreviewItem", Many: true, Doc: "The lines that would be invoiced. Add up their `chargeAmount` for the bill before tax."},
		{Name: "creditMemoItems", Target: "BillingPreviewItem", Many: true, Doc: "The lines that would be credited. Empty on a tenant without Invoice Settlement."},
	},
}

// BillingPreviewItem is a line of a BillingPreview.
var BillingPreviewItem = &Object{
	Name:   "BillingPreviewItem",
	Doc:    "One charge for one period, as it would be billed or credited. Amounts are in the account's currency unless the subscription has its own.",
	Source: Preview,
	Fields: []Field{
		{Name: "subscriptionId", Kind: ID, Doc: "The id of the subscription version that would be billed."},
		{Name: "subscriptionNumber", Kind: Text, Doc: "The subscription's number, the same in every version."},
		{Name: "chargeId", Kind: ID, Doc: "The id of the rate plan charge."},
		{Name: "chargeNumber", Kind: Text, Doc: "The charge's number, the same in every segment and version."},
		{Name: "chargeName", Kind: Text, Doc: "The charge's name."},
		{Name: "chargeType", Kind: Text, Doc: "Whether the charge is billed once, every period or by usage."},
		{Name: "chargeDate", Kind: DateTime, Doc: "When the line was worked out. Zuora gives it with no offset, so it is read in the tenant's time zone."},
		{Name: "processingType", Kind: Text, Doc: "What kind of line it is, such as `Charge` or `Discount`."},
		{Name: "productName", Kind: Text, Doc: "The name of the catalog product."},
		{Name: "serviceStartDate", Kind: Date, Doc: "The first day that the line covers."},
		{Name: "serviceEndDate", Kind: Date, Doc: "The last day that the line covers."},
		{Name: "quantity", Kind: Decimal, Doc: "How many units, in `unitOfMeasure`."},
		{Name: "unitOfMeasure", Kind: Text, Doc: "The unit of `quantity`."},
		{Name: "chargeAmount", Kind: Decimal, Doc: "The amount before tax. On a credit line Zuora may give `amount` in its place."},
		{Name: "taxAmount", Kind: Decimal, Doc: "The tax. Zuora previews it only with Zuora Tax in inclusive mode, so zero does not mean that none will be charged."},
		{Name: "amount", Kind: Decimal, Doc: "On a credit line, the amount credited. It includes tax where the price does."},
		{Name: "amountWithoutTax", Kind: Decimal, Doc: "On a credit line, the amount credited before tax."},
	},
}
