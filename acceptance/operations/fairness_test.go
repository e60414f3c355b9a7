package operations

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// aloneAndReplicated runs the test on one gateway, and on two that share Redis.
func aloneAndReplicated(t *testing.T, options []gt.Option, test func(t *testing.T, gateways [2]*gt.Env)) {
	t.Run("alone", func(t *testing.T) {
		env := gt.Start(t, options...)
		test(t, [2]*gt.Env{env, env})
	})
	t.Run("replicated", func(t *testing.T) {
		a, b := twoReplicas(startRedis(t), options...)
		test(t, [2]*gt.Env{a, b})
	})
}

func yearOfUsage(account string, variant int) string {
	from := time.Date(2025, 1, 1+variant, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	return fmt.Sprintf(`{ account(number: %q) { usageTotals(from: %q, to: "2026-12-31") { quantity } } }`, account, from)
}

const usualAccountPage = `{ account(number: "` + sandbox.UsualAccount + `") { name invoices { nodes { id } } } }`

func TestOneCustomerCannotSpendTheDaysQuota(t *testing.T) {
	daily := gt.Tenant(sandbox.Options{RateLimit: 10_000, RateWindow: 24 * time.Hour, NoZOQL: []string{"Usage"}})
	aloneAndReplicated(t, []gt.Option{gt.SignIn(), daily}, func(t *testing.T, gateways [2]*gt.Env) {
		env := gateways[0]
		heavy := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.LargeAccount)))
		other := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.UsualAccount)))
		gt.PutRows(env, "Usage", "more", 200, gt.With(sandbox.Row{"accountId": gt.AccountID(env, sandbox.LargeAccount), "startDateTime": "2026-03-10T00:00:00Z"}))

		var last gt.Reply
		for i := range 46 {
			last = gateways[i%2].Query(yearOfUsage(sandbox.LargeAccount, i), heavy)
		}
		require.Equal(t, []string{"THROTTLED"}, last.Codes())
		assert.Contains(t, last.Errors[0].Message, "one customer")
		assert.InDelta(t, 86_400, last.Errors[0].Extensions["retryAfterSeconds"], 600)
		assert.Equal(t, 500, env.Tenant.Stats().Calls, "a twentieth of the day's")

		for _, gateway := range gateways {
			assert.Empty(t, gateway.Query(usualAccountPage, other).Errors)
			assert.Empty(t, gateway.Query(yearOfUsage(sandbox.LargeAccount, 0)).Errors, "staff")
		}
	})
}

func TestOneCustomersWaitingCallsHoldNobodyElseUp(t *testing.T) {
	aloneAndReplicated(t, []gt.Option{gt.SignIn(), gt.Setting("ZUORA_MAX_CONCURRENCY", "8")}, func(t *testing.T, gateways [2]*gt.Env) {
		env := gateways[0]
		large := gt.AccountID(env, sandbox.LargeAccount)
		heavy := gt.Bearer(env.CustomerToken(large))
		other := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.UsualAccount)))

		// The heavy customer's calls do not end until the other has been served.
		held, release := context.WithCancel(t.Context())
		defer release()
		arrived := make(chan struct{}, 1000)
		env.Tenant.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
			if strings.Contains(r.URL.RawQuery, large) {
				arrived <- struct{}{}
				<-held.Done()
			}
			return false
		})
		replies := concurrently(60, func(i int) gt.Reply { return gateways[i%2].Query(gt.OrdersQuery(i), heavy) })
		await(t, "the heavy customer's calls", arrived, 6)

		for _, gateway := range gateways {
			assert.Empty(t, gateway.Query(usualAccountPage, other).Errors)
		}
		assert.Len(t, arrived, 6, "a quarter of the slots stayed free")
		release()
		for _, reply := range replies() {
			assert.Empty(t, reply.Errors)
		}
	})
}
