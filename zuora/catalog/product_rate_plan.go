package catalog

var _ = register(Object{
	Name:     "ProductRatePlan",
	Singular: "productRatePlan",
	Plural:   "productRatePlans",
	Doc:      "One way to buy a product: a named set of charges in the catalog.",
	Path:     "product-rate-plans",
	Withheld: &Withholding{Word: Unreleased, Field: "effectiveStartDate", Parent: "product"},
	Owner:    Owner{Public: true},
	Custom:   FilterCustomFields,
	Expands:  []string{"product", "productrateplancharges", "productrateplancharges.productrateplanchargetiers", "externalproductrateplans"},
	InForce:  &Span{Start: "effectiveStartDate", End: "effectiveEndDate"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "productId", Kind: ID, Traits: Filter | Sort},
		{Name: "name", Kind: Text, Traits: Filter | Sort, Doc: "The plan's name. Plans of other products can have the same one."},
		{Name: "description", Kind: Text, Traits: Prose, Doc: "Free text about the plan."},
		{Name: "effectiveStartDate", Kind: Date, Traits: Filter | Sort, Doc: "The day it goes on sale."},
		{Name: "effectiveEndDate", Kind: Date, Traits: Filter | Sort, Doc: "The day it goes off sale. Existing subscriptions carry on."},
		{Name: "grade", Kind: Int, Doc: "Its rank among plans that can replace each other, which tells an upgrade from a downgrade."},
		{Name: "productRatePlanNumber", Kind: Text, Traits: Filter | Sort, Doc: "The number that people know the plan by."},
	},
	Relations: []Relation{
		{Name: "product", Target: "Product", Key: "productId", Doc: "The product that the plan sells."},
		{Name: "productRatePlanCharges", Target: "ProductRatePlanCharge", Many: true, Key: "productRatePlanId", Doc: "The plan's charges."},
		{Name: "externalProductRatePlans", Target: "ExternalProductRatePlan", Many: true, Key: "ratePlanId", Doc: "The plan's ids in outside systems."},
	},
	Derived: []Relation{
		{Name: "ratePlans", Target: "RatePlan", Many: true, Key: "productRatePlanId", Detour: &Detour{Within: "productId", From: []string{"productId"}}, Doc: "This plan on subscriptions. Give `versions: LATEST` and `activeOn` for its current subscribers."},
	},
})
