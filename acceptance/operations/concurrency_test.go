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
