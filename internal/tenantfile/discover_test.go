package tenantfile

import (
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

var update = flag.Bool("update", false, "rewrite sample.json")

func discover(t *testing.T, options sandbox.Options, fault sandbox.Fault) (*File, *sandbox.Tenant, error) {
	t.Helper()
	tenant := sandbox.New(options)
	tenant.SetFault(fault)
	server := httptest.NewServer(tenant)
	defer server.Close()
	client, err := zuora.New(zuora.Config{BaseURL: server.URL, ClientID: sandbox.ClientID, ClientSecret: sandbox.ClientSecret})
	require.NoError(t, err)
	defer client.Close()
	file, err := Discover(t.Context(), client)
	return file, tenant, err
}

func TestTheSampleIsWhatDiscoverFinds(t *testing.T) {
	found, tenant, err := discover(t, sandbox.Options{}, nil)
	require.NoError(t, err)
	if *update {
		require.NoError(t, os.WriteFile("sample.json", found.Bytes(), 0o644))
		return
	}
	assert.Equal(t, string(found.Bytes()), string(Sample().Bytes()), "run go test ./internal/tenantfile -update")
	assert.Equal(t, 2, tenant.Stats().Calls)
	assert.Empty(t, found.Caveats())
}

func TestDescriptionsStandInForDefinitions(t *testing.T) {
	found, _, err := discover(t, sandbox.Options{NoDefinitions: true, DisabledObjects: []string{"Order"}}, nil)
	require.NoError(t, err)
	require.NotEmpty(t, Sample().Objects["Order"])
	require.NotEmpty(t, Sample().CustomObjects)

	assert.Len(t, found.Objects, len(Sample().Objects)-1)
	assert.Empty(t, Diff(Sample(), found), "what the tenant would not tell is no difference")
	assert.NotContains(t, string(found.Bytes()), "indexed")
	require.Len(t, found.Caveats(), 3)
	for i, gap := range []string{"no field is marked as indexed", "would not describe Order,", "custom objects"} {
		assert.Contains(t, found.Caveats()[i], gap)
	}
}

func TestDefinitionsAreReadInEveryForm(t *testing.T) {
	found, _, err := discover(t, sandbox.Options{Empty: true}, sandbox.OnPath("com_zuora", sandbox.Reply(http.StatusOK, `{"definitions": {
		"account": {"schema": {"filterable": ["tier__c"], "properties": {
			"Name": {"origin": "system", "type": ["string", "null"]},
			"Tier__c": {"origin": "custom", "type": "string", "enum": ["Gold", "null", null], "label": "Tier"},
			"Level__c": {"origin": "custom", "type": "integer", "enum": [1, 9007199254740993]},
			"Link__c": {"origin": "custom", "type": "string", "format": "url"},
			"Car__c": {"origin": "custom", "type": "string", "format": "uuid"},
			"Odd__c": {"type": {"oneOf": []}, "origin": "custom"},
			"2nd__c": {"origin": "custom", "type": "string", "format": "date-time"}}}},
		"Subscription": {"schema": {"properties": {"QuoteNumber__QT": {"origin": "custom", "type": "string"}}}},
		"AccountingCode": {"schema": {"properties": {"Ledger__c": {"origin": "custom", "type": "string"}}}},
		"Contact": {"schema": null}}}`)))
	require.NoError(t, err)
	assert.Equal(t, map[string][]Field{"Account": {
		{Name: "2nd__c", Type: DateTime},
		{Name: "Car__c", Type: Text},
		{Name: "Level__c", Type: Integer, Values: []string{"1", "9007199254740993"}},
		{Name: "Link__c", Type: URL},
		{Name: "Odd__c", Type: JSON},
		{Name: "Tier__c", Type: Picklist, Label: "Tier", Indexed: true, Values: []string{"Gold", "null"}},
	}}, found.Objects)
}

func byEnding(faults map[string]sandbox.Fault) sandbox.Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		fault := faults["/"+path.Base(r.URL.Path)]
		return fault != nil && fault(w, r)
	}
}

