package operations

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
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

// smallBudget gives a customer 2 MiB.
var smallBudget = gt.Setting("GATEWAY_MAX_IN_FLIGHT_BYTES", "8MiB")

// leaveUnread sends a query whose reply is far larger than a connection's buffers, and reads only the headers.
func leaveUnread(t *testing.T, env *gt.Env, token string) io.ReadCloser {
	request, err := http.NewRequest(http.MethodGet, env.URL+"/graphql?query="+url.QueryEscape("{ _service { "+gt.Repeated(20, "a#: sdl ")+" } }"), nil)
	require.NoError(t, err)
	request.Header = http.Header{"Authorization": {"Bearer " + token}, "Accept-Encoding": {"identity"}}
	reply, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	t.Cleanup(func() { reply.Body.Close() })
	require.Equal(t, http.StatusOK, reply.StatusCode)
	return reply.Body
}

func TestEachKindOfWorkCountsAgainstACustomersQuarter(t *testing.T) {
	env := gt.Start(t, gt.SignIn(), smallBudget, gt.NoRateLimit)
	account := gt.AccountID(env, sandbox.LargeAccount)
	gt.PutRows(env, "Usage", "wide", 500, gt.With(sandbox.Row{"accountId": account, "startDateTime": "2026-03-10T00:00:00Z", "description": strings.Repeat("d", 6000)}))
	objects := `{"a":[` + strings.Repeat(`{"":1},`, 10_000) + `1]}`
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	_, _ = io.WriteString(zipper, `{"query":"{ __typename }"`+strings.Repeat(" ", 900_000)+"}")
	require.NoError(t, zipper.Close())
	query := func(text string, options ...gt.RequestOption) func(gt.RequestOption) gt.Reply {
		return func(as gt.RequestOption) gt.Reply {
			return env.Query(text, append([]gt.RequestOption{as}, options...)...)
		}
	}
	kinds := map[string]func(as gt.RequestOption) gt.Reply{
		"an unzipped body": func(as gt.RequestOption) gt.Reply {
			return env.Do(http.MethodPost, "/graphql", bytes.NewReader(zipped.Bytes()), as, gt.Header("Content-Encoding", "gzip"))
		},
		"variables": query(gt.TypenameQuery, gt.Param("variables", json.RawMessage(objects))),
		"variables in a URL": func(as gt.RequestOption) gt.Reply {
			return env.Do(http.MethodGet, "/graphql?"+url.Values{"query": {gt.TypenameQuery}, "variables": {objects}}.Encode(), nil, as)
		},
		"a document": query("{ __typename accounts(filter: {billCycleDay: {in: [" + strings.Repeat("1 ", 9000) + "]}}) @skip(if: true) { totalCount } }"),
		"a plan":     query("{ " + gt.Repeated(100, `a#: __type(name: "None") { ...T } `) + " } fragment T on __Type { " + gt.Repeated(100, "a#: name ") + " }"),
		"rows":       query(`{ usages(first: 500, scan: {description: {contains: "d"}}) { nodes { id } } }`),
		"a reply":    query("{ _service { " + gt.Repeated(4, "a#: sdl ") + " } }"),
	}

	// One small request of Ann's stays in flight, so that none of the others is alone.
	ann := gt.Bearer(env.Provider.Token(map[string]any{"sub": "ann", "zuora_account_ids": account}))
	bob := gt.Bearer(env.Provider.Token(map[string]any{"sub": "bob", "zuora_account_ids": account}))
	arrived, release := make(chan struct{}, 1), make(chan struct{})
	env.Tenant.SetFault(sandbox.OnPath("/object-query/orders", func(http.ResponseWriter, *http.Request) bool {
		arrived <- struct{}{}
		<-release
		return false
	}))
	small := concurrently(1, func(int) gt.Reply { return env.Query(gt.OrdersQuery(0), ann) })
	await(t, "the small request's call", arrived, 1)
	for kind, send := range kinds {
		if testing.Short() && kind != "rows" {
			continue // each waits for two seconds
		}
		reply := send(ann)
		assert.Equal(t, []string{"THROTTLED"}, reply.Codes(), kind)
		assert.Equal(t, http.StatusTooManyRequests, reply.Status, kind)
		assert.Equal(t, "2", reply.Header.Get("Retry-After"), kind)
		assert.Nil(t, reply.Data, "%s: no part of an answer", kind)
	}
	for kind, send := range kinds {
		assert.Empty(t, send(bob).Errors, "%s is answered alone", kind)
	}
	close(release)
	assert.Empty(t, small()[0].Errors)
	gt.Eventually(t, "the memory is back", func() bool { return metric(env, "in_flight_bytes") == 0 })
}

