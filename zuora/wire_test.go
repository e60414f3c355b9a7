package zuora

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// overLoopback returns a client of a real server, which signs anyone in.
func overLoopback(t testing.TB, config Config, data http.HandlerFunc) *Client {
	server := httptest.NewServer(when(urlHas("/oauth/token"), says(http.StatusOK, `{"access_token":"token","expires_in":3599}`), data))
	t.Cleanup(server.Close)
	config.BaseURL, config.ClientID, config.ClientSecret = server.URL+"/", "client", secret
	client, err := New(config)
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return client
}

func gzipped(text string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	fmt.Fprint(writer, text)
	writer.Close()
	return packed.String()
}

func TestWhatIsSent(t *testing.T) {
	got := make(chan *http.Request, 1)
	record := func(w http.ResponseWriter, r *http.Request) {
		got <- r
		fmt.Fprint(w, `{"id":"1","data":[],"usage":[]}`)
	}
	client := overLoopback(t, Config{}, record)
	scope := &Scope{TrackID: `a:b;"c'é` + strings.Repeat("x", 70), Explain: true}
	_, err := client.List(WithCause(WithScope(t.Context(), scope), "Query.orders"), Query{
		Path: "orders", Fields: []string{"id", "status"}, Expand: []string{"account", "a.b"},
		Narrow: []Narrowing{{"account", []string{"name"}}}, Sort: "id.ASC", PageSize: 5, Cursor: "a+/=",
		Filter: []Condition{{Field: "name", Operator: EQ, Values: []string{"é &+#%"}}, {Field: "note", Operator: NE, Values: []string{""}}},
	})
	require.NoError(t, err)
	r := <-got
	assert.Equal(t, "/object-query/orders?fields%5B%5D=id,status&expand%5B%5D=account&expand%5B%5D=a.b&account.fields%5B%5D=name"+
		"&filter%5B%5D=name.EQ:%C3%A9%20%26%2B%23%25&filter%5B%5D=note.NE:%02%03&sort%5B%5D=id.ASC&pageSize=5&cursor=a%2B%2F%3D", r.RequestURI)
	assert.Equal(t, http.Header{
		"Accept": {"application/json"}, "Accept-Encoding": {"gzip"}, "Authorization": {"Bearer token"}, "User-Agent": {"zuora-graphql"},
		"Zuora-Version": {"2025-08-12"}, "Zuora-Track-Id": {"a-b--c--" + strings.Repeat("x", 56)},
	}, r.Header)
	require.Len(t, scope.Calls(), 1, "the sign-in is not a data call")
	assert.Contains(t, scope.Calls()[0].URL, "filter[]=name.EQ:é &+#%&")
	assert.Equal(t, "Query.orders", scope.Calls()[0].Cause)

	client = overLoopback(t, Config{EntityID: "e1", OrgIDs: "o1,o2", Version: "2026-01-01"}, record)
	_, err = client.Get(t.Context(), Query{Path: "orders", Fields: []string{"status"}}, "a b?#%2F")
	require.NoError(t, err)
	r = <-got
	assert.Equal(t, "/object-query/orders/a%20b%3F%23%252F?fields%5B%5D=id,status", r.RequestURI)
	assert.Equal(t, []string{"e1", "o1,o2", "2026-01-01"}, []string{r.Header.Get("Zuora-Entity-Ids"), r.Header.Get("Zuora-Org-Ids"), r.Header.Get("Zuora-Version")})

	_, err = client.AccountUsage(t.Context(), "A 1", 3, 40)
	require.NoError(t, err)
	assert.Equal(t, "/v1/usage/accounts/A%201?page=3&pageSize=40", (<-got).RequestURI)
}

func TestWhatIsNeverSent(t *testing.T) {
	withStub(t, Config{}, fine, func(t *testing.T, s *stub) {
		ctx := WithScope(t.Context(), &Scope{MaxCalls: 1})
		for _, key := range []string{"", " ", ".", "..", "../orders", `a\b`, "..;", "a\nb", "\xff"} {
			_, err := s.Get(ctx, Query{Path: "orders"}, key)
			assert.ErrorIs(t, err, ErrInexpressible, "%q", key)
			_, err = s.AccountUsage(ctx, key, 1, 1)
			assert.ErrorIs(t, err, ErrInexpressible, "%q", key)
		}
		for _, query := range []Query{
			{Path: "../v1"}, {}, {Path: "orders", PageSize: 100}, {Path: "orders", Fields: []string{"id,token"}},
			{Path: "orders", Expand: []string{"a&b"}}, {Path: "orders", Narrow: []Narrowing{{"a=", []string{"id"}}}},
		} {
			_, err := s.List(ctx, query)
			assert.ErrorIs(t, err, ErrInexpressible)
		}
		_, err := s.List(ctx, Query{Path: "orders", Cursor: strings.Repeat("é", 1200)})
		assert.ErrorIs(t, err, ErrURLTooLong)
		assert.Equal(t, 1, CallsLeft(ctx))

		require.NoError(t, s.order(ctx, 1))
		assert.Contains(t, asError(t, s.order(ctx, 2), ErrBudgetSpent).Summary, "limit of 1")
		assert.Zero(t, CallsLeft(ctx))
		assert.EqualValues(t, 1, s.calls.Load())
	})
}

