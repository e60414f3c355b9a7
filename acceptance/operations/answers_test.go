package operations

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// reuses reports whether the reply was one that the cache had whole. No other request may be running.
func reuses(t *testing.T, env *gt.Env, query string, options ...gt.RequestOption) (reply gt.Reply, reused bool) {
	before := metric(env, "reused_answers_total")
	reply = env.Query(query, options...)
	gt.Eventually(t, "it is counted and logged", func() bool { return strings.Contains(env.Logs(), reply.Header.Get("X-Request-Id")+`","route"`) })
	return reply, metric(env, "reused_answers_total") > before
}

// keepAnswer asks until the answer is kept.
func keepAnswer(t *testing.T, env *gt.Env, query string, options ...gt.RequestOption) {
	t.Helper()
	for _, want := range []bool{false, false, true} {
		reply, reused := reuses(t, env, query, options...)
		require.Equal(t, want, reused, "%s", reply.Body)
	}
}

var ageText = regexp.MustCompile(`"ageSeconds":\d+`)

func TestAKeptAnswerIsTheOneThatTheCachedCallsGave(t *testing.T) {
	t.Parallel()
	const query = `query Page { accounts(first: 1) { nodes { name invoices { nodes { amount } } } } mistaken: account(id: "A00000001") { name } }`
	plain := gt.Start(t, longTTL)
	for _, env := range []*gt.Env{plain, plain.Replica(withChanges)} {
		for _, caller := range []gt.RequestOption{gt.Bearer(""), gt.AsCustomerOf(env, gt.AccountID(env, sandbox.LargeAccount))} {
			reuses(t, env, query, caller)
			env.Tenant.Reset()
			before := metric(env, "cache_hits_total")
			made, _ := reuses(t, env, query, caller)
			hits := metric(env, "cache_hits_total") - before
			require.NotEmpty(t, made.Warnings())
			reuses(t, env, gt.TypenameQuery) // takes over the memory of that reply

			kept, reused := reuses(t, env, query, caller)
			assert.True(t, reused)
			assert.Equal(t, ageText.ReplaceAllString(string(made.Body), "age"), ageText.ReplaceAllString(string(kept.Body), "age"))
			assert.Equal(t, before+2*hits, metric(env, "cache_hits_total"))
			assert.Empty(t, env.Tenant.Calls())
		}
	}
}

func TestAKeptAnswerServesOnlyTheSameRequest(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, longTTL)
	setBalance(env, "a1", 1)
	setBalance(env, "b2", 2)
	const query = `query A($id: ID!) { account(id: $id) { balance } } query B($id: ID!) { other: account(id: $id) { balance } }`
	for _, c := range []struct {
		accounts      []string
		operation, id string
		want          string
	}{
		{nil, "A", "a1", `{"account":{"balance":"1"}}`},
		{nil, "A", "b2", `{"account":{"balance":"2"}}`},
		{nil, "B", "a1", `{"other":{"balance":"1"}}`},
		{[]string{"a1"}, "A", "a1", `{"account":{"balance":"1"}}`},
		{[]string{"b2"}, "A", "a1", `{"account":null}`},
		{[]string{"a1", "b2"}, "A", "a1", `{"account":{"balance":"1"}}`},
	} {
		options := []gt.RequestOption{gt.Param("operationName", c.operation), gt.Variables(gt.Vars{"id": c.id})}
		if c.accounts != nil {
			options = append(options, gt.AsCustomerOf(env, c.accounts...))
		}
		for i := range 3 {
			reply, reused := reuses(t, env, query, options...)
			assert.Equal(t, c.want, string(reply.Data), "%+v", c)
			assert.True(t, i == 1 || reused == (i == 2), "%+v, time %d", c, i)
		}
	}
}

func TestAKeptAnswerEndsWithItsCalls(t *testing.T) {
	t.Parallel()
	const query = `{ account(id: "a1") { balance } }`
	for name, event := range map[string]func(*testing.T, *gt.Env, *redisServer){
		"a change on another replica": func(t *testing.T, other *gt.Env, _ *redisServer) { reportChange(t, other, "a1") },
		"Redis goes away":             func(_ *testing.T, _ *gt.Env, redis *redisServer) { redis.stop() },
		"Redis loses its data": func(_ *testing.T, _ *gt.Env, redis *redisServer) {
			redis.stop()
			redis.start()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			redis := startRedis(t)
			a, b := cachingReplicas(t, redis, gt.EmptyTenant)
			setBalance(a, "a1", 1)
			customer := gt.AsCustomerOf(a, "a1")
			keepAnswer(t, a, query, customer)
			setBalance(a, "a1", 2)
			event(t, b, redis)
			assert.Equal(t, `{"account":{"balance":"2"}}`, string(a.Query(query, customer).Data))
		})
	}
}

func TestStaffSeePastAKeptAnswer(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, longTTL)
	const query = `{ account(id: "a1") { balance } }`
	setBalance(env, "a1", 1)
	keepAnswer(t, env, query)
	assert.Contains(t, string(env.Query(query, gt.Header("X-Zuora-Explain", "true")).Body), "/object-query/accounts/a1")

	setBalance(env, "a1", 2)
	for _, header := range []string{"no-cache", ""} {
		assert.Equal(t, `{"account":{"balance":"2"}}`, string(env.Query(query, gt.Header("Cache-Control", header)).Data), header)
	}
}

func TestAnswersThatAreMadeAnewEachTime(t *testing.T) {
	env := gt.StartParallel(t, longTTL, withChanges)
	for name, query := range map[string]string{
		"a PDF link":  `{ invoices(first: 1) { nodes { pdfUrl } } }`,
		"an error":    `{ invoices(first: 1) { nodes { id } } orders(first: -1) { nodes { id } } }`,
		"a large one": fmt.Sprintf(`{ invoices(first: 99) { nodes { %s } } }`, gt.Repeated(50, "a#: id ")),
	} {
		for i := range 3 {
			reply, reused := reuses(t, env, query)
			assert.Equal(t, []bool{i > 0, false}, []bool{reply.Extensions["cache"] != nil, reused}, name)
		}
	}
}

func TestAKeptAnswerEndsWithTheMemoryOfARefusal(t *testing.T) {
	if testing.Short() {
		t.Skip("a refusal is remembered for 30 seconds")
	}
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{RefuseExpansions: []string{"billto"}}), longTTL)
	const query = `{ accounts(first: 2) { nodes { billTo { firstName } } } }`
	keepAnswer(t, env, query)
	time.Sleep(31 * time.Second)
	gt.Ask(t, env, query)
	assert.Contains(t, fmt.Sprint(gt.CallsMade(env)), "billto")
}
