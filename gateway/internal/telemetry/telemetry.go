package telemetry

import (
	"context"
	"net/http"

	"github.com/rs/zerolog"

	"zuora-graphql/zuora"
)

// Telemetry hears of requests, Zuora calls and batches. It is safe for concurrent use.
type Telemetry struct {
	log     zerolog.Logger
	metrics *metrics
	tracing *tracing // nil when off
}

// New reads the standard OTEL_ variables from the process's environment.
// quota returns the calls left in the tenant's window, if Zuora has said.
func New(log zerolog.Logger, version string, quota func() (int, bool)) *Telemetry {
	return &Telemetry{log: log, metrics: newMetrics(version, quota), tracing: newTracing(log, version)}
}

// Close sends the spans that are still waiting.
func (t *Telemetry) Close() {
	if t.tracing != nil {
		t.tracing.close()
	}
}

// BeginRequest returns a context with the request's logger and span. EndRequest must follow, with that context.
func (t *Telemetry) BeginRequest(r *http.Request, request *Request) context.Context {
	t.metrics.inFlight.Inc()
	ctx, fields := r.Context(), t.log.With().Str("requestId", request.ID)
	if t.tracing != nil {
		var traceID string
		ctx, traceID = t.tracing.beginRequest(r, request.Route)
		fields = fields.Str("traceId", traceID)
	}
	return fields.Logger().WithContext(ctx)
}

// EndRequest counts, traces and logs a request.
func (t *Telemetry) EndRequest(ctx context.Context, r *Request) {
	t.metrics.inFlight.Dec()
	t.metrics.request(r)
	if t.tracing != nil {
		t.tracing.endRequest(ctx, r)
	}
	logRequest(ctx, r)
}

// OnCall is for zuora.Config.
func (t *Telemetry) OnCall(ctx context.Context, call zuora.Call) {
	t.metrics.call(&call)
	if t.tracing != nil {
		t.tracing.call(ctx, &call)
	}
	if line := zerolog.Ctx(ctx).Debug(); line != nil {
		line.Str("object", call.Object).Int("status", call.Status).Float64("ms", Milliseconds(call.Duration)).Int("bytes", call.Bytes).
			Bool("cached", call.Cached).Bool("stale", call.Stale).Bool("shared", call.Joined).
			Str("zuoraRequestId", call.RequestID).Msg("Zuora call")
	}
}

// OnBatch is for resolvers.Options.
func (t *Telemetry) OnBatch(object string, size int) {
	t.metrics.batchSize.WithLabelValues(object).Observe(float64(size))
}

// WatchRedis adds the metric that shows when Redis is away.
func (t *Telemetry) WatchRedis(up func() bool) { t.metrics.watchRedis(up) }

// OnChange counts a reported change, given what zuora.Client.ReportChange returned.
func (t *Telemetry) OnChange(change zuora.Change, err error) { t.metrics.change(change, err) }

// MetricsHandler serves the metrics to Prometheus.
func (t *Telemetry) MetricsHandler() http.Handler { return t.metrics.handler }
