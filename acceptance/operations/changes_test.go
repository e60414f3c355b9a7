package operations

import (
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

const changesKey, allChanged = "changes:key-for-tests", `{"all": true}`

var (
	withChanges = gt.Setting("GATEWAY_CHANGES_KEYS", "another-changes-key,"+changesKey)
	longTTL     = gt.Setting("GATEWAY_CACHE_TTL", "1h")
	longStale   = gt.Setting("GATEWAY_CACHE_STALE", "1h")
)

func postChange(env *gt.Env, body string, options ...gt.RequestOption) gt.Reply {
	return env.Do(http.MethodPost, "/changes", strings.NewReader(body), append([]gt.RequestOption{gt.Bearer(changesKey)}, options...)...)
}

func reportChange(t *testing.T, env *gt.Env, accountIDs ...string) {
	t.Helper()
	reply := postChange(env, `{"accountIds": ["`+strings.Join(accountIDs, `","`)+`"]}`)
	assert.Equal(t, []any{http.StatusOK, `{"success":true}`}, []any{reply.Status, string(reply.Body)})
}

func basic(user, password string) gt.RequestOption {
	return gt.Header("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(user+":"+password)))
}

func setBalance(env *gt.Env, accountID string, balance int) {
	env.Tenant.Put("Account", sandbox.Row{"id": accountID, "balance": balance, "updatedDate": "2026-01-01T00:00:00Z"})
}

// balanceOf gives -1 for no answer.
func balanceOf(env *gt.Env, accountID string, options ...gt.RequestOption) (balance int, cached bool) {
	reply := env.Query(`query ($id: ID!) { account(id: $id) { balance } }`, append(options, gt.Variables(gt.Vars{"id": accountID}))...)
	balance, err := strconv.Atoi(strings.Trim(strings.TrimPrefix(string(reply.Data), `{"account":{"balance":`), `"}`))
	if err != nil {
		balance = -1
	}
	return balance, reply.Extensions["cache"] != nil
}

// seenBy is balanceOf for the account's customer, as text.
func seenBy(env *gt.Env, accountID string) string {
	balance, cached := balanceOf(env, accountID, gt.AsCustomerOf(env, accountID))
	if cached {
		return fmt.Sprint(balance, " cached")
	}
	return strconv.Itoa(balance)
}

func TestACustomerWhoHasPaidSeesTheNewBalance(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, withChanges, longTTL)
	for _, id := range []string{"a1", "b2"} {
		setBalance(env, id, 100)
		assert.Equal(t, []string{"100", "100 cached"}, []string{seenBy(env, id), seenBy(env, id)})
		setBalance(env, id, 0)
	}
	balanceOf(env, "b2")
	assert.Len(t, env.Tenant.Calls(), 3)

	reportChange(t, env, "", "")
	assert.Equal(t, "100 cached", seenBy(env, "a1"), "empty ids name nobody")
	reportChange(t, env, "", "A1")
	assert.Equal(t, []string{"0", "100 cached"}, []string{seenBy(env, "a1"), seenBy(env, "b2")})
	_, cached := balanceOf(env, "b2")
	assert.False(t, cached, "every change concerns staff")

	require.Equal(t, http.StatusOK, postChange(env, allChanged).Status)
	assert.Equal(t, "0", seenBy(env, "b2"))
	assert.Equal(t, []float64{2, 1}, []float64{metric(env, `changes_total{outcome="accounts"}`), metric(env, `changes_total{outcome="all"}`)})
}

func TestWhatATemplateWritesIsTakenAndABrokenOneShows(t *testing.T) {
	a, b := strings.Repeat("a", 32), strings.Repeat("b", 32)
	for body, c := range map[string]struct{ balances, flaw string }{
		`{"accountIds": ["$a", ""]}`:                         {"0 9", ""},
		`{"AccountId": "$a"}`:                                {"0 9", ""},
		`{"ACCOUNTIDS": "$a, $b"}`:                           {"0 0", ""},
		`{"accountId": ["$a"], "accountIds": "$b"}`:          {"0 0", ""},
		`{"All": "true"}`:                                    {"0 0", ""},
		`{"accountIds": ["A00000004", "$b"]}`:                {"9 0", "cannot be an account id"},
		`{"accountId": "<Account.ID>"}`:                      {"9 9", "cannot be an account id"},
		`{"accountIds": ["{{DataSource.Account.Id}}"]}`:      {"9 9", "cannot be an account id"},
		`{"accountIds": [""]}`:                               {"9 9", "names no account"},
		`{"accountIds": []}`:                                 {"9 9", "names no account"},
		`{"accountNumber": "{{DataSource.Account.Number}}"}`: {"9 9", "cannot be read"},
	} {
		env := gt.Start(t, gt.EmptyTenant, withChanges, longTTL)
		for _, id := range []string{a, b} {
			setBalance(env, id, 9)
			seenBy(env, id)
			setBalance(env, id, 0)
		}
		postChange(env, strings.NewReplacer("$a", a, "$b", b).Replace(body))
		assert.Equal(t, c.balances, seenBy(env, a)[:1]+" "+seenBy(env, b)[:1], body)
		assert.Equal(t, c.flaw != "", metric(env, "broken_changes_total") == 1, body)
		assert.Equal(t, c.flaw != "", strings.Contains(env.Logs(), "Check the sender's template"), body)
		assert.Contains(t, env.Logs(), c.flaw)
		assert.NotRegexp(t, "DataSource|A00000004", env.Logs())
		env.Stop()
	}
}

func TestAZOQLWalkDoesNotOutlastAChange(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, withChanges, longTTL)
	rows := gt.PutRows(env, "ProcessedUsage", "p", 4, gt.With(sandbox.Row{"accountId": "a1"}))
	query, as := `query ($after: String) { processedUsages(first: 2, after: $after) `+gt.PageOfIDs+` }`, gt.AsCustomerOf(env, "a1")
	after := gt.Variables(gt.Vars{"after": gt.At(gt.Ask(t, env, query, as), "processedUsages.pageInfo.endCursor")})
	reportChange(t, env, "b2")
	assert.Equal(t, rows[2:], gt.NodeIDs(gt.Ask(t, env, query, as, after), "processedUsages"))
	reportChange(t, env, "a1")
	assert.Equal(t, []string{"CURSOR_EXPIRED"}, gt.Try(env, query, as, after).Codes())
	assert.Equal(t, rows, gt.Walk(t, env, query, "processedUsages", nil, as))
}

