package acceptance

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
	return rowsThat(rowsUnder(env, "RatePlanCharge", key, parent), func(charge sandbox.Row) bool {
		return spanHolds(charge["effectiveStartDate"], charge["effectiveEndDate"], day)
	})
}

func plansInForce(env *gt.Env, version sandbox.Row, day string) []sandbox.Row {
	return rowsThat(rowsUnder(env, "RatePlan", "subscriptionId", version), func(plan sandbox.Row) bool {
		return len(chargesInForce(env, "ratePlanId", plan, day)) > 0
	})
}

// putCharges adds segments to a plan of the version, and returns their ids.
func putCharges(env *gt.Env, version sandbox.Row, prefix string, count int, start, end any) []string {
	plan := rowsUnder(env, "RatePlan", "subscriptionId", version)[0]
	return putRows(env, "RatePlanCharge", prefix, count, with(sandbox.Row{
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
			data := ask(t, env, fmt.Sprintf(`{ subscriptions(first: 25) { nodes { id
				ratePlanCharges(activeOn: %[1]q, first: 20) { totalCount nodes { id } }
				ratePlans(activeOn: %[1]q) { nodes { id ratePlanCharges(activeOn: %[1]q) { nodes { id } } } } } } }`, day))
			assertCallsAtMost(t, env, 10)
			for _, node := range at(data, "subscriptions.nodes").([]any) {
				version := sandbox.Row{"id": at(node, "id")}
				want := inDefaultOrder("RatePlanCharge", chargesInForce(env, "subscriptionId", version, day))
				assert.Equal(t, want, nodeIDs(node, "ratePlanCharges"), day)
				assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(at(node, "ratePlanCharges.totalCount")), day)
				assert.Equal(t, inDefaultOrder("RatePlan", plansInForce(env, version, day)), nodeIDs(node, "ratePlans"), day)
				for _, plan := range at(node, "ratePlans.nodes").([]any) {
					assert.Equal(t, inDefaultOrder("RatePlanCharge", chargesInForce(env, "ratePlanId", sandbox.Row{"id": at(plan, "id")}, day)), nodeIDs(plan, "ratePlanCharges"))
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
			putChanged(env, "RatePlanCharge", rowByID(env, "RatePlanCharge", id), sandbox.Row{"updatedDate": "2020-01-01T00:00:00Z"})
		}
		putCharges(env, latest, "unstarted", 1, nil, nil)
		current := chargesInForce(env, "subscriptionId", latest, todayIn(t, sandbox.TimeZone))
		for _, as := range []gt.RequestOption{gt.Bearer(""), asCustomerOf(env, latest["accountId"].(string))} {
			relationCase{amendedSubscription, "ratePlanCharges", `activeOn: "` + day + `"`, "RatePlanCharge", chargesInForce(env, "subscriptionId", latest, day), ""}.check(t, env, as)
			relationCase{amendedSubscription, "ratePlans", `activeOn: "` + day + `"`, "RatePlan", plansInForce(env, latest, day), "id ID"}.check(t, env, as)
			relationCase{subscriptionByID(versionsNamed(env, amendedNumber)[0]), "currentCharges", "", "RatePlanCharge", current, "id ID"}.check(t, env, as)
		}
	})
}

func TestASubscriptionWithItsChargesInForceIsOneCall(t *testing.T) {
	env := start(t)
	latest := latestNamed(env, amendedNumber)
	putCharges(env, latest, "open", 1, "2026-01-01", nil)
	for field, day := range map[string]string{"currentCharges": todayIn(t, sandbox.TimeZone), `ratePlanCharges(activeOn: "2026-10-01")`: "2026-10-01"} {
		data := ask(t, env, "{ "+amendedSubscription+" { list: "+field+" { nodes { id name quantity } } } }")
		assert.Equal(t, inDefaultOrder("RatePlanCharge", chargesInForce(env, "subscriptionId", latest, day)), nodeIDs(data, "subscription.list"))
		assert.NotContains(t, each(at(data, "subscription.list.nodes"), "name"), "Team seats")
		assert.Len(t, env.Tenant.Calls(), 1, field)
	}
}

func TestCurrentChargesOfManyVersionsAreBatched(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		data := ask(t, env, `{ subscriptions(first: 60) { nodes { name currentCharges(first: 20) { nodes { id } } } } }`)
		assertCallsAtMost(t, env, 8)
		for _, node := range at(data, "subscriptions.nodes").([]any) {
			want := chargesInForce(env, "subscriptionId", latestNamed(env, at(node, "name")), todayIn(t, sandbox.TimeZone))
			assert.Equal(t, inDefaultOrder("RatePlanCharge", want), nodeIDs(node, "currentCharges"))
		}
	})
}

func TestARemovedPlanIsInForceUntilItsChargesEnd(t *testing.T) {
	env := start(t)
	data := ask(t, env, `{ subscription(number: "A-S00000065") { ratePlans(activeOn: "2026-12-31") { nodes { id amendmentType } } } }`)
	assert.Contains(t, each(at(data, "subscription.ratePlans.nodes"), "amendmentType"), "RemoveProduct")
	assert.Equal(t, inDefaultOrder("RatePlan", plansInForce(env, latestNamed(env, "A-S00000065"), "2026-12-31")), nodeIDs(data, "subscription.ratePlans"))
	assert.Len(t, env.Tenant.Calls(), 1)
}

func TestInServiceGoesByDatesAndNotByStatus(t *testing.T) {
	env := start(t)
	cancelled := latestNamed(env, "A-S00000124")
	require.Equal(t, "Cancelled", cancelled["status"])
	data := ask(t, env, fmt.Sprintf(`{ subscription(number: "A-S00000124") {
		before: inService(on: "2025-01-01") first: inService(on: %q) still: inService(on: "2026-12-18") end: inService(on: %q) } }`,
		cancelled["subscriptionStartDate"], cancelled["subscriptionEndDate"]))
	assert.Equal(t, vars{"before": false, "first": true, "still": true, "end": false}, at(data, "subscription"))
	assert.Len(t, env.Tenant.Calls(), 1)

	for _, node := range at(ask(t, env, `{ subscriptions(first: 99, versions: LATEST) { nodes { id inService } } }`), "subscriptions.nodes").([]any) {
		row := rowByID(env, "ZuoraSubscription", at(node, "id"))
		assert.Equal(t, spanHolds(row["subscriptionStartDate"], row["subscriptionEndDate"], todayIn(t, sandbox.TimeZone)), at(node, "inService"), row["name"])
	}
	assert.Len(t, env.Tenant.Calls(), 1)
}

// The two zones are 25 hours apart, so they never share a date.
func TestTodayIsTheTenants(t *testing.T) {
	const east, west = "Pacific/Kiritimati", "Pacific/Pago_Pago"
	for zone, begun := range map[string]bool{east: true, west: false} {
		t.Run(zone, func(t *testing.T) {
			env := start(t, gt.Setting("ZUORA_TIMEZONE", zone))
			latest := putChanged(env, "ZuoraSubscription", latestNamed(env, amendedNumber), sandbox.Row{"subscriptionStartDate": todayIn(t, east), "subscriptionEndDate": nil})
			putCharges(env, latest, "new", 1, todayIn(t, east), nil)
			data := ask(t, env, "{ "+amendedSubscription+` { inService currentCharges(filter: {id: {eq: "new00000"}}) { nodes { id } } } }`)
			assert.Equal(t, begun, at(data, "subscription.inService"))
			assert.Equal(t, begun, len(nodeIDs(data, "subscription.currentCharges")) == 1)
		})
	}
}
