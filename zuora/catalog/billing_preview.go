package catalog

// BillingPreview is what Zuora would bill an account. Nothing of it is stored, so
// it has no id, its relations are plain lists, and it is not among Objects.
var BillingPreview = &Object{
	Name:    "BillingPreview",
	Doc:     "What the account would be billed up to a date, if nothing changed. Lines that are already on a draft invoice are left out. Zuora works it out on request and stores nothing.",
	Source:  Preview,
	Expands: []string{"invoiceitems", "creditmemoitems"},
	Relations: []Relation{
		{Name: "invoiceItems", Target: "BillingPreviewItem", Many: true, Doc: "The lines that would be invoiced. `aggregate` has the bill before tax. Lines that are already on a draft invoice are left out."},
		{Name: "creditMemoItems", Target: "BillingPreviewItem", Many: true, Doc: "The lines that would be credited. Lines that are already on a draft document are left out. Empty on a tenant without Invoice Settlement."},
	},
}

// BillingPreviewItem is a line of a BillingPreview.
var BillingPreviewItem = &Object{
	Name:   "BillingPreviewItem",
	Doc:    "One charge for one period, as it would be billed or credited. Amounts are in the account's currency unless the subscription has its own.",
	Source: Preview,
	Fields: []Field{
		{Name: "id", Kind: ID, Doc: "The line's id within this one preview. Nothing can be looked up by it."},
		{Name: "appliedToItemId", Kind: ID, Doc: "On a discount, the `id` of the line that it is taken off."},
		{Name: "subscriptionId", Kind: ID, Doc: "The id of the subscription version that would be billed."},
		{Name: "subscriptionNumber", Kind: Text, Doc: "The subscription's number, the same in every version."},
		{Name: "chargeId", Kind: ID, Otherwise: "ratePlanChargeId", Doc: "The id of the rate plan charge."},
		{Name: "chargeNumber", Kind: Text, Doc: "The charge's number, the same in every segment and version."},
		{Name: "chargeName", Kind: Text, Otherwise: "skuName", Doc: "The charge's name. On a credit line it is `skuName`."},
		{Name: "chargeType", Kind: Text, Doc: "Whether the charge is billed once, every period or by usage."},
		{Name: "chargeDate", Kind: DateTime, Doc: "When the line was worked out. Zuora gives it with no offset, so it is read in the tenant's time zone."},
		{Name: "processingType", Kind: Text, Doc: "What kind of line it is, such as `Charge` or `Discount`."},
		{Name: "productName", Kind: Text, Doc: "The name of the catalog product. Zuora gives none on a credit line."},
		{Name: "serviceStartDate", Kind: Date, Doc: "The first day that the line covers."},
		{Name: "serviceEndDate", Kind: Date, Doc: "The last day that the line covers."},
		{Name: "quantity", Kind: Decimal, Doc: "How many units, in `unitOfMeasure`."},
		{Name: "unitOfMeasure", Kind: Text, Doc: "The unit of `quantity`."},
		{Name: "chargeAmount", Kind: Decimal, Otherwise: "amountWithoutTax", Doc: "The amount before tax. On a credit line it is `amountWithoutTax`."},
		{Name: "taxAmount", Kind: Decimal, Doc: "The tax; null on a credit line. Zuora previews it only with Zuora Tax in inclusive mode, so zero does not mean that none will be charged."},
		{Name: "amount", Kind: Decimal, Doc: "On a credit line, the amount credited. It includes tax where the price does."},
		{Name: "amountWithoutTax", Kind: Decimal, Doc: "On a credit line, the amount credited before tax."},
		{Name: "ratePlanChargeId", Kind: ID, Doc: "On a credit line, the id of the rate plan charge."},
		{Name: "sku", Kind: Text, Doc: "On a credit line, the product's SKU."},
		{Name: "skuName", Kind: Text, Doc: "On a credit line, the name of what is credited."},
	},
}
