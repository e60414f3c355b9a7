package access

import (
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

func TestAnOpenGatewayChecksTheHost(t *testing.T) {
	env := gt.Start(t)
	for host, want := range map[string]string{
		"localhost:1234":        staff,
		"[::1]:1234":            staff,
		"billing.localhost":     staff,
		"rebound.example":       forbidden,
		"localhost.example":     forbidden,
		"127.0.0.1.example:123": forbidden,
	} {
		assert.Equal(t, want, role(env, gt.Header("Host", host)), host)
	}
	foreign := gt.Header("Host", "gateway.example")
	assert.Equal(t, http.StatusForbidden, env.Do(http.MethodGet, "/metrics", nil, foreign).Status)
	assert.Equal(t, http.StatusOK, env.Do(http.MethodGet, "/healthz", nil, foreign).Status)
	assert.Equal(t, staff, role(env.Replica(gt.SignIn()), foreign))
	assert.Equal(t, staff, role(env.Replica(gt.Setting("GATEWAY_ALLOW_ANONYMOUS", "true")), foreign))
}

func TestCORS(t *testing.T) {
	const portal, allowOrigin = "https://portal.example.com", "Access-Control-Allow-Origin"
	preflight := func(env *gt.Env, origin string) http.Header {
		return env.Do(http.MethodOptions, "/graphql", nil, gt.Bearer(""), gt.Header("Origin", origin),
			gt.Header("Access-Control-Request-Method", "POST"), gt.Header("Access-Control-Request-Headers", "authorization,content-type,x-zuora-strict")).Header
	}
	closed := gt.Start(t, gt.SignIn())
	assert.Empty(t, preflight(closed, portal).Get(allowOrigin))
	assert.Empty(t, closed.Query(gt.TypenameQuery, gt.Header("Origin", portal)).Header.Get(allowOrigin))

	env := closed.Replica(gt.Setting("GATEWAY_CORS_ORIGINS", portal+"/"))
	assert.Equal(t, portal, preflight(env, portal).Get(allowOrigin))
	assert.Equal(t, "authorization,content-type,x-zuora-strict", preflight(env, portal).Get("Access-Control-Allow-Headers"))
	assert.Empty(t, preflight(env, portal+".other.example").Get(allowOrigin))

	refused := env.Query(gt.TypenameQuery, gt.Header("Origin", portal), gt.Bearer(""))
	assert.Equal(t, portal, refused.Header.Get(allowOrigin), "a page can read why it was refused")
	assert.Contains(t, refused.Header.Get("Access-Control-Expose-Headers"), "Retry-After")
	assert.Empty(t, refused.Header.Get("Access-Control-Allow-Credentials"))
}

func TestSwitches(t *testing.T) {
	const introspection = `{ __schema { queryType { name } } }`
	on := gt.Start(t)
	assert.Empty(t, on.Query(introspection).Errors)
	assert.Contains(t, on.Do(http.MethodGet, "/", nil).Header.Get("Content-Type"), "text/html")

	off := on.Replica(gt.Setting("GATEWAY_INTROSPECTION", "false"), gt.Setting("GATEWAY_GRAPHIQL", "false"))
	assert.NotEmpty(t, off.Query(introspection).Errors)
	assert.Contains(t, string(off.Query(`{ _service { sdl } }`).Data), "type Account")
	assert.Equal(t, http.StatusNotFound, off.Do(http.MethodGet, "/", nil).Status)
}

func TestSlowAndIdleClientsAreDropped(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_READ_TIMEOUT", "500ms"), gt.Setting("GATEWAY_IDLE_TIMEOUT", "50ms"))
	for sent, want := range map[string]string{
		"POST /graphql HTTP/1.1\r\nHost: localhost\r\n":                                                             "",
		"POST /graphql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n{": "GATEWAY_READ_TIMEOUT",
		"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n":                                                          "200 OK",
	} {
		conn := gt.Dial(t, env)
		_, err := io.WriteString(conn, sent)
		require.NoError(t, err)
		reply, err := io.ReadAll(conn)
		require.NoError(t, err, "the gateway closes the connection")
		assert.Contains(t, string(reply), want)
	}
}
