package gateway

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/rs/zerolog"
)

// writeAllowance is the time that a slow client gets to read its reply.
const writeAllowance = 30 * time.Second

// Serve answers requests until ctx ends. Then it finishes the work in flight and releases everything.
func (g *Gateway) Serve(ctx context.Context) error {
	defer g.close()
	s := g.settings
	server := &http.Server{
		Handler:      g.api,
		ReadTimeout:  s.ReadTimeout,
		WriteTimeout: s.ReadTimeout + s.RequestTimeout + writeAllowance,
		IdleTimeout:  s.IdleTimeout,
		ErrorLog:     serverLog(g.options.Log),
	}
	closeUnusedOnShutdown(server)
	defer server.Close()

	g.announce()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(g.listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	if err := g.shutDown(server); err != nil {
		return fmt.Errorf("some requests were cut off at shutdown: %w", err)
	}
	if err := <-failed; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	g.options.Log.Info().Msg("Stopped")
	return nil
}

// shutDown keeps the port open while older requests run, so that /readyz can say why, rather than refuse to connect.
func (g *Gateway) shutDown(server *http.Server) error {
	g.api.Drain()
	g.options.Log.Info().Msg("Shutting down: finishing the requests in flight")
	time.Sleep(g.settings.DrainDelay)

	ctx, cancel := context.WithTimeout(context.Background(), server.WriteTimeout)
	defer cancel()
	for !g.api.Drained() && ctx.Err() == nil {
		time.Sleep(5 * time.Millisecond)
	}
	return server.Shutdown(ctx)
}

// closeUnusedOnShutdown ends the connections that browsers and pools open ahead of need.
// Shutdown would wait five seconds for them, though it serves no request that they go on to send.
func closeUnusedOnShutdown(server *http.Server) {
	var unused sync.Map
	server.ConnState = func(conn net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			unused.Store(conn, nil)
		case http.StateActive, http.StateClosed:
			unused.Delete(conn)
		}
	}
	server.RegisterOnShutdown(func() {
		for conn := range unused.Range {
			_ = conn.(net.Conn).Close()
		}
	})
}

// sampleQuery has no quotes, so that it survives being copied out of a JSON log.
const sampleQuery = "{orders(first:3){nodes{orderNumber status account{name balance}}}}"

func (g *Gateway) announce() {
	s, logger, url := g.settings, g.options.Log, g.URL()
	if len(s.Unknown) > 0 {
		logger.Warn().Strs("variables", s.Unknown).Msg("These variables are not settings and are ignored; --help lists the settings")
	}
	if s.Sandbox() {
		logger.Info().Msg("Serving SAMPLE DATA from the built-in sandbox tenant. For your own tenant, set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET")
	} else {
		logger.Info().Str("tenant", s.Zuora.BaseURL).Msg("Serving a Zuora tenant. To check the connection, run: zuora-graphql doctor")
	}
	if s.AllowAnonymous {
		logger.Warn().Msg("Anonymous callers are allowed: anyone who can connect reads the whole tenant")
	}
	logger.Info().Str("addr", g.listener.Addr().String()).Str("version", g.options.Version).Msg("Listening on " + url + "/graphql")
	if s.GraphiQL {
		logger.Info().Msg("GraphiQL is at " + url + "/")
	}
	credentials := ""
	if !s.Open() {
		credentials = " -H 'Authorization: Bearer <key or token>'"
	}
	logger.Info().Msgf("Try: curl -G %s/graphql%s --data-urlencode 'query=%s'", url, credentials, sampleQuery)
}

// serverLog turns net/http's own complaints into log lines like any other.
func serverLog(logger zerolog.Logger) *log.Logger { return log.New(warnings{logger}, "", 0) }

type warnings struct{ logger zerolog.Logger }

func (w warnings) Write(line []byte) (int, error) {
	w.logger.Warn().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}
