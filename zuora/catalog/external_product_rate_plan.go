package catalog

var _ = register(Object{
	Name:     "ExternalProductRatePlan",
	Doc:      "The id that a catalog plan has in an outside system, such as an app store.",
	Source:   Expansion,
	Withheld: &Withholding{Word: Unreleased, Parent: "productRatePlan"},
	Owner:    Owner{Public: true},
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		updated(0),
		{Name: "externalProductRatePlanId", Kind: Text, Doc: "The plan's id in the outside system."},
		{Name: "externalIdSourceSystem", Kind: Text, Doc: "The outside system."},
		{Name: "ratePlanId", Kind: ID, Doc: "The id of a catalog plan, not of a subscription's `RatePlan`."},
	},
	Relations: []Relation{
		{Name: "productRatePlan", Target: "ProductRatePlan", Key: "ratePlanId", Doc: "The catalog plan that the id stands for."},
	},
})