func TestACallInFlightIsNotJoinedAcrossAChange(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, withChanges)
	setBalance(env, "a1", 1)
	calls := holdCalls(t, env)
	var asking sync.WaitGroup
	for n := 1; n <= 2; n++ {
		asking.Go(func() { assert.Equal(t, "1", seenBy(env, "a1")) })
		await(t, "the request makes a call of its own", calls.arrived, n)
		reportChange(t, env, "a1")
	}
	calls.open()
	asking.Wait()
}

func TestWhoMayReportAChange(t *testing.T) {
	t.Parallel()
	closed, open := gt.Start(t, gt.EmptyTenant, gt.SignIn(), withChanges), gt.Start(t, gt.EmptyTenant, withChanges)
	for _, c := range []struct {
		name   string
		env    *gt.Env
		sender gt.RequestOption
		status int
	}{
		{"a key as a token", closed, gt.Bearer(changesKey), 200},
		{"a key as a password", closed, basic("zuora", changesKey), 200},
		{"a password with no user", closed, basic("", changesKey), 200},
		{"a staff key", closed, gt.Bearer(closed.StaffKey), 200},
		{"a staff key as a password", closed, basic("zuora", closed.StaffKey), 200},
		{"staff's JWT", closed, gt.Bearer(closed.Provider.Token(map[string]any{"scope": "zuora:read"})), 200},
		{"no key", closed, gt.Bearer(""), 401},
		{"a wrong key", closed, gt.Bearer(changesKey + "x"), 401},
		{"a key as the user", closed, basic("another-changes-key", ""), 401},
		{"Basic that is not base64", closed, gt.Header("Authorization", "Basic "+changesKey), 401},
		{"a customer", closed, gt.Bearer(closed.CustomerToken("a1")), 403},
		{"staff as a customer", closed, gt.ForAccounts(closed.StaffKey, "a1"), 403},
		{"a portal's key", closed, gt.Bearer(gt.PortalKey), 403},
		{"open, with a key", open, basic("zuora", changesKey), 200},
		{"open, with no key", open, gt.Bearer(""), 401},
		{"open, with a wrong key", open, gt.Bearer("wrong"), 401},
		{"open, a customer", open, gt.Bearer(open.CustomerToken("a1")), 403},
	} {
		before := metric(c.env, `changes_total{outcome="all"}`)
		reply := postChange(c.env, allChanged, c.sender)
		assert.Equal(t, c.status, reply.Status, c.name)
		assert.Equal(t, c.status == 200, metric(c.env, `changes_total{outcome="all"}`) > before, c.name)
		assert.Equal(t, c.status == 401, reply.Header.Get("WWW-Authenticate") == `Basic realm="zuora-graphql"`, c.name)
	}
	for _, env := range []*gt.Env{closed, open} {
		assert.Equal(t, http.StatusUnauthorized, env.Query(gt.OrdersQuery(0), gt.Bearer(changesKey)).Status, "a changes key reads nothing")
		assert.Empty(t, env.Tenant.Calls())
		assert.NotContains(t, env.Logs(), changesKey)
	}
}

