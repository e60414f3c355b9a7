package operations

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/access"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/seal"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

var zuoraDown = sandbox.Reply(http.StatusServiceUnavailable, "")

// cachedEngine is the engine over a client whose cache hears of changes.
type cachedEngine struct {
	t      *testing.T
	tenant *sandbox.Tenant
	client *zuora.Client
	engine *resolvers.Engine
}

// cachedReply is an answer, and what its scope knows.
type cachedReply struct {
	data          string
	codes         []string
	cached, stale bool
}

func startCached(t *testing.T, options sandbox.Options, ttl time.Duration) *cachedEngine {
	options.Record = true
	tenant := sandbox.New(options)
	server := httptest.NewServer(tenant)
	t.Cleanup(server.Close)
	client, err := zuora.New(zuora.Config{
		BaseURL: server.URL, ClientID: sandbox.ClientID, ClientSecret: sandbox.ClientSecret,
		CacheTTL: ttl, CacheStale: time.Hour, Changes: true, ChangeLag: time.Nanosecond,
	})
	require.NoError(t, err)
	t.Cleanup(client.Close)
	input, err := settings.FromValues(nil)
	require.NoError(t, err)
	s, err := input.Settings()
	require.NoError(t, err)
	schema, err := resolvers.NewSchema(s, nil, zerolog.Nop())
	require.NoError(t, err)
	sealer := seal.New([]string{"key"})
	return &cachedEngine{t, tenant, client, resolvers.New(client, resolvers.Options{
		Schema: schema, MaxTokens: s.MaxTokens, MaxDepth: s.MaxDepth, MaxRows: s.MaxRows, MaxReplyBytes: s.MaxReplyBytes, MaxReadBytes: s.MaxReadBytes,
		TimeZone: s.TimeZone, ExpandLists: s.ExpandLists, Sealer: sealer, Links: pdflink.New(sealer, ""),
	})}
}

// ask asks as the account's customer, or as staff if it is empty.
func (e *cachedEngine) ask(account, query string, variables gt.Vars) (reply cachedReply) {
	caller, scope := access.Caller{Staff: true}, &zuora.Scope{MaxCalls: 200}
	if account != "" {
		caller = access.Caller{Subject: account, AccountIDs: []string{account}}
		scope.Customer, scope.Accounts, scope.Question = true, caller.AccountIDs, fmt.Sprint(query, variables)
	}
	ctx, cancel := context.WithTimeout(zuora.WithScope(e.t.Context(), scope), time.Minute)
	defer cancel()
	result := e.engine.Execute(ctx, resolvers.Request{Query: query, Variables: variables, Caller: caller})
	defer result.Release()
	require.NotNil(e.t, result.Data, result.Errors)
	for _, err := range result.Errors {
		reply.codes = append(reply.codes, fmt.Sprint(err.Extensions["code"]))
	}
	_, reply.cached = scope.CacheAge()
	reply.data, reply.stale = string(result.Data), scope.Stale()
	return reply
}

func (e *cachedEngine) accountID(number string) string {
	return gt.RowsThat(e.tenant.Rows("Account"), func(row sandbox.Row) bool { return row["accountNumber"] == number })[0]["id"].(string)
}

func (e *cachedEngine) newCalls() (calls []string) {
	defer e.tenant.Reset()
	for _, call := range e.tenant.Calls() {
		calls = append(calls, fmt.Sprint(call.Status, " ", call.Path, " ", call.ZOQL))
	}
	return calls
}

// portalPage asks what examples/portal does, and returns the replies by their operations' names.
func (e *cachedEngine) portalPage(account string) map[string]cachedReply {
	today := time.Now()
	values := gt.Vars{
		"accountId": account, "today": today.Format(time.DateOnly), "date": today.AddDate(0, 1, 0).Format(time.DateOnly),
		"from": today.AddDate(0, -11, 0).Format(time.DateOnly), "to": today.Format(time.DateOnly), "fundId": strings.Repeat("0", 32),
	}
	replies := map[string]cachedReply{}
	files, _ := filepath.Glob("../../examples/portal/src/*.tsx")
	for _, file := range files {
		source, err := os.ReadFile(file)
		require.NoError(e.t, err)
		var fragments string
		for _, document := range regexp.MustCompile("graphql\\(`\\s*((query|fragment) (\\w+)[^`]*)`").FindAllStringSubmatch(string(source), -1) {
			if document[2] == "fragment" {
				fragments += document[1]
				continue
			}
			variables := gt.Vars{}
			for name, value := range values {
				if strings.Contains(document[1], "$"+name+":") {
					variables[name] = value
				}
			}
			reply := e.ask(account, document[1]+fragments, variables)
			replies[document[3]] = reply
			if fund := regexp.MustCompile(`"prepaidBalanceFunds":\{"nodes":\[\{"id":"(\w+)"`).FindStringSubmatch(reply.data); fund != nil {
				values["fundId"] = fund[1]
			}
		}
	}
	require.GreaterOrEqual(e.t, len(replies), 7)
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
					assert.Equal(t, []any{was.data, was.codes, false, false}, []any{reply.data, reply.codes, was.cached, reply.stale}, operation)
					assert.True(t, reply.cached || reply.codes != nil, operation)
				}
				assert.Empty(t, e.newCalls(), number)
			}

			e = startCached(t, options, time.Nanosecond)
			pages := map[string]map[string]cachedReply{}
			for _, number := range numbers {
				pages[number] = e.portalPage(e.accountID(number))
			}
			e.tenant.SetFault(zuoraDown)
			for _, number := range numbers {
				for operation, reply := range e.portalPage(e.accountID(number)) {
					was := pages[number][operation]
					assert.Equal(t, []any{was.data, was.codes}, []any{reply.data, reply.codes}, number+" "+operation)
					assert.True(t, reply.stale || reply.codes != nil, operation)
				}
			}
			changed := e.accountID(numbers[0])
			require.NoError(t, e.client.ReportChange(t.Context(), zuora.Change{AccountIDs: []string{changed}}))
			for operation, reply := range e.portalPage(changed) {
				assert.Equal(t, []any{[]string{"UPSTREAM_UNAVAILABLE"}, false}, []any{reply.codes, reply.stale}, operation)
			}
		})
	}
}

