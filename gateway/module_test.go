package gateway_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// askOnce is added to the manual's program. It runs before main, which would listen for good.
const askOnce = `package main

import (
	"fmt"
	"net/http/httptest"
	"os"
)

func init() {
	mux, billing, err := routes()
	if err != nil {
		panic(err)
	}
	reply := httptest.NewRecorder()
	mux.ServeHTTP(reply, httptest.NewRequest("GET", "http://localhost/billing/graphql?query={orders(first:1){nodes{orderNumber}}}", nil))
	fmt.Println(reply.Body, billing.Close())
	os.Exit(0)
}
`

func TestTheManualsProgramRunsInAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a program")
	}
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	read := func(path string) string {
		content, err := os.ReadFile(filepath.Join(checkout, path))
		require.NoError(t, err)
		return strings.ReplaceAll(string(content), "\r\n", "\n")
	}
	block := func(start string) string {
		match := regexp.MustCompile("(?s)```\\w*\n(" + start + ".*?)```").FindStringSubmatch(read("docs/embedding.md"))
		require.NotNil(t, match, start)
		return match[1]
	}

	// The checkout's own requirements stand in for go mod tidy, which would need the network.
	requirements := strings.Replace(read("go.mod"), "module zuora-graphql", "module example.com/portal", 1)
	module := t.TempDir()
	for name, content := range map[string]string{
		"go.mod":  requirements + strings.Replace(block("require "), "../zuora-graphql", `"`+filepath.ToSlash(checkout)+`"`, 1),
		"go.sum":  read("go.sum"),
		"main.go": block("package main"),
		"ask.go":  askOnce,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(module, name), []byte(content), 0o600))
	}
	run := exec.CommandContext(t.Context(), "go", "run", ".")
	run.Dir = module
	run.Env = append(os.Environ(), "GOPROXY=off", "GOWORK=off", "ZUORA_BASE_URL=", "ZUORA_CLIENT_ID=", "ZUORA_CLIENT_SECRET=", "ZUORA_TIMEZONE=")
	output, err := run.CombinedOutput()
	require.NoError(t, err, "%s", output)
	assert.Contains(t, string(output), `{"data":{"orders":{"nodes":[{"orderNumber":"O-`)
}
