package operations

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/bench/workloads"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

var zuoraDown = sandbox.Reply(http.StatusServiceUnavailable, "")

// cachedGateway is a gateway whose cache hears of changes, and may stand in for Zuora.
type cachedGateway struct {
	*gt.Env
	t *testing.T
}

// cachedReply is an answer, and what it says of its age.
type cachedReply struct {
	data          string
	codes         []string
	cached, stale bool
}

func startCached(t *testing.T, options sandbox.Options, ttl time.Duration) *cachedGateway {
	return &cachedGateway{gt.Start(t, gt.Tenant(options), gt.NoRateLimit, withChanges, longStale, gt.Setting("GATEWAY_CACHE_TTL", ttl.String())), t}
}

// ask asks as the account's customer, or as staff if it is empty.
func (e *cachedGateway) ask(account, query string, variables gt.Vars) cachedReply {
	options := []gt.RequestOption{gt.Variables(variables)}
	if account != "" {
		options = append(options, gt.AsCustomerOf(e.Env, account))
	}
	reply := e.Query(query, options...)
	assert.NotNil(e.t, reply.Data, reply.Errors)
	return cachedReply{string(reply.Data), reply.Codes(), reply.Extensions["cache"] != nil, slices.Contains(reply.Warnings(), "STALE ")}
}

func (e *cachedGateway) accountID(number string) string { return gt.AccountID(e.Env, number) }

func (e *cachedGateway) newCalls() (calls []string) {
	defer e.Tenant.Reset()
	for _, call := range e.Tenant.Calls() {
		calls = append(calls, fmt.Sprint(call.Status, " ", call.Path, " ", call.ZOQL))
	}
	return calls
}

// portalPage asks what examples/portal does, and returns the replies by their operations' names.
func (e *cachedGateway) portalPage(account string) map[string]cachedReply {
	portal, err := workloads.ReadPortal("../..")
	require.NoError(e.t, err)
	replies := workloads.LoadPortal(portal, account, func(query string, variables map[string]any) (cachedReply, []byte) {
		reply := e.ask(account, query, variables)
		return reply, []byte(reply.data)
	})
	require.NotEmpty(e.t, replies)
	return replies
}

func TestThePortalsPageComesFromTheCacheAndOutlastsAnOutage(t *testing.T) {
	for name, options := range map[string]sandbox.Options{
		"the usual tenant":      {},
		"no invoice settlement": {NoInvoiceSettlement: true},
		"single versions":       {SingleVersionSubscriptions: true},
		"refusals":              {RefuseExpansions: []string{"rateplans", "billto"}, MissingFields: []string{"Account.paymentTerm"}, NoZOQL: []string{"Usage"}},
		"no prepaid balances":   {DisabledObjects: []string{"PrepaidBalanceFund"}},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "the usual tenant" {
				t.Skip("each tenant takes a while")
			}
			t.Parallel()
			numbers := []string{sandbox.ShowcaseAccount, sandbox.LargeAccount, sandbox.UsualAccount}
			e := startCached(t, options, time.Hour)
			for _, number := range numbers {
				first := e.portalPage(e.accountID(number))
				cold := e.newCalls()
				// What the tenant refuses is believed once it has done so twice.
				e.portalPage(e.accountID(number))
				second := e.newCalls()
				t.Logf("%s: %d calls, then %d", number, len(cold), len(second))
				if !regexp.MustCompile(`(?m)^(400|403|500) `).MatchString(strings.Join(cold, "\n")) {
					assert.Empty(t, second, number)
				}
				for operation, reply := range e.portalPage(e.accountID(number)) {
					was := first[operation]
					assert.Equal(t, []any{was.data, was.codes, false}, []any{reply.data, reply.codes, reply.stale}, operation)
					assert.True(t, reply.cached || reply.codes != nil, operation)
				}
				assert.Empty(t, e.newCalls(), number)
			}

			e = startCached(t, options, time.Nanosecond)
			pages := map[string]map[string]cachedReply{}
			for _, number := range numbers {
				pages[number] = e.portalPage(e.accountID(number))
			}
			e.Tenant.SetFault(zuoraDown)
			for _, number := range numbers {
				for operation, reply := range e.portalPage(e.accountID(number)) {
					was := pages[number][operation]
					assert.Equal(t, []any{was.data, was.codes}, []any{reply.data, reply.codes}, number+" "+operation)
					assert.True(t, reply.stale || reply.codes != nil, operation)
				}
			}
			changed := e.accountID(numbers[0])
			reportChange(t, e.Env, changed)
			for operation, reply := range e.portalPage(changed) {
				assert.Equal(t, []any{[]string{"UPSTREAM_UNAVAILABLE"}, false}, []any{reply.codes, reply.stale}, operation)
			}
		})
	}
}

