// Package settings reads the gateway's settings from environment variables and flags, and checks them.
package settings

import (
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/zuora"
)

// Settings holds every setting. Definitions says what each means.
type Settings struct {
	Zuora       zuora.Config
	TimeZone    *time.Location
	ExpandLists bool

	Addr        string
	CORSOrigins []string
	RedisURL    string

	APIKeys                         []string
	JWKSURL, JWTIssuer, JWTAudience string
	StaffScope, AccountsClaim       string
	AllowAnonymous                  bool
	CustomerCustomFields            []string

	GraphiQL, Introspection bool
	TrustedDocuments        string
	TrustedDocumentsOnly    bool
	APQBytes                int64

	MaxBodyBytes                                               int64
	MaxTokens, MaxDepth, MaxRows, MaxRepresentations, MaxCalls int
	CustomerRate, StaffRate                                    float64
	CustomerBurst, StaffBurst                                  int
	RequestTimeout, ReadTimeout, IdleTimeout, DrainDelay       time.Duration

	Metrics  string
	LogLevel zerolog.Level

	// Unknown lists the ZUORA_ and GATEWAY_ variables that are no setting, and so may be misspelt.
	Unknown []string
}

// The values of Settings.Metrics.
const (
	MetricsOpen  = "open"
	MetricsStaff = "staff"
	MetricsOff   = "off"
)

// Sandbox reports whether the built-in tenant stands in for Zuora.
func (s *Settings) Sandbox() bool { return s.Zuora.BaseURL == "" }

// Open reports whether no sign-in is configured.
func (s *Settings) Open() bool { return len(s.APIKeys) == 0 && s.JWKSURL == "" }

