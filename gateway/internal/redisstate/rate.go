package redisstate

import (
	"context"
	"time"
)

// spend is a token bucket held in one number: the time, in milliseconds, at which it is full again.
// It returns the milliseconds until a token is there.
var spend = script(`
local interval, burst = tonumber(ARGV[1]), tonumber(ARGV[2])
local owed = math.max((tonumber(redis.call('GET', KEYS[1])) or now) - now, 0)
local early = owed - (burst - 1) * interval
if early >= 1 then return math.ceil(early) end
redis.call('SET', KEYS[1], string.format('%.3f', now + owed + interval), 'PX', math.ceil(owed + interval))
return 0`)

// Allow takes a token from the subject's bucket, which fills at perSecond, above zero. A retryAfter of
// zero means allowed. If ok is false Redis is away, and the caller decides from local state.
func (s *Store) Allow(ctx context.Context, subject string, perSecond float64, burst int) (retryAfter time.Duration, ok bool) {
	const longestInterval = float64(24 * time.Hour / time.Millisecond)
	interval := longestInterval
	if perSecond > 0 {
		interval = min(max(1000/perSecond, 0.001), longestInterval)
	}
	ok = s.use(ctx, func(ctx context.Context) error {
		early, err := spend.Run(ctx, s.client(), []string{s.prefix + "rate:" + digest(subject)}, interval, max(burst, 1)).Int64()
		retryAfter = time.Duration(early) * time.Millisecond
		return err
	})
	return retryAfter, ok
}
