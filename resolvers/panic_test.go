package resolvers_test

import (
	"net/http/httptest"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

func TestAPanicCostsOneField(t *testing.T) {
	tenant := sandbox.New(sandbox.Options{Empty: true})
	tenant.Put("Account", sandbox.Row{"id": "a", "name": "Acme"})
	upstream := httptest.NewServer(tenant)
	defer upstream.Close()
	client, err := zuora.New(zuora.Config{BaseURL: upstream.URL, ClientID: sandbox.ClientID, ClientSecret: sandbox.ClientSecret})
	require.NoError(t, err)
	defer client.Close()
	schema, err := resolvers.NewSchema(&settings.Settings{}, nil, zerolog.Nop())
	require.NoError(t, err)
	engine := resolvers.New(client, resolvers.Options{
		Schema: schema, MaxTokens: 100, MaxDepth: 9, MaxRows: 99, MaxReplyBytes: 1 << 20, MaxReadBytes: 1 << 20, TimeZone: time.UTC,
		// With no Links, pdfUrl panics while the reply is written. This panics while a batch is fetched.
		OnBatch: func(object string, _ int) {
			if object == "Order" {
				panic("broken")
			}
		},
	})
	tenant.Put("Invoice", sandbox.Row{"id": "v"})
	result := engine.Execute(t.Context(), resolvers.Request{
		Query: `{ account(id: "a") { name orders { nodes { id } } } invoice(id: "v") { id pdfUrl } }`, Caller: access.Caller{Staff: true},
	})
	assert.JSONEq(t, `{"account": {"name": "Acme", "orders": null}, "invoice": {"id": "v", "pdfUrl": null}}`, string(result.Data))
	require.Len(t, result.Errors, 2)
	for _, e := range result.Errors {
		assert.Equal(t, "INTERNAL", e.Extensions["code"])
	}
}
