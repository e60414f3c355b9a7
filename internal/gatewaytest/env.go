// Package gatewaytest boots the real gateway over loopback HTTP against a recording sample tenant.
// It also has what tests need to read its replies, and to read and change the tenant's rows.
package gatewaytest

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/gateway"
	"zuora-graphql/internal/httpserver"
	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
	"zuora-graphql/zuora/sandbox"
)

// Env is a running gateway. It stops when the test ends.
type Env struct {
	// URL has no path.
	URL    string
	Tenant *sandbox.Tenant
	// StaffKey and Provider are set by SignIn.
	StaffKey string
	Provider *Provider

	t       testing.TB
	environ []string
	client  *http.Client
	logs    logBuffer
	stop    func()
}

// Option changes how a gateway starts.
type Option func(*Env)

// Setting sets one of the gateway's environment variables. The OTEL_ ones need t.Setenv instead.
func Setting(name, value string) Option {
	return func(e *Env) { e.environ = append(e.environ, name+"="+value) }
}

// Tenant chooses how the sample tenant behaves. It always records.
func Tenant(options sandbox.Options) Option {
	options.Record = true
	return func(e *Env) { e.Tenant = sandbox.New(options) }
}

// PortalKey is the one that SignIn sets.
const PortalKey = "portal-key-for-tests"

// SignIn turns on an API key, a portal's key and a loopback identity provider. Requests then go as staff unless Bearer says otherwise.
func SignIn() Option {
	return func(e *Env) {
		e.StaffKey, e.Provider = "staff-key-for-tests", NewProvider(e.t)
		e.environ = append(e.environ, "GATEWAY_API_KEYS="+e.StaffKey, "GATEWAY_PORTAL_KEYS="+PortalKey,
			"GATEWAY_JWKS_URL="+e.Provider.URL, "GATEWAY_JWT_ISSUER="+Issuer, "GATEWAY_JWT_AUDIENCE="+Audience)
	}
}

// Start boots a gateway with default settings, whatever the process's environment holds.
func Start(t testing.TB, options ...Option) *Env {
	t.Helper()
	e := &Env{t: t, environ: []string{"GATEWAY_ADDR=127.0.0.1:0"}}
	return e.start(options)
}

// Replica boots another gateway with the same tenant, sign-in and settings.
func (e *Env) Replica(options ...Option) *Env {
	e.t.Helper()
	replica := &Env{t: e.t, Tenant: e.Tenant, StaffKey: e.StaffKey, Provider: e.Provider, environ: slices.Clone(e.environ)}
	return replica.start(options)
}

func (e *Env) start(options []Option) *Env {
	e.t.Helper()
	for _, option := range options {
		option(e)
	}
	if e.Tenant == nil {
		Tenant(sandbox.Options{})(e)
	}
	input, err := settings.Read(nil, e.environ)
	require.NoError(e.t, err)
	s, err := input.Settings()
	require.NoError(e.t, err)
	require.Empty(e.t, s.Unknown, "no such settings")
	log := logging.New(&e.logs, s.LogLevel)
	g, err := gateway.New(gateway.Config{Settings: s.Given, Logger: &log, Version: "test", SampleTenant: e.Tenant})
	require.NoError(e.t, err)
	server, err := httpserver.Listen(g, s, log)
	require.NoError(e.t, err)

	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(ctx) }()
	e.URL = server.URL()
	e.client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}}
	e.stop = sync.OnceFunc(func() {
		cancel()
		assert.NoError(e.t, <-stopped)
		assert.NoError(e.t, g.Close())
		e.client.CloseIdleConnections()
	})
	e.t.Cleanup(e.stop)
	return e
}

// Stop does what SIGTERM does, and waits until the gateway has stopped.
func (e *Env) Stop() { e.stop() }

// Logs returns the log so far, a JSON object a line. A request's own line may come just after its reply.
func (e *Env) Logs() string {
	e.logs.mu.Lock()
	defer e.logs.mu.Unlock()
	return e.logs.text.String()
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

var (
	// NoRateLimit lets a customer send any number of requests.
	NoRateLimit = Setting("GATEWAY_CUSTOMER_RATE", "0")
	// OpenRegion lets customers read the custom field Region__c.
	OpenRegion = Setting("GATEWAY_CUSTOMER_CUSTOM_FIELDS", "Region__c")
)

// StartParallel boots a gateway for one parallel test.
func StartParallel(t *testing.T, options ...Option) *Env {
	t.Helper()
	t.Parallel()
	return Start(t, options...)
}

// EmptyTenant starts without the sample company.
var EmptyTenant = Tenant(sandbox.Options{Empty: true})
