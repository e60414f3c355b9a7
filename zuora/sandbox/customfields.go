package sandbox

import "zuora-graphql/zuora/catalog"

// fieldType is a custom field's type, as the definitions and /v1/describe each spell it.
type fieldType struct{ json, format, described string }

var (
	textType        = fieldType{"string", "", "text"}
	urlType         = fieldType{"string", "url", "text"}
	integerType     = fieldType{"integer", "", "integer"}
	numberType      = fieldType{"number", "", "decimal"}
	booleanType     = fieldType{"boolean", "", "boolean"}
	dateType        = fieldType{"string", "date", "date"}
	dateTimeType    = fieldType{"string", "date-time", "datetime"}
	picklistType    = fieldType{"string", "", "picklist"}
	multiselectType = fieldType{"string", "", "multiselect"}
)

// definition is what the tenant's administrator entered for a field.
type definition struct {
	fieldType
	label     string
	options   []string
	unindexed bool
}

var regions = []string{"AMER", "EMEA", "APAC"}

// definitions are by object and field. A field exists once a row has it, and one that is not here is indexed
// and takes its type from its values.
var definitions = map[string]definition{
	"Account.Region__c":       {picklistType, "Sales region", regions, false},
	"Account.Segment__c":      {picklistType, "Market segment", []string{"SMB", "Mid-Market", "Enterprise"}, false},
	"Account.ChurnRisk__c":    {picklistType, "Churn risk", []string{"Low", "Medium", "High"}, false},
	"Account.Employees__c":    {integerType, "Employees", nil, false},
	"Account.StatusPage__c":   {urlType, "Status page", nil, false},
	"Account.LedgerKey__c":    {integerType, "Key in the general ledger", nil, false},
	"Account.HealthScore__c":  {numberType, "Health score (0 to 1)", nil, false},
	"Account.IsReference__c":  {booleanType, `Agrees to be a "reference" customer`, nil, false},
	"Account.NextReview__c":   {dateType, "Next review", nil, false},
	"Account.OnboardedAt__c":  {dateTimeType, "Onboarded at", nil, false},
	"Account.Channels__c":     {multiselectType, "Support & success channels", []string{"Email", "Phone", "Chat"}, false},
	"Account.HandoverNote__c": {textType, "Handover note", nil, true},

	"Order.SalesChannel__c":              {picklistType, "Sales channel", []string{"Direct", "Self-serve", "Partner"}, false},
	"Order.Campaign__c":                  {textType, "Campaign", nil, false},
	"Usage.Environment__c":               {picklistType, "Environment", []string{"production", "staging"}, false},
	"Usage.Project__c":                   {textType, "Project", nil, false},
	"ZuoraSubscription.Workspace__c":     {textType, "Workspace", nil, false},
	"ZuoraSubscription.DataResidency__c": {picklistType, "Data residency", regions, false},

	"car.make__c":    {picklistType, "Make", []string{"Aurora", "Bramble", "Corvid"}, false},
	"car.plate__c":   {textType, "Number plate", nil, false},
	"car.year__c":    {integerType, "Model year", nil, false},
	"car.remarks__c": {textType, "Remarks", nil, true},
}

func definitionOf(o *catalog.Object, c *column) definition {
	if d, defined := definitions[o.Name+"."+c.name]; defined {
		return d
	}
	d := definition{fieldType: textType, label: c.name}
	switch c.kind {
	case catalog.Boolean:
		d.fieldType = booleanType
	case catalog.Int:
		d.fieldType = integerType
	case catalog.Decimal:
		d.fieldType = numberType
	case catalog.Date:
		d.fieldType = dateType
	case catalog.DateTime:
		d.fieldType = dateTimeType
	default:
	}
	return d
}
