package catalog

// CustomObject stands for every object that a tenant defines itself. It has no
// Path, since each query names one, and so it is not among Objects.
var CustomObject = &Object{
	Name:     "CustomObject",
	Singular: "customObject",
	Plural:   "customObjects",
	Doc:      "A record of one of the tenant's own object types. Its data is in `customFields`.",
	Feature:  "Custom Objects",
	Custom:   FilterCustomFields,
	Fields: []Field{
		id(0),
		createdBy(0),
		created(0),
		updatedBy(0),
		{Name: "updatedDate", Kind: DateTime, Doc: "When this row last changed."},
	},
}

// CustomObjectPath returns the Object Query route of the custom object with this name.
func CustomObjectPath(name string) string { return "default__" + name + "s" }