func TestNoDefinitionIsDroppedInSilence(t *testing.T) {
	standard := sandbox.Reply(http.StatusOK, `{"definitions": {
		"Order": {"schema": {"properties": {"Same__c": {"type": "string"}, "Twice__c": {"type": "boolean"}}}},
		"orders": {"schema": {"filterable": ["CHANNEL__C"], "properties": {
			"Status": {"type": "string"},
			"Channel__c": {"type": "String", "enum": ["Web"]},
			"Same__c": {"type": "string"},
			"twice__c": {"type": "number"}}}},
		"OrderLineItems": {"schema": {"filterable": {"all": true}, "properties": {"Due__c": {"origin": "CUSTOM", "type": ["null", "string"], "format": "date"}}}},
		"validity_period_summaries": {"schema": {"properties": {"Sync__NS": {"origin": "system", "type": "string", "label": {"en": "Sync"}}}}},
		"Account": {"schema": {"properties": {"Place__c": {"type": "geo\npoint"}, "Bare__c": true, " ": {"origin": "custom"}}}},
		"AccountingCode": {"schema": {"properties": {"Ledger__c": {"type": "string"}}}},
		"AccountingPeriod": {"schema": {"properties": {"Name": {"type": "string"}}}},
		"Invoice": {"schema": {"properties": []}}}}`)
	custom := sandbox.Reply(http.StatusOK, `{"definitions": {
		"Car": {"schema": {"properties": {"Id": {"type": "string"}, "plate__c": {"type": "string"}}}},
		"car": {"schema": {}},
		"van": {"properties": {"load__c": {"type": "number"}}}}}`)
	found, tenant, err := discover(t, sandbox.Options{Empty: true}, byEnding(map[string]sandbox.Fault{"/com_zuora": standard, "/default": custom}))
	require.NoError(t, err)
	assert.Equal(t, 2, tenant.Stats().Calls)
	assert.Equal(t, map[string][]Field{
		"Account":               {{Name: "Bare__c", Type: JSON}, {Name: "Place__c", Type: JSON}},
		"Order":                 {{Name: "Channel__c", Type: Picklist, Indexed: true, Values: []string{"Web"}}, {Name: "Same__c", Type: Text}, {Name: "Twice__c", Type: Boolean}},
		"OrderLineItem":         {{Name: "Due__c", Type: Date}},
		"ValidityPeriodSummary": {{Name: "Sync__NS", Type: Text}},
	}, found.Objects)
	assert.Equal(t, map[string][]Field{"Car": {{Name: "plate__c", Type: Text}}, "van": nil}, found.CustomObjects)
	assert.Equal(t, []string{
		`A field of "Account" has no name, and is left out.`,
		`The field "Bare__c" of "Account" has no type, so it is listed as json.`,
		`The field "Place__c" of "Account" has the unknown type "geo\npoint", so it is listed as json.`,
		`"AccountingCode" is no object whose custom fields the gateway reads. Left out: "Ledger__c".`,
		`The list of indexed fields of "OrderLineItem" has an unknown form. Add "indexed": true to those that are.`,
		`The field "twice__c" of "Order" is defined twice, in different ways. Left out: {"name":"twice__c","type":"number"}.`,
		`The field "Sync__NS" of "ValidityPeriodSummary" is listed without its "label", which has an unknown form.`,
		`The custom object "car" is left out, since another has its name in another case.`,
	}, found.LeftOut())
	assert.Equal(t, []string{
		`Zuora's definition of "Invoice" has an unknown form, so any custom fields there are left out.`,
		`Zuora's definition of "van" has an unknown form, so any custom fields there are left out.`,
	}, found.Caveats())

	stored, err := Parse(found.Bytes())
	require.NoError(t, err)
	stored.Objects["Invoice"], stored.CustomObjects["van"] = []Field{{Name: "A__c", Type: Text}}, []Field{{Name: "load__c", Type: Number}}
	assert.Empty(t, Diff(stored, found), "what could not be read is no difference")
}

func TestDescriptionsAreReadInEveryForm(t *testing.T) {
	found, _, err := discover(t, sandbox.Options{Empty: true, NoDefinitions: true}, byEnding(map[string]sandbox.Fault{
		"/OrderLineItem": sandbox.Reply(http.StatusNotFound, `{"message": "no such object"}`),
		"/OrderLineItems": sandbox.Reply(http.StatusOK, `<object><fields>
			<field><name>Id</name><type>text</type></field>
			<field><name> Unmarked__c </name><type>Date</type></field>
			<field><name>Place__c</name><custom>yes</custom><type>geo</type></field></fields></object>`),
		"/Invoice": sandbox.Reply(http.StatusOK, `<object><name>Invoice</name></object>`),
	}))
	require.NoError(t, err)
	assert.Equal(t, []Field{{Name: "Place__c", Type: JSON}, {Name: "Unmarked__c", Type: Date}}, found.Objects["OrderLineItem"])
	assert.Equal(t, []string{`The field "Place__c" of "OrderLineItem" has the unknown type "geo", so it is listed as json.`}, found.LeftOut())
	require.Len(t, found.Caveats(), 3)
	assert.Contains(t, found.Caveats()[1], `"Invoice" has an unknown form`)
}

func TestATenantThatTellsNothingGivesNoFile(t *testing.T) {
	_, _, err := discover(t, sandbox.Options{Empty: true}, sandbox.Reply(http.StatusForbidden, `{"error": {"code": "forbidden", "message": "no"}}`))
	assert.ErrorIs(t, err, zuora.ErrRefused)
	assert.ErrorContains(t, err, "described no object")

	_, tenant, err := discover(t, sandbox.Options{Empty: true}, sandbox.Reply(http.StatusTooManyRequests, `{"code": "REQUEST_EXCEEDED_LIMIT"}`, "RateLimit-Reset", "3600", "RateLimit-Remaining", "0"))
	assert.ErrorIs(t, err, zuora.ErrThrottled)
	assert.Equal(t, 1, tenant.Stats().Calls)
}
