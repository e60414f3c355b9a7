package redisstate

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
)

const lag = 40 * time.Millisecond

// ledgers is a tenant in which each account is a number that writes raise. Reads trail a write by half the lag.
type ledgers struct {
	url  string
	down atomic.Bool

	mu      sync.Mutex
	writes  map[string][]time.Time
	latency *rand.Rand
}

func newLedgers(t *testing.T) *ledgers {
	l := &ledgers{writes: map[string][]time.Time{}}
	server := httptest.NewServer(l)
	t.Cleanup(server.Close)
	l.url = server.URL
	return l
}

func (l *ledgers) write(account string) (version int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.writes[account] = append(l.writes[account], time.Now())
	return len(l.writes[account])
}

func (l *ledgers) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if l.down.Load() {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	if r.URL.Path == "/oauth/token" {
		fmt.Fprint(w, `{"access_token":"token"}`)
		return
	}
	l.mu.Lock()
	writes, delay := l.writes[strings.TrimPrefix(r.URL.Query().Get("filter[]"), "id.EQ:")], time.Duration(0)
	version := len(writes)
	for version > 0 && time.Since(writes[version-1]) < lag/2 {
		version--
	}
	if l.latency != nil {
		delay = time.Duration(l.latency.ExpFloat64() * float64(lag) / 2)
	}
	l.mu.Unlock()
	time.Sleep(delay)
	fmt.Fprintf(w, `{"data":[{"id":"%d"}]}`, version)
}

// reader is a replica with its client.
type reader struct {
	*replica
	client *zuora.Client
}

func (l *ledgers) reader(t *testing.T, store *replica, change ...func(*zuora.Config)) reader {
	config := zuora.Config{
		BaseURL: l.url, ClientID: "id", ClientSecret: "secret", Shared: store.Store,
		CacheTTL: time.Hour, CacheStale: time.Hour, Changes: true, ChangeLag: lag,
	}
	for _, change := range change {
		change(&config)
	}
	client, err := zuora.New(config)
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return reader{store, client}
}

func customer(accounts ...string) *zuora.Scope {
	return &zuora.Scope{Customer: true, Accounts: accounts}
}

func (r reader) read(scope *zuora.Scope, account string) (version int, page zuora.Page, err error) {
	query := zuora.Query{Path: "accounts", Filter: []zuora.Condition{{Field: "id", Operator: zuora.EQ, Values: []string{account}}}}
	if page, err = r.client.List(zuora.WithScope(context.Background(), scope), query); err == nil {
		_, err = fmt.Sscanf(string(page.Rows[0]), `{"id":"%d"}`, &version)
	}
	return version, page, err
}

func (r reader) cached(t *testing.T, account string) bool {
	_, page, err := r.read(customer(account), account)
	assert.NoError(t, err)
	return page.Cached
}

func (r reader) warm(t *testing.T, account string) {
	t.Helper()
	require.Eventually(t, func() bool { return r.Up() && r.cached(t, account) }, eventually, poll)
}

func (r reader) report(accounts ...string) error {
	return r.client.ReportChange(context.Background(), zuora.Change{AccountIDs: accounts})
}

func twoReaders(t *testing.T) (server *server, tenant *ledgers, a, b reader) {
	server, tenant = startRedis(t), newLedgers(t)
	return server, tenant, tenant.reader(t, server.join("t")), tenant.reader(t, server.join("t"))
}

