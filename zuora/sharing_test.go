package zuora

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/internal/pipeline"
)

func TestIdenticalCallsInFlightAreOne(t *testing.T) {
	var joined atomic.Int64
	config := Config{OnCall: func(_ context.Context, call Call) {
		if call.Joined {
			joined.Add(1)
		}
	}}
	withStub(t, config, after(latency, fine), func(t *testing.T, s *stub) {
		require.Empty(t, together(20, func(i int) error {
			scope := &Scope{}
			defer func() { assert.Equal(t, 1, scope.Sent()) }()
			return s.order(WithScope(t.Context(), scope), i%2)
		}))
		assert.EqualValues(t, []int64{2, 18}, []int64{s.calls.Load(), joined.Load()})

		require.NoError(t, s.order(t.Context(), 1))
		assert.EqualValues(t, 3, s.calls.Load(), "nothing is kept once the call has ended")
	})
}

func TestTheFirstCallerLeavingDoesNotFailTheOthers(t *testing.T) {
	withStub(t, Config{}, after(time.Second, first(1, says(503, ""), fine)), func(t *testing.T, s *stub) {
		failures := together(3, func(i int) error {
			time.Sleep(time.Duration(i) * time.Millisecond)
			return s.order(within(t, time.Duration(i)*time.Minute+latency), 1)
		})
		assert.Equal(t, []error{context.DeadlineExceeded}, failures)
		assert.EqualValues(t, 2, s.calls.Load(), "the retry is inside the later deadline")
	})
}

func TestTheLastCallerLeavingCancelsTheCall(t *testing.T) {
	withStub(t, Config{MaxConcurrency: 1}, after(time.Minute, fine), func(t *testing.T, s *stub) {
		together(4, func(i int) error { return s.order(within(t, latency), i%2) })
		time.Sleep(pipeline.CancelGrace + 1)
		assert.EqualValues(t, 1, s.aborts.Load())
		time.Sleep(time.Minute)
		assert.EqualValues(t, 1, s.calls.Load(), "the call that was waiting is never sent")
	})
}

func TestNewcomersDoNotJoinACallThatHangs(t *testing.T) {
	withStub(t, Config{}, first(1, after(10*time.Minute, fine), fine), func(t *testing.T, s *stub) {
		assert.Len(t, together(10, func(i int) error {
			time.Sleep(time.Duration(i) * 600 * time.Millisecond)
			return s.order(within(t, time.Second), 1)
		}), 2)
	})
}

func TestALocatorGoesToOneCallerOnly(t *testing.T) {
	withStub(t, Config{CacheTTL: time.Minute}, nil, func(t *testing.T, s *stub) {
		var locators atomic.Int64
		s.answer(after(latency, func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `{"records":[{"Id":"1"}],"size":2,"done":false,"queryLocator":"l-%d"}`, locators.Add(1))
		}))
		got := make([]string, 3)
		query := func(i int) error {
			page, err := querying(t.Context(), s.Client)
			got[i] = page.Next
			return err
		}
		require.Empty(t, together(2, query))
		require.NoError(t, query(2))
		assert.ElementsMatch(t, []string{"l-1", "l-2", "l-3"}, got)

		s.answer(after(latency, says(http.StatusOK, `{"records":[],"size":0,"done":true}`)))
		require.Empty(t, together(2, query))
		require.NoError(t, query(2))
		assert.EqualValues(t, 4, s.calls.Load(), "a reply without a locator is shared and cached")
	})
}

func TestTheCache(t *testing.T) {
	withStub(t, Config{CacheTTL: 30 * time.Second}, first(1, says(400, ownError), fine), func(t *testing.T, s *stub) {
		ask := func(scope *Scope) string {
			page, err := listing(WithScope(t.Context(), scope), s.Client)
			require.NoError(t, err)
			return texts(page)[0]
		}
		_, err := listing(t.Context(), s.Client)
		require.ErrorIs(t, err, ErrRefused)
		assert.JSONEq(t, `{"id":"1"}`, ask(&Scope{}), "errors are not kept")

		s.answer(says(http.StatusOK, `{"data":[{"id":"2"}]}`))
		hit := &Scope{Explain: true}
		assert.JSONEq(t, `{"id":"1"}`, ask(hit))
		assert.Zero(t, hit.Sent())
		assert.True(t, hit.Calls()[0].Cached)
		assert.JSONEq(t, `{"id":"2"}`, ask(&Scope{NoCache: true}))

		s.answer(fine)
		time.Sleep(29 * time.Second)
		assert.JSONEq(t, `{"id":"2"}`, ask(&Scope{}), "a bypass refreshes the entry")
		time.Sleep(time.Second)
		assert.JSONEq(t, `{"id":"1"}`, ask(&Scope{}))
	})
}

func TestTheCacheDropsTheLeastUsedToStayInItsBytes(t *testing.T) {
	withStub(t, Config{CacheTTL: time.Hour, CacheBytes: 50_000}, says(http.StatusOK, oneRow+strings.Repeat(" ", 10_000)), func(t *testing.T, s *stub) {
		callsFor := func(orders ...int) int64 {
			before := s.calls.Load()
			for _, n := range orders {
				require.NoError(t, s.order(t.Context(), n))
			}
			return s.calls.Load() - before
		}
		assert.EqualValues(t, 5, callsFor(1, 2, 3, 4, 1, 5))
		assert.EqualValues(t, 0, callsFor(1, 3, 4, 5))
		assert.EqualValues(t, 1, callsFor(2))

		s.answer(says(http.StatusOK, oneRow+strings.Repeat(" ", 40_000)))
		assert.EqualValues(t, 2, callsFor(6, 6, 2, 4, 5), "a huge reply displaces nothing")
	})
}
