package redisstate

import (
	"context"
	"errors"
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

// put keeps an index of the values by expiry, and their sizes with a total.
// It drops the lapsed, then the nearest to lapsing, until the new value fits.
var put = script(`
local key, index, sizes = KEYS[1], KEYS[2], KEYS[3]
local value, life, size, room = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4])
local total = tonumber(redis.call('HGET', sizes, 'total')) or 0
local function drop(old)
	total = total - (tonumber(redis.call('HGET', sizes, old)) or 0)
	redis.call('DEL', old)
	redis.call('ZREM', index, old)
	redis.call('HDEL', sizes, old)
end

drop(key)
for _, old in ipairs(redis.call('ZRANGEBYSCORE', index, '-inf', now, 'LIMIT', 0, 100)) do drop(old) end
while total + size > room do
	local old = redis.call('ZRANGE', index, 0, 0)[1]
	if not old then
		redis.call('DEL', sizes)
		total = 0
		break
	end
	drop(old)
end
redis.call('SET', key, value, 'PX', life)
redis.call('ZADD', index, now + life, key)
redis.call('HSET', sizes, key, size, 'total', total + size)
for _, record in ipairs({index, sizes}) do
	if redis.call('PTTL', record) < life then redis.call('PEXPIRE', record, life) end
end
return 0`)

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
		keys := []string{s.valueKey(cache, name), s.prefix + cache + "-index", s.prefix + cache + "-sizes"}
		return put.Run(ctx, s.client(), keys, value, milliseconds(life), size, room).Err()
	})
}
