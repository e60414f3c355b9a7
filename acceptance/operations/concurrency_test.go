package operations

import (
	"bytes"
	"net/http"
	"regexp"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// concurrently sends n requests at once. The function that it returns waits for the replies.
func concurrently(n int, send func(i int) gt.Reply) func() []gt.Reply {
	replies := make([]gt.Reply, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { replies[i] = send(i) })
	}
	return func() []gt.Reply {
		running.Wait()
		return replies
	}
}

// gate holds the tenant's data calls until it is opened.
type gate struct {
	arrived, abandoned chan struct{}
	open               func()
}

func holdCalls(t *testing.T, env *gt.Env) *gate {
	opened := make(chan struct{})
	g := &gate{arrived: make(chan struct{}, 1000), abandoned: make(chan struct{}, 1000), open: sync.OnceFunc(func() { close(opened) })}
	t.Cleanup(g.open)
	env.Tenant.SetFault(sandbox.OnPath("/object-query/", func(_ http.ResponseWriter, r *http.Request) bool {
		g.arrived <- struct{}{}
		select {
		case <-opened:
		case <-r.Context().Done():
			g.abandoned <- struct{}{}
		}
		return false
	}))
	return g
}

func await(t *testing.T, what string, events chan struct{}, n int) {
	t.Helper()
	gt.Eventually(t, what, func() bool { return len(events) >= n })
}

var waitingStack = regexp.MustCompile(`\[select.*\]:\n.*\(\*Pipeline\)\.share\(`)

// waitingForCalls counts those in this process who have started or joined a call. No metric shows a join until the call ends.
func waitingForCalls() int {
	var stacks bytes.Buffer
	_ = pprof.Lookup("goroutine").WriteTo(&stacks, 2)
	return len(waitingStack.FindAll(stacks.Bytes(), -1))
}

// metric returns the value of a series, named without the gateway's prefix, or 0 if there is none.
func metric(env *gt.Env, series string) float64 {
	for line := range strings.Lines(string(env.Do(http.MethodGet, "/metrics", nil).Body)) {
		if text, found := strings.CutPrefix(line, "zuora_graphql_"+series+" "); found {
			value, _ := strconv.ParseFloat(strings.TrimSpace(text), 64)
			return value
		}
	}
	return 0
}

func TestTwoBatchesThatShareKeysDoNotWaitForATimer(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("ZUORA_EXPAND_LISTS", "false"), gt.Setting("GATEWAY_MAX_CALLS", "1000"))
	var representations []gt.Vars
	for _, id := range gt.PutRows(env, "Account", "a", 1500, gt.With(sandbox.Row{})) {
		representations = append(representations, gt.Vars{"__typename": "Account", "id": id})
	}
	const query = `query ($a: [_Any!]!, $b: [_Any!]!) {
		a: _entities(representations: $a) { ... on Account { contacts(first: 1) { nodes { id } } } }
		b: _entities(representations: $b) { ... on Account { invoices(first: 1) { nodes { id } } } } }`
	var first []string
	for range 5 {
		data := gt.Ask(t, env, query, gt.Variables(gt.Vars{"a": representations[:1000], "b": representations[500:]}))
		assert.Len(t, gt.At(data, "b"), 1000)
		if first == nil {
			first = gt.CallsMade(env)
		}
		assert.Equal(t, first, gt.CallsMade(env), "no race decides the calls")
	}
}
