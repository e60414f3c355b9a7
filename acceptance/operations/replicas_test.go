package operations

import (
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"

	goredis "github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

type redisServer struct {
	t       *testing.T
	addr    string
	process *exec.Cmd
}

func startRedis(t *testing.T) *redisServer {
	if _, err := exec.LookPath("redis-server"); err != nil && os.Getenv("CI") == "" {
		t.Skip("redis-server is not installed, so replicas are not tested")
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	r := &redisServer{t: t, addr: free.Addr().String()}
	require.NoError(t, free.Close())
	r.start()
	t.Cleanup(r.stop)
	return r
}

func (r *redisServer) start() {
	host, port, _ := net.SplitHostPort(r.addr)
	r.process = exec.Command("redis-server", "--bind", host, "--port", port, "--save", "", "--dir", r.t.TempDir())
	require.NoError(r.t, r.process.Start())
	gt.Eventually(r.t, "Redis starts", func() bool {
		conn, err := net.Dial("tcp", r.addr)
		return err == nil && conn.Close() == nil
	})
}

func (r *redisServer) stop() {
	_ = r.process.Process.Kill()
	_ = r.process.Wait()
}

func twoReplicas(redis *redisServer, options ...gt.Option) (a, b *gt.Env) {
	a = gt.Start(redis.t, append(options, gt.Setting("GATEWAY_REDIS_URL", "redis://"+redis.addr))...)
	return a, a.Replica()
}

func TestReplicasShareState(t *testing.T) {
	a, b := twoReplicas(startRedis(t), gt.Setting("GATEWAY_CACHE_TTL", "1m"),
		gt.Setting("GATEWAY_CUSTOMER_RATE", "0.01"), gt.Setting("GATEWAY_CUSTOMER_BURST", "2"))

	require.Empty(t, a.Query(gt.ShowcaseQuery, byHash(sha(gt.ShowcaseQuery))).Errors)
	assert.JSONEq(t, gt.ShowcaseData, string(b.Query("", byHash(sha(gt.ShowcaseQuery))).Data), "persisted queries")
	assert.Len(t, a.Tenant.Calls(), 1, "the cache")

	otherEntity := a.Replica(gt.Setting("ZUORA_ENTITY_ID", "other"))
	assert.Equal(t, notFound, otherEntity.Query("", byHash(sha(gt.ShowcaseQuery))).Codes(), "another tenant shares nothing")

	asCustomer := gt.Bearer(a.CustomerToken("a1"))
	require.Empty(t, a.Query(gt.TypenameQuery, asCustomer).Errors)
	require.Empty(t, b.Query(gt.TypenameQuery, asCustomer).Errors)
	assert.Equal(t, []string{"THROTTLED"}, a.Query(gt.TypenameQuery, asCustomer).Codes(), "rate limits")

	a.Tenant.Reset()
	a.Tenant.SetFault(quotaGone)
	assert.Equal(t, []string{"THROTTLED"}, a.Query(gt.OrdersQuery(0)).Codes())
	assert.Equal(t, []string{"THROTTLED"}, b.Query(gt.OrdersQuery(1)).Codes())
	assert.Len(t, a.Tenant.Calls(), 1, "the throttle")
}

func TestReplicasShareTheConcurrencyCap(t *testing.T) {
	a, b := twoReplicas(startRedis(t), gt.Setting("ZUORA_MAX_CONCURRENCY", "4"))
	calls := holdCalls(t, a)
	wait := concurrently(16, func(i int) gt.Reply { return []*gt.Env{a, b}[i%2].Query(gt.OrdersQuery(i)) })
	gt.Eventually(t, "every request is running", func() bool { return metric(a, "requests_in_flight")+metric(b, "requests_in_flight") == 16 })
	await(t, "the slots fill", calls.arrived, 4)
	calls.open()
	for _, reply := range wait() {
		assert.Empty(t, reply.Errors)
	}
	assert.Equal(t, 4, a.Tenant.Stats().PeakObjectQuery)
}

func TestReplicasCarryOnWithoutRedisAndRejoin(t *testing.T) {
	t.Parallel()
	redis := startRedis(t)
	a, b := twoReplicas(redis, gt.Setting("GATEWAY_CUSTOMER_RATE", "0.01"), gt.Setting("GATEWAY_CUSTOMER_BURST", "1"))
	require.Empty(t, a.Query(gt.ShowcaseQuery).Errors)

	redis.stop()
	assert.JSONEq(t, gt.ShowcaseData, string(a.Query(gt.ShowcaseQuery).Data))
	asCustomer := gt.Bearer(a.CustomerToken("a1"))
	assert.Empty(t, a.Query(gt.TypenameQuery, asCustomer).Errors)
	assert.Equal(t, []string{"THROTTLED"}, a.Query(gt.TypenameQuery, asCustomer).Codes(), "the limit holds locally")
	assert.Regexp(t, `"level":"warn".*redis`, strings.ToLower(a.Logs()))

	redis.start()
	gt.Eventually(t, "they share again", func() bool {
		a.Query(gt.TypenameQuery, byHash(sha(gt.TypenameQuery)))
		return len(b.Query("", byHash(sha(gt.TypenameQuery))).Errors) == 0
	})
}

func TestRedisIsUpOnlyWhileSharingWorks(t *testing.T) {
	t.Parallel()
	redis := startRedis(t)
	admin := goredis.NewClient(&goredis.Options{Addr: redis.addr})
	defer admin.Close()
	require.NoError(t, admin.Do(t.Context(), "acl", "setuser", "gateway", "on", ">secret", "~*", "+@all", "-@scripting").Err())
	env := gt.Start(t, gt.Setting("GATEWAY_REDIS_URL", "redis://gateway:secret@"+redis.addr))
	assert.Zero(t, metric(env, "redis_up"))
	gt.Eventually(t, "the log names the refusal", func() bool { return strings.Contains(env.Logs(), "NOPERM") })
	assert.Zero(t, metric(env, "redis_up"))

	require.NoError(t, admin.Do(t.Context(), "acl", "setuser", "gateway", "+@scripting").Err())
	gt.Eventually(t, "it is up", func() bool { return metric(env, "redis_up") == 1 })
}
