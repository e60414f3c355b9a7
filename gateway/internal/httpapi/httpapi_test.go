package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/go-faster/jx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/gateway/internal/auth"
	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
)

// These tests need an engine of their own. The routes' other tests are in package acceptance.
func serverAround(t testing.TB, logs io.Writer, execute func(context.Context, resolvers.Request) resolvers.Result) *Server {
	s, err := settings.Input{}.Settings()
	require.NoError(t, err)
	log := logging.New(logs, s.LogLevel)
	return New(Options{
		Settings: s, Execute: execute, Auth: auth.New(s, nil, log), Limiter: auth.NewRateLimiter(s, nil),
		Documents: persisted.New(persisted.Options{}), Telemetry: telemetry.New(log, "test", func() (int, bool) { return 0, false }),
	})
}

func post(body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, "http://localhost/graphql", strings.NewReader(body))
	r.Header.Set("Content-Type", jsonType)
	return r
}

func TestAPanicCostsOnlyItsRequest(t *testing.T) {
	var logs bytes.Buffer
	server := serverAround(t, &logs, func(_ context.Context, request resolvers.Request) resolvers.Result {
		if request.Query == "{ boom }" {
			panic("inner detail")
		}
		return resolvers.Result{Data: []byte(`{"fine":1.10}`), EstimatedRows: 2, ActualRows: 1}
	})

	failed, next := httptest.NewRecorder(), httptest.NewRecorder()
	server.ServeHTTP(failed, post(`{"query":"{ boom }"}`))
	server.ServeHTTP(next, post(`{"query":"{ fine }"}`))

	assert.Equal(t, http.StatusInternalServerError, failed.Code)
	assert.Contains(t, failed.Body.String(), `"code":"INTERNAL"`)
	assert.Contains(t, failed.Body.String(), "request id "+failed.Header().Get(requestIDHeader))
	assert.NotContains(t, failed.Body.String(), "inner detail")
	assert.Contains(t, logs.String(), "inner detail")
	assert.Equal(t, `{"data":{"fine":1.10},"extensions":{"cost":{"estimatedRows":2,"actualRows":1,"zuoraCalls":0}}}`, next.Body.String())
}

func FuzzValuesDecodeAsInEncodingJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a": [ 9007199254740993.123456789 , -1.0E-7, null, true, "é\u00e9\ud83c\udfc3\n"], "b": {}, "b": []}`,
		`01`, `1.`, `-`, `{} {}`, `{}]`, `{} "`, `{} t`, `[1,]`, `{"a":1,}`, `nul`, `"\x"`, ``,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if text = strings.ToValidUTF8(text, "?"); strings.Count(text, "[")+strings.Count(text, "{") > maxNesting {
			return
		}
		d := jx.DecodeStr(text)
		got, err := decodeValue(d, 0)
		require.Equal(t, json.Valid([]byte(text)), err == nil && atEnd(d))
		if json.Valid([]byte(text)) {
			var want any
			reference := json.NewDecoder(strings.NewReader(text))
			reference.UseNumber()
			require.NoError(t, reference.Decode(&want))
			assert.Equal(t, want, got)
		}
	})
}

type discard http.Header

func (d discard) Header() http.Header       { return http.Header(d) }
func (discard) Write(b []byte) (int, error) { return len(b), nil }
func (discard) WriteHeader(int)             {}

// BenchmarkRequest measures all that surrounds the engine, with a reply of 8 KB.
func BenchmarkRequest(b *testing.B) {
	result := resolvers.Result{Data: []byte(`"` + strings.Repeat("x", 8<<10) + `"`)}
	server := serverAround(b, io.Discard, func(context.Context, resolvers.Request) resolvers.Result { return result })
	const text = `{"query":"query($n:Int){orders(first:$n){nodes{orderNumber account{name currency}}}}","variables":{"n":50}}`
	request, body, w := post(text), strings.NewReader(text), discard{}
	request.Body = io.NopCloser(body)
	b.ReportAllocs()
	for b.Loop() {
		body.Reset(text)
		server.ServeHTTP(w, request)
	}
}
