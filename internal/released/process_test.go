package released

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
)

// program is the checkout's binary. The guards see it only from outside, so the same code examines any release.
type program string

func TestTheProgram(t *testing.T) {
	requireCheckout(t)
	binary := filepath.Join(t.TempDir(), "zuora-graphql.exe")
	goTool(t, *checkout, "build", "-buildvcs=false", "-ldflags", "-X main.version=v0-linked", "-o", binary, ".")
	p := program(binary)
	t.Run("the linker's version", func(t *testing.T) {
		out, _ := p.run("version")
		require.Contains(t, out, "v0-linked")
	})
	t.Run("names", p.checkNames)
	t.Run("cursors", p.checkCursors)
	t.Run("node ids", p.checkNodeIDs)
	t.Run("PDF links", p.checkPDFLinks)
	t.Run("tenant files", p.checkTenantFiles)
	t.Run("Redis keys", p.checkRedisKeys)
}

// run returns a command's output, and whether it succeeded.
func (p program) run(args ...string) (string, bool) {
	command := exec.Command(string(p), args...)
	command.Env = []string{}
	out, err := command.Output()
	return string(out), err == nil
}

// listen starts a server that is to listen on the address, and stops it when the test ends.
func listen(t *testing.T, addr string, command *exec.Cmd) {
	t.Helper()
	command.Stderr = t.Output()
	require.NoError(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", addr)
		return err == nil && conn.Close() == nil
	}, time.Minute, 10*time.Millisecond, "%s did not start", command.Path)
}

func freeAddr(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// server is a running gateway's URL.
type server string

func (p program) serve(t *testing.T, settings ...string) server {
	addr := freeAddr(t)
	command := exec.Command(string(p), "serve")
	command.Env = append([]string{"GATEWAY_ADDR=" + addr, "GATEWAY_LOG_LEVEL=error"}, settings...)
	listen(t, addr, command)
	return server("http://" + addr)
}

const staffKey = "a-staff-key-for-the-guards-of-a-release"

// signIn returns the settings that let in staffKey, and a token of the customer who has account a1.
func signIn(t *testing.T) (settings []string, customerToken string) {
	provider := gatewaytest.NewProvider(t)
	return []string{
		"GATEWAY_API_KEYS=" + staffKey, "GATEWAY_JWKS_URL=" + provider.URL,
		"GATEWAY_JWT_ISSUER=" + gatewaytest.Issuer, "GATEWAY_JWT_AUDIENCE=" + gatewaytest.Audience,
	}, provider.Token(map[string]any{"sub": "customer", "zuora_account_ids": []string{"a1"}})
}

type reply struct {
	status int
	header http.Header
	body   string
}

func (s server) send(t *testing.T, method, path, token string, body []byte) reply {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, string(s)+path, bytes.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return reply{response.StatusCode, response.Header, string(text)}
}

func (s server) post(t *testing.T, token string, params map[string]any) string {
	t.Helper()
	body, err := json.Marshal(params)
	require.NoError(t, err)
	return s.send(t, http.MethodPost, "/graphql", token, body).body
}
