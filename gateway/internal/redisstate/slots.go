package redisstate

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"time"
)

const (
	// leaseLife is how long a dead replica keeps its slots.
	leaseLife = 3 * time.Second
	// waiterLife is how long a dead replica keeps its waiters in the queue.
	waiterLife = 500 * time.Millisecond
	// A waiting call asks again sooner the nearer it is to the front.
	pollPerWaiter = 3 * time.Millisecond
	longestPoll   = 50 * time.Millisecond
)

// lease is one slot of a pool, held or waited for.
type lease struct{ pool, name string }

// acquire returns {waiters still ahead, milliseconds of pause}: both zero when it took the slot.
// Calls wait in one queue, or the replica that frees a slot would always win it back.
var acquire = script(`
local slots, queue, expiries, pause = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local name, size, leaseLife, waiterLife = ARGV[1], tonumber(ARGV[2]), ARGV[3], ARGV[4]
local function leave(waiter)
	redis.call('ZREM', queue, waiter)
	redis.call('ZREM', expiries, waiter)
end

if redis.call('ZSCORE', slots, name) then return {0, 0} end
local paused = redis.call('PTTL', pause)
if paused > 0 then
	leave(name)
	return {0, paused}
end
redis.call('ZREMRANGEBYSCORE', slots, '-inf', now)
for _, waiter in ipairs(redis.call('ZRANGEBYSCORE', expiries, '-inf', now)) do leave(waiter) end

local ahead = redis.call('ZRANK', queue, name) or redis.call('ZCARD', queue)
local free = size - redis.call('ZCARD', slots)
if ahead < free then
	leave(name)
	redis.call('ZADD', slots, now + leaseLife, name)
	redis.call('PEXPIRE', slots, leaseLife)
	return {0, 0}
end
redis.call('ZADD', queue, 'NX', now, name)
redis.call('ZADD', expiries, now + waiterLife, name)
redis.call('PEXPIRE', queue, waiterLife)
redis.call('PEXPIRE', expiries, waiterLife)
return {ahead - free + 1, 0}`)

var release = script(`
for _, key in ipairs(KEYS) do redis.call('ZREM', key, ARGV[1]) end
return 0`)

// renew takes a key for each lease. It always writes, so that a Redis that is full or read-only counts as away.
var renew = script(`
redis.call('SET', KEYS[1], now, 'PX', ARGV[1])
for i = 2, #KEYS do
	redis.call('ZADD', KEYS[i], now + ARGV[1], ARGV[i])
	redis.call('PEXPIRE', KEYS[i], ARGV[1])
end
return 0`)

var extendPause = script(`
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[1]) then redis.call('SET', KEYS[1], 1, 'PX', ARGV[1]) end
return 0`)

// AcquireSlot waits for one of the pool's size slots. If the tenant is paused it returns for how long instead.
// A slot taken while Redis is away is entered there when it is back.
func (s *Store) AcquireSlot(ctx context.Context, pool string, size int) (func(), time.Duration, error) {
	l := lease{pool, s.replica + "-" + strconv.FormatUint(s.leaseCount.Add(1), 10)}
	keys := append(s.poolKeys(pool), s.prefix+"pause")
	for {
		var outcome []int64
		shared := s.use(ctx, func(ctx context.Context) (err error) {
			outcome, err = acquire.Run(ctx, s.client(), keys, l.name, size, milliseconds(leaseLife), milliseconds(waiterLife)).Int64Slice()
			return err
		})
		if shared && outcome[1] > 0 {
			return nil, time.Duration(outcome[1]) * time.Millisecond, nil
		}
		if !shared || outcome[0] == 0 {
			return s.hold(l), 0, nil
		}
		select {
		case <-time.After(min(time.Duration(outcome[0])*pollPerWaiter, longestPoll)):
		case <-ctx.Done():
			s.use(ctx, s.remover(l))
			return nil, 0, ctx.Err()
		}
	}
}

// Pause holds back every replica's calls. It never shortens a pause.
func (s *Store) Pause(ctx context.Context, duration time.Duration) {
	s.use(ctx, func(ctx context.Context) error {
		return extendPause.Run(ctx, s.client(), []string{s.prefix + "pause"}, milliseconds(duration)).Err()
	})
}

func (s *Store) poolKeys(pool string) []string {
	return []string{s.prefix + "slots:" + pool, s.prefix + "line:" + pool, s.prefix + "places:" + pool}
}

func (s *Store) hold(l lease) (release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.leases[l] = struct{}{}
	return func() {
		s.mu.Lock()
		delete(s.leases, l)
		s.mu.Unlock()
		s.use(context.Background(), s.remover(l))
	}
}

func (s *Store) remover(l lease) func(context.Context) error {
	return func(ctx context.Context) error { return release.Run(ctx, s.client(), s.poolKeys(l.pool), l.name).Err() }
}

func (s *Store) renewLeases(ctx context.Context) error {
	s.mu.Lock()
	held := slices.Collect(maps.Keys(s.leases))
	s.mu.Unlock()
	keys, arguments := []string{s.prefix + "heartbeat"}, []any{milliseconds(leaseLife)}
	for _, l := range held {
		keys, arguments = append(keys, s.poolKeys(l.pool)[0]), append(arguments, l.name)
	}
	if err := renew.Run(ctx, s.client(), keys, arguments...).Err(); err != nil {
		return err
	}

	// A lease that was released meanwhile may just have been put back.
	s.mu.Lock()
	ended := slices.DeleteFunc(held, func(l lease) bool { _, still := s.leases[l]; return still })
	s.mu.Unlock()
	if len(ended) == 0 {
		return nil
	}
	pipeline := s.client().Pipeline()
	for _, l := range ended {
		pipeline.ZRem(ctx, s.poolKeys(l.pool)[0], l.name)
	}
	_, err := pipeline.Exec(ctx)
	return err
}
