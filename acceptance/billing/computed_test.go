package billing

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestTheTenantsCalendarCostsNoCall(t *testing.T) {
	env := gt.StartParallel(t, gt.Setting("ZUORA_TIMEZONE", "Pacific/Kiritimati"))
	zone, err := time.LoadLocation("Pacific/Kiritimati")
	require.NoError(t, err)
	before := time.Now().In(zone).Format(time.DateOnly)
	tenant := gt.At(gt.Ask(t, env, `{ zuoraTenant { timeZone today } }`, gt.AsCustomerOf(env, gt.AccountID(env, sandbox.ShowcaseAccount))), "zuoraTenant")
	assert.Equal(t, "Pacific/Kiritimati", gt.At(tenant, "timeZone"))
	assert.Contains(t, []any{before, time.Now().In(zone).Format(time.DateOnly)}, gt.At(tenant, "today"))
	assert.Empty(t, env.Tenant.Calls())
}

func TestPaymentStateIsTheSameAsAFieldAndAsACondition(t *testing.T) {
	// In this zone it is about noon, so the day does not change during the test.
	env := gt.StartParallel(t, gt.Setting("ZUORA_TIMEZONE", fmt.Sprintf("Etc/GMT%+d", time.Now().UTC().Hour()-12)))
	today, _ := time.Parse(time.DateOnly, gt.At(gt.Ask(t, env, `{ zuoraTenant { today } }`), "zuoraTenant.today").(string))
	due := func(days int) string { return today.AddDate(0, 0, days).Format(time.DateOnly) }
	cases := []struct {
		state any
		row   sandbox.Row
	}{
		{"DRAFT", sandbox.Row{"status": "Draft", "balance": "5", "dueDate": due(-9)}},
		{"VOID", sandbox.Row{"status": "Canceled", "balance": "5"}},
		{"VOID", sandbox.Row{"status": "Error"}},
		{"VOID", sandbox.Row{"status": "Split"}},
		{"VOID", sandbox.Row{"status": "Posted", "balance": "0", "reversed": true}},
		{"PAID", sandbox.Row{"status": "Posted", "balance": "0.00", "dueDate": due(-9), "reversed": false}},
		{"PAID", sandbox.Row{"status": "Posted", "balance": "-3", "dueDate": due(-9)}},
		{"OVERDUE", sandbox.Row{"status": "Posted", "balance": "0.01", "dueDate": due(-1)}},
		{"OPEN", sandbox.Row{"status": "Posted", "balance": "5", "dueDate": due(0)}},
		{"OPEN", sandbox.Row{"status": "Posted", "balance": "5"}},
		{nil, sandbox.Row{"status": "Novel", "balance": "5"}},
	}
	ids := gt.PutRows(env, "Invoice", "state", len(cases), func(i int) sandbox.Row { cases[i].row["accountId"] = "payer"; return cases[i].row })
	list := func(scan string) gt.Reply {
		reply := gt.Try(env, `{ invoices(first: 20, filter: { accountId: { eq: "payer" } }, scan: {`+scan+`}) { nodes { id paymentState } pageInfo { hasNextPage } } }`, gt.Strict)
		require.Empty(t, reply.Errors, scan)
		assert.Empty(t, reply.Warnings(), scan)
		return reply
	}
	for i, node := range gt.At(gt.DataOf(t, list("")), "invoices.nodes").([]any) {
		assert.Equal(t, cases[i].state, gt.At(node, "paymentState"), cases[i].row)
	}
	states := []string{"DRAFT", "VOID", "PAID", "OVERDUE", "OPEN"}
	for bits := range 1 << len(states) {
		wanted := slices.DeleteFunc(slices.Clone(states), func(state string) bool { return bits>>slices.Index(states, state)&1 == 0 })
		want := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(wanted, fmt.Sprint(cases[slices.Index(ids, id)].state)) })
		in := "paymentState: { in: [" + strings.Join(wanted, " ") + "] }"
		for _, scan := range []string{in, in + ` or: [{ id: { isNull: false } }]`, "or: [{" + in + `}, { id: { eq: "none" } }]`} {
			assert.Equal(t, want, gt.NodeIDs(gt.DataOf(t, list(scan)), "invoices"), scan)
		}
	}
	list("paymentState: { eq: OVERDUE }")
	require.Len(t, env.Tenant.Calls(), 1)
	assert.Subset(t, env.Tenant.Calls()[0].Query["filter[]"], []string{"balance.GT:0", "duedate.LT:" + due(0)})
	assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, `{ invoices(scan: { paymentState: { eq: null } }) { totalCount } }`).Codes())

	counted := 0
	for _, state := range states {
		count, _ := gt.At(gt.Ask(t, env, `{ invoices(scan: { paymentState: { eq: `+state+` } }) { totalCount } }`), "invoices.totalCount").(json.Number).Int64()
		counted += int(count)
	}
	assert.Equal(t, len(env.Tenant.Rows("Invoice"))-1, counted, "each but the one with a novel status has one state")

	debtors := gt.Ask(t, env, `{ accounts(first: 500, scan: { invoices: { some: { paymentState: { in: [OVERDUE, OPEN] } } } }) { nodes { id } pageInfo { hasNextPage } } }`)
	owing := gt.RowsThat(env.Tenant.Rows("Account"), func(account sandbox.Row) bool {
		return slices.ContainsFunc(gt.RowsUnder(env, "Invoice", "accountId", account), func(invoice sandbox.Row) bool {
			return invoice["status"] == "Posted" && invoice["reversed"] != true && gt.CompareValues(catalog.Decimal, invoice["balance"], "0") > 0
		})
	})
	require.NotEmpty(t, owing)
	assert.ElementsMatch(t, gt.IDsOf(owing), gt.NodeIDs(debtors, "accounts"))
}

