package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"zuora-graphql/zuora"
)

const (
	serviceName  = "zuora-graphql"
	flushTimeout = 3 * time.Second
)

type tracing struct {
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
	log      zerolog.Logger
}

// loggingExporter keeps failures from OpenTelemetry's global error handler, which belongs to the embedding program.
type loggingExporter struct {
	sdktrace.SpanExporter
	log zerolog.Logger
}

func (e loggingExporter) ExportSpans(ctx context.Context, spans []sdktrace.ReadOnlySpan) error {
	if err := e.SpanExporter.ExportSpans(ctx, spans); err != nil {
		e.log.Warn().Err(err).Msg("Cannot export traces")
	}
	return nil
}

// newTracing returns nil unless the environment asks for traces in a way that can be served.
// As OpenTelemetry prescribes, a bad setting costs the traces and not the service.
func newTracing(log zerolog.Logger, version string) *tracing {
	wanted, err := tracesWanted()
	var exporter sdktrace.SpanExporter
	if wanted {
		exporter, err = otlptracehttp.New(context.Background())
	}
	if err != nil {
		log.Warn().Msg("Tracing is off: " + err.Error())
	}
	if err != nil || !wanted {
		return nil
	}

	service, err := resource.New(context.Background(),
		resource.WithAttributes(attribute.String("service.name", serviceName), attribute.String("service.version", version)),
		resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		log.Warn().Err(err).Msg("Part of OTEL_RESOURCE_ATTRIBUTES is ignored")
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(loggingExporter{exporter, log}), sdktrace.WithResource(service))
	log.Info().Msg("Tracing is on, over OTLP/HTTP")
	return &tracing{provider: provider, tracer: provider.Tracer(serviceName), log: log}
}

func tracesWanted() (bool, error) {
	get := func(name string) string { return strings.ToLower(strings.TrimSpace(os.Getenv(name))) }
	exporter := get("OTEL_TRACES_EXPORTER")
	endpoint := cmp.Or(get("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), get("OTEL_EXPORTER_OTLP_ENDPOINT"))
	protocol := cmp.Or(get("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), get("OTEL_EXPORTER_OTLP_PROTOCOL"), "http/protobuf")
	switch {
	case get("OTEL_SDK_DISABLED") == "true", exporter == "none", exporter == "" && endpoint == "":
		return false, nil
	case exporter != "" && exporter != "otlp":
		return false, fmt.Errorf("OTEL_TRACES_EXPORTER %q is not supported; use otlp", exporter)
	case protocol != "http/protobuf" && protocol != "http/json":
		return false, fmt.Errorf("the OTLP protocol %q is not supported; set OTEL_EXPORTER_OTLP_PROTOCOL to http/protobuf and use the collector's HTTP port, usually 4318", protocol)
	}
	return true, nil
}

func (t *tracing) close() {
	ctx, cancel := context.WithTimeout(context.Background(), flushTimeout)
	defer cancel()
	if err := t.provider.Shutdown(ctx); err != nil {
		t.log.Warn().Err(err).Msg("Cannot export the last traces")
	}
}

func (t *tracing) beginRequest(r *http.Request, route string) (ctx context.Context, traceID string) {
	ctx = propagation.TraceContext{}.Extract(r.Context(), propagation.HeaderCarrier(r.Header))
	ctx, span := t.tracer.Start(ctx, strings.TrimPrefix(route, "/"), trace.WithSpanKind(trace.SpanKindServer))
	return ctx, span.SpanContext().TraceID().String()
}

func (t *tracing) endRequest(ctx context.Context, r *Request) {
	span := trace.SpanFromContext(ctx)
	span.SetAttributes(
		attribute.String("http.route", r.Route),
		attribute.Int("http.response.status_code", r.Status),
		attribute.String("graphql.operation.name", operationName(r.Operation)),
		attribute.String("gateway.request_id", r.ID),
		attribute.String("gateway.caller", r.Caller),
		attribute.Int("gateway.rows", r.Rows),
		attribute.Int("gateway.zuora_calls", r.ZuoraCalls),
	)
	if len(r.Codes) > 0 {
		span.SetStatus(codes.Error, strings.Join(distinct(r.Codes), ", "))
	}
	span.End()
}

// call records a span after the fact, from the call's own clock.
func (t *tracing) call(ctx context.Context, call *zuora.Call) {
	_, span := t.tracer.Start(ctx, "zuora "+call.Object, trace.WithSpanKind(trace.SpanKindClient), trace.WithTimestamp(call.Start),
		trace.WithAttributes(
			attribute.String("http.request.method", call.Method),
			attribute.Int("http.response.status_code", call.Status),
			attribute.Int("http.response.body.size", call.Bytes),
			attribute.String("zuora.object", call.Object),
			attribute.String("zuora.request_id", call.RequestID),
			attribute.Float64("zuora.queue_wait_ms", Milliseconds(call.Wait)),
			attribute.Bool("zuora.cached", call.Cached),
			attribute.Bool("zuora.stale", call.Stale),
			attribute.Bool("zuora.shared", call.Joined),
		))
	if call.Failed {
		span.SetStatus(codes.Error, "")
	}
	span.End(trace.WithTimestamp(call.Start.Add(call.Duration)))
}
