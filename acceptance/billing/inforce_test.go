package billing

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func todayIn(t *testing.T, zone string) string {
	location, err := time.LoadLocation(zone)
	require.NoError(t, err)
	return time.Now().In(location).Format(time.DateOnly)
}

func spanHolds(start, end any, day string) bool {
	return start != nil && start.(string) <= day && (end == nil || day < end.(string))
}

func chargesInForce(env *gt.Env, key string, parent sandbox.Row, day string) []sandbox.Row {
	return gt.RowsThat(gt.RowsUnder(env, "RatePlanCharge", key, parent), func(charge sandbox.Row) bool {
		return spanHolds(charge["effectiveStartDate"], charge["effectiveEndDate"], day)
	})
}

func plansInForce(env *gt.Env, version sandbox.Row, day string) []sandbox.Row {
	return gt.RowsThat(gt.RowsUnder(env, "RatePlan", "subscriptionId", version), func(plan sandbox.Row) bool {
		return len(chargesInForce(env, "ratePlanId", plan, day)) > 0
	})
}

// putCharges adds segments to a plan of the version, and returns their ids.
func putCharges(env *gt.Env, version sandbox.Row, prefix string, count int, start, end any) []string {
	plan := gt.RowsUnder(env, "RatePlan", "subscriptionId", version)[0]
	return gt.PutRows(env, "RatePlanCharge", prefix, count, gt.With(sandbox.Row{
		"subscriptionId": version["id"], "ratePlanId": plan["id"], "subscriptionOwnerId": version["accountId"], "effectiveStartDate": start, "effectiveEndDate": end,
	}))
}

var expansionKinds = map[string]tenantKind{
	"usual":              {},
	"lists not expanded": {settings: listsNotExpanded},
	"shuffled":           {options: sandbox.Options{ShuffleExpansions: true, OmitEmptyExpansions: true}},
	"omitted":            {options: sandbox.Options{OmitExpansions: []string{"rateplancharges"}}},
	"refused":            {options: sandbox.Options{RefuseExpansions: []string{"rateplancharges"}}},
	"single version":     {options: sandbox.Options{SingleVersionSubscriptions: true}},
}

func TestActiveOnKeepsWhatIsInForce(t *testing.T) {
	onEachKind(t, expansionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		for _, day := range []string{"2025-12-31", "2026-08-31", "2026-09-01", "2027-01-01"} {
			data := gt.Ask(t, env, fmt.Sprintf(`{ subscriptions(first: 25) { nodes { id
				ratePlanCharges(activeOn: %[1]q, first: 20) { totalCount nodes { id } }
				ratePlans(activeOn: %[1]q) { nodes { id ratePlanCharges(activeOn: %[1]q) { nodes { id } } } } } } }`, day))
			gt.AssertCallsAtMost(t, env, 10)
			for _, node := range gt.At(data, "subscriptions.nodes").([]any) {
				version := sandbox.Row{"id": gt.At(node, "id")}
				want := gt.InDefaultOrder("RatePlanCharge", chargesInForce(env, "subscriptionId", version, day))
				assert.Equal(t, want, gt.NodeIDs(node, "ratePlanCharges"), day)
				assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(node, "ratePlanCharges.totalCount")), day)
				assert.Equal(t, gt.InDefaultOrder("RatePlan", plansInForce(env, version, day)), gt.NodeIDs(node, "ratePlans"), day)
				for _, plan := range gt.At(node, "ratePlans.nodes").([]any) {
					assert.Equal(t, gt.InDefaultOrder("RatePlanCharge", chargesInForce(env, "ratePlanId", sandbox.Row{"id": gt.At(plan, "id")}, day)), gt.NodeIDs(plan, "ratePlanCharges"))
				}
			}
		}
	})
}

func TestWhatIsInForceIsAConnectionEvenWhereExpansionsAreCut(t *testing.T) {
	onEachKind(t, expansionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		const day = "2026-09-01"
		latest := latestNamed(env, amendedNumber)
		putCharges(env, latest, "a-ended", 110, "2025-01-01", "2025-02-01")
		for _, id := range putCharges(env, latest, "open", 3, "2025-01-01", nil) {
			gt.PutChanged(env, "RatePlanCharge", gt.RowByID(env, "RatePlanCharge", id), sandbox.Row{"updatedDate": "2020-01-01T00:00:00Z"})
		}
		putCharges(env, latest, "unstarted", 1, nil, nil)
		current := chargesInForce(env, "subscriptionId", latest, todayIn(t, sandbox.TimeZone))
		for _, as := range []gt.RequestOption{gt.Bearer(""), gt.AsCustomerOf(env, latest["accountId"].(string))} {
			relationCase{amendedSubscription, "ratePlanCharges", `activeOn: "` + day + `"`, "RatePlanCharge", chargesInForce(env, "subscriptionId", latest, day), ""}.check(t, env, as)
			relationCase{amendedSubscription, "ratePlans", `activeOn: "` + day + `"`, "RatePlan", plansInForce(env, latest, day), "id ID"}.check(t, env, as)
			relationCase{subscriptionByID(versionsNamed(env, amendedNumber)[0]), "currentCharges", "", "RatePlanCharge", current, "id ID"}.check(t, env, as)
		}
	})
}