func TestPeriodPriceIsThePriceOfOneBillingPeriod(t *testing.T) {
	env := gt.StartParallel(t)
	charge := gt.RowsThat(gt.RowsUnder(env, "RatePlanCharge", "subscriptionId", latestNamed(env, "A-S00000092")), func(row sandbox.Row) bool { return row["name"] == "Advanced security" })[0]
	ask := func(selection string) gt.Reply {
		return gt.Try(env, `{ ratePlanCharge(id: "`+charge["id"].(string)+`") { `+selection+` } }`)
	}
	for _, c := range []struct {
		changes sandbox.Row
		want    any
	}{
		{sandbox.Row{}, "360"},
		{sandbox.Row{"listPriceBase": "Per Billing Period"}, "120.0"},
		{sandbox.Row{"listPriceBase": nil}, "120.0"},
		{sandbox.Row{"billingPeriod": "Month"}, "120.0"},
		{sandbox.Row{"chargeType": "Usage"}, "120.0"},
		{sandbox.Row{"listPriceBase": "Per_Year", "billingPeriod": "Semi-Annual"}, "60"},
		{sandbox.Row{"listPriceBase": "Per Specific Months", "specificListPriceBase": 7, "billingPeriod": "Specific_Months", "specificBillingPeriod": 2}, "34.285714286"},
		{sandbox.Row{"listPriceBase": "Per Week", "billingPeriod": "Specific Days", "specificBillingPeriod": 14}, "240"},
		{sandbox.Row{"listPriceBase": "Per Week"}, nil},
		{sandbox.Row{"billingPeriod": "Specific Months"}, nil},
		{sandbox.Row{"billingPeriod": "Subscription Term"}, nil},
	} {
		gt.PutChanged(env, "RatePlanCharge", charge, c.changes)
		reply := ask("price periodPrice")
		assert.Equal(t, gt.Vars{"price": "120.0", "periodPrice": c.want}, gt.At(gt.DataOf(t, reply), "ratePlanCharge"), c.changes)
		assert.Empty(t, slices.Concat(reply.Warnings(), ask("price listPriceBase").Warnings()))
		assert.Equal(t, c.want != "120.0", slices.Contains(ask("price").Warnings(), "PRICE_PERIOD ratePlanCharge.price"), c.changes)
	}
}

