package acceptance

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
	funds := rowsWhere(env, "PrepaidBalanceFund", "accountId", accountID(env, sandbox.ShowcaseAccount))
	fund = rowsThat(funds, func(fund sandbox.Row) bool { return fund["startDate"] == "2026-07-01" })[0]
	return fmt.Sprintf("prepaidBalanceFund(id: %q)", fund["id"]), fund
}

func TestOneFundsSixtyDays(t *testing.T) {
	onEachKind(t, indexKinds, func(t *testing.T, env *gt.Env, kind tenantKind) {
		lookup, fund := showcaseFund(env)
		want := rowsThat(rowsUnder(env, "DailyConsumptionSummary", "fundId", fund), func(day sandbox.Row) bool { return day["transactionDate"].(string) <= "2026-08-29" })
		require.Len(t, want, 60)
		most := 5
		if kind.scansForSummaries() {
			most = 4 + len(env.Tenant.Rows("DailyConsumptionSummary"))/99
		}
		for _, as := range []gt.RequestOption{gt.Bearer(""), asCustomerOf(env, fund["accountId"].(string))} {
			data := ask(t, env, `{ fund: `+lookup+` { days: dailyConsumptionSummaries(first: 60, scan: {transactionDate: {gte: "2026-07-01", lte: "2026-08-29"}}) {
				nodes { id transactionDate dailyTotalQuantity } } } }`, as)
			assert.Equal(t, inDefaultOrder("DailyConsumptionSummary", want), nodeIDs(data, "fund.days"))
			assertCallsAtMost(t, env, most)
		}
		assert.Nil(t, at(ask(t, env, `{ fund: `+lookup+` { dailyConsumptionSummaries { totalCount } } }`, asCustomerOf(env, accountID(env, sandbox.UsualAccount))), "fund"))
	})
}

func TestAFundsDaysAreAConnection(t *testing.T) {
	kinds := map[string]tenantKind{}
	for name, kind := range indexKinds {
		kind.options.Empty = true
		kinds[name] = kind
	}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		accounts := putRows(env, "Account", "account", 2, with(nil))
		funds := putRows(env, "PrepaidBalanceFund", "fund", 2, func(i int) sandbox.Row { return sandbox.Row{"accountId": accounts[i]} })
		putRows(env, "DailyConsumptionSummary", "own", 7, func(i int) sandbox.Row {
			return sandbox.Row{"fundId": funds[0], "updatedDate": fmt.Sprintf("2026-05-31T23:%d:00Z", 53+i)}
		})
		c := relationCase{`prepaidBalanceFund(id: "fund00000")`, "dailyConsumptionSummaries", "", "DailyConsumptionSummary", env.Tenant.Rows("DailyConsumptionSummary"), "id ID"}
		as, query := asCustomerOf(env, accounts[0]), c.query("", "totalCount nodes { id }")
		calls := zuoraCallsShown(t, env, query, as)

		putRows(env, "DailyConsumptionSummary", "foreign", 250, with(sandbox.Row{"fundId": funds[1]}))
		c.check(t, env)
		c.check(t, env, as)
		c.assertCursorsHideForeignIDs(t, env, as)
		assert.Equal(t, calls, zuoraCallsShown(t, env, query, as))
	})
}

func TestTheDaysOfManyFundsAreBatched(t *testing.T) {
	onEachKind(t, indexKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		data := ask(t, env, `{ prepaidBalanceFunds(first: 30) { nodes { id dailyConsumptionSummaries(first: 3) { nodes { id dailyTotalQuantity } } } } }`)
		assertCallsAtMost(t, env, 4+len(env.Tenant.Rows("DailyConsumptionSummary"))/99)
		require.Greater(t, len(nodeIDs(data, "prepaidBalanceFunds")), 5)
		for _, node := range at(data, "prepaidBalanceFunds.nodes").([]any) {
			want := inDefaultOrder("DailyConsumptionSummary", rowsWhere(env, "DailyConsumptionSummary", "fundId", at(node, "id")))
			assert.Equal(t, want[:min(3, len(want))], nodeIDs(node, "dailyConsumptionSummaries"))
		}
	})
}

func TestACustomersScanForDaysIsBoundedAndGoesOn(t *testing.T) {
	env := zoqlRefused.start(t, gt.Setting("GATEWAY_MAX_CALLS", "8"))
	lookup, fund := showcaseFund(env)
	putRows(env, "DailyConsumptionSummary", "foreign", 700, with(sandbox.Row{"fundId": "another", "updatedDate": "2027-01-01T00:00:00Z"}))
	as := asCustomerOf(env, fund["accountId"].(string))
	query := `query ($after: String) { fund: ` + lookup + ` { days: dailyConsumptionSummaries(first: 50, after: $after) ` + pageOfIDs + ` } }`
	page := ask(t, env, query, as)
	assertCallsAtMost(t, env, 8)
	assert.Empty(t, nodeIDs(page, "fund.days"))
	assert.Equal(t, inDefaultOrder("DailyConsumptionSummary", rowsUnder(env, "DailyConsumptionSummary", "fundId", fund)),
		walk(t, env, query, "fund.days", at(page, "fund.days.pageInfo.endCursor"), as))
	relationCase{parent: lookup, field: "dailyConsumptionSummaries"}.assertCursorsHideForeignIDs(t, env, as)
}

