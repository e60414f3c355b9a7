package billing

import (
	"cmp"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func daysFromToday(t *testing.T, days int) string {
	today, err := time.Parse(time.DateOnly, todayIn(t, sandbox.TimeZone))
	require.NoError(t, err)
	return today.AddDate(0, 0, days).Format(time.DateOnly)
}

func TestInService(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		for _, c := range []struct {
			number, day string
			want        bool
		}{
			{sandbox.DraftSubscription, "", false},
			{sandbox.PendingActivationSubscription, "", false},
			{sandbox.PendingAcceptanceSubscription, "", false},
			{sandbox.SuspendedSubscription, "", false},
			{sandbox.SuspendedSubscription, "2026-11-16", false},
			{sandbox.SuspendedSubscription, "2026-11-15", true},
			{sandbox.SuspendedAheadSubscription, "", true},
			{sandbox.SuspendedAheadSubscription, daysFromToday(t, 13), true},
			{sandbox.SuspendedAheadSubscription, daysFromToday(t, 14), false},
			{sandbox.ResumedSubscription, "", true},
			{sandbox.ResumedSubscription, "2026-06-15", true},
			{sandbox.ResumedSubscription, "2026-06-16", false},
			{sandbox.ResumedSubscription, "2026-08-15", false},
			{sandbox.ResumedSubscription, "2026-08-16", true},
			{sandbox.RenewingSubscription, "", true},
			{sandbox.RenewingSubscription, daysFromToday(t, 1), false},
			{sandbox.PlanlessSubscription, "", true},
		} {
			on := ""
			if c.day != "" {
				on = fmt.Sprintf("(on: %q)", c.day)
			}
			data := gt.Ask(t, env, fmt.Sprintf(`{ subscription(number: %q) { inService%s } }`, c.number, on))
			assert.Equal(t, c.want, gt.At(data, "subscription.inService"), c)
			gt.AssertCallsAtMost(t, env, 3)

			active := fmt.Sprintf(`versions: LATEST, activeOn: %q`, cmp.Or(c.day, daysFromToday(t, 0)))
			named, holder := fmt.Sprintf(`{name: {eq: %q}}`, c.number), gt.RowsWhere(env, "ZuoraSubscription", "name", c.number)[0]["accountId"]
			data = gt.Ask(t, env, fmt.Sprintf(`{
				root: subscriptions(%[1]s, filter: %[2]s) { totalCount }
				account(id: %[3]q) { subscriptions(%[1]s, scan: %[2]s) { totalCount } }
				accounts(filter: {id: {eq: %[3]q}}, scan: {subscriptions: {%[1]s, some: %[2]s}}) { totalCount } }`, active, named, holder))
			for _, list := range []string{"root", "account.subscriptions", "accounts"} {
				assert.Equal(t, c.want, fmt.Sprint(gt.At(data, list+".totalCount")) == "1", "%s: %v", list, c)
			}
		}
	})
}

// everySubscription returns the selection of each one's latest version.
func everySubscription(t *testing.T, env *gt.Env, selection string) []any {
	list := gt.At(gt.Ask(t, env, `{ subscriptions(first: 500, versions: LATEST) { nodes { `+selection+` } pageInfo { hasNextPage } } }`), "subscriptions")
	require.Equal(t, false, gt.At(list, "pageInfo.hasNextPage"))
	return gt.At(list, "nodes").([]any)
}

func TestActiveOnListsTheSubscriptionsThatAreInService(t *testing.T) {
	env := gt.StartParallel(t)
	for _, day := range []string{"2026-01-15", "2026-07-01", daysFromToday(t, 0), daysFromToday(t, 30)} {
		var want []string
		for _, node := range everySubscription(t, env, fmt.Sprintf(`id inService(on: %q)`, day)) {
			if gt.At(node, "inService") == true {
				want = append(want, gt.At(node, "id").(string))
			}
		}
		require.NotEmpty(t, want)
		data := gt.Ask(t, env, fmt.Sprintf(`{ subscriptions(first: 500, versions: LATEST, activeOn: %q) { nodes { id } } }`, day))
		assert.Equal(t, want, gt.NodeIDs(data, "subscriptions"), day)
		gt.AssertCallsAtMost(t, env, 5)
	}
}

