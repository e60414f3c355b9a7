// Package sampletenant stands the sample tenant in for Zuora, and makes its customers' tokens.
package sampletenant

import (
	"fmt"
	"net"
	"net/http"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

// ClientConfig returns the config of the Zuora client. If the settings name no tenant it serves the sample
// tenant on a loopback port, until stop is called, so that the client works just as it would against Zuora.
// tenant, if not nil, replaces the default sample tenant.
func ClientConfig(s *settings.Settings, tenant http.Handler, log zerolog.Logger) (config zuora.Config, stop func(), err error) {
	config = s.Zuora
	config.Log = log
	if !s.Sandbox() {
		return config, func() {}, nil
	}

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return config, nil, fmt.Errorf("cannot start the sample tenant: %w", err)
	}
	if tenant == nil {
		sample := sandbox.New(sandbox.Options{})
		// The sample company is built on first use, which would pass for a slow first query.
		sample.Rows("Account")
		tenant = sample
	}
	server := &http.Server{Handler: tenant, ErrorLog: logging.ForHTTPServer(log)}
	go func() { _ = server.Serve(listener) }()

	config.BaseURL = "http://" + listener.Addr().String()
	config.ClientID, config.ClientSecret = sandbox.ClientID, sandbox.ClientSecret
	return config, func() { _ = server.Close() }, nil
}
