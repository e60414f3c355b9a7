// Package redisstate keeps what replicas share in Redis: Zuora's slots, the
// throttle, customers' rate limits, cached replies and persisted queries.
// While Redis is away every method answers at once as if there were no other
// replica, and the store rejoins by itself.
package redisstate

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"github.com/redis/go-redis/v9/maintnotifications"
	"github.com/rs/zerolog"
)

const (
	// formatVersion is part of every key. Replicas of different releases run side
	// by side, so what is stored under one version never changes its form.
	formatVersion = "v1"
	// patience is the time for one try. A silent Redis costs the calls under way two of them, and later calls nothing.
	patience  = 500 * time.Millisecond
	heartbeat = 500 * time.Millisecond
)

// The client would print each failed dial to stderr. The store logs the outage once instead.
func init() { logging.Disable() }

// Store is safe for concurrent use.
type Store struct {
	redis    *redis.Client
	prefix   string
	log      zerolog.Logger
	password string
	away     atomic.Bool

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
	options, err := redis.ParseURL(strings.TrimSpace(url))
	if err != nil {
		// The parser's error would repeat the URL, password and all.
		return nil, errors.New("the Redis URL must look like redis://user:password@host:6379/0, or rediss:// for TLS, with special characters percent-encoded")
	}
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout, options.PoolTimeout = patience, patience, patience, patience
	options.ContextTimeoutEnabled, options.DisableIdentity = true, true
	options.MaxRetries, options.DialerRetries = -1, 1
	options.MaintNotificationsConfig = &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}

	ctx, stop := context.WithCancel(context.Background())
	s := &Store{
		redis:    redis.NewClient(options),
		prefix:   "zuora-graphql:" + formatVersion + ":{" + digest(tenant) + "}:",
		log:      log,
		password: options.Password,
		replica:  rand.Text(),
		leases:   map[lease]struct{}{},
		stop:     stop,
		stopped:  make(chan struct{}),
	}
	go s.watch(ctx)
	return s, nil
}

// Close ends the heartbeat and the connections. Slots still held lapse.
func (s *Store) Close() {
	s.stop()
	<-s.stopped
	_ = s.redis.Close() // a second Close has nothing left to do
}

// watch keeps this replica's slots alive, and is what finds that Redis is back.
func (s *Store) watch(ctx context.Context) {
	defer close(s.stopped)
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for {
		if s.try(ctx, s.renewLeases) && s.away.Swap(false) {
			s.log.Info().Msg("Redis is back; sharing state with the other replicas again")
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// use runs the commands unless Redis is away, and reports whether they succeeded.
func (s *Store) use(ctx context.Context, commands func(context.Context) error) bool {
	return !s.away.Load() && s.try(ctx, commands)
}

// try is deaf to the caller's hanging up, which says nothing about Redis and would leave the outcome unknown.
func (s *Store) try(ctx context.Context, commands func(context.Context) error) bool {
	once := func() error {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
		defer cancel()
		return commands(ctx)
	}
	err := once()
	// The fault may be this replica's own stall under load, which is just when the shared cap matters.
	if err != nil && !s.away.Load() {
		err = once()
	}
	if err != nil && !s.away.Swap(true) {
		cause := err.Error()
		if s.password != "" {
			cause = strings.ReplaceAll(cause, s.password, "[secret]")
		}
		s.log.Warn().Str("cause", cause).Msg("Redis is away; this replica goes on with local state until it is back")
	}
	return err == nil
}

// digest makes any text fit for a key, and keeps it from those who can list keys.
func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:16])
}

// script gives the source `now`, in milliseconds by Redis's clock, since replicas' clocks differ.
func script(source string) *redis.Script {
	return redis.NewScript(`
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
` + source)
}

// milliseconds rounds up, since Redis takes no expiry of zero.
func milliseconds(d time.Duration) int64 { return (d + time.Millisecond - 1).Milliseconds() }