// Definition describes one setting.
type Definition struct {
	Name, Default, Help string
	// Secret settings can also be read from a file.
	Secret bool
	parse  parser
	// isSwitch lets the flag stand without a value.
	isSwitch bool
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
			define("ZUORA_BASE_URL", "", baseURL(&z.BaseURL), "The tenant's REST address, such as https://rest.eu.zuora.com. With no tenant set, the built-in sandbox tenant is served."),
			define("ZUORA_CLIENT_ID", "", text(&z.ClientID), "The OAuth client's id."),
			secret("ZUORA_CLIENT_SECRET", text(&z.ClientSecret), "The OAuth client's secret."),
			define("ZUORA_ENTITY_ID", "", text(&z.EntityID), "The entity to read in a multi-entity tenant, sent as Zuora-Entity-Ids."),
			define("ZUORA_ORG_IDS", "", joinedList(&z.OrgIDs), "The organizations to read, comma-separated, sent as Zuora-Org-Ids."),
			define("ZUORA_VERSION", "2025-08-12", text(&z.Version), "The API version, sent as Zuora-Version."),
			define("ZUORA_TIMEZONE", "America/Los_Angeles", timeZone(&s.TimeZone), "The tenant's time zone, by its IANA name."),
			define("ZUORA_SOAP_URL", "", baseURL(&z.SOAPURL), "The SOAP endpoint, if it is not the one that belongs to the REST address."),
			define("ZUORA_SOAP_USERNAME", "", text(&z.SOAPUsername), "With a username ZOQL goes over SOAP, without one over /v1/action/query."),
			secret("ZUORA_SOAP_PASSWORD", text(&z.SOAPPassword), "The SOAP user's password."),
			toggle("ZUORA_EXPAND_LISTS", "true", &s.ExpandLists, "Expand to-many relations in their parent's call. Turn it off if doctor says so."),
		}},
		{"Zuora's quota", []Definition{
			define("ZUORA_MAX_CONCURRENCY", "40", count(&z.MaxConcurrency), "The most Object Query calls in flight. Other calls get a quarter of it."),
			define("ZUORA_MAX_WAITING", "1000", count(&z.MaxWaiting), "The most calls waiting for a slot."),
			define("ZUORA_MAX_REPLY_BYTES", "64MiB", size(&z.MaxReplyBytes, 1), "The largest reply read from Zuora."),
			define("ZUORA_QUOTA_RESERVE", "0.1", share(&z.QuotaReserve), "The share of the tenant's quota that is left to its other clients, from 0 to below 1."),
			define("GATEWAY_CACHE_TTL", "0", duration(&z.CacheTTL, 0), "How long Zuora's replies are reused, such as 30s. 0 turns the cache off."),
			define("GATEWAY_CACHE_BYTES", "64MiB", size(&z.CacheBytes, 1), "The size of that cache."),
			secret("GATEWAY_REDIS_URL", redisURL(&s.RedisURL), "A redis:// or rediss:// URL for the state that replicas share."),
		}},
		{"Callers", []Definition{
			secret("GATEWAY_API_KEYS", apiKeys(&s.APIKeys), "Staff keys, separated by commas or line breaks. Callers send one as Authorization: Bearer."),
			define("GATEWAY_JWKS_URL", "", outboundURL(&s.JWKSURL), "Where the identity provider publishes the keys that sign its JWTs."),
			define("GATEWAY_JWT_ISSUER", "", text(&s.JWTIssuer), "The iss that a JWT must have."),
			define("GATEWAY_JWT_AUDIENCE", "", text(&s.JWTAudience), "The aud that a JWT must have."),
			define("GATEWAY_JWT_STAFF_SCOPE", "zuora:read", text(&s.StaffScope), "The scope that makes a JWT's holder staff."),
			define("GATEWAY_JWT_ACCOUNTS_CLAIM", "zuora_account_ids", text(&s.AccountsClaim), "The claim that lists a customer's account ids."),
			define("GATEWAY_CUSTOMER_CUSTOM_FIELDS", "", list(&s.CustomerCustomFields), "The custom fields that customers may read, comma-separated."),
			toggle("GATEWAY_ALLOW_ANONYMOUS", "false", &s.AllowAnonymous, "With no keys and no JWKS, serve beyond loopback. Anyone who can connect reads the whole tenant."),
			define("GATEWAY_CORS_ORIGINS", "", origins(&s.CORSOrigins), "The origins whose pages may call the gateway, comma-separated, such as https://portal.example.com."),
		}},
		{"Documents", []Definition{
			toggle("GATEWAY_INTROSPECTION", "true", &s.Introspection, "Answer introspection queries. Federation's _service works either way."),
			define("GATEWAY_TRUSTED_DOCUMENTS", "", text(&s.TrustedDocuments), "The path of a manifest of trusted documents, in Apollo's format or as a JSON map of id to text."),
			toggle("GATEWAY_TRUSTED_DOCUMENTS_ONLY", "false", &s.TrustedDocumentsOnly, "Let customers run trusted documents and nothing else."),
			define("GATEWAY_APQ_BYTES", "16MiB", size(&s.APQBytes, 0), "The size of the store of automatic persisted queries. 0 turns them off."),
		}},
		{"Limits", []Definition{
			define("GATEWAY_MAX_BODY_BYTES", "1MiB", size(&s.MaxBodyBytes, 1), "The largest request body, or query string of a GET."),
			define("GATEWAY_MAX_TOKENS", "15000", count(&s.MaxTokens), "The most tokens in a document."),
			define("GATEWAY_MAX_DEPTH", "25", count(&s.MaxDepth), "The deepest selection."),
			define("GATEWAY_MAX_ROWS", "50000", count(&s.MaxRows), "The most rows that a query could return in the worst case."),
			define("GATEWAY_MAX_REPRESENTATIONS", "5000", count(&s.MaxRepresentations), "The most representations given to _entities."),
			define("GATEWAY_MAX_CALLS", "200", count(&s.MaxCalls), "The most Zuora calls for one request."),
			define("GATEWAY_REQUEST_TIMEOUT", "30s", duration(&s.RequestTimeout, time.Millisecond), "The longest that a query may run."),
			define("GATEWAY_CUSTOMER_RATE", "20", perSecond(&s.CustomerRate), "Requests a second for each customer. 0 is no limit."),
			define("GATEWAY_CUSTOMER_BURST", "100", count(&s.CustomerBurst), "Requests that a customer may send at once before that rate applies."),
			define("GATEWAY_STAFF_RATE", "0", perSecond(&s.StaffRate), "Requests a second for each staff key or subject. 0 is no limit."),
			define("GATEWAY_STAFF_BURST", "100", count(&s.StaffBurst), "Requests that staff may send at once before that rate applies."),
		}},
		{"Server", []Definition{
			define("GATEWAY_ADDR", "127.0.0.1:8080", address(&s.Addr), "The host and port to listen on."),
			toggle("GATEWAY_GRAPHIQL", "true", &s.GraphiQL, "Serve GraphiQL at /."),
			define("GATEWAY_METRICS", MetricsOpen, oneOf(&s.Metrics, MetricsOpen, MetricsStaff, MetricsOff), "Who may read /metrics: open, staff or off."),
			define("GATEWAY_LOG_LEVEL", "info", logLevel(&s.LogLevel), "The least level logged: debug, info, warn or error."),
			define("GATEWAY_READ_TIMEOUT", "10s", duration(&s.ReadTimeout, time.Millisecond), "The longest that a client may take to send its request."),
			define("GATEWAY_IDLE_TIMEOUT", "2m", duration(&s.IdleTimeout, time.Millisecond), "How long an idle connection stays open."),
			define("GATEWAY_DRAIN_DELAY", "0", duration(&s.DrainDelay, 0), "How long to go on serving after SIGTERM, so that a load balancer can notice /readyz."),
		}},
	}
}

func define(name, fallback string, parse parser, help string) Definition {
	return Definition{Name: name, Default: fallback, Help: help, parse: parse}
}

func secret(name string, parse parser, help string) Definition {
	return Definition{Name: name, Help: help, Secret: true, parse: parse}
}

func toggle(name, fallback string, to *bool, help string) Definition {
	return Definition{Name: name, Default: fallback, Help: help, parse: boolean(to), isSwitch: true}
}
