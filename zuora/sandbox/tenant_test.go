package sandbox_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

// served is a tenant on loopback, and a token for it.
type served struct {
	*sandbox.Tenant
	t      testing.TB
	server *httptest.Server
	token  string
}

type reply struct {
	status int
	header http.Header
	body   string
}

const (
	formType    = "application/x-www-form-urlencoded"
	credentials = "grant_type=client_credentials&client_id=" + sandbox.ClientID + "&client_secret=" + sandbox.ClientSecret
)

func serve(t testing.TB, options sandbox.Options) *served {
	s := &served{Tenant: sandbox.New(options), t: t}
	s.server = httptest.NewServer(s.Tenant)
	t.Cleanup(s.server.Close)
	s.token = s.decode(s.send(http.MethodPost, "/oauth/token", credentials, "Content-Type", formType))["access_token"].(string)
	return s
}

// small is a tenant with four accounts whose values tell the comparisons apart, and three invoices.
func small(t testing.TB, options sandbox.Options) *served {
	options.Empty = true
	s := serve(t, options)
	s.Put("Account",
		sandbox.Row{"id": "a", "accountNumber": "A1", "name": "beta", "updatedDate": "2026-01-01T12:00:00+01:00", "vatId": "V", "billToId": "k", "Size__c": 9},
		sandbox.Row{"id": "b", "accountNumber": "A2", "name": "Gamma", "updatedDate": "2026-01-01T11:00:00Z", "billToId": "gone", "Size__c": 10},
		sandbox.Row{"id": "c", "accountNumber": "A3", "name": "", "updatedDate": "2026-01-01T11:30:00Z", "Region__c": "EMEA"},
		sandbox.Row{"id": "d", "accountNumber": "A4", "updatedDate": "2026-01-01T01:00:00Z", "mrr": json.Number("1.0E-7")})
	s.Put("Contact", sandbox.Row{"id": "k", "accountId": "a", "firstName": "Kim"})
	for i := range 3 {
		s.Put("Invoice", sandbox.Row{"id": fmt.Sprint("i", i), "accountId": "a", "updatedDate": "2026-01-01T00:00:00Z"})
	}
	return s
}

func (s *served) try(method, path, body string, header ...string) (reply, error) {
	request, err := http.NewRequest(method, s.server.URL+path, strings.NewReader(body))
	if err != nil {
		return reply{}, err
	}
	if s.token != "" {
		request.Header.Set("Authorization", "Bearer "+s.token)
	}
	request.Header.Set("Zuora-Version", "2025-08-12")
	for i := 0; i < len(header); i += 2 {
		if request.Header.Set(header[i], header[i+1]); header[i+1] == "-" {
			request.Header.Del(header[i])
		}
	}
	response, err := s.server.Client().Do(request)
	if err != nil {
		return reply{}, err
	}
	defer response.Body.Close()
	read, err := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header, string(read)}, err
}

// send makes a call. header alternates names and values, and "-" removes one.
func (s *served) send(method, path, body string, header ...string) reply {
	r, err := s.try(method, path, body, header...)
	require.NoError(s.t, err)
	return r
}

// query calls an Object Query route with parameters written as name=value, unescaped.
func (s *served) query(route string, parameters ...string) reply {
	values := url.Values{}
	for _, parameter := range parameters {
		name, value, _ := strings.Cut(parameter, "=")
		values.Add(name, value)
	}
	return s.send(http.MethodGet, "/object-query/"+route+"?"+values.Encode(), "")
}

func (s *served) decode(r reply) (body map[string]any) {
	require.Equal(s.t, http.StatusOK, r.status, r.body)
	require.NoError(s.t, json.Unmarshal([]byte(r.body), &body))
	return body
}

// column joins one field of a list of rows with spaces.
func column(rows any, field string) string {
	var values []string
	for _, row := range rows.([]any) {
		values = append(values, fmt.Sprint(row.(map[string]any)[field]))
	}
	return strings.Join(values, " ")
}

func TestSignIn(t *testing.T) {
	s := small(t, sandbox.Options{})
	for name, c := range map[string]struct {
		body, contentType, authorization string
		status                           int
	}{
		"form fields":             {credentials, formType, "-", 200},
		"an Authorization header": {credentials, formType, "Basic eDp5", 400},
		"another content type":    {credentials, "application/json", "-", 400},
		"another grant":           {strings.Replace(credentials, "client_credentials", "password", 1), formType, "-", 400},
		"a wrong secret":          {credentials + "x", formType, "-", 401},
	} {
		r := s.send(http.MethodPost, "/oauth/token", c.body, "Content-Type", c.contentType, "Authorization", c.authorization)
		assert.Equal(t, c.status, r.status, name)
	}
	assert.Equal(t, 2, s.SignIns())
	assert.Zero(t, s.Stats().Calls)

	s.RevokeTokens()
	r := s.query("accounts")
	assert.Equal(t, 401, r.status)
	assert.JSONEq(t, `{"message":"Authentication error"}`, r.body)
}

func TestHeaders(t *testing.T) {
	s := small(t, sandbox.Options{})
	for _, c := range []struct {
		name, value string
		status      int
	}{
		{"Authorization", "-", 400},
		{"Authorization", "Bearer nonsense", 401},
		{"Zuora-Version", "-", 200},
		{"Zuora-Version", "latest", 400},
		{"Zuora-Track-Id", strings.Repeat("x", 64), 200},
		{"Zuora-Track-Id", strings.Repeat("x", 65), 400},
		{"Zuora-Track-Id", "a:b", 400},
		{"Zuora-Track-Id", "é", 400},
		{"Zuora-Entity-Ids", "e1", 200},
		{"Zuora-Entity-Ids", "e1,e2", 400},
		{"Zuora-Entity-Ids", "", 400},
		{"Zuora-Org-Ids", "", 400},
		{"Idempotency-Key", "k", 400},
	} {
		r := s.send(http.MethodGet, "/object-query/accounts", "", c.name, c.value)
		assert.Equal(t, c.status, r.status, "%s: %s", c.name, c.value)
		assert.Len(t, r.header.Get("Zuora-Request-Id"), 32)
	}
	assert.Equal(t, "trace", s.send(http.MethodGet, "/object-query/accounts", "", "Zuora-Track-Id", "trace").header.Get("Zuora-Track-Id"))
	assert.Contains(t, s.send(http.MethodGet, "/object-query/accounts/none", "").body, `"reasons"`)
	assert.Contains(t, s.send(http.MethodGet, "/object-query/accounts/none", "", "Zuora-Version", "-").body, `"error"`)
}

func TestChangesStayWithTheirTenant(t *testing.T) {
	changed, other := sandbox.New(sandbox.Options{}), sandbox.New(sandbox.Options{})
	products := other.Rows("Product")
	changed.Put("Product", sandbox.Row{"id": products[0]["id"], "name": "Replaced"}, sandbox.Row{"id": "new"})
	changed.Delete("Product", products[1]["id"].(string))

	after := changed.Rows("Product")
	assert.Equal(t, append(append([]sandbox.Row{{"id": products[0]["id"], "name": "Replaced"}}, products[2:]...), sandbox.Row{"id": "new"}), after)
	assert.Equal(t, "Cirrus Platform", other.Rows("Product")[0]["name"])
	assert.Len(t, other.Rows("Product"), len(products))
	assert.Panics(t, func() { changed.Put("Product", sandbox.Row{"id": "x", "name": 1.5}) })
	assert.Panics(t, func() { changed.Rows("Products") })
}
