package redisstate

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/maintnotifications"
)

// The parsers' own errors would repeat the URL, password and all.
var (
	errURL = errors.New("the Redis URL must look like redis://user:password@host:6379/0, or rediss:// for TLS, " +
		"with special characters percent-encoded; a cluster takes redis+cluster:// and Sentinel redis+sentinel://")
	errClusterURL = errors.New("a Redis Cluster's URL must look like redis+cluster://user:password@host1:6379,host2:6379, " +
		"or rediss+cluster:// for TLS, with no database but 0")
	errSentinelURL = errors.New("a Redis Sentinel URL must name the master, as in redis+sentinel://user:password@host1:26379,host2:26379/master/0, " +
		"or rediss+sentinel:// for TLS")
)

// connection is a client, and the passwords to keep out of its errors.
type connection struct {
	redis.UniversalClient
	secrets []string
}

// connect makes no call. Besides its own two schemes it takes go-redis's forms, with master_name or addr.
func connect(text string) (*connection, error) {
	u, err := url.Parse(strings.TrimSpace(text))
	if err != nil {
		return nil, errURL
	}
	scheme, topology, _ := strings.Cut(strings.Replace(u.Scheme, "-", "+", 1), "+")
	u.Scheme = scheme
	switch query := u.Query(); {
	case topology == "sentinel", topology == "" && query.Has("master_name"):
		return connectSentinel(u)
	case topology == "cluster", topology == "" && (query.Has("addr") || strings.Contains(u.Host, ",")):
		return connectCluster(u)
	case topology != "":
		return nil, errURL
	}
	o, err := redis.ParseURL(u.String())
	if err != nil {
		return nil, errURL
	}
	o.DialTimeout, o.ReadTimeout, o.WriteTimeout, o.PoolTimeout = tryTimeout, tryTimeout, tryTimeout, tryTimeout
	o.ContextTimeoutEnabled, o.DisableIdentity, o.MaxRetries, o.DialerRetries = true, true, -1, 1
	o.MaintNotificationsConfig = noNotifications()
	return &connection{redis.NewClient(o), []string{o.Password}}, nil
}

func connectCluster(u *url.URL) (*connection, error) {
	o, err := redis.ParseClusterURL(withOneHost(u, "6379"))
	if database := strings.Trim(u.Path, "/"); err != nil || database != "" && database != "0" {
		return nil, errClusterURL
	}
	return newCluster(o), nil
}

// asCluster returns a client for the cluster that a single server has turned out to be part of.
func asCluster(single *redis.Client) *connection {
	o := single.Options()
	return newCluster(&redis.ClusterOptions{Addrs: []string{o.Addr}, Username: o.Username, Password: o.Password, TLSConfig: o.TLSConfig})
}

func newCluster(o *redis.ClusterOptions) *connection {
	o.DialTimeout, o.ReadTimeout, o.WriteTimeout, o.PoolTimeout = tryTimeout, tryTimeout, tryTimeout, tryTimeout
	o.ContextTimeoutEnabled, o.DisableIdentity, o.MaxRetries, o.DialerRetries = true, true, -1, 1
	o.MaintNotificationsConfig = noNotifications()
	// A Redis replica may lag, so everything goes to the master of the tenant's one hash slot.
	o.ReadOnly, o.RouteByLatency, o.RouteRandomly, o.DisableRoutingPolicies = false, false, false, true
	if o.TLSConfig != nil {
		o.Dialer = dialNode(o.TLSConfig)
	}
	return &connection{redis.NewClusterClient(o), []string{o.Password}}
}

// dialNode verifies a node under its own name, or else under the URL's host, which is all that a certificate shared by the nodes may have.
func dialNode(asInURL *tls.Config) func(ctx context.Context, network, address string) (net.Conn, error) {
	own := asInURL.Clone()
	own.ServerName = ""
	return func(ctx context.Context, network, address string) (net.Conn, error) {
		dialer := tls.Dialer{NetDialer: &net.Dialer{Timeout: tryTimeout}, Config: own}
		conn, err := dialer.DialContext(ctx, network, address)
		if _, misnamed := errors.AsType[x509.HostnameError](err); misnamed && asInURL.ServerName != "" {
			dialer.Config = asInURL
			return dialer.DialContext(ctx, network, address)
		}
		return conn, err
	}
}

func connectSentinel(u *url.URL) (*connection, error) {
	// With the master in the path, the user and password are the master's too. In go-redis's form they are the sentinels'.
	if query := u.Query(); !query.Has("master_name") {
		master, database, _ := strings.Cut(strings.Trim(u.Path, "/"), "/")
		query.Set("master_name", master)
		if password, _ := u.User.Password(); u.User != nil {
			query.Set("username", u.User.Username())
			query.Set("password", password)
		}
		u.User = url.UserPassword(query.Get("sentinel_username"), query.Get("sentinel_password"))
		query.Del("sentinel_username")
		query.Del("sentinel_password")
		u.Path, u.RawQuery = "/"+database, query.Encode()
	}
	o, err := redis.ParseFailoverURL(withOneHost(u, "26379"))
	if err != nil || o.MasterName == "" {
		return nil, errSentinelURL
	}
	if _, err := strconv.Atoi(o.MasterName); err == nil && u.Path == "/" {
		return nil, errSentinelURL // a database stands where the master should
	}
	o.DialTimeout, o.ReadTimeout, o.WriteTimeout, o.PoolTimeout = tryTimeout, tryTimeout, tryTimeout, tryTimeout
	o.ContextTimeoutEnabled, o.DisableIdentity, o.MaxRetries, o.DialerRetries = true, true, -1, 1
	o.ReplicaOnly, o.RouteByLatency, o.RouteRandomly = false, false, false
	if o.TLSConfig != nil {
		o.TLSConfig.ServerName = "" // each sentinel and master is verified under its own name
	}
	return &connection{redis.NewFailoverClient(o), []string{o.Password, o.SentinelPassword}}, nil
}

// withOneHost moves all hosts but the first to addr parameters, as go-redis wants them.
func withOneHost(u *url.URL, defaultPort string) string {
	single, query := *u, u.Query()
	for i, host := range strings.Split(u.Host, ",") {
		if _, _, err := net.SplitHostPort(host); err != nil {
			host = net.JoinHostPort(strings.Trim(host, "[]"), defaultPort)
		}
		if i == 0 {
			single.Host = host
		} else {
			query.Add("addr", host)
		}
	}
	single.RawQuery = query.Encode()
	return single.String()
}

func noNotifications() *maintnotifications.Config {
	return &maintnotifications.Config{Mode: maintnotifications.ModeDisabled}
}
