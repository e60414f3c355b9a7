// Package redisstate keeps what replicas share in Redis: Zuora's slots, the
// throttle, customers' rate limits and shares of the quota, cached replies, reported changes and persisted queries.
// While Redis is away every method answers at once as if there were no other
// replica, and the store rejoins by itself.
package redisstate

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"
	"golang.org/x/time/rate"
)

const (
	// formatVersion is part of every key. Replicas of different releases run side
	// by side, so what is stored under one version never changes its form.
	formatVersion = "v1"
	// tryTimeout is the time for one try. A silent Redis costs the calls under way two of them, and later calls nothing.
	tryTimeout = 500 * time.Millisecond
	heartbeat  = 500 * time.Millisecond
)

// Store is safe for concurrent use.
type Store struct {
	// first is what the URL describes. current differs from it once that has turned out to be part of a cluster.
	first   *connection
	current atomic.Pointer[connection]
	prefix  string
	log     zerolog.Logger
	// proven is set by the first heartbeat that works.
	away, proven atomic.Bool
	// refusal is the last that was logged, while Redis is away.
	refusal atomic.Pointer[string]
	changes changeState
	// fullNotice spaces out the warnings that Redis is full.
	fullNotice rate.Sometimes

	// replica and leaseCount make lease names unique.
	replica    string
	leaseCount atomic.Uint64
	mu         sync.Mutex
	leases     map[lease]struct{}

	stop    context.CancelFunc
	stopped chan struct{}
}

// New returns the store for a tenant, which is any text that identifies it. Redis need not be up.
func New(url, tenant string, log zerolog.Logger) (*Store, error) {
	first, err := connect(url)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Store{
		first: first,
		// The braces keep all of a tenant's keys on one node of a cluster, as the scripts need.
		prefix:  "zuora-graphql:" + formatVersion + ":{" + digest(tenant) + "}:",
		log:     log,
		replica: rand.Text(),
		leases:  map[lease]struct{}{},
		stop:    stop,
		stopped: make(chan struct{}),

		fullNotice: rate.Sometimes{Interval: 10 * time.Minute},
	}
	s.current.Store(first)
	go s.watch(ctx)
	return s, nil
}

// Close ends the heartbeat and the connections. Slots still held lapse.
func (s *Store) Close() {
	s.stop()
	<-s.stopped
	_, _ = s.first.Close(), s.client().Close() // a second Close has nothing left to do
}

// Up reports whether state is shared: Redis has run all that the store needs, and has failed nothing since.
func (s *Store) Up() bool { return s.proven.Load() && !s.away.Load() }

func (s *Store) client() redis.UniversalClient { return s.current.Load().UniversalClient }

// watch keeps this replica's slots alive, and is what finds that Redis is back.
func (s *Store) watch(ctx context.Context) {
	defer close(s.stopped)
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for {
		if s.try(ctx, s.beat) {
			s.proven.Store(true)
			s.refusal.Store(nil)
			if s.away.Swap(false) {
				s.log.Info().Msg("Redis is back; sharing state with the other replicas again")
			}
		}
		if cluster, ok := s.client().(*redis.ClusterClient); ok && !s.Up() {
			cluster.ReloadState(ctx) // a dead master sends no word of its successor
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

func (s *Store) beat(ctx context.Context) error {
	if err := s.rehearse(ctx); err != nil {
		return err
	}
	if err := s.renewLeases(ctx); err != nil {
		return err
	}
	return s.checkChanges(ctx)
}

// use runs the commands unless Redis is away, and reports whether they succeeded.
func (s *Store) use(ctx context.Context, commands func(context.Context) error) bool {
	return !s.away.Load() && s.try(ctx, commands)
}

// try is deaf to the caller's hanging up, which says nothing about Redis and would leave the outcome unknown.
func (s *Store) try(ctx context.Context, commands func(context.Context) error) bool {
	once := func() error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), tryTimeout)
		defer cancel()
		return commands(ctx)
	}
	err := once()
	for tries := 0; outOfMemory(err) && tries < mostHalvings; tries++ {
		s.makeRoom(ctx)
		err = once()
	}
	_, moved := redis.IsMovedError(err)
	if moved {
		s.joinCluster()
	}
	// The fault may be this replica's own stall under load, which is just when the shared cap matters.
	if moved || err != nil && !s.away.Load() {
		err = once()
	}
	if err != nil {
		s.noteFailure(err)
	}
	return err == nil
}

// noteFailure logs an outage once, and each different refusal in it, since only the operator can end those.
func (s *Store) noteFailure(err error) {
	// A restart or a failover may lose changes. The log shows either by itself, but only where it can ask which server it is on.
	if !s.changes.knowsServer.Load() {
		s.changes.doubts.Add(1)
	}
	wasAway, cause := s.away.Swap(true), s.describe(err)
	if _, refused := errors.AsType[redis.Error](err); refused {
		if last := s.refusal.Swap(&cause); last == nil || *last != cause {
			s.log.Warn().Str("cause", cause).Msg("Redis refuses this replica, which shares nothing and goes on with local state until that ends")
		}
	} else if !wasAway {
		s.log.Warn().Str("cause", cause).Msg("Redis is away; this replica goes on with local state until it is back")
	}
}

// joinCluster acts on a redirect from what the URL gave as a single server.
func (s *Store) joinCluster() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if single, ok := s.client().(*redis.Client); ok {
		s.current.Store(asCluster(single))
		s.log.Info().Msg("the Redis URL names one node of a cluster; using the whole cluster")
	}
}

func (s *Store) describe(err error) string {
	cause := err.Error()
	// The rest of this error repeats the command's arguments.
	if redis.HasErrorPrefix(err, "unknown command") {
		cause, _, _ = strings.Cut(cause, ", with args")
		cause += "; if the URL names a Sentinel, write it as redis+sentinel://host:26379/master"
	}
	for _, secret := range s.first.secrets {
		if secret != "" {
			cause = strings.ReplaceAll(cause, secret, "[secret]")
		}
	}
	return cause
}

// digest makes any text fit for a key, and keeps it from those who can list keys.
func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:16])
}

// timedScript is a script that knows the time.
type timedScript struct{ *redis.Script }

// script gives the source `micros` and `now`, in milliseconds. Replicas' clocks differ, so those are by Redis's clock.
// Some managed servers let no script read that, and there the replica's own stands in.
func script(source string) timedScript {
	return timedScript{redis.NewScript(`
local micros, time = tonumber(table.remove(ARGV)), redis.pcall('TIME')
if time[1] then micros = time[1] * 1000000 + time[2] end
local now = math.floor(micros / 1000)
` + source)}
}

// Run is redis.Script's.
func (s timedScript) Run(ctx context.Context, client redis.Scripter, keys []string, arguments ...any) *redis.Cmd {
	return s.Script.Run(ctx, client, keys, append(slices.Clip(arguments), time.Now().UnixMicro())...)
}

// milliseconds rounds up, since Redis takes no expiry of zero.
func milliseconds(d time.Duration) int64 { return (d + time.Millisecond - 1).Milliseconds() }
