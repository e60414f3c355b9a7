package budget

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const mib = 1 << 20

func holding(t *testing.T, b *Budget, customer string, bytes int64) *Claim {
	c := b.Claim(t.Context(), customer)
	require.True(t, c.Take(bytes))
	return c
}

func TestAClaimWaitsBrieflyAndARefusalIsFinal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New(64 * mib)
		time.AfterFunc(patience/2, holding(t, b, "ann", 10*mib).Close)
		holding(t, b, "ann", 10*mib)
		holding(t, b, "bob", 10*mib)

		ctx, cancel := context.WithCancel(t.Context())
		start, third := time.Now(), b.Claim(ctx, "ann")
		third.Bind(ctx, cancel)
		assert.False(t, third.Take(10*mib))
		assert.Equal(t, patience, time.Since(start))
		assert.Error(t, ctx.Err())
		third.Return(10 * mib)
		assert.False(t, third.Take(0))
		assert.NotNil(t, third.Refusal())
	})
}

func TestAllOfAClaimsWaitsAreBriefTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, start := New(64*mib), time.Now()
		for i := range 4 {
			time.AfterFunc(time.Duration(i+1)*patience*3/4, holding(t, b, "ann", 4*mib).Close)
		}
		c := b.Claim(t.Context(), "ann")
		assert.Equal(t, []bool{true, true, false}, []bool{c.Take(4 * mib), c.Take(4 * mib), c.Take(4 * mib)})
		assert.Equal(t, totalPatience, time.Since(start))
	})
}

func TestClaimsThatHoldWhatEachOtherNeedsLetTheOldestThroughAtOnce(t *testing.T) {
	for _, customer := range []string{"ann", ""} {
		synctest.Test(t, func(t *testing.T) {
			b, start := New(64*mib), time.Now()
			claims, granted := make([]*Claim, 8), make([]bool, 8)
			for i := range claims {
				claims[i] = holding(t, b, customer, 2*mib)
			}
			var all sync.WaitGroup
			for i, c := range claims {
				all.Go(func() {
					defer c.Close()
					granted[i] = c.Take(100 * mib)
				})
			}
			all.Wait()
			assert.True(t, granted[0])
			assert.Zero(t, time.Since(start))
		})
	}
}

func TestHeavyClaimsLeaveRoomForLightOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New(64 * mib)
		holding(t, b, "", 500*mib)
		holding(t, b, "", 8*mib)
		assert.False(t, b.Claim(t.Context(), "").Take(2*mib))
		holding(t, b, "ann", light)
	})
}

func TestACallThatOutlivesItsRequestIsStillCounted(t *testing.T) {
	b := New(64 * mib)
	c := holding(t, b, "ann", mib)
	c.Close()
	require.True(t, c.Take(5*mib))
	assert.EqualValues(t, 5*mib, b.Held())
	c.Return(6 * mib)
	assert.Zero(t, b.Held())
}

func TestSurplusLeavesHalfOfTheQuarter(t *testing.T) {
	b := New(64 * mib)
	ahead := b.Surplus("ann")
	assert.True(t, ahead.Take(8*mib))
	assert.False(t, ahead.Take(1))
	holding(t, b, "ann", 8*mib).Close()
	ahead.Close()
	assert.Zero(t, b.Held())
}

func TestRandomClaimsStayWithinTheBoundsAndGiveAllBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := New(64 * mib)
		var all sync.WaitGroup
		var mu sync.Mutex
		var answered atomic.Int64
		var total int64
		byCustomer := map[string]int64{}
		note := func(customer string, own, change int64) {
			mu.Lock()
			defer mu.Unlock()
			total += change
			byCustomer[customer] += change
			assert.LessOrEqual(t, total, int64(64*mib))
			assert.LessOrEqual(t, byCustomer[customer], max(16*mib, own, byCustomer[customer]-change))
		}
		for seed := range uint64(400) {
			all.Go(func() {
				random := rand.New(rand.NewPCG(seed, 0))
				pause := func(most time.Duration) { time.Sleep(time.Duration(random.Int64N(int64(most)))) }
				pause(5 * time.Second)
				customer, own := fmt.Sprint(random.IntN(6)), int64(0)
				c := b.Claim(t.Context(), customer)
				defer c.Close()
				defer func() { note(customer, own, -own) }()
				for range 5 {
					bytes := random.Int64N(1 << (17 + seed%7))
					if !c.Take(bytes) {
						return
					}
					own += bytes
					note(customer, own, bytes)
					pause(20 * time.Millisecond)
				}
				c.Sending(own)
				pause(100 * time.Millisecond)
				answered.Add(1)
			})
		}
		all.Wait()
		assert.Greater(t, answered.Load(), int64(300))
		assert.Equal(t, share{keptIn: b.whole.keptIn}, b.whole)
		assert.Empty(t, b.customers)
		assert.Empty(t, b.waiting)
	})
}

// BenchmarkClaim is about what a small request does.
func BenchmarkClaim(b *testing.B) {
	budget := New(160 * mib)
	for b.Loop() {
		c := budget.Claim(b.Context(), "ann")
		for range 200 {
			c.Take(400)
		}
		c.Sending(40 << 10)
		c.Close()
	}
}
