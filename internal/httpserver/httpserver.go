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

	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
)

// writeAllowance is the time that a slow client gets to read its reply.
const writeAllowance = 30 * time.Second

// Server holds its port from Listen until Serve returns.
type Server struct {
	gateway  http.Handler
	settings *settings.Settings
	log      zerolog.Logger
	listener net.Listener
	draining atomic.Bool
	// beforeDrain counts the running requests that began before the shutdown.
	beforeDrain atomic.Int64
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
	server := &http.Server{
		Handler:      http.HandlerFunc(s.handle),
		ReadTimeout:  s.settings.ReadTimeout,
		WriteTimeout: s.settings.ReadTimeout + s.settings.RequestTimeout + writeAllowance,
		IdleTimeout:  s.settings.IdleTimeout,
		ErrorLog:     logging.ForHTTPServer(s.log),
	}
	closeUnusedOnShutdown(server)
	flushAfterEachReply(server)
	defer server.Close()

	failed := make(chan error, 1)
	go func() { failed <- server.Serve(joiningListener{s.listener}) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	if err := s.shutDown(server); err != nil {
		return fmt.Errorf("some requests were cut off at shutdown: %w", err)
	}
	if err := <-failed; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	s.log.Info().Msg("Stopped")
	return nil
}

func (s *Server) handle(w http.ResponseWriter, r *http.Request) {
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
func (s *Server) shutDown(server *http.Server) error {
	s.draining.Store(true)
	s.log.Info().Msg("Shutting down: finishing the requests in flight")
	time.Sleep(s.settings.DrainDelay)

	ctx, cancel := context.WithTimeout(context.Background(), server.WriteTimeout)
	defer cancel()
	for s.beforeDrain.Load() > 0 && ctx.Err() == nil {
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