func TestWithoutKeysThereIsNoRouteForChanges(t *testing.T) {
	t.Parallel()
	for _, env := range []*gt.Env{gt.Start(t, gt.EmptyTenant, longTTL), gt.Start(t, gt.EmptyTenant, longTTL, gt.SignIn())} {
		assert.Equal(t, http.StatusNotFound, postChange(env, allChanged, gt.Bearer(env.StaffKey)).Status)
	}
}

func TestAChangesBody(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, withChanges)
	for body, cause := range map[string]string{
		``:                                       "must be a JSON object",
		`["a1"]`:                                 "must be a JSON object",
		`accountIds=a1`:                          "must be a JSON object",
		`{}`:                                     "names no change",
		`{"accountIds": ["a1"], "event": "x"}`:   `unknown member, "event"`,
		`{"accountIds": ["a1"], "all": true}`:    "more than one member",
		`{"accountIds": [], "accountIds": [""]}`: "more than one member",
		`{"accountIds": null}`:                   "accountIds must be a list",
		`{"accountIds": ["a1", null]}`:           "accountIds[1] must be a string",
		`{"all": false}`:                         "all must be true",
		`{"all": "false"}`:                       "all must be true",
		`{"all": true} {}`:                       "not valid JSON",
		`{"accountIds": ["a1"`:                   "not valid JSON",
		"{\"accountIds\": [\"\xff\"]}":           "not UTF-8",
		`{"all": ` + strings.Repeat("[", 1000):   "nested past the limit",
	} {
		reply := postChange(env, body)
		require.Equal(t, []any{http.StatusBadRequest, []string{"BAD_USER_INPUT"}}, []any{reply.Status, reply.Codes()}, body)
		assert.Contains(t, reply.Errors[0].Message, cause, body)
	}
	assert.Equal(t, http.StatusRequestEntityTooLarge, postChange(env, allChanged+strings.Repeat(" ", 1<<20)).Status)
	assert.Equal(t, http.StatusMethodNotAllowed, env.Do(http.MethodGet, "/changes", nil, gt.Bearer(changesKey)).Status)
	assert.Zero(t, metric(env, `changes_total{outcome="all"}`)+metric(env, `changes_total{outcome="accounts"}`))

	for _, contentType := range []string{"", "text/plain", "application/x-www-form-urlencoded", "application/json; charset=ISO-8859-1"} {
		assert.Equal(t, http.StatusOK, postChange(env, allChanged, gt.Header("Content-Type", contentType)).Status, contentType)
	}
	assert.Equal(t, http.StatusOK, postChange(env, `{"accountIds": [`+strings.Repeat(`"a1",`, 100_000)+`"b2"]}`).Status)
	gt.Eventually(t, "the bodies' memory is given back", func() bool { return metric(env, "in_flight_bytes") == 0 })
}

func TestAStaleAnswerSaysSo(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, longStale)
	setBalance(env, "a1", 5)
	const query = `{ account(id: "a1") { balance } }`
	fresh := env.Query(query)
	assert.Empty(t, fresh.Warnings())
	assert.NotContains(t, env.Query(query).Extensions, "cache", "with no TTL, Zuora is asked")

	env.Tenant.SetFault(zuoraDown)
	time.Sleep(time.Second)
	stale := env.Query(query, gt.Header("X-Zuora-Explain", "true"))
	assert.Equal(t, []any{string(fresh.Data), []string(nil), []string{"STALE "}}, []any{string(stale.Data), stale.Codes(), stale.Warnings()})
	assert.Contains(t, string(stale.Body), `"path":[]`)
	assert.Contains(t, string(stale.Body), `"cached":true,"stale":true`)
	assert.GreaterOrEqual(t, gt.At(stale.Extensions, "cache.ageSeconds"), 1.0)
	gt.Eventually(t, "it is counted", func() bool { return metric(env, "stale_answers_total") == 1 })
	assert.Equal(t, []string{"UPSTREAM_UNAVAILABLE"}, env.Query(query, gt.Header("Cache-Control", "no-cache")).Codes())
}

