package governor

import (
	"context"
	"math/rand/v2"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheQuotaInForce(t *testing.T) {
	for list, want := range map[string]int{
		"50000, 50000;w=60, 2250000;w=3600":    50000,
		"10000, 2500;w=60, 10000;w=86400":      10000,
		"2500;w=60, 5000;w=3600, 9000;w=86400": 5000,
		"10;w=3600, 9000;w=86400":              9000,
		"soon":                                 -1,
		"":                                     -1,
	} {
		limits := ReadLimits(http.Header{"Ratelimit-Limit": {list}, "Ratelimit-Remaining": {"700"}, "Ratelimit-Reset": {"900"}})
		assert.Equal(t, want, limits.Quota, list)
	}
}

func TestDelays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for text, want := range map[string]time.Duration{
			"7": 7 * time.Second, "-1": 0, "soon": -1, "99999999999999": 24 * time.Hour,
			time.Now().Add(time.Minute).UTC().Format(http.TimeFormat): time.Minute,
		} {
			assert.Equal(t, want, ReadLimits(http.Header{"Retry-After": {text}}).RetryAfter, text)
		}
	})
}

func TestAReadingFromAnEarlierWindowLocksNothing(t *testing.T) {
	quota := NewQuota(0.1)
	slow, _ := quota.Take()
	quick, _ := quota.Take()
	quota.Finish(quick, Limits{Quota: 100, Remaining: 99, Reset: time.Hour})
	quota.Finish(slow, Limits{Quota: 100, Remaining: 0, Reset: time.Second})
	assert.Zero(t, quota.Wait())
}

func TestAReadingWithoutAResetLapses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		quota := NewQuota(0.1)
		number, _ := quota.Take()
		quota.Finish(number, Limits{Quota: -1, Remaining: 0, Reset: -1})
		_, ok := quota.Take()
		assert.False(t, ok)
		time.Sleep(unknownReset)
		_, ok = quota.Take()
		assert.True(t, ok)
	})
}

func TestOwnersTakeTurnsAfterTheUrgent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, served := NewPool(1, 5), make(chan any, 6)
		require.NoError(t, pool.Acquire(t.Context(), "holder"))
		for _, owner := range []any{"a", "a", "a", "b", "b", Urgent} {
			go func() {
				assert.NoError(t, pool.Acquire(t.Context(), owner))
				served <- owner
			}()
			synctest.Wait()
		}
		for _, want := range []any{Urgent, "a", "b", "a", "b", "a"} {
			pool.Release(nil)
			assert.Equal(t, want, <-served)
		}
	})
}

func TestNoSlotIsLostOrAddedAsCallersComeAndGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, random := NewPool(3, 20), rand.New(rand.NewPCG(1, 2))
		var group sync.WaitGroup
		var inside atomic.Int64
		for range 2000 {
			owner, arrival, patience := []any{1, 2, 3, Customer("a"), Customer("b")}[random.IntN(5)], time.Duration(random.IntN(200)), time.Duration(random.IntN(8))
			group.Go(func() {
				time.Sleep(arrival)
				ctx, cancel := context.WithTimeout(t.Context(), patience)
				defer cancel()
				if pool.Acquire(ctx, owner) == nil {
					assert.LessOrEqual(t, inside.Add(1), int64(3))
					time.Sleep(time.Nanosecond)
					inside.Add(-1)
					pool.Release(owner)
				}
			})
		}
		group.Wait()
		assert.Zero(t, pool.Busy())
		assert.Empty(t, pool.queues)
		assert.Empty(t, pool.held)
	})
}
