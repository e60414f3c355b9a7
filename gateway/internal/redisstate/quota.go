package redisstate

import (
	"context"
	"time"

	"zuora-graphql/zuora"
)

var _ zuora.SharedQuota = (*Store)(nil)

// charge keeps a customer's calls in one hash. A field "length:number" is an eighth of a window, and holds
// "time:calls", all counted as made with the last. ARGV has each window's length and the calls that it allows.
// It returns the milliseconds until every window has room, or zero once it has counted the call.
var charge = script(`
local key, buckets = KEYS[1], {}
local stored = redis.call('HGETALL', key)
for i = 1, #stored, 2 do
	local length = tonumber(string.match(stored[i], '^%d+'))
	local last, calls = string.match(stored[i + 1], '^(%d+):(%d+)')
	if last + length <= now then
		redis.call('HDEL', key, stored[i])
	else
		table.insert(buckets, {field = stored[i], length = length, last = tonumber(last), calls = tonumber(calls)})
	end
end
table.sort(buckets, function(a, b) return a.last > b.last end)

local wait = 0
for i = 1, #ARGV, 2 do
	local length, room = tonumber(ARGV[i]), tonumber(ARGV[i + 1])
	for _, bucket in ipairs(buckets) do
		if bucket.length == length then
			room = room - bucket.calls
			if room <= 0 then
				wait = math.max(wait, bucket.last + length - now)
				break
			end
		end
	end
end
if wait > 0 then return wait end

for i = 1, #ARGV, 2 do
	local length, calls = tonumber(ARGV[i]), 0
	local field = string.format('%.0f:%.0f', length, math.floor(now * 8 / length))
	for _, bucket in ipairs(buckets) do
		if bucket.field == field then calls = bucket.calls end
	end
	redis.call('HSET', key, field, string.format('%.0f:%.0f', now, calls + 1))
	if redis.call('PTTL', key) < length then redis.call('PEXPIRE', key, length) end
end
return 0`)

// Charge counts one Zuora call of the customer's if every window has room for it, and otherwise returns how long until they do.
func (s *Store) Charge(ctx context.Context, customer string, windows []zuora.Window) (retryAfter time.Duration) {
	arguments := make([]any, 0, 2*len(windows))
	for _, window := range windows {
		arguments = append(arguments, milliseconds(window.Length), window.Calls)
	}
	s.use(ctx, func(ctx context.Context) error {
		wait, err := charge.Run(ctx, s.client(), []string{s.prefix + "quota:" + digest(customer)}, arguments...).Int64()
		retryAfter = time.Duration(wait) * time.Millisecond
		return err
	})
	return retryAfter
}
