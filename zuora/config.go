package zuora

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/zuora/internal/governor"
)

// Config says which tenant to read, and how gently.
type Config struct {
	BaseURL, ClientID, ClientSecret string
	EntityID, OrgIDs, Version       string
	// With a SOAPUsername, ZOQL goes over SOAP. An empty SOAPURL is derived from BaseURL.
	SOAPURL, SOAPUsername, SOAPPassword string
	// MaxConcurrency bounds the Object Query calls in flight; other calls get a quarter of it.
	// MaxWaiting bounds the calls that wait for each of the two pools.
	MaxConcurrency, MaxWaiting int
	// MaxReplyBytes bounds a reply, after decompression too.
	MaxReplyBytes int64
	// QuotaReserve is the share (0 to 1) of the tenant's quota that is left to others.
	QuotaReserve float64
	// CustomerShare is the share (0 to 1) of each window of that quota that one customer may use. Zero is no limit.
	CustomerShare float64
	// CacheTTL is how long a reply is reused. CacheStale is how much longer it may stand in
	// when Zuora fails, is away or throttles. With both at zero the cache is off.
	CacheTTL, CacheStale time.Duration
	CacheBytes           int64
	// Changes says that [Client.ReportChange] is told when Zuora's data changes. With it or with CacheStale,
	// a customer reuses only what was read for the same Scope.Accounts and Scope.Question.
	Changes bool
	// ChangeLag is how long after a change nothing that it concerns is kept. Zero is DefaultChangeLag.
	ChangeLag time.Duration
	// Shared, if set, is the state that replicas share.
	Shared SharedState
	// OnCall, if set, hears of every finished call, on the context of the request that asked for it.
	// That request may have ended by then.
	OnCall func(ctx context.Context, call Call)
	Log    zerolog.Logger
}

// SharedState lets replicas act as one client. While its store is away it acts
// as if there were no other replica: every slot is free and nothing is found.
type SharedState interface {
	// AcquireSlot waits for one of the pool's size slots. If the tenant is paused it returns
	// for how long instead, and no release. Its only error is the context's.
	AcquireSlot(ctx context.Context, pool string, size int) (release func(), paused time.Duration, err error)
	// Pause holds back every replica's calls.
	Pause(ctx context.Context, duration time.Duration)
	// Reply returns a saved body and the time that it has left.
	Reply(ctx context.Context, key string) (body []byte, life time.Duration, found bool)
	// SaveReply keeps a body, dropping the oldest so that all of them stay within maxBytes.
	SaveReply(ctx context.Context, key string, body []byte, life time.Duration, maxBytes int64)
}

// SharedQuota is a SharedState's optional extension, with which Config.CustomerShare holds across replicas.
type SharedQuota interface {
	// Charge counts one call of the customer's if every window has room for it, and otherwise
	// returns how long until they do. While its store is away it returns zero.
	Charge(ctx context.Context, customer string, windows []Window) (retryAfter time.Duration)
}

// Window allows a number of Calls in any span of its Length.
type Window = governor.Window

func (c *Config) check() error {
	switch {
	case c.ClientID == "" || c.ClientSecret == "":
		return errors.New("the Zuora client id and client secret are both needed")
	case (c.SOAPUsername == "") != (c.SOAPPassword == ""):
		return errors.New("the Zuora SOAP username and password go together: set both or neither")
	case !fitsXML(c.SOAPUsername) || !fitsXML(c.SOAPPassword):
		return errors.New("the Zuora SOAP username or password holds a control character, which XML cannot carry")
	case c.MaxConcurrency < 0 || c.MaxWaiting < 0 || c.MaxReplyBytes < 0 || min(c.CacheTTL, c.CacheStale, c.ChangeLag) < 0 || c.CacheBytes < 0:
		return errors.New("the Zuora client's limits cannot be negative")
	case !(c.QuotaReserve >= 0 && c.QuotaReserve <= 1):
		return fmt.Errorf("the quota reserve is a share from 0 to 1, not %v", c.QuotaReserve)
	case !(c.CustomerShare >= 0 && c.CustomerShare <= 1):
		return fmt.Errorf("the customer share is from 0 to 1, not %v", c.CustomerShare)
	case !fitsHeader(c.EntityID + c.OrgIDs + c.Version):
		return errors.New("the Zuora entity id, org ids and version are sent as headers, and must be printable ASCII")
	}
	return nil
}

func (c *Config) fillDefaults() {
	c.Version = cmp.Or(c.Version, "2025-08-12")
	c.MaxConcurrency = cmp.Or(c.MaxConcurrency, 40)
	c.MaxWaiting = cmp.Or(c.MaxWaiting, 1000)
	c.MaxReplyBytes = min(cmp.Or(c.MaxReplyBytes, 64<<20), 1<<40)
	c.CacheBytes = cmp.Or(c.CacheBytes, 64<<20)
	c.ChangeLag = cmp.Or(c.ChangeLag, DefaultChangeLag)
}

func (c *Config) header() http.Header {
	header := http.Header{"Zuora-Version": {c.Version}}
	if c.EntityID != "" {
		header.Set("Zuora-Entity-Ids", c.EntityID)
	}
	if c.OrgIDs != "" {
		header.Set("Zuora-Org-Ids", c.OrgIDs)
	}
	return header
}

func fitsHeader(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}
