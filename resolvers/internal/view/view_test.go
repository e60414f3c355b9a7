package view

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"

	"zuora-graphql/graph"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/catalog"
)

var tenant = &tenantfile.File{Objects: map[string][]tenantfile.Field{
	"Account": {
		{Name: "Region__c", Type: tenantfile.Picklist, Label: "Sales region", Indexed: true, Values: []string{"EMEA", "APAC"}},
		{Name: "Seats__c", Type: tenantfile.Integer, Indexed: true},
		{Name: "Tags__c", Type: tenantfile.Multiselect, Values: []string{"a", "b"}},
		{Name: "Signed__c", Type: tenantfile.Date},
		{Name: "Blob__c", Type: tenantfile.JSON, Indexed: true},
	},
	"subscription": {{Name: "Trial__c", Type: tenantfile.Boolean}},
	"Usage":        {{Name: "Project__c", Type: tenantfile.Text, Indexed: true}},
}}

func build(t testing.TB, options Options) *View {
	t.Helper()
	v, err := New(options)
	require.NoError(t, err)
	return v
}

// load fails unless the text is a valid schema.
func load(t *testing.T, sdl string) *ast.Schema {
	t.Helper()
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: sdl})
	require.NoError(t, err)
	return schema
}

// typeOf returns the type of "Type.field", or "".
func typeOf(schema *ast.Schema, coordinate string) string {
	typeName, name, _ := strings.Cut(coordinate, ".")
	if d := schema.Types[typeName]; d != nil && d.Fields.ForName(name) != nil {
		return d.Fields.ForName(name).Type.String()
	}
	return ""
}

func printed(schema *ast.Schema) string {
	var text strings.Builder
	formatter.NewFormatter(&text).FormatSchema(schema)
	return text.String()
}

func TestWithNoSettingTheViewIsTheSchemaItself(t *testing.T) {
	v := build(t, Options{})
	assert.Same(t, graph.Schema(), v.Schema())
	assert.Equal(t, graph.SDL(), v.SubgraphSDL())
	assert.Equal(t, []string{"Account", "Account", "", "orders", ""},
		[]string{v.TypeName("Account"), v.OurType("Account"), v.OurType("Nothing"), v.OurRoot("orders"), v.OurRoot("nothing")})
	assert.Nil(t, v.CustomField(catalog.Named("Account"), "Region__c"))
}

func TestCustomFieldsAreTyped(t *testing.T) {
	v := build(t, Options{Tenant: tenant})
	assert.Empty(t, v.Skipped())
	for _, schema := range []*ast.Schema{v.Schema(), load(t, v.ClientSDL())} {
		for coordinate, expected := range map[string]string{
			"Account.Region__c": "String", "AccountFilter.Region__c": "StringFilter",
			"Account.Seats__c": "Decimal", "AccountFilter.Seats__c": "DecimalFilter",
			"Account.Tags__c": "String", "AccountFilter.Tags__c": "",
			"Account.Signed__c": "Date", "AccountFilter.Signed__c": "",
			"Account.Blob__c": "JSON", "AccountFilter.Blob__c": "",
			"ZuoraSubscription.Trial__c": "Boolean", "Order.Region__c": "",
			"AccountScan.Tags__c": "StringScan", "AccountScan.Signed__c": "DateFilter", "AccountScan.Blob__c": "",
			"Usage.Project__c": "String", "UsageHistoryRecord.Project__c": "String",
		} {
			assert.Equal(t, expected, typeOf(schema, coordinate), coordinate)
		}
	}

	account := catalog.Named("Account")
	assert.Equal(t, &catalog.Field{
		Name: "Region__c", Wire: "Region__c", Param: "region__c", Index: catalog.CustomIndex, Kind: catalog.Text, Traits: catalog.Filter, Values: []string{"EMEA", "APAC"},
		Doc: "The custom field labelled `Sales region`. Known values: `EMEA`, `APAC`. Zuora may send others. Staff only, unless the operator has opened it to customers.",
	}, v.CustomField(account, "Region__c"))
	assert.False(t, v.CustomField(account, "Signed__c").Is(catalog.Filter))
	assert.Nil(t, v.CustomField(account, "name"))
	assert.Nil(t, v.CustomField(catalog.Named("Order"), "Region__c"))
}

func TestTheSampleTenantsFileFitsWhole(t *testing.T) {
	v := build(t, Options{Tenant: tenantfile.Sample()})
	assert.Empty(t, v.Skipped())
	assert.Contains(t, v.Schema().Query.Fields.ForName("customObjects").Description, "This tenant has `car`.")
	assert.NotContains(t, graph.Schema().Query.Fields.ForName("customObjects").Description, "This tenant")
}

