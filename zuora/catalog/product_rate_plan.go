package catalog

var _ = register(Object{
	Name:     "ProductRatePlan",
	Singular: "productRatePlan",
	Plural:   "productRatePlans",
	Doc:      "",
	Path:     "product-rate-plans",
	Owner:    Owner{Public: true},
	Custom:   FilterCustomFields,
	Expands:  []string{"product", "productrateplancharges", "productrateplancharges.productrateplanchargetiers", "externalproductrateplans"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "productId", Kind: ID, Traits: Filter | Sort},
		{Name: "name", Kind: Text, Traits: Filter | Sort},
		{Name: "description", Kind: Text},
		{Name: "effectiveStartDate", Kind: Date, Traits: Filter | Sort},
		{Name: "effectiveEndDate", Kind: Date, Traits: Filter | Sort},
		{Name: "grade", Kind: Int},
		{Name: "productRatePlanNumber", Kind: Text, Traits: Filter | Sort},
	},
	Relations: []Relation{
		{Name: "product", Target: "Product", Key: "productId"},
		{Name: "productRatePlanCharges", Target: "ProductRatePlanCharge", Many: true, Key: "productRatePlanId"},
		{Name: "externalProductRatePlans", Target: "ExternalProductRatePlan", Many: true, Key: "ratePlanId"},
	},
})
