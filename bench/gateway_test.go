package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"zuora-graphql/bench/workloads"
	"zuora-graphql/gateway"
	"zuora-graphql/internal/httpserver"
	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
	"zuora-graphql/zuora/sandbox"
)

func BenchmarkOrderTable(b *testing.B)         { benchmark(b, "Order table") }
func BenchmarkOrderDetail(b *testing.B)        { benchmark(b, "Order detail") }
func BenchmarkAccountPage(b *testing.B)        { benchmark(b, "Account page") }
func BenchmarkUsageFeed(b *testing.B)          { benchmark(b, "Usage feed") }
func BenchmarkAccountsWithOrders(b *testing.B) { benchmark(b, "Accounts with orders") }
func BenchmarkLookups(b *testing.B)            { benchmark(b, "30 lookups") }
func BenchmarkEntities(b *testing.B)           { benchmark(b, "200 entities") }

func BenchmarkCached(b *testing.B) {
	benchmark(b, "Order table", "GATEWAY_CACHE_TTL="+cacheTTL.String())
}

const sendRoute = "/bench/send"

func TestMain(m *testing.M) {
	routes := http.NewServeMux()
	routes.HandleFunc(sendRoute, send)
	serveTenantIfAsked(routes)
	os.Exit(m.Run())
}

// batch asks the tenant's process to be the gateway's clients too.
type batch struct {
	Gateway, Workload string
	// Variants is how many of the requests differ.
	Requests, Variants int
}

// benchmark runs nothing but the gateway in this process, so that profiles and allocations are its alone.
// Time includes the tenant's work; cpu-ns/op does not.
func benchmark(b *testing.B, workload string, cache ...string) {
	// This stands in for the binary's heap floor.
	defer debug.SetGCPercent(debug.SetGCPercent(400))
	logs := b.TempDir()
	t, err := startTenant(logs, sandbox.Options{})
	require.NoError(b, err)
	defer t.stop()

	input, err := settings.Read(nil, slices.Concat(credentials(t.url+uncompressedRoute), cache, []string{"GATEWAY_ADDR=127.0.0.1:0"}))
	require.NoError(b, err)
	defaults, err := input.Settings()
	require.NoError(b, err)
	log, err := os.Create(filepath.Join(logs, "gateway.log"))
	require.NoError(b, err)
	defer log.Close()
	logger := logging.New(log, defaults.LogLevel)
	g, err := gateway.New(gateway.Config{Settings: defaults.Given, Logger: &logger})
	require.NoError(b, err)
	defer g.Close()
	listening, err := httpserver.Listen(g, defaults, logger)
	require.NoError(b, err)
	ctx, stop := context.WithCancel(b.Context())
	var serving sync.WaitGroup
	serving.Go(func() { _ = listening.Serve(ctx) })
	defer serving.Wait()
	defer stop()

	order := func(requests int) {
		variants := requests
		if cache != nil {
			variants = cachedVariants
		}
		encoded, _ := json.Marshal(batch{listening.URL(), workload, requests, variants})
		response, err := http.Post(t.url+sendRoute, "application/json", bytes.NewReader(encoded))
		require.NoError(b, err)
		defer response.Body.Close()
		failure, _ := io.ReadAll(response.Body)
		require.Equal(b, http.StatusOK, response.StatusCode, "%s", failure)
	}
	order(batchClients)
	b.ReportAllocs()
	b.ResetTimer()
	before, unmeasured := usageOf(os.Getpid())
	order(b.N)
	b.StopTimer()
	if after, err := usageOf(os.Getpid()); err == nil && unmeasured == nil {
		b.ReportMetric(float64(after.cpu-before.cpu)/float64(b.N), "cpu-ns/op")
	}
}

const batchClients = 32

var allWorkloads = sync.OnceValue(func() []workloads.Workload { return workloads.All(sandbox.New(sandbox.Options{})) })

func send(w http.ResponseWriter, r *http.Request) {
	var b batch
	if err := json.NewDecoder(r.Body).Decode(&b); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	all := allWorkloads()
	workload := all[slices.IndexFunc(all, func(w workloads.Workload) bool { return w.Name == b.Workload })]
	s := server{contender: ours, process: &process{url: b.Gateway}}
	var clients errgroup.Group
	clients.SetLimit(batchClients)
	for n := range b.Requests {
		clients.Go(func() error {
			body, _, err := s.post(request{workload.Query, workload.Vary(n % b.Variants)})
			if err == nil && (!bytes.Contains(body, []byte(`"data":{`)) || bytes.Contains(body, []byte(`"errors":`))) {
				err = fmt.Errorf("the gateway answered %.600s", body)
			}
			return err
		})
	}
	if err := clients.Wait(); err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
	}
}
