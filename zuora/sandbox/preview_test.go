package sandbox_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

func (s *served) preview(fields string) map[string]any {
	return s.decode(s.send(http.MethodPost, "/v1/operations/billing-preview", "{"+fields+"}", "Content-Type", "application/json"))
}

func summary(items any) (lines []string) {
	for _, item := range items.([]any) {
		it := item.(map[string]any)
		lines = append(lines, fmt.Sprint(cmp.Or(it["chargeName"], it["skuName"]), " ", it["serviceStartDate"], " ", it["serviceEndDate"], " ", cmp.Or(it["chargeAmount"], it["amount"])))
	}
	return lines
}

func TestBillingPreview(t *testing.T) {
	subscription := sandbox.Row{
		"id": "s", "invoiceOwnerId": "a", "status": "Active", "autoRenew": true, "subscriptionStartDate": "2026-01-01", "termEndDate": "2026-06-01",
	}
	charge := sandbox.Row{
		"id": "c", "subscriptionId": "s", "name": "Seats", "chargeType": "Recurring", "quantity": 3,
		"effectiveStartDate": "2026-01-01", "chargedThroughDate": "2026-05-01", "effectiveEndDate": "2026-06-01",
	}
	may, june := "Seats 2026-05-01 2026-05-31 30", "Seats 2026-06-01 2026-06-30 30"
	for name, c := range map[string]struct {
		subscription, charge sandbox.Row
		request              string
		charges, credits     []string
	}{
		"nothing is due yet":  {request: `"2026-04-30"`},
		"the term ends":       {request: `"2026-06-01"`, charges: []string{may}},
		"the term renews":     {request: `"2026-06-01","assumeRenewal":"Autorenew"`, charges: []string{may, june}},
		"an earlier version":  {subscription: sandbox.Row{"status": "Expired"}, request: `"2026-06-01"`},
		"evergreen, left out": {subscription: sandbox.Row{"termType": "EVERGREEN"}, request: `"2026-06-01"`},
		"evergreen, asked for": {
			sandbox.Row{"termType": "EVERGREEN"}, sandbox.Row{"effectiveEndDate": nil},
			`"2026-06-01","includingEvergreenSubscription":true`, []string{may, june}, nil,
		},
		"billed past its end": {charge: sandbox.Row{"effectiveEndDate": "2026-04-21"}, request: `"2026-04-21"`, credits: []string{"Seats 2026-04-21 2026-04-30 10"}},
	} {
		s := small(t, sandbox.Options{})
		with := func(row, changes sandbox.Row) sandbox.Row {
			row = maps.Clone(row)
			maps.Copy(row, changes)
			return row
		}
		s.Put("ZuoraSubscription", with(subscription, c.subscription))
		s.Put("RatePlanCharge", with(charge, c.charge))
		s.Put("RatePlanChargeTier", sandbox.Row{"id": "t", "ratePlanChargeId": "c", "price": json.Number("10.0")})
		got := s.preview(`"accountId":"a","targetDate":` + c.request)
		assert.Equal(t, [][]string{c.charges, c.credits}, [][]string{summary(got["invoiceItems"]), summary(got["creditMemoItems"])}, name)
	}
	s := small(t, sandbox.Options{})
	for _, fields := range []string{`"accountId":"A1","targetDate":"2026-06-01"`, `"accountId":"a"`, `"accountId":"a","targetDate":"2026-06-01","x":1`} {
		assert.Equal(t, false, s.preview(fields)["success"], fields)
	}
}

