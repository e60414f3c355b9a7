package operations

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

func TestTheBodyLimit(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_MAX_BODY_BYTES", "1000"))
	body := func(size int) io.Reader {
		return strings.NewReader(fmt.Sprintf("%*s", size, `{"query":"{ __typename }"}`))
	}
	assert.Equal(t, http.StatusOK, env.Do(http.MethodPost, "/graphql", body(1000)).Status)

	for way, reply := range map[string]gt.Reply{
		"with a length": env.Do(http.MethodPost, "/graphql", body(1001)),
		"in chunks":     env.Do(http.MethodPost, "/graphql", io.MultiReader(body(1001))),
	} {
		assert.Equal(t, http.StatusRequestEntityTooLarge, reply.Status, way)
		require.Len(t, reply.Errors, 1, way)
		assert.Contains(t, reply.Errors[0].Message, "1000 bytes (GATEWAY_MAX_BODY_BYTES)")
	}
	assert.Equal(t, http.StatusRequestURITooLong, env.Do(http.MethodGet, "/graphql?query="+strings.Repeat("a", 1000), nil).Status)

	// A client that reads only after it has sent everything still sees the refusal.
	conn, size := gt.Dial(t, env), 8<<20
	_, err := fmt.Fprintf(conn, "POST /graphql HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", size, make([]byte, size))
	require.NoError(t, err)
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Contains(t, string(reply), "GATEWAY_MAX_BODY_BYTES")
}

func TestLimitsAreSettable(t *testing.T) {
	for setting, test := range map[string]struct {
		value, query string
		calls        int
	}{
		"GATEWAY_MAX_TOKENS":          {"5", gt.ShowcaseQuery, 0},
		"GATEWAY_MAX_DEPTH":           {"2", gt.OrdersQuery(0), 0},
		"GATEWAY_MAX_ROWS":            {"9", gt.OrdersQuery(9), 0},
		"GATEWAY_MAX_REPRESENTATIONS": {"1", `{ _entities(representations: [{__typename: "Account", id: "a"}, {__typename: "Account", id: "b"}]) { __typename } }`, 0},
		"GATEWAY_MAX_CALLS":           {"2", `{ usages(first: 500) { nodes { id } } }`, 2},
	} {
		t.Run(setting, func(t *testing.T) {
			env := gt.Start(t, gt.Setting(setting, test.value))
			reply := env.Query(test.query)
			require.Len(t, reply.Errors, 1)
			assert.Contains(t, reply.Errors[0].Message, "limit")
			assert.Len(t, env.Tenant.Calls(), test.calls)
			assert.Empty(t, gt.Start(t).Query(test.query).Errors)
		})
	}
}

func TestTheDeadlineStopsARunningQuery(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_REQUEST_TIMEOUT", "200ms"))
	holdCalls(t, env)
	assert.Equal(t, []string{"UPSTREAM_TIMEOUT"}, env.Query(gt.ShowcaseQuery).Codes())
}

func TestHangingUpCancelsTheCalls(t *testing.T) {
	env := gt.Start(t)
	calls := holdCalls(t, env)
	ctx, hangUp := context.WithCancel(t.Context())
	wait := concurrently(1, func(int) gt.Reply { return env.Query(gt.ShowcaseQuery, gt.Context(ctx)) })
	await(t, "the call arrives", calls.arrived, 1)
	hangUp()
	wait()
	await(t, "the call is cancelled", calls.abandoned, 1)
	gt.Eventually(t, "it counts as a hang-up", func() bool { return metric(env, `requests_total{caller="staff",status="499"}`) == 1 })
}

func TestRateLimits(t *testing.T) {
	env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_CUSTOMER_RATE", "0.01"), gt.Setting("GATEWAY_CUSTOMER_BURST", "3"), gt.Setting("GATEWAY_STAFF_BURST", "1"))
	as := func(subject string) gt.RequestOption {
		return gt.Bearer(env.Provider.Token(map[string]any{"sub": subject, "zuora_account_ids": []string{"a1"}}))
	}
	for range 3 {
		require.Empty(t, env.Query(gt.TypenameQuery, as("ann")).Errors)
		require.Empty(t, env.Query(gt.TypenameQuery).Errors, "staff are not limited")
	}

	reply := env.Query(gt.ShowcaseQuery, as("ann"))
	require.Equal(t, []string{"THROTTLED"}, reply.Codes())
	assert.Equal(t, http.StatusTooManyRequests, reply.Status)
	assert.InDelta(t, 80, reply.Errors[0].Extensions["retryAfterSeconds"], 20)
	assert.Equal(t, fmt.Sprint(reply.Errors[0].Extensions["retryAfterSeconds"]), reply.Header.Get("Retry-After"))
	assert.Empty(t, env.Tenant.Calls())
	assert.Empty(t, env.Query(gt.TypenameQuery, as("bob")).Errors, "each subject has a limit of its own")

	limited := env.Replica(gt.Setting("GATEWAY_STAFF_RATE", "0.01"))
	assert.Empty(t, limited.Query(gt.TypenameQuery).Errors)
	assert.Equal(t, []string{"THROTTLED"}, limited.Query(gt.TypenameQuery).Codes())
}
