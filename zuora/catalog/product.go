package catalog

var _ = register(Object{
	Name:     "Product",
	Singular: "product",
	Plural:   "products",
	Doc:      "",
	Path:     "products",
	Number:   "sku",
	Owner:    Owner{Public: true},
	Custom:   FilterCustomFields,
	Expands:  []string{"productrateplans", "productrateplans.productrateplancharges", "productrateplans.productrateplancharges.productrateplanchargetiers"},
	Fields: []Field{
		id(Filter | Sort),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(Filter | Sort),
		{Name: "allowFeatureChanges", Kind: Boolean},
		{Name: "description", Kind: Text},
		{Name: "name", Kind: Text, Traits: Filter | Sort},
		{Name: "effectiveEndDate", Kind: Date, Traits: Filter | Sort},
		{Name: "effectiveStartDate", Kind: Date, Traits: Filter | Sort},
		{Name: "sku", Wire: "sKU", Kind: Text, Traits: Filter | Sort},
		{Name: "productNumber", Kind: Text, Traits: Filter | Sort},
		{Name: "category", Kind: Text, Traits: Filter | Sort, Values: []string{"Base Products", "Add On Services", "Miscellaneous Products"}},
	},
	Relations: []Relation{
		{Name: "productRatePlans", Target: "ProductRatePlan", Many: true, Key: "productId"},
		{Name: "ratePlans", Target: "RatePlan", Many: true, Key: "productId"},
	},
})
