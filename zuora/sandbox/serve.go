package sandbox

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"
)

const (
	maxURLBytes  = 8000
	maxBodyBytes = 1 << 20
	maxTrackID   = 64
)

// Minor versions are dates, or numbers such as 211.0 for the older ones.
var minorVersion = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d{3}\.\d)$`)

// ServeHTTP answers sign-in, Object Query, ZOQL, the definitions of objects, and the v1 routes that the gateway reads.
func (t *Tenant) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	x := newExchange(w, r)
	defer x.recycle()
	var queryErr error
	x.query, queryErr = url.ParseQuery(r.URL.RawQuery)
	if r.Method == http.MethodPost && r.Body != nil {
		// A body that is cut short or too long fails to parse further on.
		x.body, _ = io.ReadAll(io.LimitReader(r.Body, maxBodyBytes))
	}
	route := t.route(x)
	v := t.traffic.arrive(x, route, t.options)
	defer v.leave()
	if t.faulted(x, route, v) {
		return
	}

	switch problem := requestProblem(r); {
	case len(x.path)+len(r.URL.RawQuery) > maxURLBytes:
		x.status, x.contentType = http.StatusRequestURITooLong, "text/html"
		x.out.RawStr("<html><head><title>414 Request-URI Too Large</title></head><body><h1>414 Request-URI Too Large</h1></body></html>")
	case !route.signIn && !v.admit(x, route):
	case !route.signIn && !wait(r.Context(), t.options.Latency):
		return
	case route.serve == nil:
		x.refuseRoute()
	case r.Method != route.method:
		x.refuseWithError(http.StatusMethodNotAllowed, "method_not_allowed", "This route takes "+route.method+".")
	case !route.signIn && !route.soap && !t.authorize(x):
	case problem != "":
		x.refuseWithReasons(http.StatusBadRequest, codeInvalidValue, problem)
	case queryErr != nil:
		x.refuseWithReasons(http.StatusBadRequest, codeInvalidValue, "The query string is malformed.")
	default:
		route.serve(x)
	}
	x.send(v)
}

// route is what a request is, as far as must be known before it is counted.
type route struct {
	method string
	serve  func(*exchange)

	signIn, objectQuery, soap bool
	zoql                      string
}

func (t *Tenant) route(x *exchange) route {
	switch {
	case strings.HasPrefix(x.path, objectQueryPrefix):
		return route{method: http.MethodGet, serve: t.objectQuery, objectQuery: true}
	case strings.HasPrefix(x.path, usageHistoryPrefix):
		return route{method: http.MethodGet, serve: t.usageHistory}
	case x.path == "/oauth/token":
		return route{method: http.MethodPost, serve: t.mintToken, signIn: true}
	case x.path == "/v1/action/query", x.path == "/v1/action/queryMore":
		return t.actionRoute(x)
	case strings.HasPrefix(x.path, soapPrefix):
		return t.soapRoute(x)
	case strings.HasPrefix(x.path, definitionsPrefix):
		return route{method: http.MethodGet, serve: t.serveDefinitions}
	case strings.HasPrefix(x.path, describePrefix):
		return route{method: http.MethodGet, serve: t.describe}
	case strings.HasPrefix(x.path, filesPrefix):
		return route{method: http.MethodGet, serve: t.serveFile}
	case x.path == previewPath:
		return route{method: http.MethodPost, serve: t.previewBilling}
	case x.path == metricsPath:
		return route{method: http.MethodGet, serve: t.serveMetrics}
	case strings.HasPrefix(x.path, subscriptionsPrefix):
		return route{method: http.MethodGet, serve: t.serveSubscription}
	case strings.HasPrefix(x.path, "/v1/"):
		return t.documentRoute(x.path)
	}
	return route{}
}

func (t *Tenant) faulted(x *exchange, route route, v *visit) bool {
	fault := t.fault.Load()
	if fault == nil {
		return false
	}
	r := x.r.WithContext(context.WithValue(x.r.Context(), signInKey{}, route.signIn))
	r.Body = io.NopCloser(bytes.NewReader(x.body))
	return (*fault)(&faultWriter{ResponseWriter: x.w, visit: v}, r)
}

// requestProblem says which of Zuora's rules for headers a request breaks.
func requestProblem(r *http.Request) string {
	blank := func(name string) bool { return r.Header[name] != nil && strings.TrimSpace(r.Header.Get(name)) == "" }
	switch h := r.Header; {
	case h["Zuora-Version"] != nil && !minorVersion.MatchString(h.Get("Zuora-Version")):
		return "Zuora-Version is not a known minor version."
	case !validTrackID(h.Get("Zuora-Track-Id")):
		return `Zuora-Track-Id must be at most 64 ASCII characters, without : ; " or '.`
	case blank("Zuora-Entity-Ids"), strings.Contains(h.Get("Zuora-Entity-Ids"), ","):
		return "Zuora-Entity-Ids must be absent or hold one id."
	case blank("Zuora-Org-Ids"):
		return "Zuora-Org-Ids must be absent or hold ids."
	case r.Method == http.MethodGet && h["Idempotency-Key"] != nil:
		return "Idempotency-Key is not allowed on a GET."
	}
	return ""
}

func validTrackID(id string) bool {
	return len(id) <= maxTrackID && !strings.ContainsFunc(id, func(r rune) bool {
		return r < ' ' || r > '~' || strings.ContainsRune(`:;"'`, r)
	})
}

// wait reports whether the caller is still there after the delay.
func wait(ctx context.Context, delay time.Duration) bool {
	if delay <= 0 {
		return true
	}
	select {
	case <-time.After(delay):
		return true
	case <-ctx.Done():
		return false
	}
}
