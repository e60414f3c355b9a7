package redisstate

import (
	"context"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

// replicas returns a tenant and a client for each config, all sharing one Redis.
func replicas(t *testing.T, options sandbox.Options, configs ...zuora.Config) (*sandbox.Tenant, []*zuora.Client) {
	redis, tenant := startRedis(t), sandbox.New(options)
	server := httptest.NewServer(tenant)
	t.Cleanup(server.Close)
	var clients []*zuora.Client
	for _, config := range configs {
		config.BaseURL, config.ClientID, config.ClientSecret, config.Shared = server.URL, sandbox.ClientID, sandbox.ClientSecret, redis.join(server.URL).Store
		client, err := zuora.New(config)
		require.NoError(t, err)
		t.Cleanup(client.Close)
		clients = append(clients, client)
	}
	return tenant, clients
}

func accounts(pageSize int) zuora.Query { return zuora.Query{Path: "accounts", PageSize: pageSize} }

func TestReplicasShareTheCap(t *testing.T) {
	config := zuora.Config{MaxConcurrency: 4}
	tenant, clients := replicas(t, sandbox.Options{Empty: true, Latency: 30 * time.Millisecond}, config, config, config)
	var group sync.WaitGroup
	for i := range 60 {
		group.Go(func() {
			_, err := clients[i%3].List(t.Context(), accounts(i+1))
			assert.NoError(t, err)
		})
	}
	group.Wait()
	assert.Equal(t, 60, tenant.Stats().Calls)
	assert.LessOrEqual(t, tenant.Stats().PeakObjectQuery, 4)
}

func TestReplicasShareTheThrottle(t *testing.T) {
	tenant, clients := replicas(t, sandbox.Options{Empty: true}, zuora.Config{}, zuora.Config{})
	tenant.SetFault(sandbox.Reply(http.StatusTooManyRequests, `{"code":"REQUEST_EXCEEDED_LIMIT"}`, "RateLimit-Remaining", "0", "RateLimit-Reset", "600"))
	for _, client := range clients {
		_, err := client.List(t.Context(), accounts(1))
		var failure *zuora.Error
		require.ErrorAs(t, err, &failure)
		assert.ErrorIs(t, err, zuora.ErrThrottled)
		assert.InDelta(t, 600, failure.RetryAfter.Seconds(), 30)
	}
	assert.Equal(t, 1, tenant.Stats().Calls)
}

func TestReplicasWithTheSameViewShareTheCache(t *testing.T) {
	config := zuora.Config{CacheTTL: time.Minute}
	tenant, clients := replicas(t, sandbox.Options{Empty: true}, config, config, zuora.Config{CacheTTL: time.Minute, Version: "2026-01-01"})
	for i, want := range []string{"first", "first", "third"} {
		tenant.Put("Account", sandbox.Row{"id": "a1", "name": []string{"first", "second", "third"}[i], "updatedDate": "2026-01-01T00:00:00Z"})
		page, err := clients[i].List(t.Context(), accounts(1))
		require.NoError(t, err)
		assert.Contains(t, string(page.Rows[0]), want)
	}
	assert.Equal(t, 2, tenant.Stats().Calls)
}

func TestReplicasHoldACustomerToOneShareOfTheQuotaAndTheSlots(t *testing.T) {
	config := zuora.Config{MaxConcurrency: 4, CustomerShare: 0.05}
	tenant, clients := replicas(t, sandbox.Options{Empty: true, RateLimit: 400, Latency: 20 * time.Millisecond}, config, config, config)
	as := func(customer string) context.Context {
		return zuora.WithScope(t.Context(), &zuora.Scope{Caller: customer, Customer: true})
	}
	for _, client := range clients {
		_, err := client.List(as("bob"), accounts(1))
		require.NoError(t, err)
	}
	var group sync.WaitGroup
	for i := range 60 {
		group.Go(func() {
			if _, err := clients[i%3].List(as("ada"), accounts(i+1)); err != nil {
				assert.ErrorIs(t, err, zuora.ErrThrottled)
			}
		})
	}
	group.Wait()
	assert.Equal(t, 3+20, tenant.Stats().Calls)
	assert.LessOrEqual(t, tenant.Stats().PeakObjectQuery, 3)
	_, err := clients[0].List(as("bob"), accounts(1))
	assert.NoError(t, err)
}