// No reply may be older than an acknowledged change. Zuora's own lag excuses only a
// reply that did not come from the cache, and only for a write that is still within it.
func TestNoReplyIsOlderThanAnAcknowledgedChange(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			server, tenant, a, b := twoReaders(t)
			tenant.latency = rand.New(rand.NewPCG(seed, 0))
			replicas, accounts := []reader{a, b}, []string{"a1", "b2", "c3", "d4"}
			// acknowledged is what each account's reported changes have reached. settled trails it by the lag.
			var acknowledged, settled [4]atomic.Int64
			var hits, joins, done atomic.Int64
			var group sync.WaitGroup
			for i, account := range accounts {
				group.Go(func() {
					for random := rand.New(rand.NewPCG(seed, uint64(10+i))); done.Load() == 0; {
						time.Sleep(time.Duration(random.Int64N(int64(8 * lag))))
						change := zuora.Change{AccountIDs: []string{"", strings.ToUpper(account)}, All: random.IntN(20) == 0}
						version := int64(tenant.write(account))
						if replicas[random.IntN(2)].client.ReportChange(t.Context(), change) != nil {
							continue
						}
						if acknowledged[i].Store(version); random.IntN(12) == 0 {
							assert.NoError(t, server.Del(t.Context(), a.prefix+changesKey).Err())
						}
						time.Sleep(lag)
						settled[i].Store(version)
					}
				})
			}
			var readers sync.WaitGroup
			for worker := range uint64(12) {
				readers.Go(func() {
					random := rand.New(rand.NewPCG(seed, 100+worker))
					for range 80 {
						i := random.IntN(len(accounts))
						scope := []*zuora.Scope{{}, customer(accounts[i]), customer(accounts[i]), customer(accounts[i], accounts[(i+1)%4])}[random.IntN(4)]
						scope.Explain, scope.Question = true, strconv.Itoa(random.IntN(2))
						ifCached, otherwise := acknowledged[i].Load(), settled[i].Load()
						version, page, err := replicas[random.IntN(2)].read(scope, accounts[i])
						if !assert.NoError(t, err) {
							return
						}
						if page.Cached {
							hits.Add(1)
							otherwise = ifCached
						} else if scope.Calls()[0].Joined {
							joins.Add(1)
						}
						assert.GreaterOrEqual(t, int64(version), otherwise, "cached: %t", page.Cached)
						time.Sleep(time.Duration(random.Int64N(int64(lag / 4))))
					}
				})
			}
			readers.Wait()
			done.Store(1)
			group.Wait()
			t.Logf("of 960 reads, %d were cached and %d joined", hits.Load(), joins.Load())
			assert.Positive(t, hits.Load())
			assert.Positive(t, joins.Load())
		})
	}
}

func TestReplicasShareEntriesWithTheirAgeAndChanges(t *testing.T) {
	server, tenant, a, b := twoReaders(t)
	a.warm(t, "a1")
	a.warm(t, "b2")
	// Ten minutes pass for Redis alone.
	for _, key := range server.Keys(t.Context(), "*:reply:*").Val() {
		require.NoError(t, server.PExpire(t.Context(), key, 110*time.Minute).Err())
	}
	scope := customer("a1")
	_, page, err := b.read(scope, "a1")
	require.NoError(t, err)
	age, _ := scope.CacheAge()
	assert.Equal(t, []any{true, false, 10 * time.Minute}, []any{page.Cached, scope.Stale(), age.Round(time.Minute)})

	require.NoError(t, a.report("A1"))
	tenant.down.Store(true)
	impatient := tenant.reader(t, server.join("t"), func(c *zuora.Config) { c.CacheTTL = time.Minute })
	_, _, err = impatient.read(customer("a1"), "a1")
	require.ErrorIs(t, err, zuora.ErrUnavailable)
	_, page, err = impatient.read(customer("b2"), "b2")
	require.NoError(t, err)
	assert.True(t, page.Stale)
}

