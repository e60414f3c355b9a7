// Package gateway embeds zuora-graphql in a Go program: settings in, an http.Handler out.
//
// The handler serves what the command does: /graphql, GraphiQL, the PDF links, /changes, /healthz, /readyz and /metrics.
// Listening, timeouts on connections and shutdown are left to the program's own server.
package gateway

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
)

// Config describes a gateway. The zero value serves the sample tenant, to this machine only.
// Fields may be added, so name those that you set.
type Config struct {
	// Settings holds values by their documented names, such as "ZUORA_BASE_URL". An empty value means the
	// default, and an unknown name is an error. The environment is read only for the OTEL_ and proxy variables.
	Settings map[string]string

	// Logger takes the gateway's log. If it is nil, the log goes to standard error at GATEWAY_LOG_LEVEL.
	Logger *zerolog.Logger

	// Identify, if set, says who sent a request, in place of the gateway's API keys and JWTs. An error is
	// answered with 401, and its text is neither shown nor logged. It is called concurrently, and must not
	// read the body. It is not asked about PDF links, which carry their own proof.
	Identify func(*http.Request) (Caller, error)

	// PathPrefix is the path under which the handler is mounted, such as "/billing".
	// The handler removes it from requests itself, and adds it to its links.
	PathPrefix string

	// Version labels the metrics and traces.
	Version string

	// SampleTenant, if set, answers the Zuora calls when Settings name no tenant.
	// It is for tests, with a tenant from package zuora/sandbox.
	SampleTenant http.Handler
}

// Caller is who sent a request. One that is not staff and has no accounts is answered with 403.
type Caller struct {
	// Staff read the whole tenant.
	Staff bool
	// AccountIDs are the Zuora ids, not the numbers, of the accounts that a customer may read.
	// A caller whose list is not nil is a customer, even with Staff set.
	AccountIDs []string
	// Subject tells callers apart for rate limits and shares of Zuora's quota, as a user's id does.
	// Without one, a customer is known by their accounts, and all staff count as one.
	Subject string
}

// Gateway is an http.Handler, and is safe for concurrent use.
type Gateway struct {
	handler http.Handler
	// reportChange is nil unless changes are reported.
	reportChange func(context.Context, Change) error
	closers      []func()
	closeOnce    sync.Once
}

var pathPrefix = regexp.MustCompile(`^(/[\w~-][\w.~-]*)*$`)

// New returns a gateway, or every problem with its settings. It waits for neither Zuora, Redis nor the JWKS.
func New(config Config) (*Gateway, error) {
	if config.PathPrefix = strings.TrimRight(config.PathPrefix, "/"); !pathPrefix.MatchString(config.PathPrefix) {
		return nil, fmt.Errorf("the path prefix %q is not a plain path, such as /billing", config.PathPrefix)
	}
	input, err := settings.FromValues(config.Settings)
	if err != nil {
		return nil, err
	}
	input.HostSignIn = config.Identify != nil
	s, err := input.Settings()
	if err != nil {
		return nil, err
	}
	log := logging.New(os.Stderr, s.LogLevel)
	if config.Logger != nil {
		log = *config.Logger
	}

	g := new(Gateway)
	if err := g.wire(config, s, log); err != nil {
		_ = g.Close()
		return nil, err
	}
	logSettings(s, log)
	return g, nil
}

// ServeHTTP answers a request to any of the gateway's routes.
func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) { g.handler.ServeHTTP(w, r) }

// Close ends the gateway's connections and goroutines, and sends its last traces. Requests that still need
// Zuora fail, so shut the server down first. A second call does nothing.
func (g *Gateway) Close() error {
	g.closeOnce.Do(func() {
		for _, closer := range slices.Backward(g.closers) {
			closer()
		}
	})
	return nil
}

func logSettings(s *settings.Settings, log zerolog.Logger) {
	if s.Sandbox() {
		log.Info().Msg("Serving SAMPLE DATA from the sample tenant. For your own tenant, set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET")
	} else {
		log.Info().Str("tenant", s.Zuora.BaseURL).Msg("Serving a Zuora tenant. To check the connection, run: zuora-graphql doctor")
	}
	for _, warning := range s.Warnings {
		log.Warn().Msg(warning)
	}
}