func TestBodies(t *testing.T) {
	padded := func(size int) string { return oneRow + strings.Repeat(" ", size-len(oneRow)) }
	packed := func(body string) http.HandlerFunc { return says(http.StatusOK, body, "Content-Encoding", "gzip") }
	whole := gzipped(padded(5000))
	reset := func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		kind    error
	}{
		"plain, at the limit":         {says(http.StatusOK, padded(50_000)), nil},
		"plain, past the limit":       {says(http.StatusOK, padded(50_001)), ErrReplyTooLarge},
		"declared past the limit":     {says(http.StatusOK, padded(50_001), "Content-Length", "50001"), ErrReplyTooLarge},
		"gzip, at the limit":          {packed(gzipped(padded(50_000))), nil},
		"gzip, past the limit":        {packed(gzipped(padded(5_000_000))), ErrReplyTooLarge},
		"gzip in two members":         {packed(whole + gzipped(" ")), nil},
		"gzip without its checksum":   {packed(whole[:len(whole)-6]), ErrFailed},
		"gzip that is not":            {packed(oneRow), ErrFailed},
		"shorter than it declared":    {says(http.StatusOK, oneRow, "Content-Length", "500"), ErrFailed},
		"a reset every time":          {reset, ErrUnavailable},
		"a reset, and then an answer": {first(2, reset, fine), nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			page, err := listing(t.Context(), overLoopback(t, Config{MaxReplyBytes: 50_000}, c.handler))
			require.ErrorIs(t, err, c.kind)
			if c.kind == nil {
				assert.Equal(t, []string{`{"id":"1"}`}, texts(page))
			}
		})
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	var visits atomic.Int64
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { visits.Add(1) }))
	defer elsewhere.Close()
	_, err := listing(t.Context(), overLoopback(t, Config{}, says(http.StatusTemporaryRedirect, "", "Location", elsewhere.URL)))
	assert.Contains(t, asError(t, err, ErrFailed).Summary, "redirect")
	assert.Zero(t, visits.Load())
}

func TestSettings(t *testing.T) {
	for base, soap := range map[string]string{
		"https://rest.zuora.com/":           "https://www.zuora.com/apps/services/a/114.0",
		"https://REST.sandbox.eu.zuora.com": "https://sandbox.eu.zuora.com/apps/services/a/114.0",
		"https://proxy.example/zuora":       "https://proxy.example/zuora/apps/services/a/114.0",
		"http://[::1]:9":                    "http://[::1]:9/apps/services/a/114.0",
	} {
		_, derived, err := (&Config{BaseURL: base}).endpoints()
		require.NoError(t, err)
		assert.Equal(t, soap, derived.String())
	}
	for want, change := range map[string]func(*Config){
		"base URL must be https":  func(c *Config) { c.BaseURL = "http://127.0.0.1.example" },
		"SOAP URL must be https":  func(c *Config) { c.SOAPURL = "http://soap.example" },
		"must be a whole URL":     func(c *Config) { c.BaseURL = "rest.zuora.com" },
		"cannot hold a user":      func(c *Config) { c.BaseURL = "https://me:hunter2@rest.zuora.com" },
		"client secret":           func(c *Config) { c.ClientSecret = "" },
		"set both or neither":     func(c *Config) { c.SOAPPassword = "hunter2" },
		"XML cannot carry":        func(c *Config) { c.SOAPUsername, c.SOAPPassword = "me", "hunter2\x01" },
		"cannot be negative":      func(c *Config) { c.MaxConcurrency = -1 },
		"a share from 0 to 1":     func(c *Config) { c.QuotaReserve = 10 },
		"customer share is from":  func(c *Config) { c.CustomerShare = 5 },
		"must be printable ASCII": func(c *Config) { c.OrgIDs = "a\r\nb" },
	} {
		config := Config{BaseURL: "http://localhost:1", ClientID: "client", ClientSecret: secret}
		change(&config)
		_, err := New(config)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

// BenchmarkList reads 50 gzipped rows over loopback. The figures include the server's share.
func BenchmarkList(b *testing.B) {
	var rows []string
	for i := range 50 {
		rows = append(rows, fmt.Sprintf(`{"id":"%032x","orderNumber":"O-%08d","status":"Completed","account":{"id":"%032x","name":"Customer %d","currency":"USD"}}`, i*7919, i, i*104729, i))
	}
	client := overLoopback(b, Config{}, says(http.StatusOK, gzipped(`{"data":[`+strings.Join(rows, ",")+`]}`), "Content-Encoding", "gzip",
		"RateLimit-Limit", "50000, 50000;w=60", "RateLimit-Remaining", "49000", "RateLimit-Reset", "30"))
	query := Query{Path: "orders", Fields: []string{"id", "ordernumber", "status"}, Expand: []string{"account"}, PageSize: 50}
	ctx, cancel := context.WithTimeout(WithScope(b.Context(), &Scope{TrackID: "bench"}), time.Hour)
	defer cancel()
	b.ReportAllocs()
	for b.Loop() {
		if _, err := client.List(ctx, query); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkReadEnvelope checks and splits a page of 99 rows.
func BenchmarkReadEnvelope(b *testing.B) {
	const row = `{"id":"8a90a08c8f0d4c6f018f0e2b7c5a1d3e","orderNumber":"O-00000042","updatedDate":"2026-01-01T00:00:00Z","amount":1204.50,"account":{"name":"Customer 42","autoPay":true}}`
	body := []byte(`{"data":[` + strings.Repeat(row+",", 98) + row + `],"nextPage":"abc"}`)
	b.SetBytes(int64(len(body)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := readEnvelope(body, "data", "nextPage", MaxPageSize); err != nil {
			b.Fatal(err)
		}
	}
}
