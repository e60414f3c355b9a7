// Package httpserver puts a gateway on its port, and drains it at shutdown.
package httpserver

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
)

// lastWords is the time that requests which a shutdown has cancelled get to say so.
const lastWords = 200 * time.Millisecond

// Server holds its port from Listen until Serve returns.
type Server struct {
	gateway  http.Handler
	settings *settings.Settings
	log      zerolog.Logger
	listener net.Listener
	draining atomic.Bool
	// beforeDrain counts those of the running requests that began before the shutdown.
	running, beforeDrain atomic.Int64
	// conns holds the open connections.
	conns sync.Map
}

// Listen opens the port. Serve must follow.
func Listen(gateway http.Handler, s *settings.Settings, log zerolog.Logger) (*Server, error) {
	if err := s.CheckAddr(); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", s.Addr)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with GATEWAY_ADDR", err)
	}
	return &Server{gateway: gateway, settings: s, log: log, listener: listener}, nil
}

// Addr returns the address that the server listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// URL returns the address at which this machine reaches the gateway, with no path.
func (s *Server) URL() string {
	addr := *s.listener.Addr().(*net.TCPAddr)
	if addr.IP.IsUnspecified() {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + addr.String()
}

// Serve answers requests until ctx ends. Then it finishes the work in flight.
func (s *Server) Serve(ctx context.Context) error {
	work, cancelWork := context.WithCancelCause(context.Background())
	defer cancelWork(http.ErrServerClosed)
	server := &http.Server{
		Handler:      http.HandlerFunc(s.handle),
		ReadTimeout:  s.settings.ReadTimeout,
		WriteTimeout: s.settings.ReplyTimeout(),
		IdleTimeout:  s.settings.IdleTimeout,
		ErrorLog:     logging.ForHTTPServer(s.log),
		BaseContext:  func(net.Listener) context.Context { return work },
		ConnState:    s.track,
	}
	server.RegisterOnShutdown(s.closeUnused)
	clients := listener{s.listener, budget.New(s.settings.MaxInFlightBytes / 8)}
	defer server.Close()

	failed := make(chan error, 1)
	go func() { failed <- server.Serve(clients) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	s.shutDown(server, cancelWork)
	if err := <-failed; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	s.log.Info().Msg("Stopped")
	return nil
}

func (s *Server) handle(w http.ResponseWriter, r *http.Request) {
	s.running.Add(1)
	defer s.running.Add(-1)
	if !s.draining.Load() {
		s.beforeDrain.Add(1)
		defer s.beforeDrain.Add(-1)
	} else if r.URL.Path == "/readyz" {
		w.Header().Set("Cache-Control", "no-store")
		http.Error(w, "shutting down", http.StatusServiceUnavailable)
		return
	}
	s.gateway.ServeHTTP(w, r)
}

// shutDown keeps the port open while older requests run, so that /readyz can say why, rather than refuse to connect.
// It ends within the drain delay and one request's timeout, whatever clients do.
func (s *Server) shutDown(server *http.Server, cancelWork context.CancelCauseFunc) {
	s.draining.Store(true)
	s.log.Info().Msg("Shutting down: finishing the requests in flight")
	time.Sleep(s.settings.DrainDelay)

	grace, cancel := context.WithTimeout(context.Background(), s.settings.RequestTimeout)
	defer cancel()
	awaitNone(grace, &s.beforeDrain)
	if server.Shutdown(grace) == nil {
		return
	}
	if left := s.running.Load(); left > 0 {
		s.log.Warn().Int64("requests", left).Msg("Cutting off the requests and downloads that outlasted GATEWAY_REQUEST_TIMEOUT")
	}
	cancelWork(http.ErrServerClosed)
	briefly(func(ctx context.Context) { _ = server.Shutdown(ctx) })
	for conn := range s.conns.Range {
		_ = conn.(*clientConn).Close()
	}
	briefly(func(ctx context.Context) { awaitNone(ctx, &s.running) }) // for their lines in the log
}

func briefly(wait func(context.Context)) {
	ctx, cancel := context.WithTimeout(context.Background(), lastWords)
	defer cancel()
	wait(ctx)
}

func awaitNone(ctx context.Context, requests *atomic.Int64) {
	for requests.Load() > 0 && ctx.Err() == nil {
		time.Sleep(5 * time.Millisecond)
	}
}

func (s *Server) track(conn net.Conn, state http.ConnState) {
	client := conn.(*clientConn)
	switch state {
	case http.StateNew:
		s.conns.Store(conn, nil)
	case http.StateActive:
		client.used.Store(true)
		client.header.end()
	case http.StateIdle:
		client.header.reset()
	case http.StateClosed:
		client.header.reset()
		s.conns.Delete(conn)
	}
}

// closeUnused ends the connections that browsers and pools open ahead of need.
// Shutdown would wait five seconds for them, though it serves no request that they go on to send.
func (s *Server) closeUnused() {
	for conn := range s.conns.Range {
		if client := conn.(*clientConn); !client.used.Load() {
			_ = client.Close()
		}
	}
}
