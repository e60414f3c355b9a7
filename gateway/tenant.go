package gateway

import (
	"fmt"
	"net"
	"net/http"

	"zuora-graphql/internal/settings"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

// Tenant returns the config of the Zuora client. If the settings name no tenant it starts the sandbox tenant
// on a loopback port, until stop is called, so that the client works just as it would against Zuora.
func Tenant(s *settings.Settings, options Options) (config zuora.Config, stop func(), err error) {
	config = s.Zuora
	config.Log = options.Log
	if !s.Sandbox() {
		return config, func() {}, nil
	}

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return config, nil, fmt.Errorf("cannot start the sandbox tenant: %w", err)
	}
	server := &http.Server{Handler: options.Sandbox, ErrorLog: serverLog(options.Log)}
	if server.Handler == nil {
		tenant := sandbox.New(sandbox.Options{})
		// The sample company is built on first use, which would pass for a slow first query.
		tenant.Rows("Account")
		server.Handler = tenant
	}
	go func() { _ = server.Serve(listener) }()

	config.BaseURL = "http://" + listener.Addr().String()
	config.ClientID, config.ClientSecret = sandbox.ClientID, sandbox.ClientSecret
	return config, func() { _ = server.Close() }, nil
}
