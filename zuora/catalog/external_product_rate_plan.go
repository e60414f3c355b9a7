package catalog

var _ = register(Object{
	Name:   "ExternalProductRatePlan",
	Doc:    "",
	Source: Expansion,
	Owner:  Owner{Public: true},
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "externalProductRatePlanId", Kind: Text},
		{Name: "externalIdSourceSystem", Kind: Text},
		{Name: "ratePlanId", Kind: ID},
	},
	Relations: []Relation{
		{Name: "productRatePlan", Target: "ProductRatePlan", Key: "ratePlanId"},
	},
})
