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

const nextBill = `billingPreview(targetDate: "2027-01-31") { invoiceItems { subscriptionNumber chargeId chargeName chargeAmount chargeDate serviceStartDate } creditMemoItems { chargeId } }`

func TestThePreviewIncludesEvergreenSubscriptions(t *testing.T) {
	kinds := map[string]tenantKind{"usual": {}, "no settlement": settlementKinds["no settlement"], "lists not expanded": {settings: listsNotExpanded}}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		evergreen := latestNamed(env, "A-S00000046")
		require.Equal(t, "EVERGREEN", evergreen["termType"])
		charge := gt.RowsUnder(env, "RatePlanCharge", "subscriptionId", evergreen)[0]
		preview := gt.At(gt.Ask(t, env, `{ account(number: "A00000001") { `+nextBill+` } }`, gt.AsCustomerOf(env, evergreen["accountId"].(string))), "account.billingPreview")
		assert.Len(t, env.Tenant.Calls(), 2)
		assert.Equal(t, []any{}, gt.At(preview, "creditMemoItems"))
		var lines []string
		for _, item := range gt.At(preview, "invoiceItems").([]any) {
			lines = append(lines, fmt.Sprint(gt.At(item, "subscriptionNumber"), gt.At(item, "chargeId"), gt.At(item, "chargeName"), gt.At(item, "serviceStartDate")))
		}
		assert.Contains(t, lines, fmt.Sprint(evergreen["name"], charge["id"], charge["name"], charge["chargedThroughDate"]))
	})
}

func TestAPreviewIsOneCallForEachAccountAndDate(t *testing.T) {
	env := gt.StartParallel(t)
	data := gt.Ask(t, env, `{ accounts(first: 3) { nodes { id `+nextBill+`
		again: billingPreview(targetDate: "2027-01-31") { invoiceItems { quantity } }
		past: billingPreview(targetDate: "2020-01-01") { invoiceItems { quantity } } } } }`)
	assert.Len(t, env.Tenant.Calls(), 1+3*2)
	for _, node := range gt.At(data, "accounts.nodes").([]any) {
		assert.Len(t, gt.At(node, "again.invoiceItems"), len(gt.At(node, "billingPreview.invoiceItems").([]any)))
		assert.Empty(t, gt.At(node, "past.invoiceItems"))
		for _, number := range gt.Each(gt.At(node, "billingPreview.invoiceItems"), "subscriptionNumber") {
			assert.Equal(t, gt.At(node, "id"), latestNamed(env, number)["invoiceOwnerId"])
		}
	}
}

func TestAPreviewKeepsZuorasValuesWhole(t *testing.T) {
	env := gt.StartParallel(t)
	env.Tenant.SetFault(sandbox.OnPath("billing-preview", sandbox.Reply(http.StatusOK, `{"success":true,
		"invoiceItems":[`+gt.Repeated(150, `{"chargeId":"c%d"},`)+`{"chargeAmount":12345678901234567.891,"chargeDate":"2027-01-01 00:30:00"}],
		"creditMemoItems":[{"chargeId":"credit"}]}`, "Content-Type", "application/json")))
	preview := gt.At(gt.Ask(t, env, `{ account(number: "A00000001") { `+nextBill+` } }`), "account.billingPreview")
	require.Len(t, gt.At(preview, "invoiceItems"), 151)
	assert.Equal(t, "12345678901234567.891", gt.At(preview, "invoiceItems.150.chargeAmount"))
	assert.Equal(t, "2027-01-01T00:30:00-08:00", gt.At(preview, "invoiceItems.150.chargeDate"))
	assert.Equal(t, []string{"credit"}, gt.Each(gt.At(preview, "creditMemoItems"), "chargeId"))
}

func TestAPreviewThatFailsCostsOnlyItsField(t *testing.T) {
	env := gt.StartParallel(t)
	reply := gt.Try(env, `{ account(number: "A00000001") { accountNumber billingPreview(targetDate: "2999-01-01") { invoiceItems { chargeId } } } }`)
	require.Len(t, reply.Errors, 1)
	assert.Contains(t, reply.Errors[0].Message, "within 20 years")
	assert.JSONEq(t, `{"account":{"accountNumber":"A00000001","billingPreview":null}}`, string(reply.Data))

	assert.NotEmpty(t, gt.Try(env, `{ account(number: "A00000001") { billingPreview(targetDate: "2027-02-30") { invoiceItems { chargeId } } } }`).Errors)
	assert.Empty(t, env.Tenant.Calls())

	assert.Nil(t, gt.At(gt.Ask(t, env, `{ account(number: "A00000001") { `+nextBill+` } }`, gt.AsCustomerOf(env, gt.AccountID(env, sandbox.UsualAccount))), "account"))
	assert.Len(t, env.Tenant.Calls(), 1, "another account is not previewed")
}

func TestThePreviewGoesOnIntoATermThatRenewsByItself(t *testing.T) {
	env := gt.StartParallel(t)
	renewing := latestNamed(env, "A-S00000001")
	require.Equal(t, []any{true, "2027-01-01"}, []any{renewing["autoRenew"], renewing["termEndDate"]})
	data := gt.Ask(t, env, `{ account(number: "A00000001") { billingPreview(targetDate: "2027-01-01") { invoiceItems { subscriptionNumber serviceStartDate } } } }`)
	assert.Contains(t, gt.At(data, "account.billingPreview.invoiceItems"), map[string]any{"subscriptionNumber": "A-S00000001", "serviceStartDate": "2027-01-01"})
}

func TestACreditLineFillsTheReleasedFieldsThatMeanTheSame(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a"})
	env.Tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s", "invoiceOwnerId": "a", "status": "Active", "subscriptionStartDate": "2026-01-01"})
	env.Tenant.Put("RatePlanCharge", sandbox.Row{
		"id": "c", "name": "Seats", "subscriptionId": "s", "chargeType": "Recurring", "mrr": 100,
		"effectiveStartDate": "2026-01-01", "chargedThroughDate": "2026-05-01", "effectiveEndDate": "2026-04-01",
	})
	line := gt.At(gt.Ask(t, env, `{ account(id: "a") { billingPreview(targetDate: "2026-06-01") {
		creditMemoItems { id appliedToItemId chargeId chargeName chargeAmount productName skuName } } } }`), "account.billingPreview.creditMemoItems.0")
	assert.NotEmpty(t, gt.At(line, "id"))
	assert.Subset(t, line, gt.Vars{"chargeId": "c", "chargeName": "Seats", "skuName": "Seats", "chargeAmount": "100.00", "productName": nil, "appliedToItemId": nil})
}
