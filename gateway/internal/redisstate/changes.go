package redisstate

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"zuora-graphql/zuora"
)

var _ zuora.SharedChanges = (*Store)(nil)

const (
	changesKey = "changes"
	// changesLife only clears the log away after the last replica has gone.
	changesLife = 24 * time.Hour
	// idsPerCall keeps a bill run's change from holding Redis up.
	idsPerCall = 500
)

// changeLog reads the history, after recording a change if it is told to.
//
// The log is one sorted set, so that Redis evicts all of it or none. A change's number is Redis's time in microseconds,
// raised if need be past the one before. Each account's digest has its last change as its score. Four members have negative
// scores, which keeps them clear of the trimming: the epoch, the latest change, the general floor, and the server that holds the log.
//
// A log that is missing, comes from another server or is behind what the replica has seen may have lost changes, and starts
// again in a new epoch. A replica that finds an epoch new to it, or has doubts, records a change to all: one may just have been lost.
var changeLog = script(`
local log, action, doubtful = KEYS[1], ARGV[1], ARGV[2] == '1'
local knownEpoch, knownLatest, newEpoch, room, life = tonumber(ARGV[3]), tonumber(ARGV[4]), tonumber(ARGV[5]), tonumber(ARGV[6]), ARGV[7]
local firstID = 8
local function get(name) return math.abs(tonumber(redis.call('ZSCORE', log, name)) or 0) end
local function set(name, score) redis.call('ZADD', log, string.format('%.0f', score), name) end

local info = redis.pcall('INFO', 'replication')
local id = type(info) == 'string' and string.match(info, 'master_replid:(%x+)')
local server = id and tonumber(string.sub(id, 1, 12), 16) + 1 or 0

local epoch, latest, general = get('!epoch'), get('!latest'), get('!general')
if epoch == 0 or server ~= 0 and get('!server') ~= server or epoch == knownEpoch and latest < knownLatest then
	doubtful = doubtful or epoch ~= 0
	redis.call('DEL', log)
	epoch, latest, general = newEpoch, 0, 0
	set('!epoch', -epoch)
	for name, score in pairs({['!server'] = server, ['!latest'] = 0, ['!general'] = 0}) do set(name, -score) end
end
doubtful = doubtful or knownEpoch ~= 0 and knownEpoch ~= epoch

if doubtful or action == 'record' then
	latest = math.max(micros, latest + 1)
	if doubtful or #ARGV < firstID then
		general = latest
		redis.call('ZREMRANGEBYSCORE', log, '(0', '+inf')
	else
		for i = firstID, #ARGV do set(ARGV[i], latest) end
		local excess = redis.call('ZCARD', log) - 4 - room
		if excess > 0 then
			local forgotten = redis.call('ZRANGE', log, 4, 3 + excess, 'WITHSCORES')
			for i = 1, #forgotten, 2 do redis.call('ZREM', log, forgotten[i]) end
			general = math.max(general, tonumber(forgotten[#forgotten]))
		end
	end
	set('!latest', -latest)
	set('!general', -general)
end
-- This write also fails on a server that is no longer the master.
redis.call('PEXPIRE', log, life)

local floor = latest
if action == 'read' and #ARGV >= firstID then
	floor = general
	for i = firstID, #ARGV do floor = math.max(floor, get(ARGV[i])) end
end
return {epoch, latest, floor, micros - floor, server, general, micros - general}`)

// changeState is what this replica knows of the log.
type changeState struct {
	// doubts counts the failures that may have cost a change.
	doubts atomic.Int64
	// used is false for a replica that is told of no changes.
	used atomic.Bool
	// knowsServer says that the log could last tell which server holds it.
	knowsServer atomic.Bool

	mu sync.Mutex
	known
	noInfo sync.Once
}

type known struct {
	epoch, latest int64
	// settled is how many of the doubts a change to all has made good.
	settled int64
}

func (c *changeState) get() known {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.known
}

// learn takes in the reply to a call that was made knowing before. A reply that another has overtaken names no new epoch.
func (c *changeState) learn(before, after known) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.settled = max(c.settled, after.settled)
	switch c.epoch {
	case after.epoch:
		c.latest = max(c.latest, after.latest)
	case before.epoch:
		c.epoch, c.latest = after.epoch, after.latest
	}
}

// RecordChange returns once every replica's History will show the change. No ids means every account.
func (s *Store) RecordChange(ctx context.Context, accountIDs []string) (recorded bool) {
	batches := [][]string{nil}
	if len(accountIDs) > 0 {
		batches = slices.Collect(slices.Chunk(accountIDs, idsPerCall))
	}
	for _, ids := range batches {
		if _, ok := s.useChangeLog(ctx, "record", ids); !ok {
			s.changes.doubts.Add(1)
			return false
		}
	}
	return true
}

// History takes one round trip, however many the accounts are.
func (s *Store) History(ctx context.Context, accountIDs []string) (history zuora.History, known bool) {
	return s.useChangeLog(ctx, "read", accountIDs)
}

func (s *Store) useChangeLog(ctx context.Context, action string, ids []string) (history zuora.History, ok bool) {
	s.changes.used.Store(true)
	ok = s.use(ctx, func(ctx context.Context) (err error) {
		history, err = s.runChangeLog(ctx, action, ids)
		return err
	})
	return history, ok
}

// checkChanges lets the others hear of this replica's doubts even while it has no requests.
func (s *Store) checkChanges(ctx context.Context) (err error) {
	if s.changes.used.Load() {
		_, err = s.runChangeLog(ctx, "read", nil)
	}
	return err
}

func (s *Store) runChangeLog(ctx context.Context, action string, ids []string) (zuora.History, error) {
	before, doubts := s.changes.get(), s.changes.doubts.Load()
	arguments := make([]any, 0, 7+len(ids))
	arguments = append(arguments, action, doubts > before.settled, before.epoch, before.latest, newEpoch(), zuora.MaxChangedAccounts, milliseconds(changesLife))
	for _, id := range ids {
		arguments = append(arguments, digest(id))
	}
	reply, err := changeLog.Run(ctx, s.client(), []string{s.prefix + changesKey}, arguments...).Int64Slice()
	if err != nil {
		return zuora.History{}, err
	}
	epoch, latest, floor, since, server := reply[0], reply[1], reply[2], reply[3], reply[4]
	s.changes.learn(before, known{epoch, latest, doubts})
	if s.changes.knowsServer.Store(server != 0); server == 0 {
		s.changes.noInfo.Do(func() {
			s.log.Warn().Msg("Redis lets no script of this replica run INFO, so every lost connection empties the cache, in case it was a failover; grant +info if the server allows")
		})
	}
	return zuora.History{
		Epoch: strconv.FormatInt(epoch, 36), Latest: latest, Floor: floor, Since: time.Duration(since) * time.Microsecond,
		ToAll: &zuora.ChangeToAll{Floor: reply[5], Since: time.Duration(reply[6]) * time.Microsecond},
	}, nil
}

// newEpoch returns a number above zero that Lua holds exactly.
func newEpoch() int64 { return 1 + rand.Int64N(1<<52) }
