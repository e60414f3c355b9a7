package operations

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/bench/workloads"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

var manualsSettings = []gt.Option{withChanges, longTTL, longStale}

// loadPage asks a page's queries one at a time, so that no call is shared by chance. It returns their data.
func loadPage(t *testing.T, env *gt.Env, page workloads.Portal, account string) map[string]string {
	var turn sync.Mutex
	return workloads.LoadPortal(page, account, func(query string, variables map[string]any) (string, []byte) {
		turn.Lock()
		defer turn.Unlock()
		reply := env.Query(query, gt.Variables(variables), gt.AsCustomerOf(env, account))
		assert.Empty(t, reply.Errors)
		return string(reply.Data), reply.Data
	})
}

func readPortal(t *testing.T) workloads.Portal {
	portal, err := workloads.ReadPortal("../..")
	require.NoError(t, err)
	return portal
}

func TestPagesThatShareDataShareTheirCalls(t *testing.T) {
	t.Parallel()
	portal := readPortal(t)
	callsUnder := func(settings ...gt.Option) int {
		env := gt.Start(t, append(settings, gt.NoRateLimit)...)
		for _, account := range gt.IDsOf(env.Tenant.Rows("Account")[:10]) {
			for page := range workloads.PortalPages {
				loadPage(t, env, portal.Page(page), account)
			}
		}
		return len(env.Tenant.Calls())
	}
	none, ttlOnly, manuals := callsUnder(), callsUnder(longTTL), callsUnder(manualsSettings...)
	t.Log(none, ttlOnly, manuals)
	assert.LessOrEqual(t, manuals, ttlOnly*11/10)
	assert.Less(t, manuals, none/2)
}

func TestTheCacheNeverCostsMoreCallsThanNone(t *testing.T) {
	t.Parallel()
	portal := readPortal(t)
	lists := []string{
		`{ products(first: 5) { nodes { name productRatePlans { nodes { name } } } } }`,
		`query ($n: Int) { accounts(first: $n) { nodes { orders(first: 2, sort: {field: ORDER_DATE}) { nodes { id } } } } }`,
		`query ($n: Int) { invoices(first: $n) { totalCount nodes { payments { nodes { id } } } } }`,
	}
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		off := gt.Start(t, gt.NoRateLimit)
		on, accounts := off.Replica(manualsSettings...), gt.IDsOf(off.Tenant.Rows("Account")[:3])
		for step := range 25 {
			account, page, query, n := accounts[random.IntN(3)], portal.Page(random.IntN(4)), lists[random.IntN(3)], gt.Variables(gt.Vars{"n": 98 + 49*random.IntN(3)})
			act := func(env *gt.Env) any { return loadPage(t, env, page, account) }
			switch random.IntN(12) {
			case 0:
				gt.PutChanged(on, "Account", gt.RowByID(on, "Account", account), sandbox.Row{"name": fmt.Sprint("Name ", step)})
				reportChange(t, on, account)
			case 1, 2, 3, 4:
				act = func(env *gt.Env) any { return string(env.Query(query, n).Data) }
			}
			off.Tenant.Reset()
			want, most := act(off), len(off.Tenant.Calls())
			off.Tenant.Reset()
			require.Equal(t, want, act(on), "seed %d, step %d", seed, step)
			require.LessOrEqual(t, len(off.Tenant.Calls()), most, "seed %d, step %d", seed, step)
		}
	}
}

func TestTheCatalogIsSharedButNotWhatItLeadsTo(t *testing.T) {
	env := gt.StartParallel(t, manualsSettings...)
	customers := gt.IDsOf(env.Tenant.Rows("Account")[:2])
	callsOfTheSecond := func(query string) int {
		for _, id := range customers {
			gt.Ask(t, env, query, gt.AsCustomerOf(env, id))
		}
		return len(env.Tenant.Calls())
	}
	assert.Zero(t, callsOfTheSecond(`{ products { nodes { name productRatePlans { nodes { name } } } } }`))
	assert.NotZero(t, callsOfTheSecond(`{ products(first: 1) { nodes { ratePlans { nodes { id } } } } }`))
}

func TestAnotherQueryGetsTheStaleAnswerToo(t *testing.T) {
	t.Parallel()
	e := startCached(t, sandbox.Options{Empty: true}, time.Nanosecond)
	setBalance(e.Env, "a1", 7)
	was := e.ask("a1", `{ account(id: "a1") { balance } }`, nil)
	e.Tenant.SetFault(zuoraDown)
	assert.Equal(t, cachedReply{was.data, nil, true, true}, e.ask("a1", `query Other {  account(id: "a1") { balance } }`, nil))
}

// Checking whose a line is reads its invoice, with the very call that looks that invoice up.
func TestAnAgeDoesNotTellWhichRowAForeignOneLeadsTo(t *testing.T) {
	t.Parallel()
	e := startCached(t, sandbox.Options{Empty: true, OmitExpansions: []string{"invoice"}}, time.Hour)
	invoices := gt.PutRows(e.Env, "Invoice", "v", 2, gt.With(sandbox.Row{"accountId": "theirs"}))
	e.Tenant.Put("InvoiceItem", sandbox.Row{"id": "line", "invoiceId": invoices[0]})
	e.ask("mine", `{ invoiceItem(id: "line") { id } }`, nil)
	var seen [2][]cachedReply
	var calls [2]int
	for i, id := range invoices {
		e.newCalls()
		for range 2 {
			seen[i] = append(seen[i], e.ask("mine", `{ invoice(id: "`+id+`") { id } }`, nil))
		}
		calls[i] = len(e.newCalls())
	}
	require.Equal(t, [2]int{0, 1}, calls)
	assert.Equal(t, seen[0], seen[1])
}

func TestTheCacheAndChangesHaveRoomWhileZuoraHangs(t *testing.T) {
	env := gt.StartParallel(t, append(manualsSettings, gt.EmptyTenant, gt.NoRateLimit,
		gt.Setting("GATEWAY_MAX_IN_FLIGHT_BYTES", "16777216"), gt.Setting("ZUORA_MAX_CONCURRENCY", "200"))...)
	setBalance(env, "a1", 7)
	seenBy(env, "a1")
	calls := holdCalls(t, env)
	var waiting sync.WaitGroup
	defer waiting.Wait()
	defer calls.open()
	// Each request is either turned away, or seen to wait, before the next comes.
	for n, refused := 0, false; !refused; n++ {
		require.Less(t, n, 200, "the memory never filled")
		answered := make(chan gt.Reply, 1)
		waiting.Go(func() {
			answered <- env.Query(`{ accounts { nodes { id } } }`, gt.AsCustomerOf(env, fmt.Sprint("b", n)))
		})
		gt.Eventually(t, "the request waits or ends", func() bool { return len(answered) > 0 || len(calls.arrived) > n })
		if refused = len(answered) > 0; refused {
			assert.Equal(t, http.StatusTooManyRequests, (<-answered).Status)
		}
	}
	assert.Equal(t, "7 cached", seenBy(env, "a1"))
	reportChange(t, env, "a1")
}
