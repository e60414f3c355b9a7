package main

import (
	"bytes"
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
	// script is a Node peer's program.
	script string
	jit    bool
}

var (
	ours     = contender{name: "Gateway"}
	tailcall = contender{name: "Tailcall"}
	relay    = contender{name: "Relay"}
	yoga     = contender{name: "Yoga", script: "yoga.js"}
	mesh     = contender{name: "Mesh", script: "mesh.js"}
	yogaJIT  = contender{name: "Yoga with graphql-jit", script: yoga.script, jit: true}
	meshJIT  = contender{name: "Mesh with graphql-jit", script: mesh.script, jit: true}
)

// server is a running contender.
type server struct {
	contender
	*process
	// token is sent with each request, if there is one.
	token string
}

func (r *run) startServer(c contender, tenantURL string) (s server, err error) {
	s.contender = c
	logFile, env := r.logFile(c), credentials(tenantURL)
	switch c {
	case ours:
		s.process, err = startProcess(logFile, env, r.binary)
	case tailcall:
		s.process, err = startTailcall(logFile, tenantURL)
	case relay:
		s.process, err = startRelay(logFile, tenantURL)
	default:
		arguments := []string{filepath.Join(peersFolder, "dist", c.script)}
		if c.jit {
			arguments = append(arguments, "--jit")
		}
		s.process, err = startProcess(logFile, append(env, "NODE_ENV=production"), "node", arguments...)
	}
	return s, err
}

func (r *run) logFile(c contender) string {
	return filepath.Join(r.logs, strings.ToLower(strings.ReplaceAll(c.name, " ", "-"))+".log")
}

// with starts a tenant and fresh servers for as long as the measuring takes.
func (r *run) with(options sandbox.Options, contenders []contender, measure func(tenant, []server) error) error {
	t, err := startTenant(r.logs, options)
	if err != nil {
		return err
	}
	defer t.stop()
	var servers []server
	for _, c := range contenders {
		s, err := r.startServer(c, t.url)
		if err != nil {
			return err
		}
		defer s.stop()
		servers = append(servers, s)
	}
	return measure(t, servers)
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
	Extensions struct{ Cost struct{ ZuoraCalls int } }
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
	if s.script == mesh.script {
		return meshClients[w.Name].request(variables)
	}
	if s.contender == tailcall || s.contender == relay {
		return meshList(tailcallOrderTable)(variables)
	}
	return request{w.Query, variables}
}

// answer returns the workload's data in the gateway's shape, and the time spent waiting for it.
func (s server) answer(w workloads.Workload) (data object, waited time.Duration, err error) {
	ask := func(question request) (object, error) {
		answer, took, err := s.ask(question)
		waited += took
		if s.contender == relay {
			return object{"orders": object{"nodes": answer.Data, "nextPage": answer.NextPage}}, err
		}
		data, _ := answer.Data.(object)
		return data, err
	}
	data, err = ask(s.request(w, w.Variables))
	if err == nil && s.script == mesh.script {
		data, err = meshClients[w.Name].finish(data, w.Variables, ask)
	}
	if err == nil && (s.contender == tailcall || s.contender == relay) {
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
