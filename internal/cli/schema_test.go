package cli

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var hidingSettings = map[string]string{
	"GATEWAY_TYPE_PREFIX":            "Acme",
	"GATEWAY_TENANT_FILE":            "../tenantfile/sample.json",
	"GATEWAY_CUSTOMER_CUSTOM_FIELDS": "Region__c,HealthScore__c",
	"GATEWAY_CUSTOMER_HIDE": "Refund,Invoice.balance,Invoice.dueDate,Invoice.reversed,Payment.currency,Usage.uom," +
		"Subscription.isLatestVersion,RatePlanCharge.effectiveEndDate,RatePlanChargeTier.price,Account.billToId",
}

func printedSchema(t *testing.T, line string) *ast.Schema {
	t.Helper()
	var environ []string
	for name, value := range hidingSettings {
		environ = append(environ, name+"="+value)
	}
	sdl, err := runLine(t, line, environ...)
	require.NoError(t, err)
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: sdl})
	require.NoError(t, err)
	return schema
}

// has takes Type.field, Type.VALUE or Type.field.argument.
func has(schema *ast.Schema, coordinate string) bool {
	names := strings.Split(coordinate, ".")
	d := schema.Types[names[0]]
	if d == nil {
		return false
	}
	if f := d.Fields.ForName(names[1]); f != nil {
		return len(names) == 2 || f.Arguments.ForName(names[2]) != nil
	}
	return d.EnumValues.ForName(names[1]) != nil
}

func TestClientBesideCustomerPrintsTheCustomersSchema(t *testing.T) {
	want, err := runLine(t, "schema --customer")
	require.NoError(t, err)
	for _, line := range []string{"schema --client --customer", "schema --customer --client"} {
		got, err := runLine(t, line)
		require.NoError(t, err)
		assert.True(t, got == want, line)
	}
}

func TestACustomersSchemaHasTheOperatorsAndNothingHidden(t *testing.T) {
	whole, customer := printedSchema(t, "schema --client"), printedSchema(t, "schema --customer")
	for _, name := range strings.Fields(`
		InvoiceConnection.aggregate InvoiceConnectionSum.amount InvoiceConnectionGroupField.STATUS InvoiceConnectionPeriodField.INVOICE_DATE
		InvoiceSortField.TAX_AMOUNT InvoiceScan.account AccountScan.invoices InvoiceConnectionScan.none Account.payments.inEffect
		AccountScan.Region__c AccountConnectionGroupField.Region__c AccountSortField.HealthScore__c RatePlanCharge.includedUnits
		PaymentConnectionAggregate.count`) {
		assert.True(t, has(customer, "Acme"+name), name)
	}
	for _, name := range strings.Fields(`
		InvoiceScan.balance InvoiceConnectionSum.balance InvoiceSortField.BALANCE InvoiceConnectionPeriodField.DUE_DATE
		InvoiceConnectionGroupField.REVERSED InvoiceConnectionGroupField.CREATED_BY_ID AccountScan.refunds RefundScan.amount RefundConnectionSum.amount
		AccountScan.Segment__c AccountConnectionGroupField.Segment__c AccountScan.billTo Invoice.subscriptions InvoiceScan.subscriptions
		Account.invoices.inEffect Invoice.invoiceItems.inEffect Account.subscriptions.versions ProductRatePlan.ratePlans.versions
		RatePlan.ratePlanCharges.activeOn ZuoraSubscriptionScan.currentCharges RatePlanCharge.price
		PaymentConnectionSum.amount PaymentConnectionAggregate.currency UsageConnectionSum.quantity UsageConnectionAggregate.uom Account.usageTotals`) {
		assert.True(t, has(whole, "Acme"+name), name)
		assert.False(t, has(customer, "Acme"+name), name)
	}
}

