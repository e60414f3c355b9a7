// Package settings reads the gateway's settings from flags, environment variables and an env file, and checks them.
package settings

import (
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/zuora"
)

// Settings holds every setting. Definitions says what each means.
type Settings struct {
	Zuora    zuora.Config
	TimeZone *time.Location
	// TimeZoneUnset is true on a real tenant whose TimeZone is only the default.
	TimeZoneUnset bool
	ExpandLists   bool

	TenantFile, TypePrefix string
	Objects                []string

	Addr, PublicURL string
	CORSOrigins     []string
	RedisURL        string

	APIKeys, PortalKeys, ChangesKeys   []string
	JWKSURL, JWTIssuer, JWTAudience    string
	StaffScope, AccountsClaim          string
	AudienceClaim                      string
	StaffClaims, SealingKeys           []string
	AllowAnonymous                     bool
	CustomerCustomFields, CustomerHide []string
	// HostSignIn says that a program that embeds the gateway identifies the callers.
	HostSignIn bool

	GraphiQL, Introspection bool
	TrustedDocuments        string
	TrustedDocumentsOnly    bool
	APQBytes                int64

	MaxInFlightBytes                                           int64
	MaxBodyBytes, MaxReplyBytes, MaxReadBytes                  int64
	MaxTokens, MaxDepth, MaxRows, MaxRepresentations, MaxCalls int
	CustomerRate, StaffRate                                    float64
	CustomerBurst, StaffBurst                                  int
	RequestTimeout, ReadTimeout, IdleTimeout, DrainDelay       time.Duration

	Metrics  string
	LogLevel zerolog.Level

	// Unknown lists the ZUORA_ and GATEWAY_ variables that are no setting, and so may be misspelt.
	Unknown []string
	// Warnings are about values that were taken, but may not be what was meant.
	Warnings []string
	// Given holds the settings that were given, by name, with secrets' files already read: some can be read only once.
	Given map[string]string
}

// The values of Settings.Metrics.
const (
	MetricsOpen  = "open"
	MetricsStaff = "staff"
	MetricsOff   = "off"
)

// Sandbox reports whether the sample tenant stands in for Zuora.
func (s *Settings) Sandbox() bool { return s.Zuora.BaseURL == "" }

// Open reports whether no sign-in is configured.
func (s *Settings) Open() bool {
	return len(s.APIKeys) == 0 && len(s.PortalKeys) == 0 && s.JWKSURL == "" && !s.HostSignIn
}

// Caches reports whether Zuora's replies are kept.
func (s *Settings) Caches() bool { return s.Zuora.CacheTTL > 0 || s.Zuora.CacheStale > 0 }

// ReplyTimeout is the longest that a client may take from its request's first byte to the reply's last.
func (s *Settings) ReplyTimeout() time.Duration {
	return s.ReadTimeout + s.RequestTimeout + 30*time.Second
}

// Definition describes one setting.
type Definition struct {
	Name, Default, Help string
	// Secret settings can also be read from a file.
	Secret bool
	parse  parser
	// isSwitch lets the flag stand without a value.
	isSwitch bool
	// ownQuotes are the quotes that a real value could begin and end with, and that are therefore kept.
	ownQuotes string
}

// Group is a run of related settings.
type Group struct {
	Title       string
	Definitions []Definition
}

// Definitions returns every setting, in the order of --help.
func Definitions() []Group { return new(Settings).groups() }

