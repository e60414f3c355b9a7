package redisstate

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// A cache holds values that expire, within a number of bytes. There are two.
const (
	replies   = "reply"
	documents = "document"
)

const (
	documentLife     = 24 * time.Hour
	maxDocumentBytes = 32 << 20
	// maxValueBytes is what can cross the network well within tryTimeout.
	maxValueBytes = 4 << 20
	// valueOverhead stands for a value's key and its entries in the index, so that tiny values are bounded too.
	valueOverhead = 512
)

// indexing begins the scripts that keep an index of the values by expiry, and their sizes with a total.
// Some servers let a script touch only the keys that it was given, so they return the values that they drop, for the replica to delete.
const indexing = `
local index, sizes, dropped = KEYS[1], KEYS[2], {}
local total = tonumber(redis.call('HGET', sizes, 'total')) or 0
local function forget(old)
	total = total - (tonumber(redis.call('HGET', sizes, old)) or 0)
	redis.call('ZREM', index, old)
	redis.call('HDEL', sizes, old)
end
local function dropUntil(room)
	while total > room do
		local old = redis.call('ZRANGE', index, 0, 0)[1]
		if not old then
			redis.call('DEL', sizes)
			total = 0
			return
		end
		forget(old)
		table.insert(dropped, old)
	end
end
`

// put drops the lapsed, then the nearest to lapsing, until the new value fits.
var put = script(indexing + `
local key, value, life, size, room = KEYS[3], ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
-- This comes first, since a full Redis refuses only a script's first write.
redis.call('SET', key, value, 'PX', life)
forget(key)
for _, old in ipairs(redis.call('ZRANGEBYSCORE', index, '-inf', now, 'LIMIT', 0, 100)) do forget(old) end
dropUntil(room - size)
redis.call('ZADD', index, now + life, key)
redis.call('HSET', sizes, key, size, 'total', total + size)
for _, record in ipairs({index, sizes}) do
	if redis.call('PTTL', record) < life then redis.call('PEXPIRE', record, life) end
end
return dropped`)

// halve drops the half of the values that is nearest to lapsing, but no more than Redis can do in a moment.
var halve = script(indexing + `
dropUntil(math.max(total / 2, total - tonumber(ARGV[1])))
if total <= 0 then
	redis.call('DEL', sizes)
elseif #dropped > 0 then
	redis.call('HSET', sizes, 'total', total)
end
return dropped`)

const (
	// mostHalvings is how often one command makes room before Redis counts as away.
	mostHalvings = 4
	mostHalved   = 8 << 20
)

func outOfMemory(err error) bool { return err != nil && strings.Contains(err.Error(), "OOM ") }

// makeRoom drops cached values from a Redis that is full and evicts nothing itself, since changes and slots matter more.
func (s *Store) makeRoom(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), tryTimeout)
	defer cancel()
	s.fullNotice.Do(func() {
		s.log.Warn().Msg("Redis is out of memory, so cached replies are dropped early; raise its maxmemory or lower GATEWAY_CACHE_BYTES")
	})
	for _, cache := range [...]string{replies, documents} {
		_ = s.deleteDropped(ctx, halve.Run(ctx, s.client(), s.indexKeys(cache), mostHalved)) // the command's next try shows how it went
	}
}

func (s *Store) indexKeys(cache string) []string {
	return []string{s.prefix + cache + "-index", s.prefix + cache + "-sizes"}
}

func (s *Store) deleteDropped(ctx context.Context, reply *redis.Cmd) error {
	dropped, err := reply.StringSlice()
	if err != nil || len(dropped) == 0 {
		return err
	}
	return s.client().Del(ctx, dropped...).Err()
}

// Reply returns a reply of Zuora's that a replica saved, and the time that it has left.
func (s *Store) Reply(ctx context.Context, key string) (body []byte, life time.Duration, found bool) {
	return s.load(ctx, replies, key)
}

// SaveReply keeps a reply, dropping the oldest so that all of them stay within maxBytes.
func (s *Store) SaveReply(ctx context.Context, key string, body []byte, life time.Duration, maxBytes int64) {
	s.save(ctx, replies, key, body, life, maxBytes)
}

// Document returns the automatic persisted query with this hash.
func (s *Store) Document(ctx context.Context, hash string) (query string, found bool) {
	text, _, found := s.load(ctx, documents, hash)
	return string(text), found
}

// SaveDocument keeps an automatic persisted query for a day, or until newer ones need its room.
func (s *Store) SaveDocument(ctx context.Context, hash, query string) {
	s.save(ctx, documents, hash, []byte(query), documentLife, maxDocumentBytes)
}

func (s *Store) valueKey(cache, name string) string { return s.prefix + cache + ":" + digest(name) }

func (s *Store) load(ctx context.Context, cache, name string) (value []byte, life time.Duration, found bool) {
	s.use(ctx, func(ctx context.Context) error {
		key, pipeline := s.valueKey(cache, name), s.client().Pipeline()
		get, left := pipeline.Get(ctx, key), pipeline.PTTL(ctx, key)
		if _, err := pipeline.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
			return err
		}
		if found = get.Err() == nil && left.Val() > 0; found {
			value, life = []byte(get.Val()), left.Val()
		}
		return nil
	})
	return value, life, found
}

func (s *Store) save(ctx context.Context, cache, name string, value []byte, life time.Duration, room int64) {
	size := int64(len(value) + valueOverhead)
	if size > min(room, maxValueBytes) || life <= 0 {
		return
	}
	s.use(ctx, func(ctx context.Context) error {
		keys := append(s.indexKeys(cache), s.valueKey(cache, name))
		return s.deleteDropped(ctx, put.Run(ctx, s.client(), keys, value, milliseconds(life), size, room))
	})
}