func TestAFloorTakesOneRoundTrip(t *testing.T) {
	server, _, a, _ := twoReaders(t)
	accounts := make([]string, 2000)
	for i := range accounts {
		accounts[i] = strconv.Itoa(i)
	}
	load := func() (cached bool) {
		scope := customer(accounts...)
		for _, account := range accounts[:5] {
			_, page, err := a.read(scope, account)
			require.NoError(t, err)
			cached = page.Cached
		}
		return cached
	}
	require.Eventually(t, load, eventually, poll)
	a.stop() // the heartbeat would be counted
	<-a.stopped
	require.NoError(t, server.ConfigResetStat(t.Context()).Err())
	require.True(t, load())
	assert.Equal(t, []string{"evalsha:calls=1,"}, regexp.MustCompile(`(eval|get|pttl)\w*:calls=\d+,`).FindAllString(server.Info(t.Context(), "commandstats").Val(), -1))
}

func TestWhileRedisIsAwayNothingIsReusedAndNothingOlderAfterwards(t *testing.T) {
	for name, outage := range map[string]struct{ begin, end func(*server) }{
		"it restarts empty": {(*server).kill, (*server).start},
		"it keeps its data": {
			func(s *server) { s.Do(context.Background(), "acl", "setuser", "default", "-@scripting") },
			func(s *server) { s.Do(context.Background(), "acl", "setuser", "default", "+@scripting") },
		},
	} {
		t.Run(name, func(t *testing.T) {
			server, tenant, a, b := twoReaders(t)
			a.warm(t, "a1")
			b.warm(t, "b2")
			outage.begin(server)
			for range 2 {
				assert.False(t, a.cached(t, "a1"))
			}
			require.ErrorIs(t, a.report("a1"), zuora.ErrChangeNotRecorded)
			tenant.down.Store(true)
			_, _, err := a.read(customer("a1"), "a1")
			require.ErrorIs(t, err, zuora.ErrUnavailable, "nothing stands in")
			tenant.down.Store(false)

			outage.end(server)
			require.Eventually(t, func() bool { return a.Up() && b.Up() }, eventually, poll)
			assert.False(t, a.cached(t, "a1") || b.cached(t, "b2"))
			a.warm(t, "a1")
		})
	}
}

func TestALogThatLosesAChangeEndsItsEpoch(t *testing.T) {
	for name, lose := range map[string]func(s *server, key, before string) error{
		"evicted": func(s *server, key, _ string) error { return s.Del(context.Background(), key).Err() },
		"flushed": func(s *server, _, _ string) error { return s.FlushAll(context.Background()).Err() },
		"rolled back": func(s *server, key, before string) error {
			return s.RestoreReplace(context.Background(), key, time.Hour, before).Err()
		},
	} {
		t.Run(name, func(t *testing.T) {
			server, _, a, _ := twoReaders(t)
			a.warm(t, "a1")
			before := server.Dump(t.Context(), a.prefix+changesKey).Val()
			require.NoError(t, a.report("a1"))
			require.NoError(t, lose(server, a.prefix+changesKey, before))
			history, _ := a.History(t.Context(), []string{"a1"})
			assert.Less(t, history.Since, eventually, "the lost change may be recent")
			assert.False(t, a.cached(t, "a1"))
			a.warm(t, "a1")
		})
	}
}

func TestAFailoverThatLosesAChangeIsNoticedByAReplicaThatNeverSawIt(t *testing.T) {
	needSeveralServers(t)
	ctx, tenant := t.Context(), newLedgers(t)
	master := startServer(t, "--repl-diskless-sync-delay", "0")
	host, port, _ := net.SplitHostPort(master.address)
	standby := startServer(t, "--replicaof", host, port, "--masterauth", password)
	awaitInfo(t, "master_link_status:up", func() *redis.StringCmd { return standby.Info(ctx, "replication") })
	before := tenant.reader(t, master.join("t"))
	before.warm(t, "a1")
	require.Eventually(t, func() bool { return len(standby.Keys(ctx, "*:reply:*").Val()) == 1 }, eventually, poll)

	require.NoError(t, standby.Do(ctx, "replicaof", "no", "one").Err())
	require.NoError(t, before.report("a1"))
	assert.False(t, tenant.reader(t, standby.join("t")).cached(t, "a1"))
}

