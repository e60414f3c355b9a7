package catalog

var _ = register(Object{
	Name:           "RatePlanChargeTier",
	Singular:       "ratePlanChargeTier",
	Plural:         "ratePlanChargeTiers",
	Doc:            "",
	Path:           "rate-plan-charge-tiers",
	FilterRequired: true,
	Owner:          Owner{Parents: []string{"ratePlanCharge"}},
	Custom:         ReadCustomFields,
	Expands:        []string{"rateplancharge"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "currency", Kind: Text, Traits: Filter | Sort},
		{Name: "discountAmount", Kind: Decimal},
		{Name: "discountPercentage", Kind: Decimal},
		{Name: "endingUnit", Kind: Decimal},
		{Name: "includedUnits", Kind: Decimal},
		{Name: "overagePrice", Kind: Decimal},
		{Name: "price", Kind: Decimal},
		{Name: "priceFormat", Kind: Text, Values: []string{"Per Unit", "Flat Fee"}},
		{Name: "startingUnit", Kind: Decimal},
		{Name: "tier", Kind: Int},
		{Name: "ratePlanChargeId", Kind: ID, Traits: Filter | Sort},
	},
	Relations: []Relation{
		{Name: "ratePlanCharge", Target: "RatePlanCharge", Key: "ratePlanChargeId"},
	},
})