func TestASubscriptionsUsage(t *testing.T) {
	kinds := map[string]tenantKind{"ZOQL": {}, "SOAP": indexKinds["SOAP"], "no ZOQL": zoqlRefused, "single version": versionKinds["single version"]}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		versions := versionsNamed(env, amendedNumber)
		usages := rowsUnder(env, "Usage", "subscriptionId", versions...)
		c := relationCase{amendedSubscription, "usages", "", "Usage", usages, "startDateTime START_DATE_TIME"}
		c.check(t, env)
		c.sortBy = "quantity QUANTITY"
		c.check(t, env, asCustomerOf(env, versions[0]["accountId"].(string)))

		unit := usages[0]["uom"]
		data := ask(t, env, c.query(fmt.Sprintf(`first: 99, filter: {uom: {eq: %q}, startDateTime: {gte: "2026-09-03T00:00:00Z"}}`, unit), "nodes { id }"))
		assertCallsAtMost(t, env, 4)
		assert.Equal(t, inDefaultOrder("Usage", rowsThat(usages, func(usage sandbox.Row) bool {
			return usage["uom"] == unit && usage["startDateTime"].(string) >= "2026-09-03"
		})), nodeIDs(data, "parent.list"))
	})
}

func TestTheUsageOfManySubscriptionsIsBatched(t *testing.T) {
	env := start(t)
	data := ask(t, env, `{ subscriptions(first: 40) { nodes { name usages(first: 2) { totalCount nodes { id quantity } } } } }`)
	assertCallsAtMost(t, env, 5)
	for _, node := range at(data, "subscriptions.nodes").([]any) {
		want := inDefaultOrder("Usage", rowsUnder(env, "Usage", "subscriptionId", versionsNamed(env, at(node, "name"))...))
		assert.Equal(t, want[:min(2, len(want))], nodeIDs(node, "usages"))
		assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(at(node, "usages.totalCount")))
	}
}

func TestAWalkGoesOnWhenZOQLComesOrGoes(t *testing.T) {
	served := start(t)
	refused := served.Replica()
	refusal := sandbox.OnPath("/v1/action/query", sandbox.Reply(http.StatusBadRequest, `{"faultcode":"fns:INVALID_TYPE","faultstring":"invalid type specified"}`))
	lookup, fund := showcaseFund(served)
	for _, c := range []relationCase{
		{parent: lookup, field: "dailyConsumptionSummaries", object: "DailyConsumptionSummary", rows: rowsUnder(served, "DailyConsumptionSummary", "fundId", fund)},
		{parent: amendedSubscription, field: "usages", object: "Usage", rows: rowsUnder(served, "Usage", "subscriptionId", versionsNamed(served, amendedNumber)...)},
	} {
		for _, gateways := range [][]*gt.Env{{served, refused, served}, {refused, served, refused}} {
			var ids []string
			after := ""
			for _, env := range gateways {
				if env.Tenant.SetFault(nil); env == refused {
					env.Tenant.SetFault(refusal)
				}
				page := ask(t, env, c.query(fmt.Sprintf("first: 3, after: %q", after), "nodes { id } pageInfo { endCursor }"))
				ids, after = append(ids, nodeIDs(page, "parent.list")...), at(page, "parent.list.pageInfo.endCursor").(string)
			}
			assert.Equal(t, inDefaultOrder(c.object, c.rows)[:9], ids, c.field)
		}
	}
}

func TestUsageIsFoundUnderEveryAccountThatHeldTheSubscription(t *testing.T) {
	onEachKind(t, map[string]tenantKind{"ZOQL": {}, "SOAP": indexKinds["SOAP"], "no ZOQL": zoqlRefused}, func(t *testing.T, env *gt.Env, _ tenantKind) {
		first := latestNamed(env, "A-S00000046")
		for _, number := range []string{"A00000010", "A00000011"} {
			amendSubscription(env, "A-S00000046", sandbox.Row{"accountId": accountID(env, number)})
			putRows(env, "Usage", number, 1, with(sandbox.Row{"subscriptionId": first["id"], "accountId": accountID(env, number)}))
		}
		for _, parent := range []string{subscriptionByID(first), `subscription(number: "A-S00000046")`} {
			data := ask(t, env, "{ "+parent+" { usages { nodes { id } } } }")
			assert.ElementsMatch(t, idsOf(rowsUnder(env, "Usage", "subscriptionId", first)), nodeIDs(data, "subscription.usages"), parent)
			assertCallsAtMost(t, env, 7)
		}
	})
}
