package gateway

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/rs/zerolog"

	"zuora-graphql/gateway/internal/auth"
	"zuora-graphql/gateway/internal/graphiql"
	"zuora-graphql/gateway/internal/httpapi"
	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/gateway/internal/redisstate"
	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/access"
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/internal/seal"
	"zuora-graphql/internal/settings"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

// wire builds the parts and joins them. What it has started is in g.closers, even if it fails.
func (g *Gateway) wire(config Config, s *settings.Settings, log zerolog.Logger) error {
	documents := persisted.Options{TrustedOnly: s.TrustedDocumentsOnly, AutomaticBytes: s.APQBytes}
	var err error
	if documents.Trusted, err = readManifest(s.TrustedDocuments, log); err != nil {
		return fmt.Errorf("GATEWAY_TRUSTED_DOCUMENTS: %w", err)
	}

	var sampleFields *tenantfile.File
	if s.Sandbox() {
		sampleFields = tenantfile.Sample()
	}
	schema, err := resolvers.NewSchema(s, sampleFields, log)
	if err != nil {
		return err
	}

	tenant, stopTenant, err := sampletenant.ClientConfig(s, config.SampleTenant, log)
	if err != nil {
		return err
	}
	g.closers = append(g.closers, stopTenant)

	var client *zuora.Client
	quota := func() (int, bool) { return client.Quota() }
	monitor := telemetry.New(log, config.Version, quota)
	g.closers = append(g.closers, monitor.Close)
	tenant.OnCall = monitor.OnCall

	var buckets auth.SharedBuckets
	if s.RedisURL != "" {
		store, err := redisstate.New(s.RedisURL, tenantName(s), log)
		if err != nil {
			return fmt.Errorf("GATEWAY_REDIS_URL: %w", err)
		}
		g.closers = append(g.closers, store.Close)
		tenant.Shared, documents.Shared, buckets = store, store, store
		monitor.WatchRedis(store.Up)
	}

	var answerBytes int64
	if tenant.CacheTTL > 0 {
		answerBytes = tenant.CacheBytes / 8
		tenant.CacheBytes -= answerBytes
	}
	if client, err = zuora.New(tenant); err != nil {
		return err
	}
	if tenant.Changes {
		g.reportChange = func(ctx context.Context, change Change) error {
			err := client.ReportChange(ctx, change)
			monitor.OnChange(change, err)
			return err
		}
	}
	authenticator := auth.New(s, config.host(), log)
	g.closers = append(g.closers, client.Close, authenticator.Close)

	sealer := seal.New(sealingKeys(s, tenant.ClientSecret, log))
	links := pdflink.New(sealer, linkRoot(s.PublicURL, config.PathPrefix))
	engine := resolvers.New(client, resolvers.Options{
		Schema: schema, MaxTokens: s.MaxTokens, MaxDepth: s.MaxDepth, MaxRows: s.MaxRows, MaxRepresentations: s.MaxRepresentations,
		MaxReplyBytes: s.MaxReplyBytes, MaxReadBytes: s.MaxReadBytes, TimeZone: s.TimeZone, TimeZoneUnset: s.TimeZoneUnset,
		ExpandLists: s.ExpandLists, Introspection: s.Introspection, Sealer: sealer, Links: links, Log: log, OnBatch: monitor.OnBatch,
		DocumentCacheBytes: s.MaxInFlightBytes / 8,
	})
	memory, changesMemory := budget.New(s.MaxInFlightBytes), budget.New(s.MaxInFlightBytes/16)
	monitor.WatchMemory(func() int64 { return memory.Held() + changesMemory.Held() })
	monitor.WatchCache(client.CacheUse)

	api := httpapi.Options{
		Settings:   s,
		PathPrefix: config.PathPrefix,
		Execute:    engine.Execute,
		Auth:       authenticator,
		Limiter:    auth.NewRateLimiter(s, buckets),
		Documents:  persisted.New(documents),
		Telemetry:  monitor,
		Quota:      quota,
		Links:      links,
		PDFs:       client,
		Memory:     memory,

		ReportChange:  g.reportChange,
		ChangesMemory: changesMemory,
	}
	if answerBytes > 0 {
		api.Answers = httpapi.NewAnswers(client, answerBytes)
	}
	if s.GraphiQL {
		api.GraphiQL = graphiql.Handler(graphiql.Options{Sandbox: s.Sandbox(), Open: s.Open(), TypePrefix: s.TypePrefix, ClientSDL: schema.ClientSDL})
	}
	g.handler = httpapi.New(api)
	return nil
}

func (c Config) host() auth.Host {
	if c.Identify == nil {
		return nil
	}
	return func(r *http.Request) (access.Caller, error) {
		caller, err := c.Identify(r)
		return access.Caller{Staff: caller.Staff, Subject: caller.Subject, AccountIDs: caller.AccountIDs}, err
	}
}

// sealingKeys falls back on the client secret, which replicas already share and which opens more than any link does.
func sealingKeys(s *settings.Settings, clientSecret string, log zerolog.Logger) []string {
	if len(s.SealingKeys) > 0 {
		return s.SealingKeys
	}
	if clientSecret == sandbox.ClientSecret && !s.Open() {
		log.Warn().Msg("The sample tenant's client secret is public, so anyone can forge a link to its PDFs. Set GATEWAY_SEALING_KEYS to prevent that")
	}
	return []string{clientSecret}
}

// linkRoot adds the prefix unless the public URL has a path of its own, which a proxy maps to the prefix.
func linkRoot(publicURL, prefix string) string {
	if u, err := url.Parse(publicURL); err == nil && u.Path != "" {
		return publicURL
	}
	return publicURL + prefix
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
