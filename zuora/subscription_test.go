package zuora_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/sandbox"
)

func asArray(t *testing.T, page zuora.Page) string {
	rows := []json.RawMessage{}
	for _, row := range page.Rows {
		rows = append(rows, json.RawMessage(row))
	}
	text, err := json.Marshal(rows)
	require.NoError(t, err)
	return string(text)
}

func TestSubscriptionMetrics(t *testing.T) {
	tenant, client := connect(t, zuora.Config{CacheTTL: time.Minute})
	tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "name": "S 1&", "status": "Active"}, sandbox.Row{"id": "s2", "name": "S2", "status": "Active"})
	tenant.Put("RatePlan", sandbox.Row{"id": "p", "subscriptionId": "s1"})
	tenant.Put("RatePlanCharge",
		sandbox.Row{"id": "c1", "ratePlanId": "p", "mrr": 100, "tcv": 200, "effectiveStartDate": "2026-01-01", "effectiveEndDate": "2026-03-01", "isLastSegment": false},
		sandbox.Row{"id": "c2", "ratePlanId": "p", "mrr": 150, "tcv": 1500, "effectiveStartDate": "2026-03-01", "effectiveEndDate": "2027-01-01"},
		sandbox.Row{"id": "c3", "ratePlanId": "p", "chargeModel": "Discount-Percentage", "effectiveStartDate": "2026-01-01"})
	tenant.Put("RatePlanChargeTier", sandbox.Row{"id": "t", "ratePlanChargeId": "c3", "discountPercentage": 10})

	for i, numbers := range [][]string{{"S 1&", "unknown", "S2"}, {"S2", "S2", "S 1&", "unknown"}} {
		page, err := client.SubscriptionMetrics(t.Context(), numbers, "2026-02-28")
		require.NoError(t, err)
		assert.JSONEq(t, `[
			{"subscriptionNumber":"S2","contractedMrr":0,"contractedNetMrr":0,"asOfDayGrossMrr":0,"asOfDayNetMrr":0,"totalContractedValue":0,"netTotalContractedValue":0},
			{"subscriptionNumber":"S 1&","contractedMrr":150,"contractedNetMrr":135,"asOfDayGrossMrr":100,"asOfDayNetMrr":90,"totalContractedValue":1700,"netTotalContractedValue":1530}]`,
			asArray(t, page))
		assert.Equal(t, i > 0, page.Cached)
	}
	for day, numbers := range map[string][]string{"2026-02-30": {"S2"}, "": nil, "2026-02-28": {"S2", ""}} {
		_, err := client.SubscriptionMetrics(t.Context(), numbers, day)
		require.ErrorIs(t, err, zuora.ErrInexpressible)
	}
	assert.Equal(t, 1, tenant.Stats().Calls)
}

func TestTenantsThatRefuseMetrics(t *testing.T) {
	for kind, options := range map[error]sandbox.Options{zuora.ErrRefused: {MetricsLimit: 1}, zuora.ErrNotFound: {MetricsRefuseUnknown: true}} {
		_, client := connectTo(t, options, zuora.Config{})
		_, err := client.SubscriptionMetrics(t.Context(), []string{"A-S00000001", "unknown"}, "")
		require.ErrorIs(t, err, kind)
		page, err := client.SubscriptionMetrics(t.Context(), []string{"A-S00000001"}, "2026-02-01")
		require.NoError(t, err)
		assert.Contains(t, asArray(t, page), `"asOfDayGrossMrr":725,`, "the plan that was later removed")
	}
}

func TestStatusHistory(t *testing.T) {
	tenant, client := connect(t, zuora.Config{CacheTTL: time.Minute})
	tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "name": "S1", "status": "Active", "subscriptionStartDate": "2026-01-01", "termEndDate": "2027-01-01"})
	tenant.Put("OrderAction",
		sandbox.Row{"id": "1", "subscriptionId": "s", "type": "Resume", "resumeDate": "2026-05-01"},
		sandbox.Row{"id": "2", "subscriptionId": "s", "type": "Suspend", "suspendDate": "2026-03-01"})
	for _, cached := range []bool{false, true} {
		page, err := client.StatusHistory(t.Context(), "S1")
		require.NoError(t, err)
		assert.JSONEq(t, `[
			{"status":"Active","startDate":"2026-01-01","endDate":"2026-03-01"}, {"status":"Suspended","startDate":"2026-03-01","endDate":"2026-05-01"},
			{"status":"Active","startDate":"2026-05-01","endDate":"2027-01-01"}, {"status":"OutOfTerm","startDate":"2027-01-01","endDate":null}]`, asArray(t, page))
		assert.Equal(t, cached, page.Cached)
	}

	for want, spans := range map[string][]sandbox.StatusSpan{
		`[{"status":"Suspended","startDate":"2026-02-01","endDate":null}]`: {{Status: "Suspended", StartDate: "2026-02-01"}},
		`[]`: nil,
	} {
		tenant.SetStatusHistory("S1", spans...)
		page, err := client.StatusHistory(zuora.Fresh(t.Context()), "s")
		require.NoError(t, err)
		assert.JSONEq(t, want, asArray(t, page))
	}
	_, err := client.StatusHistory(t.Context(), "S2")
	require.ErrorIs(t, err, zuora.ErrNotFound)
	_, err = client.StatusHistory(t.Context(), "../accounts")
	assert.ErrorIs(t, err, zuora.ErrInexpressible)
}

func TestMetricsAgreeWithTheSampleCompanysBooks(t *testing.T) {
	tenant, client := connectTo(t, sandbox.Options{}, zuora.Config{})
	want, numbers := map[string]string{}, []string{}
	for _, s := range tenant.Rows("ZuoraSubscription") {
		if s["status"] == "Active" && len(numbers) < 150 {
			mrr, _ := s["cmrr"].(json.Number).Float64()
			want[s["name"].(string)], numbers = fmt.Sprint(mrr), append(numbers, s["name"].(string))
		}
	}
	page, err := client.SubscriptionMetrics(t.Context(), numbers, "")
	require.NoError(t, err)
	got := map[string]string{}
	for _, row := range page.Rows {
		var metrics struct {
			SubscriptionNumber string
			ContractedMrr      float64
		}
		require.NoError(t, json.Unmarshal(row, &metrics))
		got[metrics.SubscriptionNumber] = fmt.Sprint(metrics.ContractedMrr)
	}
	assert.Equal(t, want, got)
}