func putSuspended(env *gt.Env, count int, chargeEnd any) []string {
	ids := gt.PutRows(env, "ZuoraSubscription", "s", count, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("S", i), "status": "Suspended", "version": 2, "isLatestVersion": true, "subscriptionStartDate": "2026-01-01"}
	})
	plans := gt.PutRows(env, "RatePlan", "p", count, func(i int) sandbox.Row { return sandbox.Row{"subscriptionId": ids[i]} })
	gt.PutRows(env, "RatePlanCharge", "c", count, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": ids[i], "ratePlanId": plans[i], "chargeNumber": "C", "effectiveStartDate": "2026-01-01", "effectiveEndDate": chargeEnd}
	})
	return ids
}

func TestFiftySuspendedSubscriptionsDoNotCostACallEach(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	putSuspended(env, 50, "2026-06-01")
	for _, node := range gt.At(gt.Ask(t, env, `{ subscriptions(first: 50) { nodes { inService before: inService(on: "2026-05-31") } } }`), "subscriptions.nodes").([]any) {
		assert.Equal(t, gt.Vars{"inService": false, "before": true}, node)
	}
	gt.AssertCallsAtMost(t, env, 3)
}

func TestASuspensionWhoseResumptionIsBooked(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, kind tenantKind) {
		active := sandbox.Row{"name": "S", "status": "Active", "version": 3, "isLatestVersion": true, "subscriptionStartDate": "2026-01-01"}
		if kind.options.SingleVersionSubscriptions {
			active["version"], active["isLatestVersion"] = 1, nil
		}
		id := gt.PutRows(env, "ZuoraSubscription", "s", 1, gt.With(active))[0]
		plan := gt.PutRows(env, "RatePlan", "p", 1, gt.With(sandbox.Row{"subscriptionId": id}))[0]
		spans := [][2]any{{"2026-01-01", daysFromToday(t, -5)}, {daysFromToday(t, 5), nil}}
		gt.PutRows(env, "RatePlanCharge", "c", 2, func(i int) sandbox.Row {
			return sandbox.Row{"subscriptionId": id, "ratePlanId": plan, "chargeNumber": "C", "effectiveStartDate": spans[i][0], "effectiveEndDate": spans[i][1]}
		})
		for days, want := range map[int]bool{-6: true, -5: false, 0: false, 4: false, 5: true} {
			data := gt.Ask(t, env, fmt.Sprintf(`{ subscription(number: "S") { today: inService inService(on: %q) } }`, daysFromToday(t, days)))
			assert.Equal(t, gt.Vars{"today": false, "inService": want}, gt.At(data, "subscription"), days)
			gt.AssertCallsAtMost(t, env, 3)
		}
	})
}

func TestTheStatusHistorySettlesWhatTheChargesLeaveOpen(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	id := putSuspended(env, 1, nil)[0]
	env.Tenant.SetStatusHistory(id, sandbox.StatusSpan{Status: "Active", StartDate: "2026-01-01", EndDate: "2099-01-01"}, sandbox.StatusSpan{Status: "Suspended", StartDate: "2099-01-01"})
	data := gt.Ask(t, env, `{ subscription(number: "S0") { inService later: inService(on: "2099-01-01") } }`)
	assert.Equal(t, gt.Vars{"inService": true, "later": false}, gt.At(data, "subscription"))
}

func TestATermThatAwaitsItsRenewalKeepsItsCharges(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		renewing := gt.RowsWhere(env, "ZuoraSubscription", "name", sandbox.RenewingSubscription)[0]
		const query = `{ subscription(number: "` + sandbox.RenewingSubscription + `") { inService currentCharges { nodes { id } } } }`
		data := gt.Ask(t, env, query)
		assert.NotEmpty(t, gt.NodeIDs(data, "subscription.currentCharges"))
		assert.ElementsMatch(t, gt.IDsOf(gt.RowsUnder(env, "RatePlanCharge", "subscriptionId", renewing)), gt.NodeIDs(data, "subscription.currentCharges"))
		gt.AssertCallsAtMost(t, env, 3)

		for _, change := range []sandbox.Row{{"autoRenew": false}, {"status": "Cancelled"}} {
			gt.PutChanged(env, "ZuoraSubscription", renewing, change)
			assert.JSONEq(t, `{"subscription": {"inService": false, "currentCharges": {"nodes": []}}}`, gt.Literal(gt.Ask(t, env, query)), change)
		}
	})
}
