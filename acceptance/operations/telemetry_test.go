package operations

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

const privateQuery = `query Find($name: String) { accounts(filter: {name: {eq: $name}, currency: {ne: "private-literal"}}) { nodes { id } } }`

var privateVariables = gt.Variables(map[string]any{"name": "private-variable"})

func TestOneLogLineARequestWithNothingPrivate(t *testing.T) {
	env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_LOG_LEVEL", "debug"))
	token := env.CustomerToken("a1")
	env.Query(privateQuery, privateVariables, gt.Param("operationName", "Find"), gt.Header("X-Request-Id", "good"))
	env.Query(`{ "private-syntax" }`, gt.Bearer(token), gt.Param("operationName", "private name"), gt.Header("X-Request-Id", "invalid"))
	env.Query(gt.TypenameQuery, gt.Bearer("private-key"), gt.Header("X-Request-Id", "stranger"))
	env.Query(gt.TypenameQuery, gt.Param("operationName", strings.Repeat("N", 5000)), gt.Header("X-Request-Id", "long"))
	env.Tenant.SetFault(sandbox.Reply(400, `{"reasons":[{"code":1,"message":"bad value private-variable"}]}`))
	env.Query(privateQuery, privateVariables, gt.Header("X-Request-Id", "refused"))
	env.Stop()

	lines := map[any]map[string]any{}
	for text := range strings.Lines(env.Logs()) {
		var line map[string]any
		require.NoError(t, json.Unmarshal([]byte(text), &line))
		if line["message"] == "request" {
			require.NotContains(t, lines, line["requestId"])
			lines[line["requestId"]] = line
		}
	}
	assert.Len(t, lines, 5)
	assert.Subset(t, lines["good"], map[string]any{"status": 200.0, "caller": "staff", "operation": "Find", "zuoraCalls": 1.0})
	assert.Subset(t, lines["invalid"], map[string]any{"caller": "customer", "codes": []any{"GRAPHQL_PARSE_FAILED"}})
	assert.Subset(t, lines["stranger"], map[string]any{"status": 401.0, "caller": "unknown"})
	assert.Equal(t, "Find", lines["refused"]["operation"], "the name is the document's when the request has none")
	assert.Len(t, lines["long"]["operation"], 64)
	assert.Equal(t, []any{"UPSTREAM_ERROR"}, lines["refused"]["codes"])
	for _, private := range []string{"private", token, env.StaffKey, sandbox.ClientSecret} {
		assert.NotContains(t, env.Logs(), private)
	}
}

func TestMetrics(t *testing.T) {
	env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_CACHE_TTL", "1m"))
	const lookups = `query Private { private: account(id: "private1") { id } b: account(id: "private2") { id } }`
	env.Query(lookups, gt.Param("operationName", "Private"))
	env.Query(lookups)
	env.Query(gt.TypenameQuery, gt.Bearer("private"))
	gt.Eventually(t, "the requests are counted", func() bool { return metric(env, "request_duration_seconds_count") == 3 })

	for series, want := range map[string]float64{
		`requests_total{caller="staff",status="200"}`:          2,
		`requests_total{caller="unknown",status="401"}`:        1,
		`errors_total{code="UNAUTHENTICATED"}`:                 1,
		`zuora_calls_total{object="accounts",status="200"}`:    1,
		`zuora_call_duration_seconds_count{object="accounts"}`: 1,
		`cache_hits_total`:                 1,
		`batch_size_sum{object="Account"}`: 4,
		`build_info{version="test"}`:       1,
	} {
		assert.Equal(t, want, metric(env, series), series)
	}
	assert.Positive(t, metric(env, "zuora_quota_remaining"))
	assert.Positive(t, metric(env, "zuora_queue_wait_seconds_count"))

	scrape := string(env.Do(http.MethodGet, "/metrics", nil, gt.Bearer("")).Body)
	assert.NotContains(t, strings.ToLower(scrape), "private")
	manual, err := os.ReadFile("../../docs/operations.md")
	require.NoError(t, err)
	names := regexp.MustCompile(`# TYPE zuora_graphql_(\w+)`).FindAllStringSubmatch(scrape, -1)
	require.NotEmpty(t, names)
	for _, name := range names {
		assert.True(t, strings.Contains(string(manual), "`"+name[1]+"`"), "the manual lacks %s", name[1])
	}
}