func TestASubscriptionWithItsChargesInForceIsOneCall(t *testing.T) {
	env := gt.StartParallel(t)
	latest := latestNamed(env, amendedNumber)
	putCharges(env, latest, "open", 1, "2026-01-01", nil)
	for field, day := range map[string]string{"currentCharges": todayIn(t, sandbox.TimeZone), `ratePlanCharges(activeOn: "2026-10-01")`: "2026-10-01"} {
		data := gt.Ask(t, env, "{ "+amendedSubscription+" { list: "+field+" { nodes { id name quantity } } } }")
		assert.Equal(t, gt.InDefaultOrder("RatePlanCharge", chargesInForce(env, "subscriptionId", latest, day)), gt.NodeIDs(data, "subscription.list"))
		assert.NotContains(t, gt.Each(gt.At(data, "subscription.list.nodes"), "name"), "Team seats")
		assert.Len(t, env.Tenant.Calls(), 1, field)
	}
}

func TestCurrentChargesOfManyVersionsAreBatched(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		data := gt.Ask(t, env, `{ subscriptions(first: 60) { nodes { name currentCharges(first: 20) { nodes { id } } } } }`)
		gt.AssertCallsAtMost(t, env, 8)
		for _, node := range gt.At(data, "subscriptions.nodes").([]any) {
			want := chargesInForce(env, "subscriptionId", latestNamed(env, gt.At(node, "name")), todayIn(t, sandbox.TimeZone))
			assert.Equal(t, gt.InDefaultOrder("RatePlanCharge", want), gt.NodeIDs(node, "currentCharges"))
		}
	})
}

func TestARemovedPlanIsInForceUntilItsChargesEnd(t *testing.T) {
	env := gt.StartParallel(t)
	data := gt.Ask(t, env, `{ subscription(number: "A-S00000065") { ratePlans(activeOn: "2026-12-31") { nodes { id amendmentType } } } }`)
	assert.Contains(t, gt.Each(gt.At(data, "subscription.ratePlans.nodes"), "amendmentType"), "RemoveProduct")
	assert.Equal(t, gt.InDefaultOrder("RatePlan", plansInForce(env, latestNamed(env, "A-S00000065"), "2026-12-31")), gt.NodeIDs(data, "subscription.ratePlans"))
	assert.Len(t, env.Tenant.Calls(), 1)
}

func TestACancelledSubscriptionIsInServiceUntilItsEnd(t *testing.T) {
	env := gt.StartParallel(t)
	cancelled := latestNamed(env, "A-S00000124")
	require.Equal(t, "Cancelled", cancelled["status"])
	data := gt.Ask(t, env, fmt.Sprintf(`{ subscription(number: "A-S00000124") {
		before: inService(on: "2025-01-01") first: inService(on: %q) still: inService(on: "2026-12-18") end: inService(on: %q) } }`,
		cancelled["subscriptionStartDate"], cancelled["subscriptionEndDate"]))
	assert.Equal(t, gt.Vars{"before": false, "first": true, "still": true, "end": false}, gt.At(data, "subscription"))
	assert.Len(t, env.Tenant.Calls(), 1)
}

// The two zones are 25 hours apart, so they never share a date.
func TestTodayIsTheTenants(t *testing.T) {
	const east, west = "Pacific/Kiritimati", "Pacific/Pago_Pago"
	for zone, begun := range map[string]bool{east: true, west: false} {
		t.Run(zone, func(t *testing.T) {
			env := gt.StartParallel(t, gt.Setting("ZUORA_TIMEZONE", zone))
			latest := gt.PutChanged(env, "ZuoraSubscription", latestNamed(env, amendedNumber), sandbox.Row{"subscriptionStartDate": todayIn(t, east), "subscriptionEndDate": nil})
			putCharges(env, latest, "new", 1, todayIn(t, east), nil)
			data := gt.Ask(t, env, "{ "+amendedSubscription+` { inService currentCharges(filter: {id: {eq: "new00000"}}) { nodes { id } } } }`)
			assert.Equal(t, begun, gt.At(data, "subscription.inService"))
			assert.Equal(t, begun, len(gt.NodeIDs(data, "subscription.currentCharges")) == 1)
		})
	}
}
