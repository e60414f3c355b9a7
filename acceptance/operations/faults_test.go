package operations

import (
	"context"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

var (
	outage    = sandbox.Reply(http.StatusServiceUnavailable, "<html>Service Unavailable</html>")
	quotaGone = sandbox.Reply(http.StatusTooManyRequests, `{"code":"REQUEST_EXCEEDED_LIMIT","message":"limit"}`, "RateLimit-Remaining", "0", "RateLimit-Reset", "600")
)

func TestPassingFaultsAreRetried(t *testing.T) {
	for name, fault := range map[string]sandbox.Fault{
		"500":               sandbox.Reply(http.StatusInternalServerError, `{"errors":[{"message":"oops"}]}`),
		"an HTML page":      outage,
		"a reset":           sandbox.Drop(),
		"a concurrency 429": sandbox.Reply(http.StatusTooManyRequests, `{"reasons":[{"code":50000070,"message":"busy"}]}`, "Retry-After", "120"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			env := gt.Start(t)
			env.Tenant.SetFault(sandbox.Times(1, fault))
			assert.JSONEq(t, gt.ShowcaseData, string(env.Query(gt.ShowcaseQuery).Data))
			assert.Len(t, env.Tenant.Calls(), 2)
		})
	}
}

func TestARevokedTokenIsMintedOnce(t *testing.T) {
	env := gt.Start(t)
	require.Empty(t, env.Query(gt.ShowcaseQuery).Errors)
	env.Tenant.RevokeTokens()
	for _, reply := range concurrently(60, func(i int) gt.Reply { return env.Query(gt.OrdersQuery(i)) })() {
		assert.Empty(t, reply.Errors)
	}
	assert.Equal(t, 2, env.Tenant.SignIns())
}

func TestAfterALongThrottleZuoraIsLeftAlone(t *testing.T) {
	env := gt.Start(t)
	env.Tenant.SetFault(quotaGone)
	for i := range 5 {
		reply := env.Query(gt.OrdersQuery(i))
		require.Equal(t, []string{"THROTTLED"}, reply.Codes())
		assert.InDelta(t, 580, reply.Errors[0].Extensions["retryAfterSeconds"], 21)
	}
	assert.Len(t, env.Tenant.Calls(), 1)
}

func TestAnOutageFailsFastAndEndsByItself(t *testing.T) {
	t.Parallel()
	env := gt.Start(t)
	env.Tenant.SetFault(outage)
	for _, reply := range concurrently(30, func(i int) gt.Reply { return env.Query(gt.OrdersQuery(i)) })() {
		assert.Equal(t, []string{"UPSTREAM_UNAVAILABLE"}, reply.Codes())
	}
	gt.Eventually(t, "requests fail with no call", func() bool {
		env.Tenant.Reset()
		return slices.Equal(env.Query(gt.ShowcaseQuery).Codes(), []string{"UPSTREAM_UNAVAILABLE"}) && len(env.Tenant.Calls()) == 0
	})
	assert.Equal(t, http.StatusOK, env.Do(http.MethodGet, "/readyz", nil).Status)

	env.Tenant.SetFault(nil)
	gt.Eventually(t, "it recovers", func() bool { return len(env.Query(gt.ShowcaseQuery).Errors) == 0 })
}

func TestAFailedRelationCostsOnlyItsField(t *testing.T) {
	env := gt.Start(t)
	env.Tenant.SetFault(sandbox.OnPath("/orders", sandbox.Reply(http.StatusBadRequest, `{"reasons":[{"code":1,"message":"Zuora's own words"}]}`)))
	const query = `{ account(number: "` + sandbox.ShowcaseAccount + `") { accountNumber orders { nodes { id } } } }`

	reply := env.Query(query)
	assert.JSONEq(t, `{"account":{"accountNumber":"`+sandbox.ShowcaseAccount+`","orders":null}}`, string(reply.Data))
	require.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
	assert.Equal(t, []any{"account", "orders"}, reply.Errors[0].Path)
	assert.Contains(t, reply.Errors[0].Message, "own words")

	reply = env.Query(query, gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.ShowcaseAccount))))
	assert.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
	assert.NotContains(t, string(reply.Body), "own words")
}

func TestTheConcurrencyCapHolds(t *testing.T) {
	env := gt.Start(t, gt.Setting("ZUORA_MAX_CONCURRENCY", "4"))
	calls := holdCalls(t, env)
	wait := concurrently(20, func(i int) gt.Reply { return env.Query(gt.OrdersQuery(i)) })
	gt.Eventually(t, "every request is running", func() bool { return metric(env, "requests_in_flight") == 20 })
	await(t, "the slots fill", calls.arrived, 4)
	calls.open()
	for _, reply := range wait() {
		assert.Empty(t, reply.Errors)
	}
	assert.Equal(t, 4, env.Tenant.Stats().PeakObjectQuery)
}

func TestIdenticalCallsAreSharedAndOutliveTheFirstCaller(t *testing.T) {
	env := gt.Start(t)
	calls := holdCalls(t, env)
	ctx, hangUp := context.WithCancel(t.Context())
	first := concurrently(1, func(int) gt.Reply { return env.Query(gt.ShowcaseQuery, gt.Context(ctx)) })
	await(t, "the call arrives", calls.arrived, 1)
	others := concurrently(10, func(int) gt.Reply { return env.Query(gt.ShowcaseQuery) })
	gt.Eventually(t, "every request waits for the call", func() bool { return waitingForCalls() == 11 })

	hangUp()
	first()
	gt.Eventually(t, "the first is gone", func() bool { return metric(env, "requests_in_flight") == 10 })
	calls.open()
	for _, reply := range others() {
		assert.JSONEq(t, gt.ShowcaseData, string(reply.Data))
	}
	assert.Len(t, env.Tenant.Calls(), 1)
	assert.EqualValues(t, 10, metric(env, "zuora_shared_calls_total"))
}

func TestTheCache(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_CACHE_TTL", "1m"))
	owner := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.ShowcaseAccount)))
	stranger := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.UsualAccount)))
	fresh := gt.Header("Cache-Control", "no-cache")

	env.Tenant.SetFault(sandbox.Reply(http.StatusForbidden, `{"error":{"code":"denied","message":"no"}}`))
	require.NotEmpty(t, env.Query(gt.ShowcaseQuery).Errors)
	env.Tenant.SetFault(nil)

	for _, step := range []struct {
		name    string
		options []gt.RequestOption
		data    string
		calls   int
	}{
		{"an error was not kept", nil, gt.ShowcaseData, 1},
		{"a hit", nil, gt.ShowcaseData, 0},
		{"staff bypass it", []gt.RequestOption{fresh}, gt.ShowcaseData, 1},
		{"customers cannot", []gt.RequestOption{owner, fresh}, gt.ShowcaseData, 0},
		{"a hit is checked too", []gt.RequestOption{stranger}, `{"account":null}`, 0},
	} {
		env.Tenant.Reset()
		assert.JSONEq(t, step.data, string(env.Query(gt.ShowcaseQuery, step.options...).Data), step.name)
		assert.Len(t, env.Tenant.Calls(), step.calls, step.name)
	}
}
