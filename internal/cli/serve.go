package cli

import (
	"context"

	"github.com/rs/zerolog"

	"zuora-graphql/gateway"
	"zuora-graphql/internal/heapfloor"
	"zuora-graphql/internal/httpserver"
	"zuora-graphql/internal/settings"
)

func serveCommand() command {
	return command{flags: newFlags("serve"), summary: "Serve /graphql, GraphiQL at /, /healthz, /readyz and /metrics. This is the default.", run: serve}
}

func serve(ctx context.Context, in invocation) error {
	s, log, err := in.load()
	if err != nil {
		return err
	}
	heapfloor.Limit(softMemoryLimit(s))
	g, err := gateway.New(gateway.Config{Settings: s.Given, Logger: &log, Version: in.version})
	if err != nil {
		return err
	}
	defer g.Close()
	server, err := httpserver.Listen(g, s, log)
	if err != nil {
		return err
	}
	logAddresses(server, s, in.version, log)
	return server.Serve(ctx)
}

// softMemoryLimit leaves the collector as much again as requests may hold, whether many or one at its own limits.
func softMemoryLimit(s *settings.Settings) int64 {
	const program = 64 << 20
	limit := 2*max(float64(s.MaxInFlightBytes), 1.5*float64(s.MaxReadBytes)+2*float64(s.MaxReplyBytes)) + program + float64(s.APQBytes)
	if s.Caches() {
		limit += float64(s.Zuora.CacheBytes)
	}
	return int64(min(limit, 1<<62))
}

// sampleQuery has no quotes, so that it survives being copied out of a JSON log.
const sampleQuery = "{orders(first:3){nodes{orderNumber status account{name balance}}}}"

func logAddresses(server *httpserver.Server, s *settings.Settings, version string, log zerolog.Logger) {
	url := server.URL()
	log.Info().Str("addr", server.Addr()).Str("version", version).Msg("Listening on " + url + "/graphql")
	if s.GraphiQL {
		log.Info().Msg("GraphiQL is at " + url + "/")
	}
	credentials := ""
	if !s.Open() {
		credentials = " -H 'Authorization: Bearer <key or token>'"
	}
	log.Info().Msgf("Try: curl -G %s/graphql%s --data-urlencode 'query=%s'", url, credentials, sampleQuery)
}
