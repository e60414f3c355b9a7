package main

import (
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"zuora-graphql/zuora/sandbox"
)

const (
	tenantVariable                       = "BENCH_TENANT"
	tallyRoute, renameRoute, outageRoute = "/bench/tally", "/bench/rename", "/bench/outage"
	// uncompressedRoute is the whole tenant again, without gzip.
	uncompressedRoute = "/uncompressed"
)

// tenant is the sample tenant in a process of its own, so that its work counts against nobody.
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
	routes.Handle(uncompressedRoute+"/", http.StripPrefix(uncompressedRoute, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Del("Accept-Encoding")
		books.ServeHTTP(w, r)
	})))
	routes.HandleFunc("/healthz", func(http.ResponseWriter, *http.Request) {})
	routes.HandleFunc(tallyRoute, func(w http.ResponseWriter, _ *http.Request) {
		received := tally{books.Stats(), books.Calls()}
		books.Reset()
		_ = json.NewEncoder(w).Encode(received)
	})
	routes.HandleFunc(renameRoute, func(_ http.ResponseWriter, r *http.Request) {
		for _, account := range books.Rows("Account") {
			if account["id"] == r.FormValue("id") {
				account = maps.Clone(account)
				account["name"] = r.FormValue("name")
				books.Put("Account", account)
			}
		}
	})
	routes.HandleFunc(outageRoute, func(http.ResponseWriter, *http.Request) {
		books.SetFault(sandbox.Reply(http.StatusServiceUnavailable, ""))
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

// tell uses one of the routes that change the tenant.
func (t tenant) tell(route string, values url.Values) error {
	reply, err := http.PostForm(t.url+route, values)
	if err != nil {
		return err
	}
	return reply.Body.Close()
}

// credentials returns the settings that point a server at a sample tenant.
func credentials(tenantURL string) []string {
	return []string{"ZUORA_BASE_URL=" + tenantURL, "ZUORA_CLIENT_ID=" + sandbox.ClientID, "ZUORA_CLIENT_SECRET=" + sandbox.ClientSecret}
}

const zuoraVersion = "2025-08-12"

// signIn returns a token of the tenant's. One outlasts a benchmark.
func signIn(tenantURL string) (string, error) {
	response, err := http.PostForm(tenantURL+"/oauth/token",
		url.Values{"client_id": {sandbox.ClientID}, "client_secret": {sandbox.ClientSecret}, "grant_type": {"client_credentials"}})
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	var granted struct {
		Token string `json:"access_token"`
	}
	err = json.NewDecoder(response.Body).Decode(&granted)
	return granted.Token, err
}

// epoch is when the rows that a part makes for itself begin.
var epoch = time.Date(2026, 1, 10, 0, 0, 0, 0, time.UTC)

func rowID(prefix string, n int) string { return fmt.Sprintf("%s%0*d", prefix, 32-len(prefix), n) }

// putRows adds rows whose default order is the order of their making.
func putRows(books *sandbox.Tenant, kind, prefix string, count int, fields func(int) sandbox.Row) {
	made := make([]sandbox.Row, count)
	for i := range made {
		made[i] = fields(i)
		made[i]["id"], made[i]["updatedDate"] = rowID(prefix, i), epoch.Add(-time.Duration(i)*time.Minute).Format(time.RFC3339)
	}
	books.Put(kind, made...)
}

// putAccounts adds accounts whose ids are rowID("a", n).
func putAccounts(books *sandbox.Tenant, count int) {
	putRows(books, "Account", "a", count, func(i int) sandbox.Row { return sandbox.Row{"name": fmt.Sprint("Account ", i)} })
}
