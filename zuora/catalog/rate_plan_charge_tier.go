package catalog

var _ = register(Object{
	Name:           "RatePlanChargeTier",
	Singular:       "ratePlanChargeTier",
	Plural:         "ratePlanChargeTiers",
	Doc:            "The price of a subscription's charge for one range of quantities.",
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
		{Name: "currency", Kind: Text, Traits: Filter | Sort, Doc: "The ISO 4217 code of the currency that the amounts are in."},
		{Name: "discountAmount", Kind: Decimal, Doc: "The amount that a fixed discount takes off."},
		{Name: "discountPercentage", Kind: Decimal, Doc: "The percentage that a percentage discount takes off."},
		{Name: "endingUnit", Kind: Decimal, Doc: "The quantity at which the tier ends; null if it has no limit."},
		{Name: "includedUnits", Kind: Decimal, Doc: "The units that are free before overage starts."},
		{Name: "overagePrice", Kind: Decimal, Doc: "The price of each unit beyond those covered."},
		{Name: "price", Kind: Decimal, Doc: "The price in `currency`, for the tier or for each unit as `priceFormat` says."},
		{Name: "priceFormat", Kind: Text, Doc: "Whether `price` is for the whole tier or for each unit.", Values: []string{"Per Unit", "Flat Fee"}},
		{Name: "startingUnit", Kind: Decimal, Doc: "The quantity at which the tier starts."},
		{Name: "tier", Kind: Int, Doc: "The tier's position, from the lowest quantities up."},
		{Name: "ratePlanChargeId", Kind: ID, Traits: Filter | Sort},
	},
	Relations: []Relation{
		{Name: "ratePlanCharge", Target: "RatePlanCharge", Key: "ratePlanChargeId", Doc: "The charge that this tier prices."},
	},
})
