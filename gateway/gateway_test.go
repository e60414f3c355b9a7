package gateway_test

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"zuora-graphql/gateway"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/seal"
	"zuora-graphql/zuora/sandbox"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func start(t *testing.T, config gateway.Config) (*gateway.Gateway, *bytes.Buffer) {
	var logs bytes.Buffer
	log := zerolog.New(zerolog.SyncWriter(&logs))
	config.Logger = &log
	g, err := gateway.New(config)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, g.Close()) })
	return g, &logs
}

func get(ctx context.Context, g http.Handler, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	g.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodGet, "http://localhost"+path, nil))
	return w
}

var accountsQuery = "/graphql?query=" + url.QueryEscape(`{ accounts(first: 2) { nodes { id } } }`)

func TestTheHostSaysWhoIsCalling(t *testing.T) {
	tenant := sandbox.New(sandbox.Options{Record: true})
	own := []string{tenant.Rows("Account")[0]["id"].(string)}
	var caller gateway.Caller
	var failure error
	g, logs := start(t, gateway.Config{
		SampleTenant: tenant,
		Settings:     map[string]string{"GATEWAY_CUSTOMER_RATE": "0.001", "GATEWAY_CUSTOMER_BURST": "1", "GATEWAY_METRICS": "staff"},
		Identify:     func(*http.Request) (gateway.Caller, error) { return caller, failure },
	})
	for _, test := range []struct {
		name         string
		caller       gateway.Caller
		failure      error
		status, rows int
	}{
		{"staff", gateway.Caller{Staff: true}, nil, 200, 2},
		{"a customer", gateway.Caller{Subject: "ann", AccountIDs: own}, nil, 200, 1},
		{"the same customer, too soon", gateway.Caller{Subject: "ann", AccountIDs: own}, nil, 429, 0},
		{"accounts win over staff", gateway.Caller{Staff: true, Subject: "bob", AccountIDs: own}, nil, 200, 1},
		{"no subject", gateway.Caller{AccountIDs: own}, nil, 200, 1},
		{"no subject, too soon", gateway.Caller{AccountIDs: own}, nil, 429, 0},
		{"nobody", gateway.Caller{}, nil, 403, 0},
		{"staff with an empty list", gateway.Caller{Staff: true, AccountIDs: []string{}}, nil, 403, 0},
		{"filter syntax in an id", gateway.Caller{AccountIDs: []string{"a,b"}}, nil, 403, 0},
		{"staff, with an error", gateway.Caller{Staff: true}, errors.New("hunter2"), 401, 0},
	} {
		caller, failure = test.caller, test.failure
		tenant.Reset()
		reply := get(t.Context(), g, accountsQuery)
		assert.Equal(t, test.status, reply.Code, test.name)
		assert.Equal(t, test.rows, bytes.Count(reply.Body.Bytes(), []byte(`"id"`)), test.name)
		assert.Equal(t, test.rows == 0, len(tenant.Calls()) == 0, test.name)
		assert.Equal(t, test.rows == 2, get(t.Context(), g, "/metrics").Code == http.StatusOK, test.name)
		assert.NotContains(t, reply.Body.String()+logs.String(), "hunter2")
	}
	assert.Contains(t, logs.String(), "GATEWAY_CUSTOMER_HIDE is not set")
	assert.Contains(t, logs.String(), "client secret is public")
}

func TestAHostThatPanicsLetsNobodyIn(t *testing.T) {
	g, _ := start(t, gateway.Config{Identify: func(*http.Request) (gateway.Caller, error) { panic("no session store") }})
	reply := get(t.Context(), g, accountsQuery)
	assert.Equal(t, http.StatusInternalServerError, reply.Code)
	assert.NotContains(t, reply.Body.String(), `"data"`)
}

func TestWithNoSignInOnlyLoopbackIsServed(t *testing.T) {
	g, _ := start(t, gateway.Config{})
	for ip, want := range map[string]int{"127.0.0.1": 200, "::1": 200, "192.0.2.1": 403} {
		ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.ParseIP(ip)})
		assert.Equal(t, want, get(ctx, g, accountsQuery).Code, ip)
	}
}

func TestAPathPrefix(t *testing.T) {
	g, _ := start(t, gateway.Config{PathPrefix: "/api/billing/"})
	for path, want := range map[string]int{
		"/api/billing" + accountsQuery: 200, "/api/billing/readyz": 200, "/api/billing/": 200, "/api/billing": 200,
		accountsQuery: 404, "/api/billings": 404, "/api/billing/other": 404,
	} {
		assert.Equal(t, want, get(t.Context(), g, path).Code, path)
	}
}

func TestAPDFLinkUnderAPrefixNeedsNoSignIn(t *testing.T) {
	tenant := sandbox.New(sandbox.Options{})
	g, _ := start(t, gateway.Config{
		PathPrefix: "/billing", SampleTenant: tenant,
		Identify: func(*http.Request) (gateway.Caller, error) { return gateway.Caller{}, errors.New("not signed in") },
	})
	link := pdflink.New(seal.New([]string{sandbox.ClientSecret}), "/billing").URL(pdflink.Document{Type: "Invoice", ID: tenant.Rows("Invoice")[0]["id"].(string)})
	assert.Equal(t, "application/pdf", get(t.Context(), g, link).Header().Get("Content-Type"))
}

func TestBadConfigs(t *testing.T) {
	nobody := func(*http.Request) (gateway.Caller, error) { return gateway.Caller{}, nil }
	for want, config := range map[string]gateway.Config{
		"no such setting: GATEWAY_API_KEY, port": {Settings: map[string]string{"GATEWAY_API_KEY": "k", "port": "1"}},
		"GATEWAY_MAX_ROWS":                       {Settings: map[string]string{"GATEWAY_MAX_ROWS": "many"}},
		"GATEWAY_REDIS_URL":                      {Settings: map[string]string{"GATEWAY_REDIS_URL": "redis://:hunter2%@localhost"}},
		"cannot be combined with Identify":       {Settings: map[string]string{"GATEWAY_API_KEYS": "k"}, Identify: nobody},
		"is not a plain path":                    {PathPrefix: "//example.com"},
	} {
		_, err := gateway.New(config)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestAfterCloseZuoraIsNotCalled(t *testing.T) {
	g, _ := start(t, gateway.Config{})
	require.NoError(t, g.Close())
	assert.Contains(t, get(t.Context(), g, accountsQuery).Body.String(), "UPSTREAM_UNAVAILABLE")
}