func TestChangesWorkWithoutINFO(t *testing.T) {
	server := startRedis(t)
	require.NoError(t, server.Do(t.Context(), "acl", "setuser", "gateway", "on", ">"+password, "~zuora-graphql:*", "+@all", "-@dangerous").Err())
	a := newLedgers(t).reader(t, open(t, "redis://gateway:"+password+"@"+server.address, "t"))
	a.warm(t, "a1")
	require.NoError(t, a.report("a1"))
	assert.False(t, a.cached(t, "a1"))
	assert.Equal(t, 1, a.timesLogged("+info"))
}

func TestAClockThatStepsBackHidesNoChange(t *testing.T) {
	server, _, a, _ := twoReaders(t)
	a.warm(t, "a1")
	ahead := -float64(time.Now().Add(time.Hour).UnixMicro())
	require.NoError(t, server.ZAdd(t.Context(), a.prefix+changesKey, redis.Z{Score: ahead, Member: "!latest"}).Err())
	a.warm(t, "b2")
	require.NoError(t, a.report("b2"))
	assert.False(t, a.cached(t, "b2"))
}

func TestABillRunTakesBoundedMemory(t *testing.T) {
	server, _, a, b := twoReaders(t)
	billRun := func(name string, accounts int) {
		ids := make([]string, 2000)
		for from := 0; from < accounts; from += len(ids) {
			for i := range ids {
				ids[i] = fmt.Sprint(name, from+i)
			}
			require.NoError(t, b.report(ids...))
		}
	}
	a.warm(t, "a1")
	require.NoError(t, b.report("a1"))
	billRun("first", 100_000)
	key := a.prefix + changesKey
	assert.EqualValues(t, zuora.MaxChangedAccounts+4, server.ZCard(t.Context(), key).Val())
	t.Logf("the log takes %d bytes", server.MemoryUsage(t.Context(), key, 0).Val())
	assert.False(t, a.cached(t, "a1"), "its change has been forgotten")

	a.warm(t, "a1")
	billRun("second", 10_000)
	assert.True(t, a.cached(t, "a1"), "only changes older than the entry were forgotten")
}

func TestPlainAndStampedEntriesStayApart(t *testing.T) {
	server, tenant, a, _ := twoReaders(t)
	plain := func(c *zuora.Config) { c.Changes, c.CacheStale = false, 0 }
	old := tenant.reader(t, server.join("t"), plain)
	old.warm(t, "a1")
	_, page, err := a.read(&zuora.Scope{}, "a1")
	require.NoError(t, err)
	assert.False(t, page.Cached || a.cached(t, "a1"), "nobody knows which changes a plain entry has seen")

	a.warm(t, "b2")
	other := tenant.reader(t, server.join("t"), plain)
	assert.Equal(t, []bool{true, false}, []bool{other.cached(t, "a1"), other.cached(t, "b2")})
}

// Replicas of other releases read these too.
func TestStoredFormatsOfChanges(t *testing.T) {
	server, _, a, _ := twoReaders(t)
	ctx, key := t.Context(), a.prefix+"changes"
	a.warm(t, "a1")
	require.NoError(t, a.report("Name"))
	assert.ElementsMatch(t, []string{"!epoch", "!latest", "!general", "!server", "82a3537ff0dbce7eec35d69edc3a189e"}, server.ZRange(ctx, key, 0, -1).Val())
	assert.InDelta(t, -time.Now().UnixMicro(), server.ZScore(ctx, key, "!latest").Val(), 10e6)
	assert.Positive(t, server.PTTL(ctx, key).Val())
	assert.Regexp(t, `^\{"Stamp":\{"Epoch":"\w+","Latest":\d+\},"Fresh":3600000000000,"Life":7200000000000\}\n\{"data":\[\{"id":"0"\}\]\}$`,
		server.Get(ctx, server.Keys(ctx, "*:reply:*").Val()[0]).Val())
}
