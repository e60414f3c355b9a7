package zuora_test

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

func connect(t *testing.T, config zuora.Config) (*sandbox.Tenant, *zuora.Client) {
	tenant := sandbox.New(sandbox.Options{Empty: true})
	server := httptest.NewServer(tenant)
	t.Cleanup(server.Close)
	config.BaseURL, config.ClientID, config.ClientSecret = server.URL, sandbox.ClientID, sandbox.ClientSecret
	client, err := zuora.New(config)
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return tenant, client
}

func ids(t *testing.T, page zuora.Page) (found []string) {
	for _, raw := range page.Rows {
		var row struct{ ID string }
		require.NoError(t, json.Unmarshal(raw, &row))
		found = append(found, row.ID)
	}
	return found
}

func TestAwkwardTextFindsItsOwnRow(t *testing.T) {
	tenant, client := connect(t, zuora.Config{})
	names := []string{"", "a+b", "a b", "Smith, Jones [EU]", "R&D = 100%", "Zoë;#?"}
	for i, name := range names {
		tenant.Put("Account", sandbox.Row{"id": fmt.Sprint("a", i), "name": name, "updatedDate": "2026-01-01T00:00:00Z"})
	}
	for i, name := range names {
		page, err := client.List(t.Context(), zuora.Query{Path: "accounts", Filter: []zuora.Condition{{Field: "name", Operator: zuora.IN, Values: []string{name}}}})
		require.NoError(t, err)
		assert.Equal(t, []string{fmt.Sprint("a", i)}, ids(t, page), name)
	}
	_, err := client.Get(t.Context(), zuora.Query{Path: "accounts"}, "nobody")
	assert.ErrorIs(t, err, zuora.ErrNotFound)
}

func TestZOQLPagesOverBothTransports(t *testing.T) {
	for name, config := range map[string]zuora.Config{"REST": {}, "SOAP": {SOAPUsername: sandbox.SOAPUsername, SOAPPassword: sandbox.SOAPPassword}} {
		t.Run(name, func(t *testing.T) {
			tenant, client := connect(t, config)
			const account = `it's <a> & \b`
			for i := range 5 {
				tenant.Put("ProcessedUsage", sandbox.Row{"id": fmt.Sprint("p", i), "accountId": account})
			}
			tenant.Put("ProcessedUsage", sandbox.Row{"id": "foreign", "accountId": "other"})
			statements, err := zuora.Statements("ProcessedUsage", []string{"Id"}, []zuora.Condition{{Field: "AccountId", Operator: zuora.IN, Values: []string{account, "none"}}})
			require.NoError(t, err)

			start, err := client.Query(t.Context(), statements[0], 2)
			require.NoError(t, err)
			tenant.RevokeTokens()
			rest, err := client.QueryMore(t.Context(), statements[0], start.Next, 3)
			require.NoError(t, err)
			assert.ElementsMatch(t, []string{"p0", "p1", "p2", "p3", "p4"}, append(ids(t, start), ids(t, rest)...))
			assert.Empty(t, rest.Next)
			assert.Equal(t, 2, tenant.SignIns())

			tenant.ExpireLocators()
			_, err = client.QueryMore(t.Context(), statements[0], start.Next, 3)
			assert.ErrorIs(t, err, zuora.ErrLocatorExpired)
		})
	}
}
