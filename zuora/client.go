// Package zuora is a read-only client for Zuora: Object Query, ZOQL and some v1
// routes, within the tenant's limits. It knows no GraphQL.
//
// This package writes each API's requests and reads its replies. In between, every
// call takes one path, in internal/pipeline: it is counted against its [Scope], looked
// up in the cache, joined to an identical call, admitted, sent and retried.
package zuora

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"zuora-graphql/zuora/internal/pipeline"
)

// outageCheckPaths are lists that every tenant has. There are two so that one broken object is no outage.
var outageCheckPaths = [...]string{"accounts", "products"}

// Client is safe for concurrent use.
type Client struct {
	config           Config
	restURL, soapURL *url.URL
	pipeline         *pipeline.Pipeline
	oauth            *pipeline.Session
	changes          pipeline.ChangeLog

	mu sync.Mutex
	// soapSessions are by the endpoint's path.
	soapSessions map[string]*pipeline.Session
}

// New checks the config and makes no call. Zero limits take their defaults.
func New(config Config) (*Client, error) {
	config.fillDefaults()
	return newClient(config, pipeline.NewTransport(config.MaxConcurrency))
}

func newClient(config Config, transport http.RoundTripper) (*Client, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	restURL, soapURL, err := config.endpoints()
	if err != nil {
		return nil, err
	}
	changes, err := config.changeLog()
	if err != nil {
		return nil, err
	}
	c := &Client{config: config, changes: changes, restURL: restURL, soapURL: soapURL, soapSessions: map[string]*pipeline.Session{}}
	c.pipeline = pipeline.New(pipeline.Config{
		MaxConcurrency: config.MaxConcurrency, MaxWaiting: config.MaxWaiting, MaxReplyBytes: config.MaxReplyBytes,
		QuotaReserve: config.QuotaReserve, CustomerShare: config.CustomerShare,
		CacheTTL: config.CacheTTL, CacheStale: config.CacheStale, CacheBytes: config.CacheBytes,
		Changes: changes, ChangeLag: config.ChangeLag,
		Shared: config.Shared, OnCall: config.OnCall, Log: config.Log,

		CacheNamespace: strings.Join([]string{config.ClientID, config.SOAPUsername, config.EntityID, config.OrgIDs, config.Version, ""}, "\n"),
		Header:         config.header(),
		Secrets:        []string{config.ClientSecret, config.SOAPPassword},
		Transport:      transport,
	})
	c.oauth = c.pipeline.NewSession(c.tokenRequest)
	for _, path := range outageCheckPaths {
		check, err := c.listRequest(Query{Path: path, Fields: []string{"id"}, PageSize: 1})
		if err != nil {
			return nil, err
		}
		c.pipeline.OutageChecks = append(c.pipeline.OutageChecks, check)
	}
	return c, nil
}

// Close fails the calls in flight, and releases connections and background work.
func (c *Client) Close() { c.pipeline.Close() }

// Quota returns the calls left in the tenant's window, as Zuora last reported them.
func (c *Client) Quota() (remaining int, known bool) { return c.pipeline.Quota() }

// CacheUse returns the bytes that this client's cache holds, and how many entries it has dropped for room before their time.
func (c *Client) CacheUse() (bytes, evictions int64) { return c.pipeline.CacheUse() }

// ServesStale reports whether cached replies may stand in for Zuora.
func (c *Client) ServesStale() bool { return c.config.CacheStale > 0 }

// LastAnswer returns when Zuora last gave this client rows. It is the zero time unless the client ServesStale.
func (c *Client) LastAnswer() time.Time { return c.pipeline.LastAnswer() }
