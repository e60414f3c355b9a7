package redisstate

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
)

func TestACustomersCallsCountInEveryWindow(t *testing.T) {
	redis, ctx := startRedis(t), t.Context()
	one, other := redis.join("tenant"), redis.join("tenant")
	windows := []zuora.Window{{Length: 50 * time.Millisecond, Calls: 1}, {Length: time.Hour, Calls: 3}}
	for range 3 {
		require.Eventually(t, func() bool { return one.Charge(ctx, "ada", windows) == 0 }, eventually, poll, "a refusal is not counted")
	}
	assert.InDelta(t, 3600, other.Charge(ctx, "ada", windows).Seconds(), 30)
	assert.Zero(t, other.Charge(ctx, "bob", windows))
}

// This key and value are what released replicas read. Change formatVersion rather than this test.
func TestTheStoredFormOfACustomersCalls(t *testing.T) {
	const key = "zuora-graphql:v1:{e9da86d351cf9a7642d8c50195c3f466}:quota:82a3537ff0dbce7eec35d69edc3a189e"
	redis, ctx, now := startRedis(t), t.Context(), time.Now().UnixMilli()
	store, windows := redis.join("tenant"), []zuora.Window{{Length: time.Hour, Calls: 10}}
	redis.HSet(ctx, key, "3600000:1", fmt.Sprint(now-3_700_000, ":50"), "3600000:2", fmt.Sprint(now-3_000_000, ":9"))
	assert.Zero(t, store.Charge(ctx, "name", windows))
	assert.InDelta(t, 600, store.Charge(ctx, "name", windows).Seconds(), 30, "room comes when the older calls lapse")
	assert.EqualValues(t, 2, redis.HLen(ctx, key).Val())
	assert.Positive(t, redis.PTTL(ctx, key).Val())
}
