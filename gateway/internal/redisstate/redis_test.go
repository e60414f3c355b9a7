package redisstate

import (
	"bytes"
	"context"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/rs/zerolog"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	password = "hunter2"
	// eventually is generous, for busy machines. A passing test does not wait it out.
	eventually, poll = 20 * time.Second, 10 * time.Millisecond
)

// server is a real redis-server on loopback.
type server struct {
	t       *testing.T
	address string
	// arguments come before those that every server has.
	arguments []string
	process   *exec.Cmd
	*redis.Client
}

func startRedis(t *testing.T) *server {
	t.Helper()
	needRedis(t)
	return startServer(t)
}

func needRedis(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("redis-server"); err != nil {
		require.Empty(t, os.Getenv("CI"), "redis-server must be installed in CI")
		t.Skip("redis-server is not installed, so shared state is not tested")
	}
	t.Parallel()
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

func startServer(t *testing.T, arguments ...string) *server {
	s := &server{t: t, address: freeAddress(t), arguments: arguments}
	s.start()
	s.Client = redis.NewClient(&redis.Options{Addr: s.address, Password: password})
	t.Cleanup(func() {
		s.Close()
		s.kill()
	})
	return s
}

func (s *server) start() {
	host, port, _ := net.SplitHostPort(s.address)
	s.process = exec.Command("redis-server", slices.Concat(s.arguments,
		[]string{"--bind", host, "--port", port, "--requirepass", password, "--save", "", "--dir", s.t.TempDir()})...)
	require.NoError(s.t, s.process.Start())
	require.Eventually(s.t, func() bool {
		connection, err := net.Dial("tcp", s.address)
		return err == nil && connection.Close() == nil
	}, eventually, poll)
}

func (s *server) kill() {
	_ = s.process.Process.Kill()
	_ = s.process.Wait()
}

// replica is a store and what it has logged.
type replica struct {
	*Store
	mu     sync.Mutex
	logged bytes.Buffer
}

func (s *server) join(tenant string) *replica {
	return open(s.t, "redis://:"+password+"@"+s.address, tenant)
}

func open(t *testing.T, url, tenant string) *replica {
	r := &replica{}
	var err error
	r.Store, err = New(url, tenant, zerolog.New(r))
	require.NoError(t, err)
	t.Cleanup(func() {
		r.Close()
		t.Log(r.logged.String())
	})
	return r
}

func (r *replica) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.logged.Write(line)
}

func (r *replica) timesLogged(text string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Count(r.logged.String(), text)
}

// slot returns the release of a pool's only slot, or nil if it is not free within the time.
func (r *replica) slot(limit time.Duration) (release func()) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	release, _, _ = r.AcquireSlot(ctx, "pool", 1)
	return release
}