func TestEveryErrorCodeStartsAtZero(t *testing.T) {
	scrape := string(gt.Start(t).Do(http.MethodGet, "/metrics", nil).Body)
	codes := []string{"GRAPHQL_PARSE_FAILED", "GRAPHQL_VALIDATION_FAILED"}
	for _, path := range []string{"../../internal/problem/problem.go", "../../gateway/internal/persisted/persisted.go"} {
		source, err := os.ReadFile(path)
		require.NoError(t, err)
		declared := regexp.MustCompile(`\bCode = "(\w+)"`).FindAllSubmatch(source, -1)
		require.NotEmpty(t, declared, path)
		for _, match := range declared {
			codes = append(codes, string(match[1]))
		}
	}
	for _, code := range codes {
		assert.True(t, strings.Contains(scrape, `errors_total{code="`+code+`"} 0`), code)
	}
}

func TestEveryWarningCodeStartsAtZero(t *testing.T) {
	scrape := string(gt.Start(t).Do(http.MethodGet, "/metrics", nil).Body)
	source, err := os.ReadFile("../../internal/problem/warning.go")
	require.NoError(t, err)
	declared := regexp.MustCompile(`WarningCode = "(\w+)"`).FindAllStringSubmatch(string(source), -1)
	require.NotEmpty(t, declared)
	for _, match := range declared {
		assert.True(t, strings.Contains(scrape, `warnings_total{code="`+match[1]+`"} 0`), match[1])
	}
}

func TestAMetricShowsWhenRedisIsAway(t *testing.T) {
	t.Parallel()
	redis := startRedis(t)
	env, _ := twoReplicas(redis)
	gt.Eventually(t, "Redis is up", func() bool { return metric(env, "redis_up") == 1 })
	redis.stop()
	gt.Eventually(t, "Redis is away", func() bool { return metric(env, "redis_up") == 0 })
}

func TestWhoMayReadMetrics(t *testing.T) {
	for setting, want := range map[string][3]int{"open": {200, 200, 200}, "staff": {401, 403, 200}, "off": {404, 404, 404}} {
		env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_METRICS", setting))
		var got [3]int
		for i, token := range []string{"", env.CustomerToken("a1"), env.StaffKey} {
			got[i] = env.Do(http.MethodGet, "/metrics", nil, gt.Bearer(token)).Status
		}
		assert.Equal(t, want, got, setting)
	}
}

// collect starts an OTLP collector and points the environment at it.
func collect(t *testing.T, protocol string) <-chan []byte {
	exports := make(chan []byte, 10)
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		exports <- body
	}))
	t.Cleanup(collector.Close)
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector.URL)
	t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", protocol)
	return exports
}

func TestTracesRunFromTheCallerToEachZuoraCall(t *testing.T) {
	const traceID, callerSpan = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
	exports := collect(t, "http/json")
	t.Setenv("OTEL_SERVICE_NAME", "billing-graph")
	env := gt.Start(t)
	env.Query(privateQuery, privateVariables, gt.Header("Traceparent", "00-"+traceID+"-"+callerSpan+"-01"))
	env.Stop()

	type span struct{ Name, TraceID, SpanID, ParentSpanID string }
	spans := map[string]span{}
	for len(exports) > 0 {
		body := <-exports
		assert.Contains(t, string(body), "billing-graph")
		assert.NotContains(t, string(body), "private")
		var export struct {
			ResourceSpans []struct{ ScopeSpans []struct{ Spans []span } }
		}
		require.NoError(t, json.Unmarshal(body, &export))
		for _, s := range export.ResourceSpans[0].ScopeSpans[0].Spans {
			spans[s.Name] = s
		}
	}
	assert.Equal(t, callerSpan, strings.ToLower(spans["graphql"].ParentSpanID))
	assert.Equal(t, traceID, strings.ToLower(spans["zuora accounts"].TraceID))
	assert.Equal(t, spans["graphql"].SpanID, spans["zuora accounts"].ParentSpanID)
	assert.Contains(t, env.Logs(), `"traceId":"`+traceID)
}

func TestTracingSettings(t *testing.T) {
	for name, test := range map[string]struct {
		protocol, disabled, log string
		exported                bool
	}{
		"the default protocol": {log: "Tracing is on", exported: true},
		"gRPC":                 {protocol: "grpc", log: `Tracing is off: the OTLP protocol \"grpc\" is not supported`},
		"disabled":             {disabled: "true"},
	} {
		t.Run(name, func(t *testing.T) {
			exports := collect(t, test.protocol)
			t.Setenv("OTEL_SDK_DISABLED", test.disabled)
			env := gt.Start(t)
			assert.Empty(t, env.Query(gt.TypenameQuery).Errors)
			env.Stop()
			assert.Equal(t, test.exported, len(exports) > 0)
			assert.Contains(t, env.Logs(), test.log)
		})
	}
}