func TestAnOutageOutlastsTheMemoryOfARefusal(t *testing.T) {
	if testing.Short() {
		t.Skip("a refusal is remembered for 30 seconds")
	}
	t.Parallel()
	const query = `query ($id: ID!) { account(id: $id) { billTo { id } } accounts { nodes { billTo { firstName } } } }`
	// The busy tenant still answers a call after the refusal has lapsed.
	options := sandbox.Options{RefuseExpansions: []string{"billto"}}
	silent, busy := startCached(t, options, time.Nanosecond), startCached(t, options, time.Nanosecond)
	asked := map[*cachedEngine]string{silent: query, busy: `query ($id: ID!) { accounts(filter: {id: {eq: $id}}) { nodes { billTo { firstName } } } }`}
	accounts, replies := []string{silent.accountID(sandbox.ShowcaseAccount), silent.accountID(sandbox.UsualAccount)}, map[string]string{}
	for e, query := range asked {
		for _, account := range accounts {
			replies[query+account] = e.ask(account, query, gt.Vars{"id": account}).data
		}
	}
	time.Sleep(31 * time.Second)
	require.Empty(t, busy.ask("", gt.OrdersQuery(0), nil).codes)
	for e, query := range asked {
		e.tenant.SetFault(zuoraDown)
		for _, account := range accounts {
			assert.Equal(t, cachedReply{replies[query+account], nil, true, true}, e.ask(account, query, gt.Vars{"id": account}), query)
		}
	}
}

func TestAListIsWhollyStaleOrAnError(t *testing.T) {
	t.Parallel()
	const query = `{ accounts(first: 150) { nodes { name } } }`
	e := startCached(t, sandbox.Options{Empty: true}, time.Nanosecond)
	rename := func(name string, from, to int) {
		for i := from; i < to; i++ {
			e.tenant.Put("Account", sandbox.Row{"id": fmt.Sprintf("a%03d", 200-i), "name": name, "updatedDate": "2026-01-01T00:00:00Z"})
		}
	}
	laterPagesFail := func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Query().Has("cursor") && zuoraDown(w, r)
	}
	rename("old", 0, 150)
	old := e.ask("", query, nil)
	require.Equal(t, 150, strings.Count(old.data, "old"))

	rename("new", 120, 150)
	e.tenant.SetFault(laterPagesFail)
	assert.Equal(t, cachedReply{old.data, nil, true, true}, e.ask("", query, nil), "the first page is as it was")

	rename("new", 0, 10)
	assert.Equal(t, cachedReply{data: `{"accounts":null}`, codes: []string{"UPSTREAM_UNAVAILABLE"}}, e.ask("", query, nil))
}

func TestAListThatStartsAgainHasNoAge(t *testing.T) {
	t.Parallel()
	e := startCached(t, sandbox.Options{}, time.Hour)
	const query = `{ invoices(first: 150) { nodes { id } } }`
	e.tenant.SetFault(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Query().Has("cursor") && zuoraDown(w, r)
	})
	require.NotEmpty(t, e.ask("", query, nil).codes)
	e.tenant.SetFault(nil)
	e.newCalls()
	reply := e.ask("", query, nil)
	assert.Equal(t, []any{false, 2}, []any{reply.cached, len(e.newCalls())}, "its cached first page was of no use")
	assert.Equal(t, cachedReply{data: reply.data, cached: true}, e.ask("", query, nil))
}

func TestARowThatMovesIsSeenByItsNewOwnerAlone(t *testing.T) {
	t.Parallel()
	e := startCached(t, sandbox.Options{Empty: true}, time.Hour)
	const query = `{ order(id: "o1") { id } orders { nodes { id } } }`
	const has, lacks = `{"order":{"id":"o1"},"orders":{"nodes":[{"id":"o1"}]}}`, `{"order":null,"orders":{"nodes":[]}}`
	for _, owners := range [][]string{{"a1", "b2"}, {"b2", "a1"}} {
		e.tenant.Put("Order", sandbox.Row{"id": "o1", "accountId": owners[0], "updatedDate": "2026-01-01T00:00:00Z"})
		require.NoError(t, e.client.ReportChange(t.Context(), zuora.Change{AccountIDs: owners}))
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
	theirs := gt.RowsThat(e.tenant.Rows("ZuoraSubscription"), func(row sandbox.Row) bool { return row["accountId"] == other })[0]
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
