package gatewaytest

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Reply is the gateway's answer. The fields after Body are set if it is JSON.
type Reply struct {
	Status int         `json:"-"`
	Header http.Header `json:"-"`
	Body   []byte      `json:"-"`

	Data       json.RawMessage
	Errors     []Error
	Extensions map[string]any
}

// Error is an entry of a reply's errors.
type Error struct {
	Message    string
	Path       []any
	Locations  []Location
	Extensions map[string]any
}

// Location is a place in a query.
type Location struct{ Line, Column int }

// Codes returns each error's code, or nil if there are none.
func (r Reply) Codes() []string {
	var codes []string
	for _, err := range r.Errors {
		code, _ := err.Extensions["code"].(string)
		codes = append(codes, code)
	}
	return codes
}

type request struct {
	ctx    context.Context
	header http.Header
	params map[string]any
}

// RequestOption changes a request.
type RequestOption func(*request)

// Variables sets the query's variables.
func Variables(variables map[string]any) RequestOption { return Param("variables", variables) }

// Param sets a member of the body that Query sends, such as operationName or extensions.
func Param(name string, value any) RequestOption {
	return func(r *request) { r.params[name] = value }
}

// Bearer sends the key or token. An empty one sends no Authorization header.
func Bearer(token string) RequestOption {
	if token == "" {
		return Header("Authorization", "")
	}
	return Header("Authorization", "Bearer "+token)
}

// Header sets a header, or removes it if the value is empty.
func Header(name, value string) RequestOption {
	return func(r *request) {
		if r.header.Set(name, value); value == "" {
			r.header.Del(name)
		}
	}
}

// Context hangs up when ctx ends. The reply is then the zero value.
func Context(ctx context.Context) RequestOption {
	return func(r *request) { r.ctx = ctx }
}

// Query posts a query to /graphql. It is safe in goroutines.
func (e *Env) Query(query string, options ...RequestOption) Reply {
	e.t.Helper()
	r := e.newRequest(options)
	if query != "" {
		r.params["query"] = query
	}
	body, err := json.Marshal(r.params)
	assert.NoError(e.t, err)
	return e.send(http.MethodPost, "/graphql", bytes.NewReader(body), r)
}

// Do sends any request. body may be nil.
func (e *Env) Do(method, path string, body io.Reader, options ...RequestOption) Reply {
	e.t.Helper()
	return e.send(method, path, body, e.newRequest(options))
}

func (e *Env) newRequest(options []RequestOption) *request {
	r := &request{ctx: context.Background(), header: http.Header{"Content-Type": {"application/json"}}, params: map[string]any{}}
	Bearer(e.StaffKey)(r)
	for _, option := range options {
		option(r)
	}
	return r
}

func (e *Env) send(method, path string, body io.Reader, r *request) Reply {
	e.t.Helper()
	out, err := http.NewRequestWithContext(r.ctx, method, e.URL+path, body)
	if !assert.NoError(e.t, err) {
		return Reply{}
	}
	out.Header, out.Host = r.header, r.header.Get("Host")
	response, err := e.client.Do(out)
	if err != nil {
		assert.Error(e.t, r.ctx.Err(), "the request failed: %v", err)
		return Reply{}
	}
	defer response.Body.Close()

	reply := Reply{Status: response.StatusCode, Header: response.Header}
	reply.Body, err = io.ReadAll(response.Body)
	if assert.NoError(e.t, err) && strings.Contains(response.Header.Get("Content-Type"), "json") {
		assert.NoError(e.t, json.Unmarshal(reply.Body, &reply), "the reply is not JSON: %s", reply.Body)
	}
	return reply
}

// Download follows a PDF link as a browser does, with no token.
func Download(env *Env, link string, options ...RequestOption) Reply {
	return env.Do(http.MethodGet, link, nil, append(options, Bearer(""))...)
}

// Dial opens a bare connection to the gateway, which closes when the test ends.
func Dial(t *testing.T, env *Env) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(env.URL, "http://"))
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(8*time.Second)))
	return conn
}
