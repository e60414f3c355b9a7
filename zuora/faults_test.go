package zuora

import (
	"context"
	"math/rand/v2"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/internal/pipeline"
)

func TestOneFaultInFiveCostsFewAnswersFromTheStart(t *testing.T) {
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(1, 2))
	unlucky := func(*http.Request) bool {
		mu.Lock()
		defer mu.Unlock()
		return random.IntN(5) == 0
	}
	withStub(t, Config{}, when(unlucky, says(503, ""), after(latency, fine)), func(t *testing.T, s *stub) {
		// Four faults in a row are expected once or twice in 1,000.
		assert.Less(t, len(together(1000, func(i int) error { return s.order(t.Context(), i) })), 12)
	})
}

func TestAnOutageFailsFastAndEndsByItself(t *testing.T) {
	for name, outage := range map[string]http.HandlerFunc{
		"503":     says(503, "<html></html>"),
		"500":     says(500, ownError),
		"silence": after(10*time.Minute, fine),
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{}, outage, func(t *testing.T, s *stub) {
				traffic := func(n int) []error {
					return together(n, func(i int) error {
						time.Sleep(time.Duration(i) * 50 * time.Millisecond)
						return s.order(within(t, time.Second), i)
					})
				}
				traffic(140)
				before := s.calls.Load()
				failures := traffic(200)
				require.Len(t, failures, 200)
				for _, err := range failures {
					require.Same(t, pipeline.ErrOutage, err)
				}
				assert.LessOrEqual(t, s.calls.Load()-before, int64(22), "two calls a second")

				s.answer(after(latency, fine))
				time.Sleep(time.Second)
				assert.Empty(t, together(10, func(i int) error { return s.order(t.Context(), i) }))
			})
		})
	}
}

func TestASilentSignInIsAnOutageAndOldNewsIsCheckedAgain(t *testing.T) {
	withStub(t, Config{}, after(600*time.Millisecond, fine), func(t *testing.T, s *stub) {
		s.answerSignIns(after(10*time.Minute, fine))
		failures := together(80, func(i int) error {
			time.Sleep(time.Duration(i) * 100 * time.Millisecond)
			return s.order(within(t, time.Second), i)
		})
		assert.Same(t, pipeline.ErrOutage, failures[len(failures)-1])

		s.answerSignIns(nil)
		time.Sleep(time.Minute)
		assert.NoError(t, s.order(t.Context(), 1))
	})
}

func TestOneCallersFailuresAreNotEveryones(t *testing.T) {
	for name, c := range map[string]struct {
		broken string
		query  func(value string) Query
	}{
		"a bad cursor":    {"cursor=", func(value string) Query { return Query{Path: "orders", Cursor: value} }},
		"a broken object": {"/accounts", func(value string) Query { return Query{Path: "accounts", Filter: []Condition{is("id", EQ, value)}} }},
		"an odd filter":   {"odd", func(value string) Query { return Query{Path: "orders", Filter: []Condition{is("odd", EQ, value)}} }},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{}, when(urlHas(c.broken), says(500, ownError), fine), func(t *testing.T, s *stub) {
				values := numbered(500)
				for _, err := range together(len(values), func(i int) error {
					time.Sleep(time.Duration(i) * 10 * time.Millisecond)
					_, err := s.List(t.Context(), c.query(values[i]))
					return err
				}) {
					require.ErrorIs(t, err, ErrFailed)
				}
				assert.Less(t, s.calls.Load(), int64(1100), "the budget bounds the retries")

				s.answer(first(30, says(503, ""), after(latency, fine)))
				assert.Empty(t, together(30, func(i int) error { return s.order(t.Context(), i) }), "others still get their retries")
			})
		})
	}
}

func TestACallWithNoDeadlineStillEnds(t *testing.T) {
	withStub(t, Config{}, after(10*time.Minute, fine), func(t *testing.T, s *stub) {
		assert.ErrorIs(t, s.order(t.Context(), 1), ErrTimeout)
	})
}

func TestAPanicCostsOnlyItsCall(t *testing.T) {
	for _, object := range []string{"orders", pipeline.SignInObject} {
		var once sync.Once
		config := Config{MaxConcurrency: 1, OnCall: func(_ context.Context, call Call) {
			if call.Object == object {
				once.Do(func() { panic("oops") })
			}
		}}
		withStub(t, config, fine, func(t *testing.T, s *stub) {
			assert.ErrorIs(t, s.order(t.Context(), 1), pipeline.ErrPanicked)
			assert.NoError(t, s.order(t.Context(), 1))
		})
	}
}

func TestCloseFailsCallsInFlightAndAfter(t *testing.T) {
	withStub(t, Config{MaxConcurrency: 1}, after(time.Minute, fine), func(t *testing.T, s *stub) {
		time.AfterFunc(time.Second, s.Close)
		assert.Equal(t, []error{pipeline.ErrClosed, pipeline.ErrClosed}, together(2, func(i int) error { return s.order(t.Context(), i) }))
		assert.Same(t, pipeline.ErrClosed, s.order(t.Context(), 3))
	})
}
