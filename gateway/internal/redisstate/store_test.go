package redisstate

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const briefly = 100 * time.Millisecond

func TestALiveReplicaKeepsItsSlotAndADeadOnesLapses(t *testing.T) {
	redis := startRedis(t)
	living, dying, waiting := redis.join("one"), redis.join("two"), redis.join("two")
	require.NotNil(t, living.slot(eventually))
	require.NotNil(t, dying.slot(eventually), "tenants share nothing")
	dying.Close()
	assert.Nil(t, waiting.slot(briefly))
	assert.NotNil(t, waiting.slot(eventually))
	assert.Nil(t, redis.join("one").slot(briefly), "an older lease was renewed")
}

func TestAFreedSlotGoesToWhoeverWaitedLongest(t *testing.T) {
	redis := startRedis(t)
	greedy, patient := redis.join("t"), redis.join("t")
	release, got := greedy.slot(eventually), make(chan func())
	go func() { got <- patient.slot(eventually) }()
	require.Eventually(t, func() bool { return redis.ZCard(t.Context(), greedy.prefix+"line:pool").Val() == 1 }, eventually, poll)
	release()
	assert.Nil(t, greedy.slot(briefly))
	assert.NotNil(t, <-got)
}

func TestRateLimitsAreShared(t *testing.T) {
	redis := startRedis(t)
	replicas := []*replica{redis.join("t"), redis.join("t")}
	for i := range 5 {
		retryAfter, ok := replicas[i%2].Allow(t.Context(), "ada", 0.01, 3)
		require.True(t, ok)
		if i < 3 {
			assert.Zero(t, retryAfter)
		} else {
			assert.InDelta(t, 90, retryAfter.Seconds(), 10, "a refusal takes no token")
		}
	}
	allowed := func() bool {
		retryAfter, ok := replicas[0].Allow(t.Context(), "bob", 20, 1)
		return ok && retryAfter == 0
	}
	assert.True(t, allowed())
	assert.Eventually(t, allowed, eventually, poll, "the bucket fills again")
}

func TestCachesStayInTheirBytes(t *testing.T) {
	redis := startRedis(t)
	store, body := redis.join("t"), make([]byte, 10_000)
	for i := range 20 {
		store.SaveReply(t.Context(), fmt.Sprint(i), body, time.Hour+time.Duration(i)*time.Second, 50_000)
	}
	store.SaveReply(t.Context(), "19", body, 2*time.Hour, 50_000)
	store.SaveReply(t.Context(), "huge", make([]byte, 50_001), time.Hour, 50_000)
	assert.Len(t, redis.Keys(t.Context(), "*:reply:*").Val(), 4)
	for key, kept := range map[string]bool{"15": false, "16": true, "19": true, "huge": false} {
		_, _, found := store.Reply(t.Context(), key)
		assert.Equal(t, kept, found, key)
	}

	for i := range 40 {
		store.SaveDocument(t.Context(), fmt.Sprint(i), strings.Repeat("x", 1<<20))
	}
	assert.Len(t, redis.Keys(t.Context(), "*:document:*").Val(), 31)
}

