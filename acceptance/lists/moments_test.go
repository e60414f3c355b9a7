package lists

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// justBefore makes the change once, when the first call whose URL holds the text has arrived.
func justBefore(env *gt.Env, text string, change func()) {
	once := sync.OnceFunc(change)
	env.Tenant.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
		if strings.Contains(r.URL.String(), text) {
			once()
		}
		return false
	})
}

func TestARowThatChangesAfterZOQLListedIt(t *testing.T) {
	for _, ttl := range []string{"0", "1h"} {
		for name, c := range map[string]struct {
			arguments string
			change    sandbox.Row
			stays     bool
		}{
			"updated":             {"", sandbox.Row{"updatedDate": "2027-01-01T00:00:00Z"}, true},
			"out of the filter":   {`filter: {rbeStatus: {eq: "Pending"}}`, sandbox.Row{"rbeStatus": "Processed"}, false},
			"out of the scan":     {`scan: {or: [{rbeStatus: {eq: "Pending"}}]}`, sandbox.Row{"rbeStatus": "Processed"}, false},
			"deleted":             {"", nil, false},
			"of another contract": {"", sandbox.Row{"subscriptionId": "other"}, false},
		} {
			t.Run(name+" "+ttl, func(t *testing.T) {
				env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_CACHE_TTL", ttl))
				env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "name": "S1", "version": 1, "accountId": "a"})
				want := gt.PutRows(env, "Usage", "u", 8, gt.With(sandbox.Row{"accountId": "a", "subscriptionId": "s", "rbeStatus": "Pending"}))
				second := want[1]
				justBefore(env, "/object-query/usages", func() {
					if c.change == nil {
						env.Tenant.Delete("Usage", second)
					} else {
						gt.PutChanged(env, "Usage", gt.RowByID(env, "Usage", second), c.change)
					}
				})
				if !c.stays {
					want = append(want[:1:1], want[2:]...)
				}
				query := `query ($after: String) { subscription(id: "s") { usages(first: 2, after: $after ` + c.arguments + `) ` + gt.PageOfIDs + ` } }`
				assert.Equal(t, want, gt.Walk(t, env, query, "subscription.usages", nil))
			})
		}
	}
}

func TestARowThatLeavesABackwardPageBetweenItsTwoCalls(t *testing.T) {
	for paid := 6; paid < 10; paid++ {
		t.Run(fmt.Sprint(paid), func(t *testing.T) {
			env := gt.StartParallel(t, gt.EmptyTenant)
			ids := gt.PutRows(env, "Invoice", "v", 10, func(i int) sandbox.Row {
				return sandbox.Row{"balance": json.Number("5"), "dueDate": fmt.Sprintf("2026-03-%02d", 1+i)}
			})
			unpaid := slices.Concat(ids[:paid], ids[paid+1:])
			justBefore(env, "duedate.ASC", func() {
				gt.PutChanged(env, "Invoice", gt.RowByID(env, "Invoice", ids[paid]), sandbox.Row{"balance": json.Number("0")})
			})
			data := gt.Ask(t, env, `{ invoices(last: 3, filter: {balance: {gt: 0}}, sort: {field: DUE_DATE}) { nodes { id } pageInfo { hasPreviousPage } } }`)
			assert.Equal(t, unpaid[6:], gt.NodeIDs(data, "invoices"))
			assert.Equal(t, true, gt.At(data, "invoices.pageInfo.hasPreviousPage"))
			gt.AssertCallsAtMost(t, env, 6)
		})
	}
}

func TestNothingLiesBetweenCursorsThatMeetOrCross(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	gt.PutRows(env, "Invoice", "v", 6, gt.With(sandbox.Row{"dueDate": "2026-03-01"}))
	const list = `{ invoices(sort: {field: DUE_DATE} %s) { edges { cursor } nodes { id } } }`
	cursors := gt.Each(gt.At(gt.Ask(t, env, fmt.Sprintf(list, "")), "invoices.edges"), "cursor")
	for _, size := range []string{"first: 3", "last: 3"} {
		for _, before := range cursors[:4] {
			data := gt.Ask(t, env, fmt.Sprintf(list, fmt.Sprintf("%s after: %q before: %q", size, cursors[2], before)))
			assert.Empty(t, gt.NodeIDs(data, "invoices"))
		}
	}
}

