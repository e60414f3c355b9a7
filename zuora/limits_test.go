package zuora

import (
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const latency = 50 * time.Millisecond

func TestEachPoolKeepsToItsCap(t *testing.T) {
	withStub(t, Config{MaxConcurrency: 8}, after(latency, says(http.StatusOK, `{"data":[],"usage":[]}`)), func(t *testing.T, s *stub) {
		usage := func(i int) error {
			_, err := s.AccountUsage(t.Context(), "A1", i+1, 1)
			return err
		}
		require.Empty(t, together(50, func(i int) error { return s.order(t.Context(), i) }))
		assert.Equal(t, 8, s.takePeak())
		require.Empty(t, together(50, usage))
		assert.Equal(t, 2, s.takePeak())
	})
}

func TestTheCapHoldsWhenCallersHangUp(t *testing.T) {
	withStub(t, Config{MaxConcurrency: 4}, after(800*time.Millisecond, fine), func(t *testing.T, s *stub) {
		together(300, func(i int) error {
			time.Sleep(time.Duration(i) * 10 * time.Millisecond)
			ctx, hangUp := context.WithCancel(t.Context())
			defer time.AfterFunc(30*time.Millisecond, hangUp).Stop()
			return s.order(ctx, i)
		})
		assert.Equal(t, 4, s.takePeak())
		assert.Positive(t, s.aborts.Load())

		time.Sleep(2 * time.Second)
		require.Empty(t, together(4, func(i int) error { return s.order(within(t, time.Second), i) }), "every slot came back")
	})
}

func TestAHeavyScopeCannotStarveOthers(t *testing.T) {
	withStub(t, Config{MaxConcurrency: 2, MaxWaiting: 100}, after(latency, fine), func(t *testing.T, s *stub) {
		heavy, turnedAway := WithScope(t.Context(), &Scope{}), make(chan []error)
		go func() { turnedAway <- together(110, func(i int) error { return s.order(heavy, i) }) }()
		synctest.Wait()

		start := time.Now()
		require.NoError(t, s.order(t.Context(), -1), "though the queue is full")
		assert.Equal(t, 2*latency, time.Since(start))
		failures := <-turnedAway
		require.Len(t, failures, 9)
		assert.Contains(t, asError(t, failures[0], ErrUnavailable).Summary, "limit of 100 calls waiting")
	})
}

func TestALong429HoldsCallsBackUntilItsReset(t *testing.T) {
	for name, header := range map[string][]string{
		"a reset":                      {"RateLimit-Remaining", "0", "RateLimit-Reset", "40"},
		"a reset and nothing else":     {"RateLimit-Reset", "40"},
		"Retry-After":                  {"Retry-After", "40", "RateLimit-Remaining", "0"},
		"a quota spent, with no slots": {"Retry-After", "120", "RateLimit-Remaining", "0", "RateLimit-Reset", "40", "Concurrency-Limit-Remaining", "0"},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{MaxConcurrency: 1}, first(1, after(latency, says(429, overLimit, header...)), fine), func(t *testing.T, s *stub) {
				failures := together(5, func(i int) error { return s.order(t.Context(), i) })
				require.Len(t, failures, 5)
				for _, err := range failures {
					assert.Equal(t, 40*time.Second, asError(t, err, ErrThrottled).RetryAfter)
				}
				time.Sleep(30500 * time.Millisecond)
				assert.Equal(t, 10*time.Second, asError(t, s.order(t.Context(), 1), ErrThrottled).RetryAfter)
				assert.EqualValues(t, 1, s.calls.Load())

				time.Sleep(9500 * time.Millisecond)
				assert.NoError(t, s.order(t.Context(), 1))
			})
		})
	}
}

func TestAShort429IsWaitedOut(t *testing.T) {
	withStub(t, Config{}, first(1, says(429, overLimit, "Retry-After", "1"), fine), func(t *testing.T, s *stub) {
		start := time.Now()
		require.Empty(t, together(2, func(i int) error {
			time.Sleep(time.Duration(i) * latency)
			defer func() { assert.GreaterOrEqual(t, time.Since(start), time.Second) }()
			return s.order(t.Context(), i)
		}))
		assert.EqualValues(t, 3, s.calls.Load())
	})
}