func (s *Settings) groups() []Group {
	z := &s.Zuora
	return []Group{
		{"Tenant", []Definition{
			define("ZUORA_BASE_URL", "", s.restURL, "The tenant's REST address, such as https://rest.eu.zuora.com. Without one, the sample tenant is served."),
			define("ZUORA_CLIENT_ID", "", text(&z.ClientID), "The OAuth client's id."),
			secret("ZUORA_CLIENT_SECRET", text(&z.ClientSecret), "The OAuth client's secret."),
			define("ZUORA_ENTITY_ID", "", text(&z.EntityID), "The entity to read in a multi-entity tenant, sent as Zuora-Entity-Ids."),
			define("ZUORA_ORG_IDS", "", joinedList(&z.OrgIDs), "The organizations to read, comma-separated, sent as Zuora-Org-Ids."),
			define("ZUORA_VERSION", "2025-08-12", text(&z.Version), "The API version, sent as Zuora-Version."),
			define("ZUORA_TIMEZONE", "America/Los_Angeles", s.timeZone, "The tenant's IANA time zone. Usage times and totals depend on it."),
			define("ZUORA_SOAP_URL", "", baseURL(&z.SOAPURL), "The SOAP endpoint, if not the REST address's own."),
			define("ZUORA_SOAP_USERNAME", "", text(&z.SOAPUsername), "With a username ZOQL goes over SOAP, without one over /v1/action/query."),
			secret("ZUORA_SOAP_PASSWORD", text(&z.SOAPPassword), "The SOAP user's password.").keeping(`"'`),
			toggle("ZUORA_EXPAND_LISTS", "true", &s.ExpandLists, "Expand to-many relations in their parent's call. Turn it off if doctor says so."),
		}},
		{"Schema", []Definition{
			define("GATEWAY_TENANT_FILE", "", text(&s.TenantFile), "The path of the custom fields file that discover prints."),
			define("GATEWAY_TYPE_PREFIX", "", namePrefix(&s.TypePrefix), "A prefix for every type and root field, such as Zuora, to avoid clashes in a supergraph."),
			define("GATEWAY_OBJECTS", "", list(&s.Objects), "The only objects in the schema, comma-separated, such as Account,Invoice. By default all."),
		}},
		{"Zuora's quota", []Definition{
			define("ZUORA_MAX_CONCURRENCY", "40", count(&z.MaxConcurrency), "The most Object Query calls in flight. Other calls get a quarter of it."),
			define("ZUORA_MAX_WAITING", "1000", count(&z.MaxWaiting), "The most calls waiting for a slot."),
			define("ZUORA_MAX_REPLY_BYTES", "64MiB", size(&z.MaxReplyBytes, 1), "The largest reply read from Zuora."),
			define("ZUORA_QUOTA_RESERVE", "0.1", share(&z.QuotaReserve), "The share of the quota left to other clients, from 0 to below 1."),
			define("GATEWAY_CUSTOMER_SHARE", "0.05", shareUpToAll(&z.CustomerShare), "One customer's share of each quota window, up to 1. 0 is no limit."),
			define("GATEWAY_CACHE_TTL", "0", duration(&z.CacheTTL, 0), "How long Zuora's replies are reused, such as 30s."),
			define("GATEWAY_CACHE_STALE", "0", duration(&z.CacheStale, 0), "How much longer they may stand in when Zuora fails."),
			define("GATEWAY_CACHE_BYTES", "64MiB", size(&z.CacheBytes, 1), "The size of that cache."),
			secret("GATEWAY_CHANGES_KEYS", s.changesKeys, "Keys for POST /changes, separated by commas or line breaks.").keeping("'"),
			secret("GATEWAY_REDIS_URL", redisURL(&s.RedisURL), "The Redis that replicas share, such as rediss://:password@host:6379/0."),
		}},
		{"Callers", []Definition{
			secret("GATEWAY_API_KEYS", keys(&s.APIKeys), "Staff's bearer keys, separated by commas or line breaks.").keeping("'"),
			secret("GATEWAY_PORTAL_KEYS", keys(&s.PortalKeys), "Bearer keys for a portal's own server, which read only for the accounts in X-Zuora-Accounts.").keeping("'"),
			define("GATEWAY_JWKS_URL", "", outboundURL(&s.JWKSURL), "The URL of the identity provider's signing keys."),
			define("GATEWAY_JWT_ISSUER", "", text(&s.JWTIssuer), "The iss that a JWT must have."),
			define("GATEWAY_JWT_AUDIENCE", "", text(&s.JWTAudience), "The audience that a JWT must have."),
			define("GATEWAY_JWT_AUDIENCE_CLAIM", "aud", text(&s.AudienceClaim), "The audience's claim. Cognito's access tokens use client_id."),
			define("GATEWAY_JWT_STAFF_SCOPE", "zuora:read", text(&s.StaffScope), "The scope or role that makes a JWT's holder staff."),
			define("GATEWAY_JWT_STAFF_CLAIM", "scope,scp", list(&s.StaffClaims), "The claims that may hold it, comma-separated, such as roles, permissions or realm_access.roles."),
			define("GATEWAY_JWT_ACCOUNTS_CLAIM", "zuora_account_ids", text(&s.AccountsClaim), "The claim that lists a customer's account ids."),
			define("GATEWAY_CUSTOMER_CUSTOM_FIELDS", "", list(&s.CustomerCustomFields), "The custom fields that customers may read, comma-separated."),
			define("GATEWAY_CUSTOMER_HIDE", "", list(&s.CustomerHide), "What else customers may not read, comma-separated: drafts, unreleased, a type, or Type.field. Recommended: "+recommendedHide+"."),
			secret("GATEWAY_SEALING_KEYS", keys(&s.SealingKeys), "Keys that seal PDF links and some cursors, separated by commas or line breaks. The first seals, and all open. The default is the Zuora client secret."),
			toggle("GATEWAY_ALLOW_ANONYMOUS", "false", &s.AllowAnonymous, "With no keys and no JWKS, serve beyond loopback. Anyone who can connect reads the whole tenant."),
			define("GATEWAY_CORS_ORIGINS", "", origins(&s.CORSOrigins), "The origins whose pages may call the gateway, comma-separated, such as https://portal.example.com."),
		}},
		{"Documents", []Definition{
			toggle("GATEWAY_INTROSPECTION", "true", &s.Introspection, "Answer introspection queries. Federation's _service works either way."),
			define("GATEWAY_TRUSTED_DOCUMENTS", "", text(&s.TrustedDocuments), "The path of their manifest: Apollo's format, or a JSON map of id to text."),
			toggle("GATEWAY_TRUSTED_DOCUMENTS_ONLY", "false", &s.TrustedDocumentsOnly, "Let customers run only trusted documents."),
			define("GATEWAY_APQ_BYTES", "16MiB", size(&s.APQBytes, 0), "The memory for automatic persisted queries. 0 turns them off."),
		}},
		{"Limits", []Definition{
			define("GATEWAY_MAX_IN_FLIGHT_BYTES", "160MiB", size(&s.MaxInFlightBytes, 8<<20), "The memory for all requests in flight. One customer gets a quarter."),
			define("GATEWAY_MAX_BODY_BYTES", "1MiB", size(&s.MaxBodyBytes, 1), "The largest request body, or query string of a GET. A gzipped body counts as unzipped."),
			define("GATEWAY_MAX_REPLY_BYTES", "32MiB", size(&s.MaxReplyBytes, 1), "The largest data in a reply."),
			define("GATEWAY_MAX_READ_BYTES", "64MiB", size(&s.MaxReadBytes, 1), "The memory for one request's rows."),
			define("GATEWAY_MAX_TOKENS", "15000", count(&s.MaxTokens), "The most tokens in a document."),
			define("GATEWAY_MAX_DEPTH", "25", count(&s.MaxDepth), "The deepest selection."),
			define("GATEWAY_MAX_ROWS", "50000", count(&s.MaxRows), "The most rows in a query's worst case."),
			define("GATEWAY_MAX_REPRESENTATIONS", "5000", count(&s.MaxRepresentations), "The most representations given to _entities."),
			define("GATEWAY_MAX_CALLS", "200", count(&s.MaxCalls), "The most Zuora calls for one request."),
			define("GATEWAY_REQUEST_TIMEOUT", "30s", duration(&s.RequestTimeout, time.Millisecond), "The longest that a query may run."),
			define("GATEWAY_CUSTOMER_RATE", "20", perSecond(&s.CustomerRate), "Requests a second for each customer. 0 is no limit."),
			define("GATEWAY_CUSTOMER_BURST", "100", count(&s.CustomerBurst), "Requests at once before that rate applies."),
			define("GATEWAY_STAFF_RATE", "0", perSecond(&s.StaffRate), "Requests a second for each staff key or subject. 0 is no limit."),
			define("GATEWAY_STAFF_BURST", "100", count(&s.StaffBurst), "Requests at once before that rate applies."),
		}},
		{"Server", []Definition{
			define("GATEWAY_ADDR", "127.0.0.1:8080", address(&s.Addr), "The host and port to listen on."),
			define("GATEWAY_PUBLIC_URL", "", publicURL(&s.PublicURL), "The gateway's address for browsers, such as https://billing.example.com. It makes PDF links absolute."),
			toggle("GATEWAY_GRAPHIQL", "true", &s.GraphiQL, "Serve GraphiQL at /."),
			define("GATEWAY_METRICS", MetricsOpen, oneOf(&s.Metrics, MetricsOpen, MetricsStaff, MetricsOff), "Who may read /metrics: open, staff or off."),
			define("GATEWAY_LOG_LEVEL", "info", logLevel(&s.LogLevel), "The least level logged: debug, info, warn or error."),
			define("GATEWAY_READ_TIMEOUT", "10s", duration(&s.ReadTimeout, time.Millisecond), "How long a client may take to send a request, or pause in reading."),
			define("GATEWAY_IDLE_TIMEOUT", "2m", duration(&s.IdleTimeout, time.Millisecond), "How long an idle connection stays open."),
			define("GATEWAY_DRAIN_DELAY", "0", duration(&s.DrainDelay, 0), "How long to serve on after SIGTERM, for a load balancer's sake."),
		}},
	}
}

func define(name, fallback string, parse parser, help string) Definition {
	return Definition{Name: name, Default: fallback, Help: help, parse: parse}
}

func secret(name string, parse parser, help string) Definition {
	return Definition{Name: name, Help: help, Secret: true, parse: parse}
}

func (d Definition) keeping(quotes string) Definition {
	d.ownQuotes = quotes
	return d
}

func toggle(name, fallback string, to *bool, help string) Definition {
	return Definition{Name: name, Default: fallback, Help: help, parse: boolean(to), isSwitch: true}
}