func TestAPreviewsSumIsChargesLessCreditsInEachCurrency(t *testing.T) {
	for name, settings := range map[string][]gt.Option{"usual": nil, "lists not expanded": listsNotExpanded} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, settings...)
			for _, version := range versionsNamed(env, "A-S00000046") {
				gt.PutChanged(env, "ZuoraSubscription", version, sandbox.Row{"currency": "EUR"})
			}
			ask := func(lines string) gt.Reply {
				env.Tenant.Reset()
				env.Tenant.SetFault(sandbox.OnPath("billing-preview", sandbox.Reply(http.StatusOK, `{"success":true,`+lines+`}`, "Content-Type", "application/json")))
				return env.Query(`{ account(number: "A00000001") { billingPreview(targetDate: "2027-01-31") {
					aggregate { currency count sum { amount } } byType: aggregate(groupBy: [CHARGE_TYPE]) { keys currency count } } } }`)
			}
			reply := ask(`"invoiceItems":[{"subscriptionNumber":"A-S00000001","chargeType":"Usage","chargeAmount":9007199254740993.1},{"chargeAmount":0.2},
				{"subscriptionNumber":"A-S00000046","chargeType":"Usage","chargeAmount":7}],"creditMemoItems":[{"subscriptionNumber":"A-S00000001","amountWithoutTax":1.25}]`)
			assert.JSONEq(t, `{"account":{"billingPreview":{
				"aggregate":[{"currency":"EUR","count":1,"sum":{"amount":"7"}},{"currency":"USD","count":3,"sum":{"amount":"9007199254740992.05"}}],
				"byType":[{"keys":[null],"currency":"USD","count":2},{"keys":["Usage"],"currency":"EUR","count":1},{"keys":["Usage"],"currency":"USD","count":1}]}}}`, string(reply.Data))
			assert.Len(t, env.Tenant.Calls(), 2+len(settings))
			assert.Equal(t, []string{"UPSTREAM_ERROR", "UPSTREAM_ERROR"}, ask(`"invoiceItems":[{"chargeAmount":1},{"chargeName":"No amount"}]`).Codes())
		})
	}
}

func TestSearchFindsEveryWordWhateverItsCaseAccentsAndOrder(t *testing.T) {
	env := gt.StartParallel(t)
	names := []any{"Anna Müller", "MÜLLER, ANNA-LENA", "Anna Mu\u0308ller", "Anna Miller", "Søren Łukasz Straße", "ガス", "カス", nil}
	ids := gt.PutRows(env, "Account", "searched", len(names), func(i int) sandbox.Row { return sandbox.Row{"name": names[i], "parentId": "family"} })
	search := func(words string) gt.Reply {
		return gt.Try(env, `query($words: String) { accounts(filter: { parentId: { eq: "family" } }, scan: { name: { search: $words } }) { nodes { id } } }`, gt.Variables(gt.Vars{"words": words}))
	}
	for words, want := range map[string][]string{
		"muller anna": ids[:3], " ÁNNA\tmüll ": ids[:3], "anna": ids[:4], "strasse lukasz soren": ids[4:5], "ガス": ids[5:6], "anna smith": {}, ".*": {}, "": ids[:7],
	} {
		assert.Equal(t, want, gt.NodeIDs(gt.DataOf(t, search(words)), "accounts"), words)
	}
	assert.Equal(t, []string{"BAD_USER_INPUT"}, search(strings.Repeat("a ", 21)).Codes())
}

func TestWeeksBeginOnMondayAndQuartersInTheTenantsZone(t *testing.T) {
	env := gt.StartParallel(t)
	account := gt.PutRows(env, "Account", "user", 1, gt.With(nil))[0]
	times := []string{"2025-12-28T23:59:59-08:00", "2025-12-29T00:00:00-08:00", "2026-01-01T07:59:59Z", "2026-01-04T12:00:00Z", "2026-04-01T00:00:00-07:00"}
	gt.PutRows(env, "Usage", "used", len(times), func(i int) sandbox.Row {
		return sandbox.Row{"accountId": account, "startDateTime": times[i], "quantity": "1", "uom": "GB"}
	})
	for by, want := range map[string]string{"WEEK": "[2025-12-22 2025-12-29 2026-03-30] [1 3 1]", "QUARTER": "[2025-10-01 2026-01-01 2026-04-01] [3 1 1]"} {
		data := gt.Ask(t, env, `{ account(id: "`+account+`") { usageTotals(from: "2025-12-01", to: "2026-04-01", by: `+by+`) { periodStart uom count }
			usages { aggregate(period: { field: START_DATE_TIME, by: `+by+` }) { periodStart count } } } }`)
		for _, groups := range []any{gt.At(data, "account.usageTotals"), gt.At(data, "account.usages.aggregate")} {
			assert.Equal(t, want, fmt.Sprint(gt.Each(groups, "periodStart"), gt.Each(groups, "count")))
		}
	}
}