func TestAWalkKeepsItsOrderOfTiesWhenZOQLComesOrGoes(t *testing.T) {
	for name, failsFirst := range map[string]bool{"comes": true, "goes": false} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, gt.Tenant(sandbox.Options{Empty: true, DescendingTies: true}))
			env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "name": "S1", "version": 1, "accountId": "a"})
			want := gt.PutRows(env, "Usage", "u", 8, gt.With(sandbox.Row{"accountId": "a", "subscriptionId": "s", "startDateTime": "2026-06-01T00:00:00Z"}))
			refusal := sandbox.OnPath("/action/query", sandbox.Reply(400, `{"faultcode": "fns:UNKNOWN_ERROR", "faultstring": "Try later"}`))
			if failsFirst {
				env.Tenant.SetFault(refusal)
			}
			query := `query ($after: String) { subscription(id: "s") { usages(first: 2, after: $after, sort: {field: START_DATE_TIME}) ` + gt.PageOfIDs + ` } }`
			page := gt.At(gt.Ask(t, env, query), "subscription.usages")
			if env.Tenant.SetFault(nil); !failsFirst {
				env.Tenant.SetFault(refusal)
			}
			rest := gt.Walk(t, env, query, "subscription.usages", gt.At(page, "pageInfo.endCursor"))
			assert.ElementsMatch(t, want, append(gt.Each(gt.At(page, "nodes"), "id"), rest...))
		})
	}
}

func TestARowThatIsUpdatedBetweenTwoCallsIsStillCounted(t *testing.T) {
	for name, c := range map[string]struct{ object, query, count string }{
		"alone":            {"Invoice", `{ x: invoices { totalCount } }`, "x.totalCount"},
		"beside its page":  {"Invoice", `{ x: invoices(first: 200) { nodes { id } totalCount } }`, "x.totalCount"},
		"beside a sort":    {"Invoice", `{ x: invoices(first: 200, sort: {field: UPDATED_DATE, direction: DESC}) { nodes { id } aggregate { count } } }`, "x.aggregate.0.count"},
		"under parents":    {"Invoice", `{ accounts { nodes { invoices(first: 200, filter: {amount: {gt: 0}}) { nodes { id } totalCount } } } }`, "accounts.nodes.1.invoices.totalCount"},
		"in a range":       {"Invoice", `{ x: invoices(filter: {updatedDate: {gte: "2020-01-01T00:00:00Z", lt: "2030-01-01T00:00:00Z"}}) { aggregate { count } } }`, "x.aggregate.0.count"},
		"sorted here":      {"Invoice", `{ x: invoices(first: 200, sort: {field: TAX_AMOUNT}) { nodes { id } totalCount } }`, "x.totalCount"},
		"with no id order": {"Fulfillment", `{ x: fulfillments { totalCount } }`, "x.totalCount"},
	} {
		for _, updated := range []int{0, 149} {
			t.Run(fmt.Sprint(name, updated), func(t *testing.T) {
				env := gt.StartParallel(t, gt.EmptyTenant)
				env.Tenant.Put("Account", sandbox.Row{"id": "a", "updatedDate": "2026-01-01T00:00:00Z"}, sandbox.Row{"id": "b", "updatedDate": "2026-01-02T00:00:00Z"})
				ids := gt.PutRows(env, c.object, "r", 150, func(i int) sandbox.Row {
					return sandbox.Row{"accountId": "a", "amount": 1, "updatedDate": fmt.Sprintf("2026-01-01T%02d:%02d:00Z", i/60, i%60)}
				})
				row := gt.RowByID(env, c.object, ids[updated])
				justBefore(env, "cursor=", func() { gt.PutChanged(env, c.object, row, sandbox.Row{"updatedDate": "2026-12-01T00:00:00Z"}) })
				assert.Equal(t, "150", fmt.Sprint(gt.At(gt.Ask(t, env, c.query), c.count)))
			})
		}
	}
}

func TestOneCallShowsThatALongPageMissedNoRow(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	gt.PutRows(env, "Invoice", "r", 450, gt.With(sandbox.Row{"updatedDate": "2026-01-01T00:00:00Z"}))
	assert.Equal(t, "450", fmt.Sprint(gt.At(gt.Ask(t, env, `{ invoices(first: 500) { nodes { id } totalCount } }`), "invoices.totalCount")))
	assert.Len(t, env.Tenant.Calls(), 5+1)
}
