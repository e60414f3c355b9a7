// Package httpapi serves the gateway's routes: GraphQL over HTTP, GraphiQL, health and metrics.
package httpapi

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/rs/cors"

	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/internal/auth"
	"zuora-graphql/internal/loopback"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/settings"
	"zuora-graphql/internal/telemetry"
	"zuora-graphql/resolvers"
)

// Options are the parts that the routes are served from.
type Options struct {
	Settings  *settings.Settings
	Execute   func(context.Context, resolvers.Request) resolvers.Result
	Auth      *auth.Authenticator
	Limiter   *auth.RateLimiter
	Documents *persisted.Documents
	Telemetry *telemetry.Telemetry
	// Quota returns the calls left in the tenant's window, if Zuora has said.
	Quota func() (remaining int, known bool)
	// GraphiQL serves every other path. It may be nil.
	GraphiQL http.Handler
}

// Server is the handler of every route.
type Server struct {
	options  Options
	graphQL  http.Handler
	draining atomic.Bool
	// beforeDrain counts the running requests that began before Drain.
	beforeDrain atomic.Int64
}

// New returns a server that is ready.
func New(options Options) *Server {
	s := &Server{options: options}
	s.graphQL = http.HandlerFunc(s.serveGraphQL)
	if origins := options.Settings.CORSOrigins; len(origins) > 0 {
		s.graphQL = cors.New(cors.Options{
			AllowedOrigins: origins,
			AllowedMethods: []string{http.MethodGet, http.MethodPost},
			// Clients and tracers add headers of their own. None but Authorization grants anything.
			AllowedHeaders: []string{"*"},
			ExposedHeaders: []string{requestIDHeader, "Retry-After"},
			MaxAge:         7200,
		}).Handler(s.graphQL)
	}
	return s
}

// Drain turns /readyz false. Requests are still served.
func (s *Server) Drain() { s.draining.Store(true) }

// Drained reports whether the requests that began before Drain have ended.
func (s *Server) Drained() bool { return s.beforeDrain.Load() == 0 }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header()["X-Content-Type-Options"] = noSniff
	switch path := r.URL.Path; {
	case path == "/graphql" || path == "/graphql/":
		if !s.draining.Load() {
			s.beforeDrain.Add(1)
			defer s.beforeDrain.Add(-1)
		}
		s.graphQL.ServeHTTP(w, r)
	case path == "/readyz" && s.draining.Load():
		writeText(w, http.StatusServiceUnavailable, "shutting down")
	case path == "/healthz" || path == "/readyz":
		// Neither depends on Zuora or Redis: restarting or removing a replica would mend neither.
		writeText(w, http.StatusOK, "ok")
	case !s.hostAllowed(r.Host):
		writeText(w, http.StatusForbidden, foreignHost)
	case path == "/metrics":
		s.serveMetrics(w, r)
	case s.options.GraphiQL != nil:
		s.options.GraphiQL.ServeHTTP(w, r)
	default:
		writeText(w, http.StatusNotFound, "Not found. GraphQL is served at /graphql.")
	}
}

const foreignHost = "With no sign-in configured, the gateway answers only to a loopback Host such as localhost. " +
	"Set GATEWAY_API_KEYS or GATEWAY_JWKS_URL, or set GATEWAY_ALLOW_ANONYMOUS=true."

// hostAllowed keeps a web page from reaching an open gateway by pointing its own name at 127.0.0.1.
func (s *Server) hostAllowed(host string) bool {
	if !s.options.Settings.LoopbackOnly() {
		return true
	}
	name := (&url.URL{Host: host}).Hostname()
	return loopback.IsHost(name) || strings.HasSuffix(name, ".localhost")
}

func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) {
	switch s.options.Settings.Metrics {
	case settings.MetricsOff:
		writeText(w, http.StatusNotFound, "Metrics are switched off by GATEWAY_METRICS.")
		return
	case settings.MetricsStaff:
		caller, refusal := s.options.Auth.Caller(r.Context(), r.Header.Get("Authorization"))
		if refusal == nil && !caller.Staff {
			refusal = problem.New(problem.Forbidden, "Only staff may read metrics.")
		}
		if refusal != nil {
			writeText(w, statusOf(refusal.Code), refusal.Message)
			return
		}
	}
	s.options.Telemetry.MetricsHandler().ServeHTTP(w, r)
}

func writeText(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header()["Cache-Control"] = noStore
	w.WriteHeader(status)
	_, _ = io.WriteString(w, text+"\n")
}
