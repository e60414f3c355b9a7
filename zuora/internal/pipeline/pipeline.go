// Package pipeline carries every call to Zuora, whatever its API.
//
// A Request is counted against its Scope and looked up in the cache (request.go),
// joins an identical call in flight (singleflight.go), is retried (retry.go), waits
// for the governor (admit.go) and is sent (exchange.go). Its reply is read by the
// request, or classified as a failure (classify.go).
package pipeline

import (
	"context"
	"fmt"
	"net/http"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"zuora-graphql/zuora/internal/governor"
)

// Config is the pipeline's part of zuora.Config, which explains the fields that they have in common.
type Config struct {
	MaxConcurrency, MaxWaiting      int
	MaxReplyBytes                   int64
	QuotaReserve, CustomerShare     float64
	CacheTTL, CacheStale, ChangeLag time.Duration
	CacheBytes                      int64
	Shared                          SharedState
	OnCall                          func(ctx context.Context, call Call)
	Log                             zerolog.Logger

	// Changes is nil unless changes are reported.
	Changes ChangeLog
	// CacheNamespace is all that a reply depends on besides its request, which replicas may differ in.
	CacheNamespace string
	// Header is what every data call carries.
	Header http.Header
	// Secrets are removed from the text of errors.
	Secrets   []string
	Transport http.RoundTripper
}

// stamps reports whether what is read is marked with its reader and with the last change.
func (c *Config) stamps() bool { return c.Changes != nil || c.CacheStale > 0 }

// Pipeline is safe for concurrent use.
type Pipeline struct {
	// OutageChecks are tried in turn when calls keep failing. Set them before the first call.
	OutageChecks []*Request

	config Config

	objectQuery, other pool
	// downloads bounds the slots of other that streams hold.
	downloads   pool
	quota       *governor.Quota
	shares      *governor.Shares
	pauseNotice rate.Sometimes
	retries     *governor.RetryBudget
	breaker     governor.Breaker
	inFlight    inFlight
	cache       *cache
	lastAnswer  atomic.Pointer[time.Time]

	// life ends with Close, and with it all background work.
	life    context.Context
	end     context.CancelFunc
	closing sync.RWMutex
	work    sync.WaitGroup
}

// New makes no call.
func New(config Config) *Pipeline {
	otherSlots := max(config.MaxConcurrency/4, 1)
	p := &Pipeline{
		config:      config,
		objectQuery: pool{"object-query", governor.NewPool(config.MaxConcurrency, config.MaxWaiting)},
		other:       pool{"other", governor.NewPool(otherSlots, config.MaxWaiting)},
		downloads:   pool{"downloads", governor.NewPool(downloadSlots(otherSlots), config.MaxWaiting)},
		quota:       governor.NewQuota(config.QuotaReserve),
		shares:      governor.NewShares(config.CustomerShare),
		pauseNotice: rate.Sometimes{Interval: 10 * time.Second},
		retries:     governor.NewRetryBudget(max(2*config.MaxConcurrency, minRetryBurst)),
		inFlight:    inFlight{byKey: map[string]*task{}},
		cache:       newCache(config),
	}
	p.life, p.end = context.WithCancel(context.Background())
	p.breaker.StartCheck, p.breaker.OnChange = p.startOutageCheck, p.logOutage
	return p
}

// Close fails the calls in flight, and releases connections and background work.
func (p *Pipeline) Close() {
	p.closing.Lock()
	p.end()
	p.closing.Unlock()
	p.work.Wait()
	if transport, ok := p.config.Transport.(*http.Transport); ok {
		transport.CloseIdleConnections()
	}
}

// Quota returns the calls left in the tenant's window, as Zuora last reported them.
func (p *Pipeline) Quota() (remaining int, known bool) { return p.quota.Remaining() }

// background runs work in a goroutine that Close waits for, then always calls
// done with its outcome. A panic is that outcome, and costs nothing else.
func (p *Pipeline) background(work func() error, done func(error)) {
	p.closing.RLock()
	if p.life.Err() != nil {
		p.closing.RUnlock()
		done(ErrClosed)
		return
	}
	p.work.Add(1)
	p.closing.RUnlock()
	go func() {
		defer p.work.Done()
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				p.config.Log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("a call to Zuora panicked")
				err = ErrPanicked
			}
			done(err)
		}()
		err = work()
	}()
}
