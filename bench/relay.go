package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
)

const relayVariable = "BENCH_RELAY"

// startRelay runs this program again, as the relay.
func startRelay(logFile, tenantURL string) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return startProcess(logFile, []string{relayVariable + "=" + tenantURL}, self)
}

// serveRelayIfAsked does not return in a process that startRelay started.
// The relay makes Tailcall's call and copies the reply, which is the least that a net/http gateway can do.
func serveRelayIfAsked() {
	tenantURL, asked := os.LookupEnv(relayVariable)
	if !asked {
		return
	}
	token, err := signIn(tenantURL)
	if err != nil {
		log.Fatal(err)
	}
	header := http.Header{"Authorization": {"Bearer " + token}, "Zuora-Version": {zuoraVersion}}
	orders := tenantURL + "/object-query/orders?" + url.Values{
		"fields[]": {"id,orderNumber,orderDate,status,createdDate"}, "expand[]": {"account"}, "account.fields[]": {"name,currency"},
	}.Encode()

	forward := func(w http.ResponseWriter, r *http.Request) error {
		var asked struct {
			Variables struct {
				First  int
				Filter string
			}
		}
		if err := json.NewDecoder(r.Body).Decode(&asked); err != nil {
			return err
		}
		call, err := http.NewRequest(http.MethodGet,
			fmt.Sprintf("%s&pageSize=%d&filter%%5B%%5D=%s", orders, asked.Variables.First, url.QueryEscape(asked.Variables.Filter)), nil)
		if err != nil {
			return err
		}
		call.Header = header
		response, err := client.Transport.RoundTrip(call)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		w.Header().Set("Content-Type", "application/json")
		_, err = io.Copy(w, response.Body)
		return err
	}
	log.Fatal(http.ListenAndServe(os.Getenv("GATEWAY_ADDR"), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := forward(w, r); err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
		}
	})))
}