func TestThePreviewGoesOnWhereTheCompanysBillingStopped(t *testing.T) {
	s := serve(t, sandbox.Options{})
	billed := map[string]bool{}
	for _, item := range s.Rows("InvoiceItem") {
		billed[fmt.Sprint(item["chargeNumber"], item["serviceStartDate"])] = true
	}
	for _, account := range s.Rows("Account") {
		got := s.preview(fmt.Sprintf(`"accountId":%q,"targetDate":"2027-03-01","includingEvergreenSubscription":true`, account["id"]))
		require.Empty(t, got["creditMemoItems"])
		for _, item := range got["invoiceItems"].([]any) {
			it := item.(map[string]any)
			require.False(t, billed[fmt.Sprint(it["chargeNumber"], it["serviceStartDate"])], "%v is billed twice", it)
			require.True(t, it["chargeType"] == "Usage" || it["serviceStartDate"].(string) > "2026-12-15", "%v was overdue", it)
		}
	}
	got := summary(s.preview(`"accountNumber":"A00000001","targetDate":"2027-01-10","assumeRenewal":"All","includingEvergreenSubscription":true`)["invoiceItems"])
	assert.Subset(t, got, []string{"Business seats 2027-01-01 2027-01-31 1568", "Insights workspace 2027-01-10 2027-02-09 190"})
	assert.Regexp(t, `API calls 2026-12-01 2026-12-31 \d`, got)
	assert.NotRegexp(t, "Team seats", got)
}

func TestPreviewLinesInZuorasShape(t *testing.T) {
	s := small(t, sandbox.Options{})
	s.Put("ZuoraSubscription", sandbox.Row{"id": "s", "invoiceOwnerId": "a", "status": "Active", "subscriptionStartDate": "2026-01-01"})
	charge := func(id, plan, billedTo, end string) sandbox.Row {
		return sandbox.Row{
			"id": id, "name": id, "subscriptionId": "s", "ratePlanId": plan, "chargeType": "Recurring", "mrr": 100,
			"effectiveStartDate": "2026-01-01", "chargedThroughDate": billedTo, "effectiveEndDate": end,
		}
	}
	discount := charge("Off", "p1", "2026-05-01", "2027-01-01")
	discount["chargeModel"] = "Discount-Percentage"
	s.Put("RatePlanCharge", charge("Seats", "p1", "2026-05-01", "2027-01-01"), discount, charge("Ended", "p2", "2026-05-01", "2026-04-01"))
	s.Put("RatePlanChargeTier", sandbox.Row{"id": "t", "ratePlanChargeId": "Off", "discountPercentage": 10})
	const request = `"accountId":"a","targetDate":"2026-06-01"`
	june := []string{"Seats 2026-06-01 2026-06-30 100", "Off 2026-06-01 2026-06-30 -10"}

	got := s.preview(request)
	require.Equal(t, append([]string{"Seats 2026-05-01 2026-05-31 100", "Off 2026-05-01 2026-05-31 -10"}, june...), summary(got["invoiceItems"]))
	ids := strings.Fields(column(got["invoiceItems"], "id"))
	assert.NotEqual(t, ids[0], ids[2])
	assert.Equal(t, "<nil> "+ids[0]+" <nil> "+ids[2], column(got["invoiceItems"], "appliedToItemId"))
	assert.Equal(t, "Charge Discount Charge Discount", column(got["invoiceItems"], "processingType"))
	require.Equal(t, []string{"Ended 2026-04-01 2026-04-30 100"}, summary(got["creditMemoItems"]))
	assert.Equal(t, strings.Fields(`amount amountWithoutTax appliedToItemId chargeDate chargeNumber chargeType comment id numberOfDeliveries
		processingType quantity ratePlanChargeId serviceEndDate serviceStartDate sku skuName subscriptionId subscriptionNumber unitOfMeasure`),
		slices.Sorted(maps.Keys(got["creditMemoItems"].([]any)[0].(map[string]any))))

	s.Put("Invoice", sandbox.Row{"id": "draft", "accountId": "a", "status": "Draft"})
	s.Put("InvoiceItem", sandbox.Row{
		"id": "line", "invoiceId": "draft", "ratePlanChargeId": "Seats", "serviceStartDate": "2026-05-01", "serviceEndDate": "2026-05-31", "chargeAmount": 95,
	})
	assert.Equal(t, june, summary(s.preview(request)["invoiceItems"]))
	assert.Equal(t, append([]string{"Seats 2026-05-01 2026-05-31 95"}, june...), summary(s.preview(request + `,"includingDraftItems":true`)["invoiceItems"]))
}
