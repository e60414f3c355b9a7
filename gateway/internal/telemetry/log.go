// Package telemetry is what operators see: the log, Prometheus metrics and OpenTelemetry traces.
// None of them holds a variable, a token, a link, a filter value or an error's message.
package telemetry

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"
)

// The routes whose requests are observed.
const (
	GraphQLRoute = "/graphql"
	PDFRoute     = "/pdf"
	ChangesRoute = "/changes"
)

// Request is a request to one of those routes.
type Request struct {
	ID, Route string
	// Operation is the client's own text.
	Operation string
	// Caller is "staff", "customer", "reporter" of a change, or "unknown" before sign-in.
	Caller string
	Status int
	// Codes has an entry for each error in the reply, and Warnings one for each warning.
	Codes, Warnings         []string
	Duration                time.Duration
	Rows, ZuoraCalls, Bytes int
	// Stale says that the cache stood in for Zuora, and Reused that it had the whole answer.
	Stale, Reused bool
}

func logRequest(ctx context.Context, r *Request) {
	line := zerolog.Ctx(ctx).Info().Str("route", r.Route).Int("status", r.Status).Str("caller", r.Caller)
	if name := operationName(r.Operation); name != "" {
		line.Str("operation", name)
	}
	if len(r.Codes) > 0 {
		line.Int("errors", len(r.Codes)).Strs("codes", distinct(r.Codes))
	}
	if len(r.Warnings) > 0 {
		line.Strs("warnings", distinct(r.Warnings))
	}
	if r.Stale {
		line.Bool("stale", true)
	}
	line.Float64("ms", Milliseconds(r.Duration)).Int("zuoraCalls", r.ZuoraCalls).Int("rows", r.Rows).Int("bytes", r.Bytes).Msg("request")
}

// Milliseconds returns the duration to a hundredth of a millisecond.
func Milliseconds(d time.Duration) float64 { return float64(d.Microseconds()/10) / 100 }

// operationName returns a bounded GraphQL name, or nothing if the client sent something else.
func operationName(name string) string {
	const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
	if name = name[:min(len(name), 64)]; strings.Trim(name, alphabet) != "" {
		return ""
	}
	return name
}

func distinct(codes []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(codes)))
}
