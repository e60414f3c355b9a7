// Package gateway wires the parts into a running server, for main and for tests alike.
package gateway

import (
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"zuora-graphql/gateway/internal/graphiql"
	"zuora-graphql/gateway/internal/httpapi"
	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/gateway/internal/redisstate"
	"zuora-graphql/internal/auth"
	"zuora-graphql/internal/settings"
	"zuora-graphql/internal/telemetry"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
)

// Options are what a gateway needs besides its settings.
type Options struct {
	Log     zerolog.Logger
	Version string
	// Sandbox, if set, replaces the sample company when the settings name no tenant.
	Sandbox http.Handler
}

// Gateway holds its port from New until Serve returns.
type Gateway struct {
	settings *settings.Settings
	options  Options
	listener net.Listener
	api      *httpapi.Server
	closers  []func()
}

// New builds a gateway and opens its port. It waits for neither Zuora, Redis nor the JWKS. Serve must follow.
func New(s *settings.Settings, options Options) (*Gateway, error) {
	if err := s.CheckAddr(); err != nil {
		return nil, err
	}
	g := &Gateway{settings: s, options: options}
	if err := g.wire(); err != nil {
		g.close()
		return nil, err
	}
	var err error
	if g.listener, err = net.Listen("tcp", s.Addr); err != nil {
		g.close()
		return nil, fmt.Errorf("%w; choose another address with GATEWAY_ADDR", err)
	}
	return g, nil
}

func (g *Gateway) wire() error {
	s, log := g.settings, g.options.Log
	documents := persisted.Options{TrustedOnly: s.TrustedDocumentsOnly, AutomaticBytes: s.APQBytes}
	var err error
	if documents.Trusted, err = readManifest(s.TrustedDocuments, log); err != nil {
		return fmt.Errorf("GATEWAY_TRUSTED_DOCUMENTS: %w", err)
	}

	config, stopTenant, err := Tenant(s, g.options)
	if err != nil {
		return err
	}
	g.closers = append(g.closers, stopTenant)

	var buckets auth.SharedBuckets
	if s.RedisURL != "" {
		store, err := redisstate.New(s.RedisURL, tenantName(s), log)
		if err != nil {
			return fmt.Errorf("GATEWAY_REDIS_URL: %w", err)
		}
		g.closers = append(g.closers, func() { store.Close() })
		config.Shared, documents.Shared, buckets = store, store, store
	}

	var client *zuora.Client
	quota := func() (int, bool) { return client.Quota() }
	observer := telemetry.New(log, g.options.Version, quota)
	g.closers = append(g.closers, observer.Close)
	config.OnCall = observer.OnCall
	if client, err = zuora.New(config); err != nil {
		return err
	}
	authenticator := auth.New(s, log)
	g.closers = append(g.closers, client.Close, authenticator.Close)

	api := httpapi.Options{
		Settings: s,
		Execute: resolvers.New(client, resolvers.Options{
			MaxTokens: s.MaxTokens, MaxDepth: s.MaxDepth, MaxRows: s.MaxRows, MaxRepresentations: s.MaxRepresentations,
			TimeZone: s.TimeZone, ExpandLists: s.ExpandLists, Introspection: s.Introspection,
			CustomerCustomFields: s.CustomerCustomFields, Log: log, OnBatch: observer.OnBatch,
		}).Execute,
		Auth:      authenticator,
		Limiter:   auth.NewRateLimiter(s, buckets),
		Documents: persisted.New(documents),
		Telemetry: observer,
		Quota:     quota,
	}
	if s.GraphiQL {
		api.GraphiQL = graphiql.Handler(graphiql.Options{Sandbox: s.Sandbox()})
	}
	g.api = httpapi.New(api)
	return nil
}

func readManifest(path string, log zerolog.Logger) (persisted.Manifest, error) {
	if path == "" {
		return persisted.Manifest{}, nil
	}
	content, err := settings.ReadText(path)
	if err != nil {
		return persisted.Manifest{}, err
	}
	manifest, err := persisted.ParseManifest(content)
	if err != nil {
		return persisted.Manifest{}, fmt.Errorf("%s: %w", path, err)
	}
	log.Info().Int("documents", manifest.Len()).Msg("Loaded the trusted documents")
	return manifest, nil
}

// tenantName keeps apart, in Redis, gateways that could get different answers to the same call.
func tenantName(s *settings.Settings) string {
	z := s.Zuora
	return strings.Join([]string{z.BaseURL, z.ClientID, z.EntityID, z.OrgIDs, z.Version}, " ")
}

// URL returns the address at which this machine reaches the gateway, with no path.
func (g *Gateway) URL() string {
	addr := *g.listener.Addr().(*net.TCPAddr)
	if addr.IP.IsUnspecified() {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + addr.String()
}

func (g *Gateway) close() {
	for _, closer := range slices.Backward(g.closers) {
		closer()
	}
}
