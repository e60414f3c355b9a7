package gateway_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/gateway"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

func TestAnEmbeddingProgramReportsChanges(t *testing.T) {
	const key = "changes-key-for-tests"
	tenant, log := sandbox.New(sandbox.Options{Empty: true}), zerolog.Nop()
	start := func(changesKeys string) *gateway.Gateway {
		g, err := gateway.New(gateway.Config{
			PathPrefix: "/billing", SampleTenant: tenant, Logger: &log,
			Settings: map[string]string{"GATEWAY_CACHE_TTL": "1h", "GATEWAY_CHANGES_KEYS": changesKeys},
			Identify: func(r *http.Request) (gateway.Caller, error) {
				switch r.Header.Get("Cookie") {
				case "customer":
					return gateway.Caller{AccountIDs: []string{"a1"}}, nil
				case "staff":
					return gateway.Caller{Staff: true}, nil
				}
				return gateway.Caller{}, errors.New("no session")
			},
		})
		require.NoError(t, err)
		t.Cleanup(func() { _ = g.Close() })
		return g
	}
	g := start(key)
	post := func(path, body string, header http.Header) *httptest.ResponseRecorder {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/billing"+path, strings.NewReader(body))
		r.Header = header
		r.Header.Set("Content-Type", "application/json")
		g.ServeHTTP(w, r)
		return w
	}
	afterRenaming := func(name string) string {
		tenant.Put("Account", sandbox.Row{"id": "a1", "name": name})
		return post("/graphql", `{"query": "{ account(id: \"a1\") { name } }"}`, http.Header{"Cookie": {"customer"}}).Body.String()
	}
	assert.Contains(t, afterRenaming("Old"), "Old")
	assert.Contains(t, afterRenaming("New"), "Old")
	require.NoError(t, g.ReportChange(t.Context(), gateway.Change{AccountIDs: []string{"A1"}}))
	assert.Contains(t, afterRenaming("New"), "New")

	for _, c := range []struct {
		header http.Header
		status int
	}{
		{http.Header{"Authorization": {"Bearer " + key}}, http.StatusOK},
		{http.Header{"Cookie": {"staff"}}, http.StatusOK},
		{http.Header{"Cookie": {"staff"}, "Sec-Fetch-Site": {"cross-site"}}, http.StatusForbidden},
		{http.Header{"Cookie": {"customer"}}, http.StatusForbidden},
		{http.Header{}, http.StatusUnauthorized},
	} {
		assert.Equal(t, c.status, post("/changes", `{"all": true}`, c.header).Code, c.header)
	}

	err := start("").ReportChange(t.Context(), gateway.Change{All: true})
	require.ErrorIs(t, err, zuora.ErrChangesOff)
	assert.ErrorContains(t, err, "GATEWAY_CHANGES_KEYS")
}

func TestAChangesKeyCannotBeAStaffKey(t *testing.T) {
	_, err := gateway.New(gateway.Config{Settings: map[string]string{"GATEWAY_API_KEYS": "twice", "GATEWAY_CHANGES_KEYS": "once,twice"}})
	require.ErrorContains(t, err, "key 2 of GATEWAY_CHANGES_KEYS is also in GATEWAY_API_KEYS")
	assert.NotContains(t, err.Error(), "twice")
}
