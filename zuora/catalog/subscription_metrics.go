package catalog

// SubscriptionMetrics is what Zuora works out for a subscription on request. It is not among Objects.
var SubscriptionMetrics = &Object{
	Name:   "ZuoraSubscriptionMetrics",
	Doc:    "A subscription's recurring revenue and contract value, as Zuora works them out for its latest version. Amounts are in the subscription's currency.",
	Source: Preview,
	Fields: []Field{
		{Name: "subscriptionNumber", Kind: Text, Doc: "The subscription's number."},
		{Name: "contractedMrr", Kind: Decimal, Doc: "The monthly recurring revenue once the booked changes have taken effect, before discounts. A cancelled subscription keeps it: for what one brings on a day, see `asOfDayGrossMrr`."},
		{Name: "contractedNetMrr", Kind: Decimal, Doc: "The same, after discounts."},
		{Name: "asOfDayGrossMrr", Kind: Decimal, Doc: "The monthly recurring revenue on the day asked for, before discounts."},
		{Name: "asOfDayNetMrr", Kind: Decimal, Doc: "The same, after discounts."},
		{Name: "totalContractedValue", Kind: Decimal, Doc: "The value of the whole contract, before discounts."},
		{Name: "netTotalContractedValue", Kind: Decimal, Doc: "The same, after discounts."},
	},
}
