// Package zuora is a read-only client for Zuora: sign-in, Object Query, ZOQL
// and v1 usage, within the tenant's limits. It knows no GraphQL.
//
// Every operation takes one path. It is counted against its Scope and looked up
// in the cache (request.go), joins an identical call in flight (flight.go), is
// retried (retry.go), waits for the governor (admit.go), is sent (exchange.go)
// and has its reply read (reply.go, soap.go) or judged a failure (failure.go).
package zuora

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"zuora-graphql/zuora/internal/governor"
)

// Client is safe for concurrent use.
type Client struct {
	config           Config
	restURL, soapURL *url.URL
	transport        http.RoundTripper
	// header is what every data call carries.
	header       http.Header
	oauth, login *session

	objectQuery, other pool
	quota              *governor.Quota
	pauseNotice        rate.Sometimes
	retries            *governor.RetryBudget
	breaker            governor.Breaker
	flights            flights
	cache              *cache

	// life ends with Close, and with it all background work.
	life    context.Context
	end     context.CancelFunc
	closing sync.RWMutex
	work    sync.WaitGroup
}

// New checks the config and makes no call. Zero limits take their defaults.
func New(config Config) (*Client, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	config.fillDefaults()
	restURL, soapURL, err := config.endpoints()
	if err != nil {
		return nil, err
	}
	c := &Client{
		config:      config,
		restURL:     restURL,
		soapURL:     soapURL,
		transport:   newTransport(config.MaxConcurrency),
		header:      config.header(),
		objectQuery: pool{"object-query", governor.NewPool(config.MaxConcurrency, config.MaxWaiting)},
		other:       pool{"other", governor.NewPool(max(config.MaxConcurrency/4, 1), config.MaxWaiting)},
		quota:       governor.NewQuota(config.QuotaReserve),
		pauseNotice: rate.Sometimes{Interval: 10 * time.Second},
		retries:     governor.NewRetryBudget(max(2*config.MaxConcurrency, minRetryBurst)),
		flights:     flights{byKey: map[string]*flight{}},
		cache:       newCache(config),
	}
	c.life, c.end = context.WithCancel(context.Background())
	c.oauth, c.login = newSession(c, c.tokenRequest), newSession(c, c.loginRequest)
	c.breaker.StartCheck, c.breaker.OnChange = c.startOutageCheck, c.logOutage
	return c, nil
}

// Close fails the calls in flight, and releases connections and background work.
func (c *Client) Close() {
	c.closing.Lock()
	c.end()
	c.closing.Unlock()
	c.work.Wait()
	if transport, ok := c.transport.(*http.Transport); ok {
		transport.CloseIdleConnections()
	}
}

// Quota returns the calls left in the tenant's window, as Zuora last reported them.
func (c *Client) Quota() (remaining int, known bool) { return c.quota.Remaining() }

// background runs work in a goroutine that Close waits for, then always calls
// done with its outcome. A panic is that outcome, and costs nothing else.
func (c *Client) background(work func() error, done func(error)) {
	c.closing.RLock()
	if c.life.Err() != nil {
		c.closing.RUnlock()
		done(errClosed)
		return
	}
	c.work.Add(1)
	c.closing.RUnlock()
	go func() {
		defer c.work.Done()
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				c.config.Log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("a call to Zuora panicked")
				err = errPanicked
			}
			done(err)
		}()
		err = work()
	}()
}
