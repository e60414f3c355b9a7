package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
)

const (
	tailcallBinary     = peersFolder + "/node_modules/@tailcallhq/core-linux-x64-gnu/bin/tailcall"
	tailcallOrderTable = `query ($first: Int!, $filter: String!) {
  orders(first: $first, filter: $filter) {
    nodes: data { id orderNumber orderDate status createdDate account { name currency } }
    nextPage
  }
}`
)

// tailcallMayRun holds Tailcall, which reports usage to its makers, to a network that it cannot leave.
func tailcallMayRun() error {
	interfaces, err := net.Interfaces()
	if err != nil || len(interfaces) != 1 || interfaces[0].Flags&net.FlagLoopback == 0 {
		return errors.New("it runs only in a network namespace that has just loopback")
	}
	if _, err := os.Stat(tailcallBinary); err != nil {
		return errors.New("its package did not install on this machine")
	}
	return nil
}

func startTailcall(logFile, tenantURL string, cached bool) (*process, error) {
	if err := tailcallMayRun(); err != nil {
		return nil, err
	}
	template, err := os.ReadFile(filepath.Join(peersFolder, "tailcall.graphql"))
	if err != nil {
		return nil, err
	}
	token, err := signIn(tenantURL)
	if err != nil {
		return nil, err
	}
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	_, port, _ := strings.Cut(address, ":")
	var cache string
	if cached {
		cache = fmt.Sprintf("@cache(maxAge: %d)", cacheTTL.Milliseconds())
	}
	config := strings.NewReplacer("$CACHE", cache, "$PORT", port, "$TENANT", tenantURL, "$TOKEN", token, "$VERSION", zuoraVersion).Replace(string(template))
	configFile := filepath.Join(filepath.Dir(logFile), "tailcall.graphql")
	if err := os.WriteFile(configFile, []byte(config), 0o600); err != nil {
		return nil, err
	}
	return startProcessAt(address, logFile, []string{"TAILCALL_TRACKER=false", "TAILCALL_LOG_LEVEL=error"}, tailcallBinary, "start", configFile)
}
