package zuora_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

func connect(t *testing.T, config zuora.Config) (*sandbox.Tenant, *zuora.Client) {
	return connectTo(t, sandbox.Options{Empty: true}, config)
}

func connectTo(t *testing.T, options sandbox.Options, config zuora.Config) (*sandbox.Tenant, *zuora.Client) {
	tenant := sandbox.New(options)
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

func TestTheSampleTenantsOtherRoutes(t *testing.T) {
	tenant, client := connectTo(t, sandbox.Options{LapsedSessionIs403: true}, zuora.Config{SOAPUsername: sandbox.SOAPUsername, SOAPPassword: sandbox.SOAPPassword})
	ctx, paid := t.Context(), tenant.Rows("PaymentApplication")[0]
	invoice := paid["invoiceId"].(string)

	parts, err := client.ApplicationParts(ctx, invoice)
	require.NoError(t, err)
	assert.Contains(t, fmt.Sprintf("%s", parts.Rows), paid["paymentId"])
	preview, err := client.BillingPreview(ctx, paid["accountId"].(string), "2027-06-30")
	require.NoError(t, err)
	assert.Contains(t, string(preview), "invoiceItems")
	definitions, err := client.Definitions(ctx, "com_zuora")
	require.NoError(t, err)
	description, err := client.Describe(ctx, "Account")
	require.NoError(t, err)
	assert.Contains(t, string(definitions), "__c")
	assert.Contains(t, string(description), "__c")

	file, err := client.NewestPDF(ctx, zuora.InvoiceDocument, invoice)
	require.NoError(t, err)
	defer file.Body.Close()
	content, err := io.ReadAll(file.Body)
	require.NoError(t, err)
	assert.Contains(t, string(content), "%%EOF")
	tenant.SetPDFReady(invoice, false)
	_, err = client.NewestPDF(ctx, zuora.InvoiceDocument, invoice)
	assert.ErrorIs(t, err, zuora.ErrPDFNotReady)

	for range 2 {
		days, err := client.Query(ctx, zuora.Statement{Object: "DailyConsumptionSummary", Text: "select Id from DailyConsumptionSummary", WSDL: 134}, 1)
		require.NoError(t, err)
		assert.Equal(t, len(tenant.Rows("DailyConsumptionSummary")), days.Total)
		tenant.EndSessions()
	}
}
