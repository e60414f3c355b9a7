// Command outage serves a gateway for the browser tests. Its sample tenant goes down at POST /outage.
package main

import (
	"log"
	"net/http"
	"os"
	"strings"
	"time"

	"zuora-graphql/gateway"
	"zuora-graphql/zuora/sandbox"
)

func main() {
	settings := map[string]string{}
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "GATEWAY_") {
			settings[name] = value
		}
	}
	tenant := sandbox.New(sandbox.Options{})
	handler, err := gateway.New(gateway.Config{Settings: settings, SampleTenant: tenant})
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.Handle("/", handler)
	mux.HandleFunc("POST /outage", func(http.ResponseWriter, *http.Request) {
		tenant.SetFault(sandbox.Reply(http.StatusServiceUnavailable, ""))
	})
	server := &http.Server{Addr: settings["GATEWAY_ADDR"], Handler: mux, ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}
