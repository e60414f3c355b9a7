package main

import (
	"encoding/json"
	"log"
	"net/http"
	"os"
	"path/filepath"

	"zuora-graphql/zuora/sandbox"
)

const tenantVariable, tallyRoute = "BENCH_TENANT", "/bench/tally"

// tenant is the sandbox tenant in a process of its own, so that its work counts against nobody.
type tenant struct{ *process }

// tally is what the tenant has received. Calls are there only if it records them.
type tally struct {
	Stats sandbox.Stats
	Calls []sandbox.Call
}

// startTenant runs this program again, as the tenant.
func startTenant(logs string, options sandbox.Options) (tenant, error) {
	self, err := os.Executable()
	if err != nil {
		return tenant{}, err
	}
	encoded, err := json.Marshal(options)
	if err != nil {
		return tenant{}, err
	}
	p, err := startProcess(filepath.Join(logs, "tenant.log"), []string{tenantVariable + "=" + string(encoded), "GOGC=400"}, self)
	return tenant{p}, err
}

// serveTenantIfAsked does not return in a process that startTenant started. It adds the tenant to the routes.
func serveTenantIfAsked(routes *http.ServeMux) {
	encoded, asked := os.LookupEnv(tenantVariable)
	if !asked {
		return
	}
	var options sandbox.Options
	if err := json.Unmarshal([]byte(encoded), &options); err != nil {
		log.Fatal(err)
	}
	books := sandbox.New(options)
	routes.Handle("/", books)
	routes.HandleFunc("/healthz", func(http.ResponseWriter, *http.Request) {})
	routes.HandleFunc(tallyRoute, func(w http.ResponseWriter, _ *http.Request) {
		received := tally{books.Stats(), books.Calls()}
		books.Reset()
		_ = json.NewEncoder(w).Encode(received)
	})
	log.Fatal(http.ListenAndServe(os.Getenv("GATEWAY_ADDR"), routes))
}

// tally returns what the tenant has received since the last tally.
func (t tenant) tally() (received tally, err error) {
	reply, err := http.Post(t.url+tallyRoute, "", nil)
	if err != nil {
		return tally{}, err
	}
	defer reply.Body.Close()
	err = json.NewDecoder(reply.Body).Decode(&received)
	return received, err
}

// credentials returns the settings that point a server at a sandbox tenant.
func credentials(tenantURL string) []string {
	return []string{"ZUORA_BASE_URL=" + tenantURL, "ZUORA_CLIENT_ID=" + sandbox.ClientID, "ZUORA_CLIENT_SECRET=" + sandbox.ClientSecret}
}