// These keys and values are what released replicas read. Change formatVersion rather than this test.
func TestStoredFormats(t *testing.T) {
	const (
		prefix   = "zuora-graphql:v1:{e9da86d351cf9a7642d8c50195c3f466}:"
		name     = "82a3537ff0dbce7eec35d69edc3a189e"
		reply    = prefix + "reply:" + name
		document = prefix + "document:" + name
	)
	redis, ctx := startRedis(t), t.Context()
	store := redis.join("tenant")
	require.NotNil(t, store.slot(eventually))
	waited := make(chan func())
	go func() { waited <- store.slot(eventually) }()
	require.Eventually(t, func() bool {
		return redis.Exists(ctx, prefix+"line:pool", prefix+"places:pool", prefix+"heartbeat").Val() == 3
	}, eventually, poll)
	store.Pause(ctx, time.Minute)
	store.Pause(ctx, time.Millisecond)
	require.Nil(t, <-waited, "a pause ends the wait")
	store.Allow(ctx, "name", 0.01, 1)
	store.SaveReply(ctx, "name", []byte(`{"data":[]}`), time.Minute, 1000)
	store.SaveDocument(ctx, "name", "{ a }")

	types := map[string]string{}
	for _, key := range redis.Keys(ctx, "*").Val() {
		types[strings.TrimPrefix(key, prefix)] = redis.Type(ctx, key).Val()
		assert.Positive(t, redis.PTTL(ctx, key).Val(), "%s must lapse", key)
	}
	assert.Equal(t, map[string]string{
		"heartbeat": "string", "slots:pool": "zset", "pause": "string", "rate:" + name: "string",
		"reply:" + name: "string", "reply-index": "zset", "reply-sizes": "hash",
		"document:" + name: "string", "document-index": "zset", "document-sizes": "hash",
	}, types)
	assert.Equal(t, []any{`{"data":[]}`, "{ a }"}, redis.MGet(ctx, reply, document).Val())
	assert.Equal(t, map[string]string{reply: "523", "total": "523"}, redis.HGetAll(ctx, prefix+"reply-sizes").Val())

	// Times are Unix milliseconds.
	now := float64(time.Now().UnixMilli())
	full, err := strconv.ParseFloat(redis.Get(ctx, prefix+"rate:"+name).Val(), 64)
	require.NoError(t, err)
	assert.InDelta(t, now+100_000, full, 10_000)
	assert.InDelta(t, now+60_000, redis.ZScore(ctx, prefix+"reply-index", reply).Val(), 10_000)
	assert.InDelta(t, now+3_000, redis.ZRangeWithScores(ctx, prefix+"slots:pool", 0, 0).Val()[0].Score, 10_000)

	redis.Set(ctx, document, "{ b }", time.Minute)
	query, _ := redis.join("tenant").Document(ctx, "name")
	assert.Equal(t, "{ b }", query)
	_, found := redis.join("other").Document(ctx, "name")
	assert.False(t, found)
}

func TestAReplicaGoesOnAloneAndRejoins(t *testing.T) {
	redis := startRedis(t)
	store := redis.join("t")
	store.SaveDocument(t.Context(), "hash", "{ a }")
	redis.kill()
	for range 30 {
		_, ok := store.Allow(t.Context(), "ada", 1, 1)
		_, found := store.Document(t.Context(), "hash")
		assert.False(t, ok || found)
	}
	release := store.slot(eventually)
	require.NotNil(t, release)
	time.Sleep(2 * heartbeat)
	assert.Equal(t, 1, store.timesLogged("Redis is away"))
	assert.False(t, store.Up())

	redis.start()
	require.Eventually(t, func() bool { return store.timesLogged("Redis is back") == 1 }, eventually, poll)
	assert.True(t, store.Up())
	other := redis.join("t")
	assert.Nil(t, other.slot(briefly), "the slot taken meanwhile counts")
	release()
	assert.NotNil(t, other.slot(eventually))
}

func TestASilentRedisIsGivenUpOn(t *testing.T) {
	redis := startRedis(t)
	store := redis.join("t")
	require.NoError(t, redis.ClientPause(t.Context(), time.Minute).Err())
	assert.NotNil(t, store.slot(eventually))
	assert.Eventually(t, func() bool { return store.timesLogged("Redis is away") == 1 }, eventually, poll)
}

func TestThePasswordReachesNoLogOrError(t *testing.T) {
	redis := startRedis(t)
	store := open(t, "redis://:wrong-"+password+"@"+redis.address, "t")
	require.Eventually(t, func() bool { return store.timesLogged("WRONGPASS") == 1 }, eventually, poll)
	assert.Zero(t, store.timesLogged(password))

	for _, url := range []string{"redis://:" + password + "%zz@127.0.0.1", "http://:" + password + "@127.0.0.1", password} {
		_, err := New(url, "t", zerolog.Nop())
		require.ErrorContains(t, err, "redis://")
		assert.NotContains(t, err.Error(), password)
	}
}