// operatorUses returns a use of each of a list's operators, by the coordinate that it needs.
func operatorUses(schema *ast.Schema, parent *ast.Definition, list *ast.FieldDefinition) map[string]string {
	uses, row := map[string]string{}, strings.TrimSuffix(list.Type.Name(), "Connection")
	for suffix, use := range map[string]string{
		"SortField":             `(sort: {field: %s}) { totalCount }`,
		"ConnectionSum":         `{ aggregate { sum { %s } } }`,
		"ConnectionGroupField":  `{ aggregate(groupBy: %s) { count } }`,
		"ConnectionPeriodField": `{ aggregate(period: {field: %s}) { count } }`,
		"Scan":                  `(scan: {%s}) { totalCount }`,
	} {
		d := schema.Types[row+suffix]
		if d == nil {
			continue
		}
		for _, value := range d.EnumValues {
			uses[d.Name+"."+value.Name] = fmt.Sprintf(use, value.Name)
		}
		for _, f := range d.Fields {
			switch member := schema.Types[f.Type.Name()]; {
			case d.Kind == ast.Object:
				uses[d.Name+"."+f.Name] = fmt.Sprintf(use, f.Name)
			case f.Type.Elem != nil: // or, customFields
			case member.Fields.ForName("isNull") != nil:
				uses[d.Name+"."+f.Name] = fmt.Sprintf(use, f.Name+": {isNull: true}")
			case member.Fields.ForName("some") != nil:
				uses[d.Name+"."+f.Name] = fmt.Sprintf(use, f.Name+": {some: {}}")
			case member.Fields.ForName("or") != nil:
				uses[d.Name+"."+f.Name] = fmt.Sprintf(use, f.Name+": {}")
			}
		}
	}
	for name, value := range map[string]string{"inEffect": "true", "versions": "LATEST", "activeOn": `"2026-01-01"`} {
		if list.Arguments.ForName(name) != nil {
			uses[parent.Name+"."+list.Name+"."+name] = fmt.Sprintf(`(%s: %s) { totalCount }`, name, value)
		}
	}
	return uses
}

func TestACustomersSchemaLacksJustTheOperatorsThatTheGatewayRefuses(t *testing.T) {
	if testing.Short() {
		t.Skip("it sends thousands of queries")
	}
	whole, customer := printedSchema(t, "schema --client"), printedSchema(t, "schema --customer")
	options := []gt.Option{gt.EmptyTenant, gt.Setting("GATEWAY_CUSTOMER_RATE", "0"), gt.Setting("GATEWAY_CUSTOMER_SHARE", "0")}
	for name, value := range hidingSettings {
		options = append(options, gt.Setting(name, value))
	}
	env := gt.Start(t, options...)
	// A refused list is an error only under a parent that exists.
	for _, o := range catalog.Objects() {
		row := sandbox.Row{}
		for _, f := range o.FieldsThat(func(f *catalog.Field) bool { return f.Kind == catalog.ID }) {
			row[f.Name] = "mine"
		}
		if o.HasRoots() {
			env.Tenant.Put(o.Name, row)
		}
	}
	as := gt.AsCustomerOf(env, "mine")
	tried := map[string]bool{}
	for _, lookup := range customer.Query.Fields {
		if lookup.Arguments.ForName("id") == nil {
			continue
		}
		parent := whole.Types[lookup.Type.Name()]
		for _, list := range parent.Fields {
			if !strings.HasSuffix(list.Type.Name(), "Connection") || !has(customer, parent.Name+"."+list.Name) {
				continue
			}
			for coordinate, use := range operatorUses(whole, parent, list) {
				if !tried[coordinate] {
					tried[coordinate] = true
					codes := gt.Try(env, fmt.Sprintf(`{ %s(id: "mine") { %s %s } }`, lookup.Name, list.Name, use), as).Codes()
					assert.NotContains(t, codes, "GRAPHQL_VALIDATION_FAILED", coordinate)
					assert.Equal(t, !slices.Contains(codes, "FORBIDDEN"), has(customer, coordinate), "%s: %v", coordinate, codes)
				}
			}
		}
	}
	t.Log(len(tried), "operators")
	assert.Greater(t, len(tried), 2000)
}
