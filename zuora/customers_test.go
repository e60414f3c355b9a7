package zuora

import (
	"context"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func asCustomer(t *testing.T, name string) context.Context {
	return WithScope(t.Context(), &Scope{Caller: name, Customer: true})
}

func withQuota(policy, reset string) http.HandlerFunc {
	return after(latency, says(http.StatusOK, oneRow, "RateLimit-Limit", policy, "RateLimit-Remaining", "900", "RateLimit-Reset", reset))
}

func TestACustomerGetsAShareOfEachWindow(t *testing.T) {
	for name, c := range map[string]struct {
		tenant http.HandlerFunc
		calls  int
		window time.Duration
	}{
		"a minute":                  {withQuota("5000, 5000;w=60, 225000;w=3600", "30"), 50, time.Minute},
		"a day":                     {withQuota("10000;w=86400", "80000"), 100, 24 * time.Hour},
		"a window not in force":     {withQuota("20000, 20000;w=60, 9000;w=3600", "30"), 90, time.Hour},
		"a quota without a window":  {withQuota("10000", "80000"), 100, 24 * time.Hour},
		"a tenant that never tells": {after(latency, fine), 500, time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{CustomerShare: 0.01}, c.tenant, func(t *testing.T, s *stub) {
				failures := together(c.calls+50, func(i int) error { return s.order(asCustomer(t, "ada"), i) })
				require.Len(t, failures, 50)
				assert.EqualValues(t, c.calls, s.calls.Load())

				assert.NoError(t, s.order(asCustomer(t, "bob"), 1))
				staff := WithScope(t.Context(), &Scope{Caller: "staff"})
				assert.Empty(t, together(c.calls+1, func(i int) error { return s.order(staff, i) }))

				throttled := asError(t, s.order(asCustomer(t, "ada"), 1), ErrThrottled)
				assert.Contains(t, throttled.Summary, "one customer")
				assert.InDelta(t, c.window.Seconds()-1, throttled.RetryAfter.Seconds(), 1)
				time.Sleep(throttled.RetryAfter - time.Second)
				assert.ErrorIs(t, s.order(asCustomer(t, "ada"), 1), ErrThrottled)
				time.Sleep(time.Second)
				assert.NoError(t, s.order(asCustomer(t, "ada"), 1))
			})
		})
	}
}

func TestAThrottleIsNotPassedToThoseWhoJoined(t *testing.T) {
	withStub(t, Config{MaxConcurrency: 1, CustomerShare: 0.001}, withQuota("1000;w=60", "30"), func(t *testing.T, s *stub) {
		go func() { assert.NoError(t, s.order(asCustomer(t, "ada"), 0)) }()
		synctest.Wait()
		errs := starterAndJoiner(asCustomer(t, "ada"), t, s)
		assert.ErrorIs(t, errs[0], ErrThrottled)
		assert.NoError(t, errs[1])
	})
}

func TestAHeavyCallerCostsOthersLittle(t *testing.T) {
	for name, c := range map[string]struct {
		customer bool
		// order 499 is the heavy caller's last.
		order int
		wait  time.Duration
	}{
		"a customer leaves slots free":       {true, -1, 0},
		"their waiting calls are not joined": {true, 499, 0},
		"staff take turns":                   {false, -1, latency},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{MaxConcurrency: 8}, after(latency, fine), func(t *testing.T, s *stub) {
				done := make(chan []error)
				go func() {
					done <- together(500, func(i int) error {
						time.Sleep(time.Duration(i))
						return s.order(WithScope(t.Context(), &Scope{Caller: "heavy", Customer: c.customer}), i)
					})
				}()
				time.Sleep(time.Microsecond)
				start := time.Now()
				require.NoError(t, s.order(asCustomer(t, "light"), c.order))
				assert.InDelta(t, c.wait+latency, time.Since(start), float64(time.Microsecond))
				assert.Empty(t, <-done)
			})
		})
	}
}
