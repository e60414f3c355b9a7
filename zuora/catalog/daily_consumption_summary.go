package catalog

var _ = register(Object{
	Name:     "DailyConsumptionSummary",
	Singular: "dailyConsumptionSummary",
	Plural:   "dailyConsumptionSummaries",
	Doc:      "What one usage charge drew from one prepaid fund on one day. It belongs to the fund's account.",
	Path:     "daily-consumption-summaries",
	Feature:  "Prepaid with Drawdown",
	Twin: &Twin{Type: "DailyConsumptionSummary", WSDL: 134, Filters: []string{"fundId"}, Columns: map[string]string{
		"id": "Id", "fundId": "FundId", "transactionDate": "TransactionDate",
	}},
	Owner: Owner{Parents: []string{"fund"}},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "originChargeId", Kind: ID, Traits: Scan, Doc: "The prepayment charge behind the fund, by the id of its first version."},
		{Name: "chargeSegmentNumber", Kind: Int, Doc: "Which segment of the prepayment charge, from 1. A change of price or quantity starts a new one."},
		{Name: "fundId", Kind: ID, Traits: Scan, Doc: "The id of `fund`, which was drawn on."},
		{Name: "dailyConsumptionAmount", Kind: Decimal, Doc: "The day's consumption as an amount of money."},
		{Name: "dailyTotalQuantity", Kind: Decimal, Doc: "The day's consumption as a number of units."},
		{Name: "transactionDate", Kind: Date, Traits: Scan, Doc: "The day of the consumption, which need not be the day this row was written."},
		{Name: "ratingResultId", Kind: ID, Doc: "The id of `ratingResult`."},
		{Name: "dailyGroupSummaryId", Kind: ID, Doc: "The id of the daily group summary that this row is tied to, an object that this API does not serve."},
		{Name: "drawdownOriginChargeId", Kind: ID, Doc: "The usage charge that drew on the fund, by the id of its first version."},
		{Name: "drawdownChargeSegmentNumber", Kind: Int, Doc: "Which segment of the usage charge drew on the fund, from 1."},
		{Name: "drawdownRecognizedRevenueGlAccountNumber", Kind: Text, Traits: Staff, Doc: "The number of the ledger account for the usage charge's earned revenue."},
		{Name: "drawdownAdjustmentRevenueGlAccountNumber", Kind: Text, Traits: Staff, Doc: "The number of the ledger account for the usage charge's revenue adjustments."},
		{Name: "usageChargeName", Kind: Text, Doc: "The name of the usage charge that drew on the fund."},
		{Name: "usageChargeNumber", Kind: Text, Traits: Scan, Doc: "The number of the usage charge that drew on the fund, the same in every version."},
	},
	Relations: []Relation{
		{Name: "fund", Target: "PrepaidBalanceFund", Key: "fundId", Doc: "The prepaid fund that was drawn on, and the way to the account."},
		{Name: "ratingResult", Target: "RatingResult", Key: "ratingResultId", Doc: "The priced usage of the billing period that this day falls in."},
	},
})
