package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"time"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/zuora/sandbox"
)

// contender is one way to serve GraphQL over Zuora.
type contender struct {
	name string
	// program is what runs, which for a Node peer is its script.
	program string
	// binary, if set, is another build of the gateway.
	binary string
	// uncompressed has the tenant send no gzip, whatever the server accepts.
	jit, cached, uncompressed bool
}

var (
	ours     = contender{name: "Gateway", program: "gateway"}
	tailcall = contender{name: "Tailcall", program: "tailcall"}
	relay    = contender{name: "Relay", program: "relay"}
	yoga     = contender{name: "Yoga", program: "yoga.js"}
	mesh     = contender{name: "Mesh", program: "mesh.js"}
	yogaJIT  = contender{name: "Yoga with graphql-jit", program: yoga.program, jit: true}
	meshJIT  = contender{name: "Mesh with graphql-jit", program: mesh.program, jit: true}
)

func (c contender) is(other contender) bool { return c.program == other.program }

// server is a running contender.
type server struct {
	contender
	*process
	// token is sent with each request, if there is one.
	token string
}

func (r *run) startServer(c contender, tenantURL string) (s server, err error) {
	s.contender = c
	if c.uncompressed {
		tenantURL += uncompressedRoute
	}
	logFile, env := r.logFile(c), credentials(tenantURL)
	switch {
	case c.is(ours):
		if c.cached {
			env = append(env, "GATEWAY_CACHE_TTL="+cacheTTL.String())
		}
		s.process, err = startProcess(logFile, env, cmp.Or(c.binary, r.binary))
	case c.is(tailcall):
		s.process, err = startTailcall(logFile, tenantURL, c.cached)
	case c.is(relay):
		s.process, err = startRelay(logFile, tenantURL)
	default:
		arguments := []string{filepath.Join(peersFolder, "dist", c.program)}
		if c.jit {
			arguments = append(arguments, "--jit")
		}
		s.process, err = startProcess(logFile, append(env, "NODE_ENV=production"), "node", arguments...)
	}
	return s, err
}

func (r *run) logFile(c contender) string {
	return filepath.Join(r.logs, strings.ToLower(strings.NewReplacer(" ", "-", ",", "").Replace(c.name))+".log")
}

// with starts a tenant and fresh servers for as long as the measuring takes.
func (r *run) with(options sandbox.Options, contenders []contender, measure func(tenant, []server) error) error {
	t, err := startTenant(r.logs, options)
	if err != nil {
		return err
	}
	defer t.stop()
	return r.withServers(t, contenders, func(servers []server) error { return measure(t, servers) })
}

func (r *run) withServers(t tenant, contenders []contender, measure func([]server) error) error {
	var servers []server
	for _, c := range contenders {
		s, err := r.startServer(c, t.url)
		if err != nil {
			return err
		}
		defer s.stop()
		servers = append(servers, s)
	}
	return measure(servers)
}

type object = map[string]any

type request struct {
	Query     string `json:"query"`
	Variables object `json:"variables"`
}

type reply struct {
	Data   any
	Errors []struct {
		Message    string
		Path       []any
		Extensions struct{ Code string }
	}
	// NextPage is in the relay's reply, which is Zuora's own.
	NextPage   any
	Extensions struct {
		Cost     struct{ ZuoraCalls int }
		Warnings []struct{ Code string }
	}
}

// Nobody is asked to compress replies, so that all do the same work.
var client = &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 256, DisableCompression: true}}

// post returns the reply's body, and the time until its last byte.
func (s server) post(question request) ([]byte, time.Duration, error) {
	encoded, err := json.Marshal(question)
	if err != nil {
		return nil, 0, err
	}
	post, err := http.NewRequest(http.MethodPost, s.url+"/graphql", bytes.NewReader(encoded))
	if err != nil {
		return nil, 0, err
	}
	post.Header.Set("Content-Type", "application/json")
	if s.token != "" {
		post.Header.Set("Authorization", "Bearer "+s.token)
	}
	start := time.Now()
	response, err := client.Do(post)
	if err != nil {
		return nil, 0, err
	}
	defer response.Body.Close()
	if encoding := response.Header.Get("Content-Encoding"); encoding != "" {
		return nil, 0, fmt.Errorf("%s sent %s unasked", s.name, encoding)
	}
	body, err := io.ReadAll(response.Body)
	return body, time.Since(start), err
}

// ask is post for a request that must succeed.
func (s server) ask(question request) (answer reply, took time.Duration, err error) {
	body, took, err := s.post(question)
	if err == nil && (json.Unmarshal(body, &answer) != nil || answer.Data == nil || answer.Errors != nil) {
		err = fmt.Errorf("%s answered %.600s", s.name, body)
	}
	return answer, took, err
}

// request returns the server's first, and mostly only, request for the workload.
func (s server) request(w workloads.Workload, variables object) request {
	if s.is(mesh) {
		return meshClients[w.Name].request(variables)
	}
	if s.is(tailcall) || s.is(relay) {
		return meshList(tailcallOrderTable)(variables)
	}
	return request{w.Query, variables}
}

// answer returns the workload's data in the gateway's shape, and the time spent waiting for it.
func (s server) answer(w workloads.Workload) (data object, waited time.Duration, err error) {
	ask := func(question request) (object, error) {
		answer, took, err := s.ask(question)
		waited += took
		if s.is(relay) {
			return object{"orders": object{"nodes": answer.Data, "nextPage": answer.NextPage}}, err
		}
		data, _ := answer.Data.(object)
		return data, err
	}
	data, err = ask(s.request(w, w.Variables))
	if err == nil && s.is(mesh) {
		data, err = meshClients[w.Name].finish(data, w.Variables, ask)
	}
	if err == nil && (s.is(tailcall) || s.is(relay)) {
		data = withPageInfo(data)
	}
	return data, waited, err
}

// metric returns one of the gateway's Prometheus metrics.
func (s server) metric(name string) (float64, error) {
	response, err := client.Get(s.url + "/metrics")
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err
	}
	return figure(text, name)
}
