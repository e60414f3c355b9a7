package main

import (
	"hash/maphash"
	"math/rand/v2"
	"net/http"
	"sync/atomic"
	"time"

	"zuora-graphql/zuora/sandbox"
)

const (
	faultShare = 0.1
	// One call in stubbornEvery fails however often it is retried, so that some replies are partial.
	stubbornEvery = 100
	// pauseEvery spaces the faults that stop every caller, not just the call that they hit.
	pauseEvery = 10 * time.Second
)

var unavailable = sandbox.Reply(http.StatusServiceUnavailable, "")

var callFaults = []sandbox.Fault{
	sandbox.Reply(http.StatusInternalServerError, `{"errors":[{"message":"Internal error"}]}`),
	unavailable,
	sandbox.Reply(http.StatusBadGateway, "<html><h1>502 Bad Gateway</h1></html>", "Content-Type", "text/html"),
	sandbox.Reply(http.StatusOK, "<html><h1>Down for maintenance</h1></html>", "Content-Type", "text/html"),
	sandbox.Reply(http.StatusOK, `{"data":[{"id":"cut-short"},{"id":`),
	sandbox.Reply(http.StatusTooManyRequests, `{"reasons":[{"code":50000070,"message":"Too many concurrent requests"}]}`, "Retry-After", "120"),
	sandbox.Drop(),
}

var rateLimited = sandbox.Reply(http.StatusTooManyRequests, `{"code":"REQUEST_EXCEEDED_LIMIT","message":"Too many requests"}`,
	"RateLimit-Remaining", "0", "RateLimit-Reset", "1")

// injectFaults spoils a share of the tenant's data calls, and counts them.
// Now and then it also revokes every token, closes the rate limit for a second, or fails every call for the length of an outage.
func injectFaults(books *sandbox.Tenant, outage time.Duration) *atomic.Int64 {
	var injected, pauses, outageEnd atomic.Int64
	start, seed := time.Now(), maphash.MakeSeed()
	books.SetFault(func(w http.ResponseWriter, r *http.Request) bool {
		if time.Since(start) < time.Duration(outageEnd.Load()) {
			injected.Add(1)
			return unavailable(w, r)
		}
		stubborn := maphash.String(seed, r.Header.Get("Zuora-Track-Id")+r.RequestURI)%stubbornEvery == 0
		if sandbox.IsSignIn(r) || !stubborn && rand.Float64() >= faultShare {
			return false
		}
		injected.Add(1)
		due := int64(time.Since(start) / pauseEvery)
		if !pauses.CompareAndSwap(due-1, due) {
			return callFaults[rand.IntN(len(callFaults))](w, r)
		}
		switch due % 3 {
		case 0:
			return rateLimited(w, r)
		case 1:
			outageEnd.Store(int64(time.Since(start) + outage))
			return unavailable(w, r)
		}
		books.RevokeTokens()
		return false
	})
	return &injected
}