func TestAListIsWhollyStaleOrAnError(t *testing.T) {
	t.Parallel()
	const query = `{ accounts(first: 150) { nodes { name } } }`
	e := startCached(t, sandbox.Options{Empty: true}, time.Nanosecond)
	rename := func(name string, from, to int) {
		for i := from; i < to; i++ {
			e.Tenant.Put("Account", sandbox.Row{"id": fmt.Sprintf("a%03d", 200-i), "name": name, "updatedDate": "2026-01-01T00:00:00Z"})
		}
	}
	laterPagesFail := func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Query().Has("cursor") && zuoraDown(w, r)
	}
	rename("old", 0, 150)
	old := e.ask("", query, nil)
	require.Equal(t, 150, strings.Count(old.data, "old"))

	rename("new", 120, 150)
	e.Tenant.SetFault(laterPagesFail)
	assert.Equal(t, cachedReply{old.data, nil, true, true}, e.ask("", query, nil), "the first page is as it was")

	rename("new", 0, 10)
	assert.Equal(t, cachedReply{data: `{"accounts":null}`, codes: []string{"UPSTREAM_UNAVAILABLE"}}, e.ask("", query, nil))
}

func TestAListThatStartsAgainHasNoAge(t *testing.T) {
	t.Parallel()
	e := startCached(t, sandbox.Options{}, time.Hour)
	const query = `{ invoices(first: 150) { nodes { id } } }`
	e.Tenant.SetFault(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Query().Has("cursor") && zuoraDown(w, r)
	})
	require.NotEmpty(t, e.ask("", query, nil).codes)
	e.Tenant.SetFault(nil)
	e.newCalls()
	reply := e.ask("", query, nil)
	assert.Equal(t, []any{false, 2}, []any{reply.cached, len(e.newCalls())}, "its cached first page was of no use")
	assert.Equal(t, cachedReply{data: reply.data, cached: true}, e.ask("", query, nil))
}

func TestARowThatMovesIsSeenByItsNewOwnerAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("it outlasts Zuora's lag")
	}
	t.Parallel()
	e := startCached(t, sandbox.Options{Empty: true}, time.Hour)
	const query = `{ order(id: "o1") { id } orders { nodes { id } } }`
	const has, lacks = `{"order":{"id":"o1"},"orders":{"nodes":[{"id":"o1"}]}}`, `{"order":null,"orders":{"nodes":[]}}`
	for _, owners := range [][]string{{"a1", "b2"}, {"b2", "a1"}} {
		e.Tenant.Put("Order", sandbox.Row{"id": "o1", "accountId": owners[0], "updatedDate": "2026-01-01T00:00:00Z"})
		reportChange(t, e.Env, owners...)
		assert.Equal(t, cachedReply{data: has}, e.ask(owners[0], query, nil))
		time.Sleep(zuora.DefaultChangeLag)
		for _, cached := range []bool{false, true} {
			assert.Equal(t, cachedReply{data: has, cached: cached}, e.ask(owners[0], query, nil))
			assert.Equal(t, cachedReply{data: lacks, cached: cached}, e.ask(owners[1], query, nil))
		}
	}
}

func TestAnAgeDoesNotTellAForeignRowFromAMissingOne(t *testing.T) {
	t.Parallel()
	e := startCached(t, sandbox.Options{}, time.Hour)
	me, other := e.accountID(sandbox.UsualAccount), e.accountID(sandbox.ShowcaseAccount)
	theirs := gt.RowsThat(e.Tenant.Rows("ZuoraSubscription"), func(row sandbox.Row) bool { return row["accountId"] == other })[0]
	for _, c := range []struct{ lookup, foreign, missing string }{
		{"account(id: %s)", other, strings.Repeat("f", 32)},
		{"subscription(id: %s)", theirs["id"].(string), strings.Repeat("f", 32)},
		{"subscription(number: %s)", theirs["name"].(string), "A-S99999999"},
	} {
		seen := map[string][]cachedReply{}
		for _, key := range []string{c.foreign, c.missing} {
			quoted, _ := json.Marshal(key)
			alone := fmt.Sprintf("{ "+c.lookup+" { id } }", quoted)
			beside := func(companion string) string {
				return fmt.Sprintf("{ a: "+c.lookup+" { id } b: "+c.lookup+" { id } }", quoted, companion)
			}
			e.ask(other, alone, nil)
			for _, query := range []string{alone, alone, beside(`"X1"`), beside(`"X2"`), beside(`"X2"`)} {
				seen[key] = append(seen[key], e.ask(me, query, nil))
			}
		}
		assert.Equal(t, seen[c.foreign], seen[c.missing], c.lookup)
		assert.Equal(t, []bool{false, true}, []bool{seen[c.foreign][0].cached, seen[c.foreign][1].cached}, c.lookup)
	}
}
