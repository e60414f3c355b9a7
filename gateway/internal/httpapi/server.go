// Package httpapi serves the gateway's routes: GraphQL over HTTP, PDFs, changes, GraphiQL, health and metrics.
package httpapi

import (
	"cmp"
	"context"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/rs/cors"

	"zuora-graphql/gateway/internal/auth"
	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/loopback"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
)

// ExecuteFunc is the engine.
type ExecuteFunc func(context.Context, resolvers.Request) resolvers.Result

// Options are the parts that the routes are served from.
type Options struct {
	Settings *settings.Settings
	// PathPrefix stands before every route. It has no slash at its end.
	PathPrefix string
	Execute    ExecuteFunc
	// Answers is nil unless the cache has a TTL.
	Answers   *Answers
	Auth      *auth.Authenticator
	Limiter   *auth.RateLimiter
	Documents *persisted.Documents
	Telemetry *telemetry.Telemetry
	// Quota returns the calls left in the tenant's window, if Zuora has said.
	Quota func() (remaining int, known bool)
	Links *pdflink.Links
	PDFs  *zuora.Client
	// Changes have memory of their own, since one that is turned away leaves old data in use.
	Memory, ChangesMemory *budget.Budget
	// ReportChange is nil unless changes are reported.
	ReportChange func(context.Context, zuora.Change) error
	// GraphiQL serves every other path. It may be nil.
	GraphiQL http.Handler
}

// Server is the handler of every route.
type Server struct {
	options      Options
	graphQL, pdf http.Handler
}

// New returns a server that is ready.
func New(options Options) *Server {
	s := &Server{options: options}
	s.graphQL, s.pdf = http.HandlerFunc(s.serveGraphQL), http.HandlerFunc(s.servePDF)
	if origins := options.Settings.CORSOrigins; len(origins) > 0 {
		policy := cors.New(cors.Options{
			AllowedOrigins: origins,
			AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost},
			// Clients and tracers add headers of their own. None but Authorization grants anything: X-Zuora-Accounts only narrows.
			AllowedHeaders: []string{"*"},
			ExposedHeaders: []string{requestIDHeader, "Retry-After", "Content-Disposition"},
			MaxAge:         7200,
		})
		s.graphQL, s.pdf = policy.Handler(s.graphQL), policy.Handler(s.pdf)
	}
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header()["X-Content-Type-Options"] = noSniff
	path, underPrefix := strings.CutPrefix(r.URL.Path, s.options.PathPrefix)
	switch {
	case !underPrefix || (path != "" && path[0] != '/'):
		s.notFound(w)
	case path == "/graphql" || path == "/graphql/":
		s.graphQL.ServeHTTP(w, r)
	case strings.HasPrefix(path, pdflink.Route):
		s.pdf.ServeHTTP(w, r)
	case path == "/changes" || path == "/changes/":
		s.serveChanges(w, r)
	case path == "/healthz" || path == "/readyz":
		// Neither depends on Zuora or Redis: restarting or removing a replica would mend neither.
		writeText(w, http.StatusOK, "ok")
	case !s.hostAllowed(r):
		writeText(w, http.StatusForbidden, foreignHost)
	case path == "/metrics":
		s.serveMetrics(w, r)
	case s.options.GraphiQL != nil:
		r = r.Clone(r.Context())
		r.URL.Path, r.URL.RawPath = cmp.Or(path, "/"), ""
		s.options.GraphiQL.ServeHTTP(w, r)
	default:
		s.notFound(w)
	}
}

func (s *Server) notFound(w http.ResponseWriter) {
	writeText(w, http.StatusNotFound, "Not found. GraphQL is served at "+s.options.PathPrefix+"/graphql.")
}

const foreignHost = "With no sign-in configured, the gateway answers only on loopback, and to a Host such as localhost. " +
	"Set GATEWAY_API_KEYS or GATEWAY_JWKS_URL, or set GATEWAY_ALLOW_ANONYMOUS=true."

// hostAllowed keeps a web page from reaching an open gateway by pointing its own name at 127.0.0.1.
func (s *Server) hostAllowed(r *http.Request) bool {
	if !s.options.Settings.LoopbackOnly() {
		return true
	}
	// A program that embeds the gateway may listen anywhere, and any client can write its own Host.
	if local, isTCP := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr); isTCP && !local.IP.IsLoopback() {
		return false
	}
	name := (&url.URL{Host: r.Host}).Hostname()
	return loopback.IsHost(name) || strings.HasSuffix(name, ".localhost")
}

func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) {
	switch s.options.Settings.Metrics {
	case settings.MetricsOff:
		writeText(w, http.StatusNotFound, "Metrics are switched off by GATEWAY_METRICS.")
		return
	case settings.MetricsStaff:
		caller, refusal := s.options.Auth.Caller(r)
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