func TestRunsLeadToWhatTheyMade(t *testing.T) {
	env := gt.StartParallel(t)
	for _, r := range []struct{ runs, number, list, object, key string }{
		{"billingRuns", "billingRunNumber", "invoices", "Invoice", "sourceId"}, {"paymentRuns", "paymentRunNumber", "payments", "Payment", "sourceName"},
	} {
		runs := gt.At(gt.Ask(t, env, fmt.Sprintf(`{ %s(first: 5) { nodes { %s %s(first: 99) { nodes { id } } } } }`, r.runs, r.number, r.list)), r.runs+".nodes").([]any)
		gt.AssertCallsAtMost(t, env, 3)
		var made sandbox.Row
		for _, run := range runs {
			rows := gt.RowsWhere(env, r.object, r.key, gt.At(run, r.number))
			assert.Equal(t, gt.InDefaultOrder(r.object, rows), gt.NodeIDs(run, r.list))
			if len(rows) > 0 {
				made = rows[0]
			}
		}
		require.NotNil(t, made)
		found := gt.Ask(t, env, fmt.Sprintf(`{ %s(scan: { %s: { some: { id: { eq: %q } } } }) { nodes { %s } } }`, r.runs, r.list, made["id"], r.number))
		assert.Equal(t, []string{made[r.key].(string)}, gt.Each(gt.At(found, r.runs+".nodes"), r.number))
	}
}

func TestASubscriptionsMemosSpanItsVersions(t *testing.T) {
	env := gt.StartParallel(t)
	versions := versionsNamed(env, amendedNumber)
	for object, list := range map[string]string{"CreditMemo": "creditMemos", "DebitMemo": "debitMemos"} {
		key := strings.TrimSuffix(list, "s") + "Id"
		memos := gt.PutRows(env, object, "memo"+list, 2, gt.With(sandbox.Row{"accountId": versions[0]["accountId"], "status": "Posted"}))
		gt.PutRows(env, object+"Item", "line"+list, 4, func(i int) sandbox.Row {
			return sandbox.Row{key: memos[i/2], "subscriptionId": versions[i%len(versions)]["id"]}
		})
		var want []string
		for _, item := range gt.RowsUnder(env, object+"Item", "subscriptionId", versions...) {
			want = append(want, item[key].(string))
		}
		data := gt.Ask(t, env, `{ subscription(number: "`+amendedNumber+`") { `+list+`(first: 99) { nodes { id } } } }`, gt.AsCustomerOf(env, versions[0]["accountId"].(string)))
		assert.ElementsMatch(t, slices.Compact(slices.Sorted(slices.Values(want))), gt.NodeIDs(data, "subscription."+list))
	}
}

func TestASubscriptionsNameIsAKeyToItsLatestVersion(t *testing.T) {
	env := gt.StartParallel(t)
	latest := latestNamed(env, amendedNumber)
	old := gt.RowsThat(versionsNamed(env, amendedNumber), func(row sandbox.Row) bool { return row["id"] != latest["id"] })[0]
	const query = `query($keys: [_Any!]!) { _entities(representations: $keys) { ... on ZuoraSubscription { id status } } }`
	byName, byBoth := gt.Vars{"__typename": "ZuoraSubscription", "name": amendedNumber}, gt.Vars{"__typename": "ZuoraSubscription", "name": amendedNumber, "id": old["id"]}
	data := gt.Ask(t, env, query, gt.Variables(gt.Vars{"keys": []any{byName, byBoth}}))
	assert.Equal(t, gt.IDsOf([]sandbox.Row{latest, old}), gt.Each(gt.At(data, "_entities"), "id"))
	assert.Empty(t, gt.Try(env, query, gt.Variables(gt.Vars{"keys": []any{byName}}), gt.Strict).Errors)
}
