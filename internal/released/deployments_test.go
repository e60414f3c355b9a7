package released

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

// setup is a tenant and the settings of the gateway over it.
type setup struct {
	rows     func(*sandbox.Tenant)
	options  sandbox.Options
	settings []string
}

const oldKey, newKey = "the-sealing-key-of-an-earlier-release", "a-sealing-key-that-was-added-afterwards"

var noZOQL = sandbox.Options{NoZOQL: []string{"DailyConsumptionSummary", "Usage"}}

// setups are named in the stored files, so the names stay.
var setups = map[string]setup{
	"":                   {rows: longLists},
	"no ZOQL":            {rows: longLists, options: noZOQL},
	"no ZOQL, few calls": {rows: longLists, options: noZOQL, settings: []string{"GATEWAY_MAX_CALLS=4"}},
	"no settlement":      {rows: longLists, options: sandbox.Options{NoInvoiceSettlement: true}},
	"other ties":         {rows: longLists, options: sandbox.Options{DescendingTies: true, NullsHigh: true}},
	"lists not expanded": {rows: longLists, settings: []string{"ZUORA_EXPAND_LISTS=false"}},
	"drafts hidden":      {rows: longLists, settings: []string{"GATEWAY_CUSTOMER_HIDE=drafts"}},
	"old key":            {rows: longLists, settings: []string{"GATEWAY_SEALING_KEYS=" + oldKey}},
	"new key":            {rows: longLists, settings: []string{"GATEWAY_SEALING_KEYS=" + newKey + "," + oldKey}},
	"single versions":    {rows: singleVersions, options: sandbox.Options{SingleVersionSubscriptions: true}},
	"every object":       {rows: everyObject},
	"type prefix":        {rows: everyObject, settings: []string{"GATEWAY_TYPE_PREFIX=Acme"}},
}

// deployment is a running setup.
type deployment struct {
	gateway       server
	tenant        fixedTenant
	customerToken string
}

func (p program) deploy(t *testing.T, s setup) deployment {
	settings, customerToken := signIn(t)
	tenant := serveTenant(t, s.options, s.rows)
	return deployment{p.serve(t, slices.Concat(settings, tenant.settings(), s.settings, []string{"GATEWAY_CUSTOMER_RATE=0"})...), tenant, customerToken}
}

// deployments starts each setup when it is first named, and stops them all when the test ends.
func (p program) deployments(t *testing.T) func(name string) deployment {
	running := map[string]deployment{}
	return func(name string) deployment {
		require.Contains(t, setups, name)
		if _, started := running[name]; !started {
			running[name] = p.deploy(t, setups[name])
		}
		return running[name]
	}
}

// query returns the reply's data, and its errors if it has any.
func (d deployment) query(t *testing.T, customer bool, query string) (data, errors string) {
	t.Helper()
	token := staffKey
	if customer {
		token = d.customerToken
	}
	var answer struct{ Data, Errors json.RawMessage }
	body := d.gateway.post(t, token, map[string]any{"query": query})
	require.NoError(t, json.Unmarshal([]byte(body), &answer), body)
	return string(answer.Data), string(answer.Errors)
}

// ask returns the data of a query that must succeed.
func (d deployment) ask(t *testing.T, customer bool, query string) string {
	t.Helper()
	data, errors := d.query(t, customer, query)
	require.Empty(t, errors, query)
	return data
}
