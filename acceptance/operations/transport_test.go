package operations

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

const (
	plainJSON  = "application/json"
	strictJSON = "application/graphql-response+json"
)

func TestContentNegotiation(t *testing.T) {
	env := gt.Start(t)
	for accept, want := range map[string]string{
		"":                                  plainJSON,
		"text/html, */*;q=0.8":              plainJSON,
		strictJSON:                          strictJSON,
		strictJSON + ", " + plainJSON:       strictJSON,
		strictJSON + ";q=0.5, " + plainJSON: plainJSON,
		"multipart/mixed;deferSpec=1, " + "Application/JSON; charset=utf-8": plainJSON,
	} {
		good, invalid := env.Query(gt.TypenameQuery, gt.Header("Accept", accept)), env.Query(`{ nothing }`, gt.Header("Accept", accept))
		assert.Equal(t, want+"; charset=utf-8", good.Header.Get("Content-Type"), accept)
		assert.Equal(t, http.StatusOK, good.Status, accept)
		assert.Equal(t, "no-store", good.Header.Get("Cache-Control"))
		assert.Equal(t, map[string]int{plainJSON: 200, strictJSON: 400}[want], invalid.Status, accept)
		assert.NotContains(t, string(invalid.Body), `"data"`)
	}
}

func TestBadRequestsGetACodedErrorAndNoEcho(t *testing.T) {
	env := gt.Start(t)
	const good = `{"query":"{ __typename }"}`
	for name, test := range map[string]struct {
		method, query, body string
		header              [2]string
		status              int
		message             string
	}{
		"PUT":                {method: "PUT", body: good, status: 405, message: "Use POST or GET"},
		"HTML only":          {body: good, header: [2]string{"Accept", "text/html"}, status: 406, message: "Accept"},
		"a form":             {body: good, header: [2]string{"Content-Type", "text/plain"}, status: 415, message: "application/json"},
		"another charset":    {body: good, header: [2]string{"Content-Type", "application/json; charset=utf-16"}, status: 415, message: "UTF-8"},
		"another encoding":   {body: good, header: [2]string{"Content-Encoding", "br"}, status: 415, message: "Content-Encoding"},
		"not gzip after all": {body: good, header: [2]string{"Content-Encoding", "gzip"}, status: 400, message: "not whole gzip"},
		"no body":            {status: 400, message: "must be a JSON object"},
		"broken JSON":        {body: `{"query": hunter2}`, status: 400, message: "not valid JSON"},
		"trailing text":      {body: good + ` "hunter2`, status: 400, message: "not valid JSON"},
		"not UTF-8":          {body: "{\"query\":\"hunter2\xe9\"}", status: 400, message: "not UTF-8"},
		"a batch":            {body: "[" + good + "]", status: 400, message: "Batches"},
		"no query":           {body: `{"hunter2": 1}`, status: 400, message: "no query"},
		"variables as text":  {body: `{"query":"{a}","variables":"hunter2"}`, status: 400, message: "variables must be a JSON object"},
		"a numeric name":     {body: `{"query":"{a}","operationName":0}`, status: 400, message: "operationName must be a string"},
		"endless nesting":    {body: `{"variables":{"a":` + strings.Repeat("[", 50_000), status: 400, message: "nested past the limit"},
		"GET, bad variables": {method: "GET", query: "?query=%7Ba%7D&variables=hunter2", status: 400, message: "variables is not valid JSON"},
		"GET, bad escape":    {method: "GET", query: "?query=%hunter2", status: 400, message: "Percent-encode"},
		"GET, a mutation":    {method: "GET", query: "?query=mutation%7B__typename%7D", status: 405, message: "only reads"},
	} {
		t.Run(name, func(t *testing.T) {
			var options []gt.RequestOption
			if test.header[0] != "" {
				options = append(options, gt.Header(test.header[0], test.header[1]))
			}
			if test.method == "" {
				test.method = http.MethodPost
			}
			reply := env.Do(test.method, "/graphql"+test.query, strings.NewReader(test.body), options...)
			assert.Equal(t, test.status, reply.Status)
			require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
			assert.Contains(t, reply.Errors[0].Message, test.message)
			assert.NotContains(t, string(reply.Body), "hunter2")
			assert.Contains(t, reply.Extensions, "cost")
		})
	}
}

func TestGetAndUnusualBodies(t *testing.T) {
	env := gt.Start(t)
	get := env.Do(http.MethodGet, "/graphql?"+url.Values{
		"query":         {`query A { __typename } query B($n: String) { account(number: $n) { accountNumber } }`},
		"operationName": {"B"}, "variables": {`{"n":"` + sandbox.ShowcaseAccount + `"}`}, "extensions": {""},
	}.Encode(), nil)
	assert.JSONEq(t, gt.ShowcaseData, string(get.Data))

	post := env.Do(http.MethodPost, "/graphql", strings.NewReader("\uFEFF"+`{"id":7,"query":"{ __typename }","variables":null,"extensions":null}`+"\r\n"))
	assert.JSONEq(t, `{"__typename":"Query"}`, string(post.Data))
}

