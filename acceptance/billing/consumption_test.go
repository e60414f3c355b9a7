package billing

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

var (
	zoqlRefused = tenantKind{options: sandbox.Options{NoZOQL: []string{"DailyConsumptionSummary", "Usage"}}}
	indexKinds  = map[string]tenantKind{
		"ZOQL":              {},
		"SOAP":              {settings: zoqlOverSOAP},
		"no ZOQL":           zoqlRefused,
		"no filter by fund": {options: sandbox.Options{UnfilterableFundID: true}},
	}
)

func (k tenantKind) scansForSummaries() bool {
	return k.options.NoZOQL != nil || k.options.UnfilterableFundID
}

func showcaseFund(env *gt.Env) (lookup string, fund sandbox.Row) {
	funds := gt.RowsWhere(env, "PrepaidBalanceFund", "accountId", gt.AccountID(env, sandbox.ShowcaseAccount))
	fund = gt.RowsThat(funds, func(fund sandbox.Row) bool { return fund["startDate"] == "2026-07-01" })[0]
	return fmt.Sprintf("prepaidBalanceFund(id: %q)", fund["id"]), fund
}

func TestOneFundsSixtyDays(t *testing.T) {
	onEachKind(t, indexKinds, func(t *testing.T, env *gt.Env, kind tenantKind) {
		lookup, fund := showcaseFund(env)
		want := gt.RowsThat(gt.RowsUnder(env, "DailyConsumptionSummary", "fundId", fund), func(day sandbox.Row) bool { return day["transactionDate"].(string) <= "2026-08-29" })
		require.Len(t, want, 60)
		most := 5
		if kind.scansForSummaries() {
			most = 4 + len(env.Tenant.Rows("DailyConsumptionSummary"))/99
		}
		for _, as := range []gt.RequestOption{gt.Bearer(""), gt.AsCustomerOf(env, fund["accountId"].(string))} {
			data := gt.Ask(t, env, `{ fund: `+lookup+` { days: dailyConsumptionSummaries(first: 60, scan: {transactionDate: {gte: "2026-07-01", lte: "2026-08-29"}}) {
				nodes { id transactionDate dailyTotalQuantity } } } }`, as)
			assert.Equal(t, gt.InDefaultOrder("DailyConsumptionSummary", want), gt.NodeIDs(data, "fund.days"))
			gt.AssertCallsAtMost(t, env, most)
		}
		assert.Nil(t, gt.At(gt.Ask(t, env, `{ fund: `+lookup+` { dailyConsumptionSummaries { totalCount } } }`, gt.AsCustomerOf(env, gt.AccountID(env, sandbox.UsualAccount))), "fund"))
	})
}

func TestAFundsDaysAreAConnection(t *testing.T) {
	kinds := map[string]tenantKind{}
	for name, kind := range indexKinds {
		kind.options.Empty = true
		kinds[name] = kind
	}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		accounts := gt.PutRows(env, "Account", "account", 2, gt.With(nil))
		funds := gt.PutRows(env, "PrepaidBalanceFund", "fund", 2, func(i int) sandbox.Row { return sandbox.Row{"accountId": accounts[i]} })
		gt.PutRows(env, "DailyConsumptionSummary", "own", 7, func(i int) sandbox.Row {
			return sandbox.Row{"fundId": funds[0], "updatedDate": fmt.Sprintf("2026-05-31T23:%d:00Z", 53+i)}
		})
		c := relationCase{`prepaidBalanceFund(id: "fund00000")`, "dailyConsumptionSummaries", "", "DailyConsumptionSummary", env.Tenant.Rows("DailyConsumptionSummary"), "id ID"}
		as, query := gt.AsCustomerOf(env, accounts[0]), c.query("", "totalCount nodes { id }")
		calls := zuoraCallsShown(t, env, query, as)

		gt.PutRows(env, "DailyConsumptionSummary", "foreign", 250, gt.With(sandbox.Row{"fundId": funds[1]}))
		c.check(t, env)
		c.check(t, env, as)
		c.assertCursorsHideForeignIDs(t, env, as)
		assert.Equal(t, calls, zuoraCallsShown(t, env, query, as))
	})
}

func TestTheDaysOfManyFundsAreBatched(t *testing.T) {
	onEachKind(t, indexKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		data := gt.Ask(t, env, `{ prepaidBalanceFunds(first: 30) { nodes { id dailyConsumptionSummaries(first: 3) { nodes { id dailyTotalQuantity } } } } }`)
		gt.AssertCallsAtMost(t, env, 4+len(env.Tenant.Rows("DailyConsumptionSummary"))/99)
		require.Greater(t, len(gt.NodeIDs(data, "prepaidBalanceFunds")), 5)
		for _, node := range gt.At(data, "prepaidBalanceFunds.nodes").([]any) {
			want := gt.InDefaultOrder("DailyConsumptionSummary", gt.RowsWhere(env, "DailyConsumptionSummary", "fundId", gt.At(node, "id")))
			assert.Equal(t, want[:min(3, len(want))], gt.NodeIDs(node, "dailyConsumptionSummaries"))
		}
	})
}

