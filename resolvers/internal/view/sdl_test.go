package view

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/graph"
	"zuora-graphql/internal/access"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/catalog"
)

const federationDirectives = `
directive @link(url: String!, import: [String!]) repeatable on SCHEMA
directive @key(fields: String!) repeatable on OBJECT
directive @shareable repeatable on OBJECT | FIELD_DEFINITION
`

func TestAPrintedSubgraphSaysWhatTheFileSays(t *testing.T) {
	v := build(t, Options{Tenant: &tenantfile.File{}})
	assert.True(t, printed(load(t, graph.SDL()+federationDirectives)) == printed(load(t, v.SubgraphSDL()+federationDirectives)))

	heading := regexp.MustCompile(`(?m)^(type|input|enum|scalar) \w+`)
	assert.True(t, slices.Equal(heading.FindAllString(graph.SDL(), -1), heading.FindAllString(v.SubgraphSDL(), -1)), "the types keep their order")
}

func TestEachSDLHasItsParts(t *testing.T) {
	before := printed(graph.Schema())
	v := build(t, Options{Prefix: "Zuora", Tenant: tenant})

	subgraph := load(t, v.SubgraphSDL()+federationDirectives)
	assert.Len(t, subgraph.Types["ZuoraAccount"].Directives.ForNames("key"), 2)
	assert.NotNil(t, subgraph.SchemaDirectives.ForName("link"))
	assert.Equal(t, "String", typeOf(subgraph, "ZuoraAccount.Region__c"))
	assert.Empty(t, typeOf(subgraph, "Query.node")+typeOf(subgraph, "Query._entities"))
	assert.Nil(t, subgraph.Types["Node"])

	for _, sdl := range []string{v.ClientSDL(), v.CustomerSDL(access.For(access.Caller{}, nil))} {
		schema := load(t, sdl)
		assert.Equal(t, "ZuoraAccountConnection", typeOf(schema, "Query.zuoraAccounts"))
		assert.Equal(t, "Node", typeOf(schema, "Query.node"))
		assert.Equal(t, []string{"Node"}, schema.Types["ZuoraAccount"].Interfaces)
		for _, part := range []string{"@key", "@link", "@shareable", "_entities", "_Entity", "_service", "_Any"} {
			assert.NotContains(t, sdl, part)
		}
	}
	assert.True(t, v.ClientSDL() == v.CustomerSDL(access.For(access.Caller{Staff: true}, nil)), "staff may read everything")
	assert.True(t, before == printed(graph.Schema()), "the shared schema has changed")
}

func TestACustomersSDLLeavesOutWhatTheyMayNotRead(t *testing.T) {
	v := build(t, Options{Tenant: tenant})
	closed := load(t, v.CustomerSDL(access.For(access.Caller{}, nil)))
	open := load(t, v.CustomerSDL(access.For(access.Caller{}, []string{"region__c"})))

	for _, coordinate := range []string{"Query.accounts", "Query.products", "Query.creditMemoItem", "CreditMemo.creditMemoItems", "Account.name", "AccountFilter.name"} {
		assert.NotEmpty(t, typeOf(closed, coordinate), coordinate)
	}
	for _, coordinate := range []string{"Query.customObjects", "Query.customObject", "AccountScan.crmId", "Query.billingRuns", "Query.billingRun", "Query.creditMemoItems", "Account.crmId", "AccountFilter.crmId", "Account.Seats__c", "AccountFilter.Seats__c"} {
		require.NotEmpty(t, typeOf(v.Schema(), coordinate), coordinate)
		assert.Empty(t, typeOf(open, coordinate), coordinate)
	}
	for _, coordinate := range []string{"Account.Region__c", "AccountFilter.Region__c", "Account.customFields", "AccountFilter.customFields", "CustomFieldFilter.name"} {
		assert.Empty(t, typeOf(closed, coordinate), coordinate)
		assert.NotEmpty(t, typeOf(open, coordinate), coordinate)
	}
	for _, suffix := range []string{"", "Connection", "Edge", "Filter", "Sort", "SortField"} {
		assert.Nil(t, open.Types["BillingRun"+suffix], suffix)
	}
	assert.NotNil(t, open.Types["AccountSortField"].EnumValues.ForName("NAME"))
	assert.Nil(t, open.Types["AccountSortField"].EnumValues.ForName("CRM_ID"))
}

func hiding(t *testing.T, entries ...string) access.Policy {
	hidden, err := access.ParseHidden(entries)
	require.NoError(t, err)
	return access.For(access.Caller{}, []string{"Region__c"}).Hiding(hidden)
}

func TestACustomersSDLLeavesOutWhatTheOperatorHides(t *testing.T) {
	v := build(t, Options{Tenant: tenant})
	usual := load(t, v.CustomerSDL(hiding(t)))
	hidden := load(t, v.CustomerSDL(hiding(t,
		"Refund", "Account.orders", "Account.billingPreview", "Account.customFields", "Invoice.pdfUrl", "Invoice.balance", "Subscription.name")))
	for _, coordinate := range []string{
		"Query.refunds", "RefundEdge.cursor", "Account.orders", "BillingPreview.invoiceItems", "Account.Region__c", "AccountScan.customFields",
		"Invoice.pdfUrl", "InvoiceScan.balance", "Account.invoiceTotals", "InvoiceTotal.amount", "ZuoraSubscription.latest",
	} {
		assert.NotEmpty(t, typeOf(usual, coordinate), coordinate)
		assert.Empty(t, typeOf(hidden, coordinate), coordinate)
	}
}

func TestACustomersSDLLeavesOutArgumentsOnHiddenFields(t *testing.T) {
	v := build(t, Options{})
	hidden := load(t, v.CustomerSDL(hiding(t, "Invoice.invoiceNumber", "RatePlanCharge.effectiveEndDate")))
	usual := load(t, v.CustomerSDL(hiding(t)))
	for _, c := range [][3]string{{"Query", "invoice", "number"}, {"RatePlan", "ratePlanCharges", "activeOn"}, {"ZuoraSubscription", "ratePlans", "activeOn"}} {
		assert.NotNil(t, usual.Types[c[0]].Fields.ForName(c[1]).Arguments.ForName(c[2]), c)
		assert.Nil(t, hidden.Types[c[0]].Fields.ForName(c[1]).Arguments.ForName(c[2]), c)
	}
	assert.NotNil(t, hidden.Query.Fields.ForName("order").Arguments.ForName("number"))
}

func TestACustomersSDLIsValidWhateverIsHidden(t *testing.T) {
	v, random := build(t, Options{Tenant: tenant}), rand.New(rand.NewPCG(1, 2))
	for _, share := range []float64{0.2, 0.7, 1} {
		var entries []string
		for _, o := range catalog.Types() {
			if random.Float64() < share/3 {
				entries = append(entries, o.Name)
			}
			for _, member := range slices.Sorted(slices.Values(o.Members())) {
				if member != "id" && random.Float64() < share {
					entries = append(entries, o.Name+"."+member)
				}
			}
		}
		load(t, v.CustomerSDL(hiding(t, entries...)))
	}
}
