package redisstate

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// authority signs the servers' certificates. This process trusts it alone, as a gateway would through SSL_CERT_FILE.
var authority struct {
	once        sync.Once
	certificate *x509.Certificate
	key         ed25519.PrivateKey
}

func sign(t *testing.T, template, issuer *x509.Certificate, issuerKey ed25519.PrivateKey) (certificateFile, keyFile string, key ed25519.PrivateKey) {
	public, key, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	if template.NotAfter = time.Now().Add(time.Hour); issuer == nil {
		issuer, issuerKey = template, key
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, issuer, public, issuerKey)
	require.NoError(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	require.NoError(t, err)
	write := func(kind string, content []byte) string {
		file := filepath.Join(t.TempDir(), "pem")
		require.NoError(t, os.WriteFile(file, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}), 0o600))
		return file
	}
	return write("CERTIFICATE", certificate), write("PRIVATE KEY", private), key
}

// tlsServer is a server that also listens for TLS, at secure.
type tlsServer struct {
	*server
	secure string
}

// startTLS starts a server with a certificate for one name. It is reached as 127.0.0.1 or as localhost.
func startTLS(t *testing.T, name string, trusted bool, arguments ...string) tlsServer {
	authority.once.Do(func() {
		authority.certificate = &x509.Certificate{Subject: pkix.Name{CommonName: "test"}, IsCA: true, BasicConstraintsValid: true}
		var file string
		file, _, authority.key = sign(t, authority.certificate, nil, nil)
		require.NoError(t, os.Setenv("SSL_CERT_FILE", file)) //nolint:usetesting // the roots are read once, and the tests are parallel
		_, err := x509.SystemCertPool()
		require.NoError(t, err)
	})
	template, issuer := &x509.Certificate{DNSNames: []string{name}}, authority.certificate
	if ip := net.ParseIP(name); ip != nil {
		template = &x509.Certificate{IPAddresses: []net.IP{ip}}
	}
	if !trusted {
		issuer = nil
	}
	certificate, key, _ := sign(t, template, issuer, authority.key)
	secure := freeAddress(t)
	return tlsServer{startServer(t, append(arguments,
		"--tls-port", portOf(secure), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no")...), secure}
}

func portOf(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

func TestTLS(t *testing.T) {
	needRedis(t)
	url := func(s tlsServer) string { return "rediss://:" + password + "@" + s.secure }
	good := startTLS(t, "127.0.0.1", true)
	requireShared(t, open(t, url(good), "t"), good.join("t"), "secure")

	for cause, server := range map[string]tlsServer{"unknown authority": startTLS(t, "127.0.0.1", false), "IP SANs": startTLS(t, "localhost", true)} {
		store := open(t, url(server), "t")
		require.Eventually(t, func() bool { return store.timesLogged(cause) == 1 }, eventually, poll)
		assert.False(t, store.Up())
	}
}

func TestATLSCluster(t *testing.T) {
	// The URL names the first node as localhost. The second, which has the tenant's keys, is announced as 127.0.0.1.
	for name, c := range map[string]struct {
		second string
		works  bool
	}{
		"each node has its own certificate": {"127.0.0.1", true},
		"all have one for the URL's host":   {"localhost", true},
		"a node has a stranger's":           {"stranger.invalid", false},
	} {
		t.Run(name, func(t *testing.T) {
			needSeveralServers(t)
			ctx := t.Context()
			var nodes []tlsServer
			var bus string
			for _, name := range []string{"localhost", c.second} {
				bus = portOf(freeAddress(t))
				// The nodes speak plainly among themselves, and announce their TLS ports to TLS clients.
				nodes = append(nodes, startTLS(t, name, true, "--cluster-enabled", "yes", "--cluster-port", bus))
				node := nodes[len(nodes)-1]
				require.NoError(t, node.ConfigSet(ctx, "cluster-announce-port", portOf(node.secure)).Err())
			}
			require.NoError(t, nodes[0].Do(ctx, "cluster", "meet", "127.0.0.1", portOf(nodes[1].address), bus).Err())
			require.NoError(t, nodes[0].ClusterAddSlots(ctx, 0).Err())
			require.NoError(t, nodes[1].ClusterAddSlotsRange(ctx, 1, 16383).Err())
			for _, node := range nodes {
				awaitInfo(t, "cluster_state:ok", func() *redis.StringCmd { return node.ClusterInfo(ctx) })
			}

			at := fmt.Sprintf("://:%s@localhost:%s", password, portOf(nodes[0].secure))
			named, plain := open(t, "rediss+cluster"+at, "t"), open(t, "rediss"+at, "t")
			if c.works {
				requireShared(t, named, plain, "secure")
				return
			}
			require.Eventually(t, func() bool {
				return named.timesLogged("stranger.invalid") == 1 && plain.timesLogged("stranger.invalid") == 1
			}, eventually, poll)
			assert.False(t, named.Up() || plain.Up())
		})
	}
}