func TestACustomersScanForDaysIsBoundedAndGoesOn(t *testing.T) {
	env := zoqlRefused.start(t, gt.Setting("GATEWAY_MAX_CALLS", "8"))
	lookup, fund := showcaseFund(env)
	gt.PutRows(env, "DailyConsumptionSummary", "foreign", 700, gt.With(sandbox.Row{"fundId": "another", "updatedDate": "2027-01-01T00:00:00Z"}))
	as := gt.AsCustomerOf(env, fund["accountId"].(string))
	query := `query ($after: String) { fund: ` + lookup + ` { days: dailyConsumptionSummaries(first: 50, after: $after) ` + gt.PageOfIDs + ` } }`
	page := gt.Ask(t, env, query, as)
	gt.AssertCallsAtMost(t, env, 8)
	assert.Empty(t, gt.NodeIDs(page, "fund.days"))
	assert.Equal(t, gt.InDefaultOrder("DailyConsumptionSummary", gt.RowsUnder(env, "DailyConsumptionSummary", "fundId", fund)),
		gt.Walk(t, env, query, "fund.days", gt.At(page, "fund.days.pageInfo.endCursor"), as))
	relationCase{parent: lookup, field: "dailyConsumptionSummaries"}.assertCursorsHideForeignIDs(t, env, as)
}

func TestASubscriptionsUsage(t *testing.T) {
	kinds := map[string]tenantKind{"ZOQL": {}, "SOAP": indexKinds["SOAP"], "no ZOQL": zoqlRefused, "single version": versionKinds["single version"]}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		versions := versionsNamed(env, amendedNumber)
		usages := gt.RowsUnder(env, "Usage", "subscriptionId", versions...)
		c := relationCase{amendedSubscription, "usages", "", "Usage", usages, "startDateTime START_DATE_TIME"}
		c.check(t, env)
		c.sortBy = "quantity QUANTITY"
		c.check(t, env, gt.AsCustomerOf(env, versions[0]["accountId"].(string)))

		unit := usages[0]["uom"]
		data := gt.Ask(t, env, c.query(fmt.Sprintf(`first: 99, filter: {uom: {eq: %q}, startDateTime: {gte: "2026-09-03T00:00:00Z"}}`, unit), "nodes { id }"))
		gt.AssertCallsAtMost(t, env, 4)
		assert.Equal(t, gt.InDefaultOrder("Usage", gt.RowsThat(usages, func(usage sandbox.Row) bool {
			return usage["uom"] == unit && usage["startDateTime"].(string) >= "2026-09-03"
		})), gt.NodeIDs(data, "parent.list"))
	})
}

func TestTheUsageOfManySubscriptionsIsBatched(t *testing.T) {
	env := gt.StartParallel(t)
	data := gt.Ask(t, env, `{ subscriptions(first: 40) { nodes { name usages(first: 2) { totalCount nodes { id quantity } } } } }`)
	gt.AssertCallsAtMost(t, env, 5)
	for _, node := range gt.At(data, "subscriptions.nodes").([]any) {
		want := gt.InDefaultOrder("Usage", gt.RowsUnder(env, "Usage", "subscriptionId", versionsNamed(env, gt.At(node, "name"))...))
		assert.Equal(t, want[:min(2, len(want))], gt.NodeIDs(node, "usages"))
		assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(node, "usages.totalCount")))
	}
}

func TestAWalkGoesOnWhenZOQLComesOrGoes(t *testing.T) {
	served := gt.StartParallel(t)
	refused := served.Replica()
	refusal := sandbox.OnPath("/v1/action/query", sandbox.Reply(http.StatusBadRequest, `{"faultcode":"fns:INVALID_TYPE","faultstring":"invalid type specified"}`))
	lookup, fund := showcaseFund(served)
	for _, c := range []relationCase{
		{parent: lookup, field: "dailyConsumptionSummaries", object: "DailyConsumptionSummary", rows: gt.RowsUnder(served, "DailyConsumptionSummary", "fundId", fund)},
		{parent: amendedSubscription, field: "usages", object: "Usage", rows: gt.RowsUnder(served, "Usage", "subscriptionId", versionsNamed(served, amendedNumber)...)},
	} {
		for _, gateways := range [][]*gt.Env{{served, refused, served}, {refused, served, refused}} {
			var ids []string
			after := ""
			for _, env := range gateways {
				if env.Tenant.SetFault(nil); env == refused {
					env.Tenant.SetFault(refusal)
				}
				page := gt.Ask(t, env, c.query(fmt.Sprintf("first: 3, after: %q", after), "nodes { id } pageInfo { endCursor }"))
				ids, after = append(ids, gt.NodeIDs(page, "parent.list")...), gt.At(page, "parent.list.pageInfo.endCursor").(string)
			}
			assert.Equal(t, gt.InDefaultOrder(c.object, c.rows)[:9], ids, c.field)
		}
	}
}

func TestUsageIsFoundUnderEveryAccountThatHeldTheSubscription(t *testing.T) {
	onEachKind(t, map[string]tenantKind{"ZOQL": {}, "SOAP": indexKinds["SOAP"], "no ZOQL": zoqlRefused}, func(t *testing.T, env *gt.Env, _ tenantKind) {
		first := latestNamed(env, "A-S00000046")
		for _, number := range []string{"A00000010", "A00000011"} {
			amendSubscription(env, "A-S00000046", sandbox.Row{"accountId": gt.AccountID(env, number)})
			gt.PutRows(env, "Usage", number, 1, gt.With(sandbox.Row{"subscriptionId": first["id"], "accountId": gt.AccountID(env, number)}))
		}
		for _, parent := range []string{subscriptionByID(first), `subscription(number: "A-S00000046")`} {
			data := gt.Ask(t, env, "{ "+parent+" { usages { nodes { id } } } }")
			assert.ElementsMatch(t, gt.IDsOf(gt.RowsUnder(env, "Usage", "subscriptionId", first)), gt.NodeIDs(data, "subscription.usages"), parent)
			gt.AssertCallsAtMost(t, env, 7)
		}
	})
}
