package catalog

var _ = register(Object{
	Name:     "Product",
	Singular: "product",
	Plural:   "products",
	Doc:      "Something that the company sells, at the top of its catalog.",
	Path:     "products",
	Number:   "sku",
	Withheld: &Withholding{Word: Unreleased, Field: "effectiveStartDate"},
	Owner:    Owner{Public: true},
	Custom:   FilterCustomFields,
	Expands:  []string{"productrateplans", "productrateplans.productrateplancharges", "productrateplans.productrateplancharges.productrateplanchargetiers"},
	InForce:  &Span{Start: "effectiveStartDate", End: "effectiveEndDate"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "allowFeatureChanges", Kind: Boolean, Doc: "Whether features may be added or removed on a subscription."},
		{Name: "description", Kind: Text, Traits: Prose, Doc: "Free text about the product."},
		{Name: "name", Kind: Text, Traits: Filter | Sort, Doc: "The product's name in the catalog."},
		{Name: "effectiveEndDate", Kind: Date, Traits: Filter | Sort, Doc: "The day it goes off sale. Existing subscriptions carry on."},
		{Name: "effectiveStartDate", Kind: Date, Traits: Filter | Sort, Doc: "The day it goes on sale."},
		{Name: "sku", Wire: "sKU", Kind: Text, Traits: Filter | Sort, Doc: "The product's unique stock-keeping code, which a lookup by number takes."},
		{Name: "productNumber", Kind: Text, Traits: Filter | Sort, Doc: "Zuora's number for the product. A lookup by number takes `sku`, not this."},
		{Name: "category", Kind: Text, Traits: Filter | Sort, Doc: "The group that Zuora's quoting tool shows it in.", Values: []string{"Base Products", "Add On Services", "Miscellaneous Products"}},
	},
	Relations: []Relation{
		{Name: "productRatePlans", Target: "ProductRatePlan", Many: true, Key: "productId", Doc: "The plans that it is sold under."},
		{Name: "ratePlans", Target: "RatePlan", Many: true, Key: "productId", Doc: "Its plans on customers' subscriptions, in every version."},
	},
})