func cachingReplicas(t *testing.T, redis *redisServer, options ...gt.Option) (a, b *gt.Env) {
	a, b = twoReplicas(redis, append(options, withChanges, longTTL, longStale, gt.NoRateLimit)...)
	gt.Eventually(t, "both share", func() bool { return metric(a, "redis_up")+metric(b, "redis_up") == 2 })
	return a, b
}

func TestAChangeHoldsAcrossReplicasAndRedisOutages(t *testing.T) {
	t.Parallel()
	redis := startRedis(t)
	a, b := cachingReplicas(t, redis, gt.EmptyTenant)
	for _, id := range []string{"a1", "b2"} {
		setBalance(a, id, 1)
		assert.Equal(t, []string{"1", "1 cached"}, []string{seenBy(a, id), seenBy(b, id)})
		setBalance(a, id, 2)
	}
	reportChange(t, a, "a1")
	assert.Equal(t, []string{"2", "1 cached"}, []string{seenBy(b, "a1"), seenBy(b, "b2")})

	redis.stop()
	refused := postChange(a, allChanged)
	assert.Equal(t, []any{http.StatusServiceUnavailable, []string{"UPSTREAM_UNAVAILABLE"}}, []any{refused.Status, refused.Codes()})
	assert.EqualValues(t, 1, metric(a, `changes_total{outcome="failed"}`))
	assert.Equal(t, []string{"2", "2", "2"}, []string{seenBy(a, "b2"), seenBy(b, "b2"), seenBy(b, "b2")})

	setBalance(a, "b2", 3)
	redis.start()
	gt.Eventually(t, "both share again", func() bool { return metric(a, "redis_up")+metric(b, "redis_up") == 2 })
	assert.Equal(t, "3", seenBy(a, "b2"))
	assert.Contains(t, []string{"3", "3 cached"}, seenBy(b, "b2"))
	reportChange(t, b, "a1")
}

func TestWithATTLAloneReplicasShareACustomersAge(t *testing.T) {
	t.Parallel()
	a, b := twoReplicas(startRedis(t), gt.EmptyTenant, longTTL)
	setBalance(a, "a1", 1)
	balanceOf(a, "a1", gt.AsCustomerOf(a, "a1", "b2"))
	assert.Equal(t, []string{"1", "1 cached"}, []string{seenBy(a, "a1"), seenBy(b, "a1")}, "another's visit does not show")
	assert.Len(t, a.Tenant.Calls(), 1, "callers share entries")
}

// Package redisstate has this property with a shorter lag, a Zuora that trails its writes and a Redis that loses its data.
func TestNoReplyIsOlderThanAnAcknowledgedChange(t *testing.T) {
	if testing.Short() {
		t.Skip("it outlasts Zuora's lag")
	}
	t.Parallel()
	a, b := cachingReplicas(t, startRedis(t), gt.Tenant(sandbox.Options{Empty: true, Latency: 20 * time.Millisecond}))
	replicas, end := []*gt.Env{a, b}, time.Now().Add(zuora.DefaultChangeLag+3*time.Second)
	var hits atomic.Int64
	var group sync.WaitGroup
	// The first account changes all the time, and the last is quiet for longer than the lag.
	for i, pause := range []time.Duration{50 * time.Millisecond, time.Second, zuora.DefaultChangeLag + time.Second} {
		id := fmt.Sprint("a", i)
		var acknowledged atomic.Int64
		setBalance(a, id, 0)
		group.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(i)))
			for version := 1; time.Now().Before(end); version++ {
				time.Sleep(min(pause, time.Until(end)))
				setBalance(a, id, version)
				if postChange(replicas[random.IntN(2)], `{"accountIds": ["`+id+`"]}`).Status == http.StatusOK {
					acknowledged.Store(int64(version))
				}
			}
		})
		for reader, caller := range []gt.RequestOption{gt.Bearer(""), gt.AsCustomerOf(a, id), gt.AsCustomerOf(a, id), gt.AsCustomerOf(a, id)} {
			group.Go(func() {
				for random := rand.New(rand.NewPCG(2, uint64(4*i+reader))); time.Now().Before(end); time.Sleep(time.Duration(random.IntN(40)) * time.Millisecond) {
					least := acknowledged.Load()
					balance, cached := balanceOf(replicas[random.IntN(2)], id, caller)
					if assert.GreaterOrEqual(t, int64(balance), least, "%s, cached: %t", id, cached); cached {
						hits.Add(1)
					}
				}
			})
		}
	}
	group.Wait()
	assert.Positive(t, hits.Load())
	assert.Positive(t, metric(a, "reused_answers_total")+metric(b, "reused_answers_total"))
}