func TestGzippedRequests(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_MAX_BODY_BYTES", "1000"))
	zip := func(text string) string {
		var zipped strings.Builder
		w := gzip.NewWriter(&zipped)
		_, _ = io.WriteString(w, text)
		require.NoError(t, w.Close())
		return zipped.String()
	}
	const good = `{"query":"{ __typename }"}`
	padded := func(size int) string { return zip(good + strings.Repeat(" ", size-len(good))) }
	for name, test := range map[string]struct {
		body   string
		status int
	}{
		"at the limit":          {padded(1000), 200},
		"in two members":        {zip(good[:5]) + zip(good[5:]), 200},
		"past it once unzipped": {padded(1001), 413},
		"endless empty members": {strings.Repeat(zip(""), 100) + zip(good), 413},
		"with no checksum":      {zip(good)[:len(zip(good))-8], 400},
		"empty":                 {"", 400},
	} {
		// The wrapper hides the length, which would be refused before anything is read.
		reply := env.Do(http.MethodPost, "/graphql", io.NopCloser(strings.NewReader(test.body)), gt.Header("Content-Encoding", "GZIP"))
		assert.Equal(t, test.status, reply.Status, "%s: %s", name, reply.Body)
	}
}

func TestRepliesAreCompressedWhenAskedAndWorthIt(t *testing.T) {
	const portal = "https://portal.example.com"
	env := gt.Start(t, gt.Setting("GATEWAY_CORS_ORIGINS", portal))
	get := func(query, acceptEncoding string) (http.Header, []byte) {
		request, err := http.NewRequest(http.MethodGet, env.URL+"/graphql?query="+url.QueryEscape(query), nil)
		require.NoError(t, err)
		request.Header, request.Close = http.Header{"Accept-Encoding": {acceptEncoding}, "Origin": {portal}}, true
		reply, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer reply.Body.Close()
		body, err := io.ReadAll(reply.Body)
		require.NoError(t, err)
		assert.Equal(t, []string{"Origin", "Accept-Encoding"}, reply.Header["Vary"])
		return reply.Header, body
	}

	const middling, large = `{ __schema { types { name kind description } } }`, `{ _service { sdl } }`
	for _, query := range []string{middling, large} {
		_, plain := get(query, "identity")
		require.True(t, json.Valid(plain))
		header, zipped := get(query, "gzip")
		assert.Equal(t, "gzip", header.Get("Content-Encoding"))
		assert.Less(t, len(zipped), len(plain)/3)
		r, err := gzip.NewReader(bytes.NewReader(zipped))
		require.NoError(t, err)
		unzipped, err := io.ReadAll(r)
		require.NoError(t, err)
		assert.True(t, bytes.Equal(plain, unzipped), query)
	}
	for accept, want := range map[string]string{"br, GZIP;q=0.5": "gzip", "*": "gzip", "br": "", "gzip;q=0": "", "*, gzip; q=0": ""} {
		header, _ := get(middling, accept)
		assert.Equal(t, want, header.Get("Content-Encoding"), accept)
	}
	header, _ := get(gt.TypenameQuery, "gzip")
	assert.Empty(t, header.Get("Content-Encoding"))
}

func TestNumbersInVariablesStayExact(t *testing.T) {
	env := gt.Start(t)
	const amount = "9007199254740993.123456789"
	reply := env.Query(`query($amount: Decimal) { invoices(filter: {amount: {gt: $amount}}) { nodes { id } } }`,
		gt.Variables(map[string]any{"amount": json.Number(amount)}))
	require.Empty(t, reply.Errors)
	assert.Contains(t, env.Tenant.Calls()[0].Query.Get("filter[]"), amount)
}

func TestTheRequestIDReachesZuora(t *testing.T) {
	env := gt.Start(t)
	for sent, want := range map[string]string{
		"from-the-proxy.1":      `^from-the-proxy\.1$`,
		"":                      `^[0-9a-f]{16}$`,
		`a:b;"c"`:               `^[0-9a-f]{16}$`,
		strings.Repeat("a", 65): `^[0-9a-f]{16}$`,
	} {
		env.Tenant.Reset()
		id := env.Query(gt.ShowcaseQuery, gt.Header("X-Request-Id", sent)).Header.Get("X-Request-Id")
		assert.Regexp(t, want, id)
		assert.Equal(t, id, env.Tenant.Calls()[0].Header.Get("Zuora-Track-Id"))
	}
}

func TestCostAndExplain(t *testing.T) {
	env := gt.Start(t)
	const query = `{ orders(first: 3) { nodes { account { name } } } }`
	reply := env.Query(query, gt.Header("X-Zuora-Explain", "true"))
	assert.Equal(t, map[string]any{"estimatedRows": 6.0, "actualRows": 6.0, "zuoraCalls": 1.0}, reply.Extensions["cost"])

	explained := reply.Extensions["zuora"].(map[string]any)
	require.Len(t, explained["calls"], 1)
	call := explained["calls"].([]any)[0].(map[string]any)
	assert.Subset(t, call, map[string]any{"method": "GET", "status": 200.0, "field": "orders", "bytes": float64(env.Tenant.Calls()[0].WireBytes)})
	assert.Contains(t, call["url"], "expand[]=account")
	assert.Contains(t, call, "ms")
	assert.Positive(t, explained["quotaLeft"])

	assert.NotContains(t, env.Query(query).Extensions, "zuora")
}
