package redisstate

import (
	"context"

	"github.com/redis/go-redis/v9"
)

// rehearsal runs every command that the store needs, and leaves nothing behind.
// Redis refuses the script itself unless the user may touch all of its keys.
var rehearsal = redis.NewScript(`
local key = KEYS[1]
for _, command in ipairs({
	{'DEL', key},
	{'SET', key, 1, 'PX', 1000}, {'GET', key}, {'PTTL', key}, {'DEL', key},
	{'ZADD', key, 1, 'a'}, {'PEXPIRE', key, 1000}, {'ZSCORE', key, 'a'}, {'ZRANK', key, 'a'}, {'ZCARD', key}, {'ZRANGE', key, 0, 0},
	{'ZRANGEBYSCORE', key, 0, 0}, {'ZREMRANGEBYSCORE', key, 0, 0}, {'ZREM', key, 'a'},
	{'HSET', key, 'a', 1}, {'PEXPIRE', key, 1000}, {'HGET', key, 'a'}, {'HGETALL', key}, {'HDEL', key, 'a'},
}) do
	local reply = redis.pcall(unpack(command))
	if type(reply) == 'table' and reply.err then return redis.error_reply(reply.err .. ' (' .. command[1] .. ')') end
end
return 0`)

// keyKinds has a key of each kind that the store makes.
var keyKinds = []string{
	"rehearsal", "heartbeat", "pause", changesKey, "slots:x", "line:x", "places:x", "rate:x", "quota:x",
	replies + ":x", replies + "-index", replies + "-sizes", documents + ":x", documents + "-index", documents + "-sizes",
}

// rehearse fails if Redis would refuse any of the store's work, which a lighter heartbeat would pass for health.
func (s *Store) rehearse(ctx context.Context) error {
	keys := make([]string, len(keyKinds))
	for i, kind := range keyKinds {
		keys[i] = s.prefix + kind
	}
	// EVALSHA alone would work for as long as Redis knows the script.
	return rehearsal.Eval(ctx, s.client(), keys).Err()
}