func TestHeavyRequestsAtOnceAreAnsweredWholeOrThrottled(t *testing.T) {
	env := gt.Start(t, smallBudget)
	query := "{ usages(first: 300) { nodes { " + gt.Repeated(100, "a#: id ") + " } } }"
	alone := env.Query(query)
	require.Empty(t, alone.Errors)
	answered := 0
	for _, reply := range concurrently(20, func(int) gt.Reply { return env.Query(query) })() {
		if reply.Status == http.StatusOK {
			answered++
			assert.True(t, bytes.Equal(alone.Data, reply.Data))
		} else {
			assert.Equal(t, []string{"THROTTLED"}, reply.Codes())
		}
	}
	assert.Positive(t, answered)
	gt.Eventually(t, "the memory is back", func() bool { return metric(env, "in_flight_bytes") == 0 })
}

func TestAnUnreadReplyHoldsOnlyItsCustomerUp(t *testing.T) {
	env := gt.Start(t, gt.SignIn(), smallBudget, gt.Setting("GATEWAY_READ_TIMEOUT", "1m"))
	ann := env.CustomerToken(gt.AccountID(env, sandbox.LargeAccount))
	unread := leaveUnread(t, env, ann)
	assert.Empty(t, env.Query(usualAccountPage, gt.AsCustomerOf(env, gt.AccountID(env, sandbox.UsualAccount))).Errors)
	assert.Equal(t, []string{"THROTTLED"}, env.Query(gt.TypenameQuery, gt.Bearer(ann)).Codes())

	whole, err := io.ReadAll(unread)
	require.NoError(t, err)
	assert.True(t, json.Valid(whole))
	assert.Empty(t, env.Query(gt.TypenameQuery, gt.Bearer(ann)).Errors)
}

func TestAClientThatStopsReadingIsDropped(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_READ_TIMEOUT", "500ms"))
	unread := leaveUnread(t, env, "")
	gt.Eventually(t, "it is logged as the gateway's doing", func() bool { return metric(env, `requests_total{caller="staff",status="408"}`) == 1 })
	gt.Eventually(t, "the memory is back", func() bool { return metric(env, "in_flight_bytes") == 0 })
	_, err := io.ReadAll(unread)
	assert.Error(t, err)
}

func TestLongHeadersShareMemoryOfTheirOwn(t *testing.T) {
	env := gt.Start(t, smallBudget)
	long := "/graphql?query=" + url.QueryEscape(gt.TypenameQuery) + "&padding=" + strings.Repeat("p", 900_000)
	require.Empty(t, env.Do(http.MethodGet, long, nil).Errors)

	// Neither header ever ends, and only one of them fits.
	replies := make(chan string, 2)
	for range 2 {
		conn := gt.Dial(t, env)
		go func() {
			_, _ = fmt.Fprintf(conn, "GET %s", long)
			reply, _ := io.ReadAll(conn)
			replies <- string(reply)
		}()
	}
	assert.Regexp(t, `(?s)^HTTP/1.1 429 .*"THROTTLED"`, <-replies)
	assert.Empty(t, env.Query(gt.TypenameQuery).Errors)
}