func TestWhatCannotBeAFieldIsReported(t *testing.T) {
	text := func(names ...string) (fields []tenantfile.Field) {
		for _, name := range names {
			fields = append(fields, tenantfile.Field{Name: name, Type: tenantfile.Text})
		}
		return fields
	}
	v := build(t, Options{Tenant: &tenantfile.File{Objects: map[string][]tenantfile.Field{
		"Account":      text("2ndOwner__c", "__x__c", "Größe__c", "a: Int b__c", "Region", "name", "_Ok__c", "_OK__c"),
		"Acount":       text("Region__c"),
		"Subscription": text("QuoteNumber__QT"),
	}}})
	expected := []string{
		`"2ndOwner__c" of Account.*Read it with customFields`, `"__x__c".*two underscores`, `"Größe__c".*ASCII`, `"a: Int b__c".*ASCII`, `"Region".*end in __c`,
		`already has name`, `already has _Ok__c`, `"Acount" is not`, `already has quoteNumber__QT`,
	}
	require.Len(t, v.Skipped(), len(expected))
	for i, pattern := range expected {
		assert.Regexp(t, pattern, v.Skipped()[i])
	}
	assert.Len(t, load(t, v.ClientSDL()).Types["Account"].Fields, len(graph.Schema().Types["Account"].Fields)+1)
}

func TestALabelIsTextWhateverItHolds(t *testing.T) {
	labels := map[string]string{
		`say "hi" \`:                    "`say \"hi\" \\`",
		`""" evil: Int """ \""" """"`:   "`\"\"\" evil: Int \"\"\" \\\"\"\" \"\"\"\"`",
		"![x](http://a/b) <img> *é😀*":   "`![x](http://a/b) <img> *é😀*`",
		"`a` ``":                        "``` `a` `` ```",
		"a\r\n\n  } type X { y: Int\n#": "\n```\na\n\n  } type X { y: Int\n#\n```\n",
		"a\x00b\x1b\rc\ufeff":           "`a b  c `",
	}
	var fields []tenantfile.Field
	for i, label := range slices.Sorted(maps.Keys(labels)) {
		fields = append(fields, tenantfile.Field{Name: strings.Repeat("L", i+1) + "__c", Type: tenantfile.Picklist, Label: label, Values: []string{label}})
	}
	v := build(t, Options{Tenant: &tenantfile.File{Objects: map[string][]tenantfile.Field{"Account": fields}}})
	account := load(t, v.ClientSDL()).Types["Account"]
	assert.Len(t, account.Fields, len(graph.Schema().Types["Account"].Fields)+len(fields))
	for _, f := range fields {
		description := account.Fields.ForName(f.Name).Description
		assert.Equal(t, v.Schema().Types["Account"].Fields.ForName(f.Name).Description, description)
		assert.Equal(t, 2, strings.Count(description, labels[f.Label]), description)
	}
}

func TestAPrefixCoversEveryTypeAndRootOfOurs(t *testing.T) {
	v := build(t, Options{Prefix: "Zuora", Tenant: tenant})
	schema := v.Schema()
	require.Len(t, schema.Types, len(graph.Schema().Types))
	for name, ours := range graph.Schema().Types {
		expected := "Zuora" + strings.TrimPrefix(name, "Zuora")
		if ours.BuiltIn || slices.Contains([]string{"Query", "Node", "_Any", "_Entity", "_Service"}, name) {
			expected = name
		}
		assert.Equal(t, expected, v.TypeName(name))
		assert.Equal(t, expected, schema.Types[expected].Name)
		assert.Equal(t, name, v.OurType(expected))
		assert.Len(t, schema.PossibleTypes[expected], len(graph.Schema().PossibleTypes[name]))
		for _, member := range slices.Concat(schema.PossibleTypes[expected], schema.Implements[expected]) {
			assert.Same(t, schema.Types[member.Name], member)
		}
	}
	for i, root := range schema.Query.Fields {
		assert.Regexp(t, `^(zuora[A-Z]\w+|node|_entities|_service|__schema|__type)$`, root.Name)
		assert.Equal(t, graph.Schema().Query.Fields[i].Name, v.OurRoot(root.Name))
	}
	assert.Empty(t, v.OurType("Account")+v.OurRoot("orders"))
	assert.Equal(t, "ZuoraDecimalFilter", typeOf(schema, "ZuoraAccountFilter.Seats__c"))
	assert.Equal(t, "[ZuoraAccountEdge!]!", typeOf(schema, "ZuoraAccountConnection.edges"))
	load(t, printed(schema))
}

func TestAPrefixIsAWord(t *testing.T) {
	for prefix, expected := range map[string][2]string{
		"Billing": {"BillingRun", "billingRuns"}, "Bill": {"BillBillingRun", "billBillingRuns"}, "ZB": {"ZBBillingRun", "zbBillingRuns"},
		"ACMEShop": {"ACMEShopBillingRun", "acmeShopBillingRuns"}, "z_": {"z_BillingRun", "z_BillingRuns"},
	} {
		v := build(t, Options{Prefix: prefix})
		assert.Equal(t, expected[0], v.TypeName("BillingRun"))
		assert.Equal(t, "billingRuns", v.OurRoot(expected[1]))
	}
	for prefix, cause := range map[string]string{
		"Product": "both ProductRatePlan and RatePlan the name ProductRatePlan",
		"product": "the name productRatePlans",
		"1st":     "must start with a letter", "_x": "must start with a letter", "My Co": "must start with a letter", "Zuora\n": "must start with a letter",
	} {
		_, err := New(Options{Prefix: prefix})
		assert.ErrorContains(t, err, cause)
	}
}

func BenchmarkNew(b *testing.B) {
	for name, options := range map[string]Options{"tenant": {Tenant: tenant}, "prefix": {Prefix: "Zuora", Tenant: tenant}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				build(b, options)
			}
		})
	}
}
