package released

import (
	"crypto/sha256"
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

func startRedis(t *testing.T) string {
	addr := freeAddr(t)
	host, port, _ := net.SplitHostPort(addr)
	// The slow log then holds every command, and so the keys that last only as long as a call.
	listen(t, addr, exec.Command("redis-server", "--bind", host, "--port", port, "--save", "", "--dir", t.TempDir(),
		"--slowlog-log-slower-than", "0", "--slowlog-max-len", "10000"))
	return addr
}

// checkRedisKeys guards how the keys follow from the settings, the caller and the call, so that replicas
// of two releases find each other's entries. TestStoredFormats in package redisstate pins the values.
func (p program) checkRedisKeys(t *testing.T) {
	addr := startRedis(t)
	settings, customerToken := signIn(t)
	tenant := serveTenant(t, sandbox.Options{}, longLists)
	gateway := p.serve(t, slices.Concat(settings, tenant.settings(), []string{
		"GATEWAY_REDIS_URL=redis://" + addr, "GATEWAY_CACHE_TTL=1m", "GATEWAY_STAFF_RATE=100",
		"ZUORA_ENTITY_ID=entity", "ZUORA_ORG_IDS=org1,org2", "ZUORA_VERSION=2025-08-12",
	})...)
	// The tenant's part of a key follows from its port, so it is worked out here and not stored.
	digest := sha256.Sum256([]byte(tenant.url + " " + sandbox.ClientID + " entity org1,org2 2025-08-12"))
	tenantPart := fmt.Sprintf("{%x}", digest[:16])

	for _, query := range []string{`{ accounts(first: 1) { nodes { id } } }`, `{ processedUsages(filter: {id: {eq: "p1"}}) { nodes { id } } }`} {
		persisted := map[string]any{"version": 1, "sha256Hash": fmt.Sprintf("%x", sha256.Sum256([]byte(query)))}
		answer := gateway.post(t, staffKey, map[string]any{"query": query, "extensions": map[string]any{"persistedQuery": persisted}})
		require.NotContains(t, answer, `"errors"`)
	}
	gateway.post(t, customerToken, map[string]any{"query": `{ __typename }`})

	client := redis.NewClient(&redis.Options{Addr: addr})
	defer client.Close()
	commands, err := client.SlowLogGet(t.Context(), -1).Result()
	require.NoError(t, err)
	keys := facts{}
	for _, command := range commands {
		for _, argument := range command.Args {
			// The heartbeat has its own timer, so it may not have come yet.
			if strings.HasPrefix(argument, "zuora-graphql:") && !strings.HasSuffix(argument, ":heartbeat") {
				keys.add("%s", strings.Replace(argument, tenantPart, "{tenant}", 1))
			}
		}
	}
	keys.check(t, "stored/*/redis-keys.txt", "stored/"+*record+"/redis-keys.txt")
}
