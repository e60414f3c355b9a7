package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"

	"github.com/go-faster/jx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/gateway/internal/auth"
	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
)

// These tests need an engine of their own. The routes' other tests are in acceptance/operations.
func serverAround(t testing.TB, logs io.Writer, execute func(context.Context, resolvers.Request) resolvers.Result) *Server {
	s, err := settings.Input{}.Settings()
	require.NoError(t, err)
	log := logging.New(logs, s.LogLevel)
	return New(Options{
		Settings: s, Memory: budget.New(s.MaxInFlightBytes), Execute: execute, Auth: auth.New(s, nil, log), Limiter: auth.NewRateLimiter(s, nil),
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

func TestWarningsGoInExtensions(t *testing.T) {
	server := serverAround(t, io.Discard, func(context.Context, resolvers.Request) resolvers.Result {
		return resolvers.Result{Data: []byte(`{}`), Warnings: []problem.Warning{{Code: problem.MoreRows, Message: "Say first.", Path: []string{"a"}}}}
	})
	w := httptest.NewRecorder()
	server.ServeHTTP(w, post(`{"query":"{ a }"}`))
	assert.JSONEq(t, `{"data":{},"extensions":{"cost":{"estimatedRows":0,"actualRows":0,"zuoraCalls":0},
		"warnings":[{"code":"MORE_ROWS","message":"Say first.","path":["a"]}]}}`, w.Body.String())
}

// writeLog notes where each write starts.
type writeLog struct {
	*httptest.ResponseRecorder
	starts []*byte
}

func (w *writeLog) Write(b []byte) (int, error) {
	w.starts = append(w.starts, &b[0])
	return w.ResponseRecorder.Write(b)
}

func TestASmallReplyIsOneWriteAndALargeOneIsNotCopied(t *testing.T) {
	send := func(size int) (data []byte, writes []*byte) {
		data = []byte(`"` + strings.Repeat("x", size-2) + `"`)
		w := &writeLog{ResponseRecorder: httptest.NewRecorder()}
		serverAround(t, io.Discard, func(context.Context, resolvers.Request) resolvers.Result {
			return resolvers.Result{Data: data, Errors: gqlerror.List{{Message: "partly"}}}
		}).ServeHTTP(w, post(`{"query":"{ a }"}`))
		var reply struct{ Data, Errors json.RawMessage }
		require.NoError(t, json.Unmarshal(w.Body.Bytes(), &reply))
		assert.True(t, bytes.Equal(data, reply.Data))
		assert.NotEmpty(t, reply.Errors)
		assert.Equal(t, strconv.Itoa(w.Body.Len()), w.Header().Get("Content-Length"))
		return data, w.starts
	}
	_, writes := send(pieceBytes / 2)
	assert.Len(t, writes, 1)
	data, writes := send(maxCopiedBytes + 1)
	require.Greater(t, len(writes), 2)
	assert.Same(t, &data[0], writes[1])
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
		got, err := decodeValue(d, 0, nil)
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
		clear(w)
		server.ServeHTTP(w, request)
	}
}
