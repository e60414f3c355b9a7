package redisstate

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFullRedisDropsEntriesAndStillTakesChanges(t *testing.T) {
	needRedis(t)
	store := startServer(t, "--maxmemory", "3mb", "--maxmemory-policy", "noeviction").join("t")
	require.Eventually(t, store.Up, eventually, poll)
	for i := range 600 {
		store.SaveReply(t.Context(), fmt.Sprint(i), make([]byte, 20_000), time.Hour, 64<<20)
		require.True(t, store.RecordChange(t.Context(), []string{fmt.Sprint("a", i)}), i)
	}
	_, _, found := store.Reply(t.Context(), "599")
	assert.True(t, found && store.Up())
	assert.Equal(t, 1, store.timesLogged("out of memory"))
}

func TestAReplicasLostConnectionEndsNoEntry(t *testing.T) {
	server, tenant := startRedis(t), newLedgers(t)
	allow := func(rule string) {
		require.NoError(t, server.Do(t.Context(), "acl", "setuser", "shaky", "on", ">"+password, "~*", rule).Err())
	}
	allow("+@all")
	steady, shaky := tenant.reader(t, server.join("t")), tenant.reader(t, open(t, "redis://shaky:"+password+"@"+server.address, "t"))
	steady.warm(t, "a1")
	shaky.warm(t, "a1")
	allow("-@all")
	require.Eventually(t, func() bool { return !shaky.Up() }, eventually, poll)
	allow("+@all")
	require.Eventually(t, shaky.Up, eventually, poll)
	assert.True(t, shaky.cached(t, "a1") && steady.cached(t, "a1"))
}

func TestAllWorksWhereScriptsMayNotReadTheTimeOrINFO(t *testing.T) {
	server, tenant := startRedis(t), newLedgers(t)
	require.NoError(t, server.Do(t.Context(), "acl", "setuser", "managed", "on", ">"+password, "~*", "+@all", "-time", "-info").Err())
	store := open(t, "redis://managed:"+password+"@"+server.address, "t")
	require.Eventually(t, store.Up, eventually, poll)
	requireShared(t, store, server.join("t"), "managed")
	a := tenant.reader(t, store)
	a.warm(t, "a1")
	require.NoError(t, a.report("a1"))
	assert.False(t, a.cached(t, "a1"))
	a.warm(t, "a1")
}

func TestScriptsTouchOnlyTheKeysThatTheyWereGiven(t *testing.T) {
	server := startRedis(t)
	monitor, err := net.Dial("tcp", server.address)
	require.NoError(t, err)
	defer monitor.Close()
	fmt.Fprintf(monitor, "AUTH %s\r\nMONITOR\r\n", password)
	lines := bufio.NewScanner(monitor)
	for range 2 { // each command's OK
		require.True(t, lines.Scan())
	}

	store := server.join("t")
	for i := range 5 {
		store.SaveReply(t.Context(), fmt.Sprint(i), make([]byte, 100), time.Hour, 2000)
	}
	store.makeRoom(t.Context())
	store.RecordChange(t.Context(), []string{"a1"})
	requireShared(t, store, server.join("t"), "watched")
	server.Echo(t.Context(), "the end")

	var script string
	var touched int
	for lines.Scan() && !strings.Contains(lines.Text(), "the end") {
		if !strings.Contains(lines.Text(), " lua] ") {
			script = lines.Text()
		} else if key := regexp.MustCompile(`lua\] "\w+" ("zuora-graphql:[^"]+")`).FindStringSubmatch(lines.Text()); key != nil {
			touched++
			require.Contains(t, script, key[1])
		}
	}
	assert.Greater(t, touched, 50)
}

// Release 489c7f8 kept a customer's entries apart by their question. Its replicas store them so during a roll-out.
func TestACustomersEntryOfTheLastReleaseStillOpens(t *testing.T) {
	server, tenant, a, _ := twoReaders(t)
	a.warm(t, "a1")
	stored := server.Keys(t.Context(), "*:reply:*").Val()
	require.Len(t, stored, 1)
	keyOf := func(question string) string {
		var named []byte
		for _, text := range []string{"a1", question} {
			named = append(binary.BigEndian.AppendUint64(named, uint64(len(text))), text...)
		}
		partition := sha256.Sum256(named)
		name := sha256.Sum256([]byte("id\n\n\n\n2025-08-12\n" + hex.EncodeToString(partition[:16]) + " /object-query/accounts?filter%5B%5D=id.EQ:a1"))
		return a.valueKey(replies, hex.EncodeToString(name[:]))
	}
	require.Equal(t, keyOf(""), stored[0])
	require.NoError(t, server.Rename(t.Context(), stored[0], keyOf("q")).Err())

	scope := customer("a1")
	scope.Question = "q"
	_, page, err := tenant.reader(t, server.join("t")).read(scope, "a1")
	assert.Equal(t, []any{true, nil}, []any{page.Cached, err})
}
