package redisstate

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
)

// requireShared runs every script on one replica, and finds its effect on the other.
func requireShared(t *testing.T, one, other *replica, name string) {
	t.Helper()
	ctx := t.Context()
	require.Eventually(t, func() bool {
		one.SaveDocument(ctx, name, "{ a }")
		_, found := other.Document(ctx, name)
		return found
	}, eventually, poll)
	release := one.slot(eventually)
	assert.Nil(t, other.slot(briefly))
	release()

	windows := []zuora.Window{{Length: time.Hour, Calls: 1}}
	assert.Zero(t, one.Charge(ctx, name, windows))
	assert.Positive(t, other.Charge(ctx, name, windows))
	one.Allow(ctx, name, 0.01, 1)
	retryAfter, _ := other.Allow(ctx, name, 0.01, 1)
	assert.Positive(t, retryAfter)
	for _, key := range []string{"dropped", "kept"} {
		one.SaveReply(ctx, key, make([]byte, 400), time.Minute, 1000)
	}
	_, _, dropped := other.Reply(ctx, "dropped")
	_, _, kept := other.Reply(ctx, "kept")
	assert.Equal(t, []bool{false, true}, []bool{dropped, kept})
	require.Eventually(t, func() bool { return one.Up() && other.Up() }, eventually, poll)

	before, _ := other.History(ctx, []string{name})
	require.True(t, one.RecordChange(ctx, []string{name}))
	after, known := other.History(ctx, []string{name})
	assert.True(t, known && after.Floor > before.Latest)
}

func awaitInfo(t *testing.T, text string, info func() *redis.StringCmd) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(info().Val(), text) }, eventually, poll, text)
}

func needSeveralServers(t *testing.T) {
	if testing.Short() {
		t.Skip("a failover takes some seconds")
	}
	needRedis(t)
}

func TestACluster(t *testing.T) {
	needSeveralServers(t)
	ctx := t.Context()
	var nodes []*server
	for i := range 3 {
		_, bus, _ := net.SplitHostPort(freeAddress(t))
		node := startServer(t, "--cluster-enabled", "yes", "--cluster-port", bus, "--masterauth", password, "--repl-diskless-sync-delay", "0")
		require.NoError(t, node.Do(ctx, "cluster", "set-config-epoch", i+1).Err())
		host, port, _ := net.SplitHostPort(node.address)
		for _, earlier := range nodes {
			require.NoError(t, earlier.Do(ctx, "cluster", "meet", host, port, bus).Err())
		}
		nodes = append(nodes, node)
	}
	// The first node has one hash slot, which is not the tenant's.
	bystander, master, standby := nodes[0], nodes[1], nodes[2]
	require.NoError(t, bystander.ClusterAddSlots(ctx, 0).Err())
	require.NoError(t, master.ClusterAddSlotsRange(ctx, 1, 16383).Err())
	require.Eventually(t, func() bool { return standby.ClusterReplicate(ctx, master.ClusterMyID(ctx).Val()).Err() == nil }, eventually, poll)
	for _, node := range nodes {
		awaitInfo(t, "cluster_state:ok", func() *redis.StringCmd { return node.ClusterInfo(ctx) })
	}

	named := open(t, "redis+cluster://:"+password+"@"+bystander.address+","+master.address, "t")
	plain := bystander.join("t")
	requireShared(t, named, plain, "before")
	requireShared(t, open(t, "redis://:"+password+"@"+bystander.address+"?addr="+master.address, "t"), named, "go-redis's form")
	assert.Equal(t, 1, plain.timesLogged("one node of a cluster"))
	assert.Zero(t, plain.timesLogged("local state"))

	master.kill()
	require.Eventually(t, func() bool { return !named.Up() && !plain.Up() }, eventually, poll)
	require.NoError(t, standby.Do(ctx, "cluster", "failover", "takeover").Err())
	requireShared(t, plain, named, "after")
}

func TestSentinel(t *testing.T) {
	needSeveralServers(t)
	ctx := t.Context()
	master := startServer(t, "--repl-diskless-sync-delay", "0")
	host, port, _ := net.SplitHostPort(master.address)
	standby := startServer(t, "--replicaof", host, port, "--masterauth", password)
	awaitInfo(t, "master_link_status:up", func() *redis.StringCmd { return standby.Info(ctx, "replication") })
	config := filepath.Join(t.TempDir(), "sentinel.conf")
	require.NoError(t, os.WriteFile(config, fmt.Appendf(nil,
		"sentinel monitor main %s %s 1\nsentinel auth-pass main %s\nsentinel down-after-milliseconds main 1000\n", host, port, password), 0o600))
	sentinel := startServer(t, config, "--sentinel")
	awaitInfo(t, "slaves=1", func() *redis.StringCmd { return sentinel.Info(ctx, "sentinel") })

	named := open(t, "redis+sentinel://:"+password+"@"+sentinel.address+"/main/2?sentinel_password="+password, "t")
	native := open(t, "redis://:"+password+"@"+sentinel.address+"/2?master_name=main&password="+password, "t")
	requireShared(t, named, native, "before")
	requireShared(t, open(t, "redis://:"+password+"@"+master.address+"/2", "t"), named, "direct")

	mistaken := sentinel.join("t")
	require.Eventually(t, func() bool { return mistaken.timesLogged("redis+sentinel://") == 1 }, eventually, poll)
	assert.False(t, mistaken.Up())

	master.kill()
	requireShared(t, native, named, "after")
	assert.Zero(t, named.timesLogged(password))
}

func TestURLs(t *testing.T) {
	cluster, err := connect("rediss+cluster://me:p%40ss@127.0.0.2,127.0.0.1:1/0?addr=127.0.0.3:3&read_only=true")
	require.NoError(t, err)
	defer cluster.Close()
	options := cluster.UniversalClient.(*redis.ClusterClient).Options()
	assert.ElementsMatch(t, []string{"127.0.0.1:1", "127.0.0.2:6379", "127.0.0.3:3"}, options.Addrs)
	assert.Equal(t, []any{"me", "p@ss", true, false}, []any{options.Username, options.Password, options.TLSConfig != nil, options.ReadOnly})

	for url, want := range map[string]error{
		"redis+ring://127.0.0.1":                    errURL,
		"redis+cluster://127.0.0.1/3":               errClusterURL,
		"redis+cluster://127.0.0.1?colour=red":      errClusterURL,
		"redis+sentinel://127.0.0.1":                errSentinelURL,
		"redis+sentinel://127.0.0.1/0":              errSentinelURL,
		"redis+sentinel://127.0.0.1/main/first":     errSentinelURL,
		"redis://127.0.0.1:26379?master_name=":      errSentinelURL,
		"redis+sentinel://127.0.0.1/main?addr=host": errSentinelURL,
	} {
		_, err := New(url, "t", zerolog.Nop())
		assert.Same(t, want, err, url)
	}
}
