package operations

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// What the gateway remembers of a tenant's refusals changes the form of its calls, and the cache holds each in the form that it had.

// visit is a request, and the data that it got while Zuora was up.
type visit struct{ account, query, data string }

func (e *cachedGateway) visit(account, query string) visit {
	reply := e.ask(account, query, gt.Vars{"id": account})
	assert.Empty(e.t, reply.codes, query)
	return visit{account, query, reply.data}
}

func (e *cachedGateway) assertOutlastOutage(visits ...visit) {
	e.Tenant.SetFault(zuoraDown)
	for i, v := range visits {
		assert.Equal(e.t, cachedReply{v.data, nil, true, true}, e.ask(v.account, v.query, gt.Vars{"id": v.account}), "visit %d: %s", i, v.query)
	}
}

func TestAStandInIsFoundWhateverWasRefusedAtTheTime(t *testing.T) {
	t.Parallel()
	const contacts = `billTo { firstName } soldTo { lastName } defaultPaymentMethod { type }`
	e := startCached(t, sandbox.Options{}, time.Nanosecond)
	accounts := gt.IDsOf(e.Tenant.Rows("Account"))
	var visits []visit
	for _, refused := range [][]string{nil, {"billto"}, {"billto", "soldto"}, {"billto", "soldto", "defaultpaymentmethod"}} {
		e.Tenant.SetFault(func(w http.ResponseWriter, r *http.Request) bool {
			for _, segment := range refused {
				if strings.Contains(fmt.Sprint(r.URL.Query()["expand[]"]), segment) {
					return sandbox.Reply(http.StatusBadRequest, `{"error":{"code":"invalid","message":"Cannot expand `+segment+`"}}`)(w, r)
				}
			}
			return false
		})
		// The first customer meets the refusal, and the second is spared it.
		for _, account := range accounts[2*len(refused):][:2] {
			visits = append(visits,
				e.visit(account, `query ($id: ID!) { account(id: $id) { `+contacts+` } }`),
				e.visit(account, `{ accounts { nodes { `+contacts+` } } }`))
		}
	}
	e.assertOutlastOutage(visits...)
	assert.Equal(t, []string{"UPSTREAM_UNAVAILABLE"}, e.ask(accounts[8], visits[1].query, nil).codes, "a customer who was never seen")
}

func TestAStandInIsFoundForAListDuringWhichARefusalWasLearnt(t *testing.T) {
	t.Parallel()
	const query = `query ($id: ID!) { account(id: $id) { subscriptions(versions: LATEST, sort: {field: NAME}) { nodes { currentCharges { nodes { name } } } } } }`
	e := startCached(t, sandbox.Options{RefuseExpansions: []string{"rateplans"}}, time.Nanosecond)
	var interrupted atomic.Bool
	e.Tenant.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
		if strings.Contains(r.URL.RawQuery, "rateplans") && interrupted.CompareAndSwap(false, true) {
			e.visit(e.accountID(sandbox.ShowcaseAccount), query)
		}
		return false
	})
	seen := e.visit(e.accountID(sandbox.UsualAccount), query)
	require.True(t, interrupted.Load())
	e.assertOutlastOutage(seen)
}

func TestAnOutageOutlastsTheMemoryOfARefusal(t *testing.T) {
	if testing.Short() {
		t.Skip("a refusal is remembered for 30 seconds")
	}
	t.Parallel()
	// The busy tenant still answers a call after the refusals have lapsed.
	options := sandbox.Options{RefuseExpansions: []string{"billto"}, SingleVersionSubscriptions: true}
	silent, busy := startCached(t, options, time.Nanosecond), startCached(t, options, time.Nanosecond)
	visits := map[*cachedGateway][]visit{}
	for _, e := range []*cachedGateway{silent, busy} {
		subscriptions := e.Tenant.Rows("ZuoraSubscription")
		for _, account := range []string{e.accountID(sandbox.ShowcaseAccount), e.accountID(sandbox.UsualAccount)} {
			visits[e] = append(visits[e], e.visit(account, `query ($id: ID!) { account(id: $id) { billTo { id } } accounts { nodes { billTo { firstName } } } }`))
		}
		visits[e] = append(visits[e], e.visit("", `{ subscriptions(first: 1, versions: LATEST) { nodes { name } } }`),
			e.visit("", fmt.Sprintf(`{ a: subscription(number: %q) { id } b: subscription(number: %q) { id } }`, subscriptions[0]["name"], subscriptions[1]["name"])))
	}
	time.Sleep(31 * time.Second)
	require.Empty(t, busy.ask("", gt.OrdersQuery(0), nil).codes)
	silent.Tenant.Reset()
	for e, made := range visits {
		e.assertOutlastOutage(made...)
	}
	assert.NotContains(t, fmt.Sprint(gt.CallsMade(silent.Env)), "expand", "no refusal lapses while Zuora is silent")
}
