package sandbox_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

func TestCallsAreRecordedAndLargeRepliesCompressed(t *testing.T) {
	s := small(t, sandbox.Options{Record: true, Latency: time.Millisecond})
	s.Put("Account", sandbox.Row{"id": "long", "notes": strings.Repeat("x", 1000)})
	short, long := s.query("accounts/a", "fields[]=id"), s.query("accounts/long")
	plain := s.send(http.MethodGet, "/object-query/accounts/long", "", "Accept-Encoding", "identity")

	calls := s.Calls()
	require.Len(t, calls, 3)
	assert.Equal(t, []any{"/object-query/accounts/a", "id", 200}, []any{calls[0].Path, calls[0].Query.Get("fields[]"), calls[0].Status})
	assert.GreaterOrEqual(t, calls[0].End.Sub(calls[0].Start), time.Millisecond)
	assert.Equal(t, len(short.body), calls[0].WireBytes)
	assert.Equal(t, len(long.body), calls[1].Bytes)
	assert.Less(t, calls[1].WireBytes, 200)
	assert.Equal(t, len(plain.body), calls[2].WireBytes)
	assert.Equal(t, len(short.body)+2*len(long.body), s.Stats().Bytes)

	s.Reset()
	assert.Empty(t, s.Calls())
	assert.Zero(t, s.Stats())
}

func TestRateLimit(t *testing.T) {
	s := small(t, sandbox.Options{RateLimit: 2})
	assert.Equal(t, "1", s.query("widgets").header.Get("RateLimit-Remaining"), "a failed call counts")
	assert.Equal(t, 200, s.query("accounts").status)
	r := s.query("accounts")
	assert.Equal(t, 429, r.status)
	assert.Contains(t, r.body, "REQUEST_EXCEEDED_LIMIT")
	assert.NotEmpty(t, r.header.Get("RateLimit-Reset"))

	r = s.soap("141", s.login(), "<api:query/>")
	assert.Equal(t, 200, r.status)
	assert.Contains(t, r.body, "fns:REQUEST_EXCEEDED_RATE")
}

func TestConcurrencyLimits(t *testing.T) {
	for path, slots := range map[string]int{"/object-query/accounts": 80, "/v1/usage/accounts/a": 40} {
		s := small(t, sandbox.Options{})
		var arrived, done sync.WaitGroup
		release := make(chan struct{})
		arrived.Add(slots)
		s.SetFault(func(http.ResponseWriter, *http.Request) bool {
			arrived.Done()
			<-release
			return false
		})
		for range slots {
			done.Go(func() {
				r, err := s.try(http.MethodGet, path, "")
				assert.NoError(t, err)
				assert.Equal(t, 200, r.status)
			})
		}
		arrived.Wait()
		s.SetFault(nil)
		r := s.send(http.MethodGet, path, "")
		close(release)
		done.Wait()

		assert.Equal(t, []any{429, "120", "0"}, []any{r.status, r.header.Get("Retry-After"), r.header.Get("Concurrency-Limit-Remaining")})
		assert.Contains(t, r.body, "50000070")
		assert.Equal(t, slots+1, s.Stats().PeakObjectQuery+s.Stats().PeakOther)
		assert.Equal(t, 200, s.send(http.MethodGet, path, "").status)
	}
}

func TestFaults(t *testing.T) {
	s := small(t, sandbox.Options{Record: true})
	s.SetFault(sandbox.Times(2, sandbox.OnPath("/accounts", sandbox.Reply(503, "down", "Retry-After", "3"))))
	assert.Equal(t, 200, s.query("orders").status)
	r := s.query("accounts")
	assert.Equal(t, []any{503, "down", "3"}, []any{r.status, r.body, r.header.Get("Retry-After")})
	assert.Equal(t, 503, s.query("accounts").status)
	assert.Equal(t, 200, s.query("accounts").status)
	assert.Equal(t, []int{503, 4}, []int{s.Calls()[1].Status, s.Calls()[1].Bytes})

	s.SetFault(sandbox.Drop())
	assert.NotEmpty(t, s.login(), "sign-ins are spared")
	_, err := s.try(http.MethodGet, "/object-query/accounts", "")
	assert.Error(t, err)
	assert.Equal(t, 1, s.Stats().PeakObjectQuery)
}
