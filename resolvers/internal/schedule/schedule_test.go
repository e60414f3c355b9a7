package schedule_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
)

func TestAScansLastCallsGoToTheSamePartsWhoeverIsQuickest(t *testing.T) {
	for range 50 {
		ctx := zuora.WithScope(t.Context(), &zuora.Scope{MaxCalls: 12}) // of which scans get nine
		calls := make([]int, 4)
		part := func(ctx context.Context, i int) {
			for schedule.Wait(ctx) == nil {
				schedule.Count(ctx)
				calls[i]++
				for range rand.IntN(20) {
					runtime.Gosched()
				}
			}
		}
		s := schedule.New(ctx, 1, 0)
		s.Run(func() {
			s.Wave(ctx, []schedule.Batch{{Scans: true, Fetch: func(ctx context.Context) {
				schedule.Parallel(ctx, 2, func(ctx context.Context, i int) {
					schedule.Parallel(ctx, 2, func(ctx context.Context, j int) { part(ctx, 2*i+j) })
				})
			}}}, func(int) {})
		})
		assert.Equal(t, []int{3, 2, 2, 2}, calls)
	}
}

func TestABatchLeavesItsWaveAtTheThirdRound(t *testing.T) {
	var stayed []int
	left := make([]bool, 3)
	batch := func(i, rounds int, apart bool) schedule.Batch {
		return schedule.Batch{Apart: apart, Continue: func() { left[i] = true }, Fetch: func(ctx context.Context) {
			for range rounds {
				assert.NoError(t, schedule.Wait(ctx))
			}
		}}
	}
	s := schedule.New(t.Context(), 0, 3)
	s.Run(func() {
		s.Wave(t.Context(), []schedule.Batch{batch(0, 3, false), batch(1, 2, false), batch(2, 1, true)}, func(i int) { stayed = append(stayed, i) })
	})
	assert.Equal(t, []int{1}, stayed)
	assert.Equal(t, []bool{true, false, true}, left)
}

func TestAPanicInOnePartReachesTheCaller(t *testing.T) {
	err := schedule.Try(func() {
		schedule.Parallel(t.Context(), 3, func(_ context.Context, i int) {
			if i == 1 {
				panic("broken")
			}
		})
	})
	assert.ErrorContains(t, err, "broken")
}
