package redisstate

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAUserWhoMayNotDoEverythingIsNeverUp(t *testing.T) {
	for rules, named := range map[string]string{
		"~* +@all -@scripting":            "'eval'",
		"~* +@all -evalsha":               "'evalsha'",
		"~other:* +@all":                  "keys",
		"~*:heartbeat ~*:rehearsal +@all": "keys",
		"%R~* +@all":                      "keys",
		"~* +@all -@hash":                 "(HSET)",
		"~* +@all -zrank":                 "(ZRANK)",
	} {
		t.Run(rules, func(t *testing.T) {
			server := startRedis(t)
			allow := func(rules string) {
				command := []any{"acl", "setuser", "gateway", "resetkeys", "on", ">" + password}
				for rule := range strings.FieldsSeq(rules) {
					command = append(command, rule)
				}
				require.NoError(t, server.Do(t.Context(), command...).Err())
			}
			allow(rules)
			store := open(t, "redis://gateway:"+password+"@"+server.address, "t")
			assert.Never(t, store.Up, 2*heartbeat+briefly, time.Millisecond)
			require.Eventually(t, func() bool { return store.timesLogged("Redis refuses") == 1 }, eventually, poll)
			assert.Equal(t, 1, store.timesLogged(named))

			allow("~zuora-graphql:* +@all")
			require.Eventually(t, store.Up, eventually, poll)
			requireShared(t, store, server.join("t"), "allowed")
			allow(rules)
			require.Eventually(t, func() bool { return !store.Up() && store.timesLogged("Redis refuses") == 2 }, eventually, poll)
		})
	}
}

func TestARefusalAfterAnOutageIsLoggedToo(t *testing.T) {
	server := startRedis(t)
	server.kill()
	store := server.join("t")
	require.Eventually(t, func() bool { return store.timesLogged("Redis is away") == 1 }, eventually, poll)
	server.arguments = []string{"--maxmemory", "1"}
	server.start()
	require.Eventually(t, func() bool { return store.timesLogged("OOM") == 1 }, eventually, poll)
	assert.False(t, store.Up())
}

func TestTheRehearsalHasEveryCommandOfTheScripts(t *testing.T) {
	rehearsed, err := os.ReadFile("rehearsal.go")
	require.NoError(t, err)
	files, _ := filepath.Glob("*.go")
	var commands int
	for _, file := range files {
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, call := range regexp.MustCompile(`redis\.call\(('\w+')`).FindAllSubmatch(source, -1) {
			commands++
			assert.Contains(t, string(rehearsed), "{"+string(call[1]), file)
		}
	}
	assert.Positive(t, commands)
}

func TestTheProgramsOwnRedisClientsStillLog(t *testing.T) {
	if address := os.Getenv("CLOSED_ADDRESS"); address != "" {
		open(t, "redis://"+address, "t").Close()
		own := redis.NewClient(&redis.Options{Addr: address, MaxRetries: -1, DialerRetries: 2})
		assert.Error(t, own.Ping(t.Context()).Err())
		assert.NoError(t, own.Close())
		return
	}
	program := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	program.Env = append(os.Environ(), "CLOSED_ADDRESS="+freeAddress(t))
	output, err := program.CombinedOutput()
	require.NoError(t, err, string(output))
	assert.Contains(t, string(output), "failed to dial after 2 attempts")
}