func TestAConcurrency429ShrinksThePoolAndIsRetriedSoon(t *testing.T) {
	withStub(t, Config{}, nil, func(t *testing.T, s *stub) {
		var running atomic.Int64
		s.answer(func(w http.ResponseWriter, r *http.Request) {
			if running.Add(1) > 5 {
				running.Add(-1)
				says(429, noSlot, "Retry-After", "120", "RateLimit-Remaining", "40000", "RateLimit-Reset", "55")(w, r)
				return
			}
			defer running.Add(-1)
			after(latency, fine)(w, r)
		})
		require.Empty(t, together(100, func(i int) error { return s.order(within(t, 5*time.Second), i) }))

		s.answer(after(latency, fine))
		time.Sleep(10 * time.Second)
		require.Empty(t, together(100, func(i int) error { return s.order(t.Context(), i) }))
		assert.Equal(t, 40, s.takePeak(), "the pool grows back")
	})
}

func TestSlotsThatOthersUseAreLeftToThem(t *testing.T) {
	withStub(t, Config{QuotaReserve: 0.1}, nil, func(t *testing.T, s *stub) {
		const others = 66
		s.answer(func(w http.ResponseWriter, r *http.Request) {
			after(latency, says(http.StatusOK, oneRow, "Concurrency-Limit-Limit", "80", "Concurrency-Limit-Remaining", fmt.Sprint(80-others-s.count(0))))(w, r)
		})
		require.NoError(t, s.order(t.Context(), -1))
		require.Empty(t, together(6, func(i int) error { return s.order(within(t, latency+1), i) }))
		require.Empty(t, together(100, func(i int) error {
			time.Sleep(time.Duration(i) * time.Millisecond)
			return s.order(t.Context(), i)
		}))
		assert.LessOrEqual(t, s.takePeak(), 80-others, "Zuora's limit is never passed")
	})
}

func TestTheReserveIsLeftToOthersUntilTheReset(t *testing.T) {
	withStub(t, Config{QuotaReserve: 0.2}, nil, func(t *testing.T, s *stub) {
		var used atomic.Int64
		s.answer(func(w http.ResponseWriter, r *http.Request) {
			after(latency, says(http.StatusOK, oneRow, "RateLimit-Limit", "100, 2500;w=60, 100;w=3600",
				"RateLimit-Remaining", fmt.Sprint(100-used.Add(1)), "RateLimit-Reset", "600"))(w, r)
		})
		_, known := s.Quota()
		assert.False(t, known)
		assert.Len(t, together(200, func(i int) error { return s.order(t.Context(), i) }), 120)
		assert.EqualValues(t, 80, used.Load())
		assert.Equal(t, 600*time.Second, asError(t, s.order(t.Context(), 1), ErrThrottled).RetryAfter)

		time.Sleep(600 * time.Second)
		used.Store(0)
		require.NoError(t, s.order(t.Context(), 1))
		left, _ := s.Quota()
		assert.Equal(t, 99, left)
	})
}

func TestAConcurrency429InAnyShapePausesNobody(t *testing.T) {
	for name, header := range map[string][]string{
		"two minutes":              {"Retry-After", "120"},
		"two minutes, and a reset": {"Retry-After", "120", "RateLimit-Reset", "80000"},
		"plenty left":              {"RateLimit-Remaining", "49000", "RateLimit-Reset", "55"},
		"plenty left, and a wait":  {"Retry-After", "40", "RateLimit-Remaining", "900", "RateLimit-Reset", "3000"},
		"no slot free":             {"Retry-After", "60", "Concurrency-Limit-Remaining", "0"},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{}, first(1, says(429, overLimit, header...), fine), func(t *testing.T, s *stub) {
				assert.NoError(t, s.order(within(t, 101*time.Millisecond), 1))
				s.answer(after(latency, fine))
				if name != "no slot free" {
					assert.Empty(t, together(20, func(i int) error { return s.order(within(t, latency+1), i) }), "half the pool is left")
				}
			})
		})
	}
}

func TestA429ThatCouldBeEitherPausesLongerOnlyAsItRepeats(t *testing.T) {
	unclear := after(latency, says(429, overLimit, "Retry-After", "3600"))
	withStub(t, Config{}, unclear, func(t *testing.T, s *stub) {
		for range 2 {
			s.answer(unclear)
			failures := together(10, func(i int) error { return s.order(t.Context(), i) })
			assert.Equal(t, time.Hour, asError(t, failures[0], ErrThrottled).RetryAfter)
			s.answer(fine)
			assert.NoError(t, s.order(within(t, 2001*time.Millisecond), 1), "a burst is one event")
		}

		s.answer(unclear)
		before := s.calls.Load()
		for range 600 {
			require.ErrorIs(t, s.order(t.Context(), 1), ErrThrottled)
			time.Sleep(time.Second)
		}
		assert.EqualValues(t, 9, s.calls.Load()-before)
	})
}
