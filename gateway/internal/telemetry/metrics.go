package telemetry

import (
	"math"
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"zuora-graphql/gateway/internal/persisted"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
)

// metrics take their labels from small sets of the gateway's own, never from a client's text.
type metrics struct {
	handler http.Handler
	add     promauto.Factory

	requests, errors, warnings  *prometheus.CounterVec
	requestSeconds, waitSeconds prometheus.Histogram
	inFlight                    prometheus.Gauge
	calls, callBytes            *prometheus.CounterVec
	cacheHits, sharedCalls      prometheus.Counter
	callSeconds, batchSize      *prometheus.HistogramVec
	changes                     *prometheus.CounterVec
	brokenChanges               prometheus.Counter
	staleAnswers, reusedAnswers prometheus.Counter
}

// PDFNotReady stands in logs and metrics for a download that came too early, which is no outage.
const PDFNotReady problem.Code = "PDF_NOT_READY"

// PDFNotMade stands there for a download of a PDF that Zuora neither has nor is making.
const PDFNotMade problem.Code = "PDF_NOT_MADE"

var errorCodes = []problem.Code{
	problem.ParseFailed, problem.ValidationFailed, problem.BadUserInput, problem.Unauthenticated, problem.Forbidden,
	problem.CostLimitExceeded, problem.Throttled, problem.CursorExpired, problem.ListTruncated,
	problem.UpstreamError, problem.UpstreamTimeout, problem.UpstreamUnavailable, problem.Internal,
	persisted.NotFound, persisted.NotSupported, PDFNotReady, PDFNotMade,
}

var secondsBuckets = []float64{.001, .005, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30}

func newMetrics(version string, quota func() (int, bool)) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(prometheus.WrapRegistererWithPrefix("zuora_graphql_", registry))
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histograms := func(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
		return add.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
	}
	seconds := func(name, help string) prometheus.Histogram {
		return add.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: secondsBuckets})
	}

	add.NewGauge(prometheus.GaugeOpts{Name: "build_info", Help: "Always 1.", ConstLabels: prometheus.Labels{"version": version}}).Set(1)
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "zuora_quota_remaining", Help: "Calls left in the tenant's window, or NaN until Zuora has said."}, func() float64 {
		if left, known := quota(); known {
			return float64(left)
		}
		return math.NaN()
	})
	m := &metrics{
		add:            add,
		handler:        promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests:       counters("requests_total", "Requests to /graphql and /changes, and for PDFs.", "caller", "status"),
		errors:         counters("errors_total", "Errors in replies.", "code"),
		warnings:       counters("warnings_total", "Warnings in replies.", "code"),
		requestSeconds: seconds("request_duration_seconds", "Time to answer a request."),
		inFlight:       add.NewGauge(prometheus.GaugeOpts{Name: "requests_in_flight", Help: "Requests being answered."}),
		calls:          counters("zuora_calls_total", "Calls sent to Zuora. Status 0 is no reply.", "object", "status"),
		callBytes:      counters("zuora_reply_bytes_total", "Bytes from Zuora, as on the wire.", "object"),
		callSeconds:    histograms("zuora_call_duration_seconds", "Time that Zuora took.", secondsBuckets, "object"),
		waitSeconds:    seconds("zuora_queue_wait_seconds", "Time that a call waited for a slot."),
		cacheHits:      counters("cache_hits_total", "Calls answered from the cache.").WithLabelValues(),
		sharedCalls:    counters("zuora_shared_calls_total", "Calls that joined an identical one in flight.").WithLabelValues(),
		batchSize:      histograms("batch_size", "Keys or parents in a batched load.", []float64{1, 2, 5, 10, 25, 50, 99, 500}, "object"),
		changes:        counters("changes_total", "Changes reported to this replica: recorded for some accounts or for all, or failed.", "outcome"),
		brokenChanges:  counters("broken_changes_total", "Reported changes that could not be read, named no account, or held text that is no account id.").WithLabelValues(),
		staleAnswers:   counters("stale_answers_total", "Replies in which the cache stood in for Zuora.").WithLabelValues(),
		reusedAnswers:  counters("reused_answers_total", "Replies that the cache had whole.").WithLabelValues(),
	}
	// A series that starts at its first error shows no increase, so an alert would miss that error.
	for _, code := range errorCodes {
		m.errors.WithLabelValues(string(code))
	}
	for _, code := range problem.WarningCodes {
		m.warnings.WithLabelValues(string(code))
	}
	for _, outcome := range []string{changeToAccounts, changeToAll, changeFailed} {
		m.changes.WithLabelValues(outcome)
	}
	return m
}

func (m *metrics) watchRedis(up func() bool) {
	m.add.NewGaugeFunc(prometheus.GaugeOpts{Name: "redis_up", Help: "1 while state is shared through Redis, 0 while this replica goes on with local state."}, func() float64 {
		if up() {
			return 1
		}
		return 0
	})
}

// The outcomes of a reported change.
const changeToAccounts, changeToAll, changeFailed = "accounts", "all", "failed"

func (m *metrics) change(change zuora.Change, err error) {
	switch {
	case err != nil:
		m.changes.WithLabelValues(changeFailed).Inc()
	case change.All:
		m.changes.WithLabelValues(changeToAll).Inc()
	default:
		m.changes.WithLabelValues(changeToAccounts).Inc()
	}
}

func (m *metrics) request(r *Request) {
	m.requests.WithLabelValues(r.Caller, statusLabel(r.Status)).Inc()
	m.requestSeconds.Observe(r.Duration.Seconds())
	if r.Stale {
		m.staleAnswers.Inc()
	}
	if r.Reused {
		m.reusedAnswers.Inc()
	}
	for _, code := range r.Codes {
		m.errors.WithLabelValues(code).Inc()
	}
	for _, code := range r.Warnings {
		m.warnings.WithLabelValues(code).Inc()
	}
}

func (m *metrics) call(call *zuora.Call) {
	switch {
	case call.Cached:
		m.cacheHits.Inc()
	case call.Joined:
		m.sharedCalls.Inc()
	default:
		m.calls.WithLabelValues(call.Object, statusLabel(call.Status)).Inc()
		m.callBytes.WithLabelValues(call.Object).Add(float64(call.Bytes))
		m.callSeconds.WithLabelValues(call.Object).Observe(call.Duration.Seconds())
		m.waitSeconds.Observe(call.Wait.Seconds())
	}
}

func statusLabel(status int) string {
	if status == http.StatusOK {
		return "200" // Spares the usual case an allocation.
	}
	return strconv.Itoa(status)
}
