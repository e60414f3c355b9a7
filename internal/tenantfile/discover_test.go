package tenantfile

import (
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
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

func TestATenantThatTellsNothingGivesNoFile(t *testing.T) {
	_, _, err := discover(t, sandbox.Options{Empty: true}, sandbox.Reply(http.StatusForbidden, `{"error": {"code": "forbidden", "message": "no"}}`))
	assert.ErrorIs(t, err, zuora.ErrRefused)
	assert.ErrorContains(t, err, "described no object")

	_, tenant, err := discover(t, sandbox.Options{Empty: true}, sandbox.Reply(http.StatusTooManyRequests, `{"code": "REQUEST_EXCEEDED_LIMIT"}`, "RateLimit-Reset", "3600", "RateLimit-Remaining", "0"))
	assert.ErrorIs(t, err, zuora.ErrThrottled)
	assert.Equal(t, 1, tenant.Stats().Calls)
}
