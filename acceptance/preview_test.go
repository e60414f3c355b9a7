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

const nextBill = `billingPreview(targetDate: "2027-01-31") { invoiceItems { subscriptionNumber chargeId chargeName chargeAmount chargeDate serviceStartDate } creditMemoItems { chargeId } }`

func TestThePreviewIncludesEvergreenSubscriptions(t *testing.T) {
	kinds := map[string]tenantKind{"usual": {}, "no settlement": settlementKinds["no settlement"], "lists not expanded": {settings: listsNotExpanded}}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		evergreen := latestNamed(env, "A-S00000046")
		require.Equal(t, "EVERGREEN", evergreen["termType"])
		charge := rowsUnder(env, "RatePlanCharge", "subscriptionId", evergreen)[0]
		preview := at(ask(t, env, `{ account(number: "A00000001") { `+nextBill+` } }`, asCustomerOf(env, evergreen["accountId"].(string))), "account.billingPreview")
		assert.Len(t, env.Tenant.Calls(), 2)
		assert.Equal(t, []any{}, at(preview, "creditMemoItems"))
		var lines []string
		for _, item := range at(preview, "invoiceItems").([]any) {
			lines = append(lines, fmt.Sprint(at(item, "subscriptionNumber"), at(item, "chargeId"), at(item, "chargeName"), at(item, "serviceStartDate")))
		}
		assert.Contains(t, lines, fmt.Sprint(evergreen["name"], charge["id"], charge["name"], charge["chargedThroughDate"]))
	})
}

func TestAPreviewIsOneCallForEachAccountAndDate(t *testing.T) {
	env := start(t)
	data := ask(t, env, `{ accounts(first: 3) { nodes { id `+nextBill+`
		again: billingPreview(targetDate: "2027-01-31") { invoiceItems { quantity } }
		past: billingPreview(targetDate: "2020-01-01") { invoiceItems { quantity } } } } }`)
	assert.Len(t, env.Tenant.Calls(), 1+3*2)
	for _, node := range at(data, "accounts.nodes").([]any) {
		assert.Len(t, at(node, "again.invoiceItems"), len(at(node, "billingPreview.invoiceItems").([]any)))
		assert.Empty(t, at(node, "past.invoiceItems"))
		for _, number := range each(at(node, "billingPreview.invoiceItems"), "subscriptionNumber") {
			assert.Equal(t, at(node, "id"), latestNamed(env, number)["invoiceOwnerId"])
		}
	}
}

func TestAPreviewKeepsZuorasValuesWhole(t *testing.T) {
	env := start(t)
	env.Tenant.SetFault(sandbox.OnPath("billing-preview", sandbox.Reply(http.StatusOK, `{"success":true,
		"invoiceItems":[`+repeated(150, `{"chargeId":"c%d"},`)+`{"chargeAmount":12345678901234567.891,"chargeDate":"2027-01-01 00:30:00"}],
		"creditMemoItems":[{"chargeId":"credit"}]}`, "Content-Type", "application/json")))
	preview := at(ask(t, env, `{ account(number: "A00000001") { `+nextBill+` } }`), "account.billingPreview")
	require.Len(t, at(preview, "invoiceItems"), 151)
	assert.Equal(t, "12345678901234567.891", at(preview, "invoiceItems.150.chargeAmount"))
	assert.Equal(t, "2027-01-01T00:30:00-08:00", at(preview, "invoiceItems.150.chargeDate"))
	assert.Equal(t, []string{"credit"}, each(at(preview, "creditMemoItems"), "chargeId"))
}

func TestAPreviewThatFailsCostsOnlyItsField(t *testing.T) {
	env := start(t)
	reply := try(env, `{ account(number: "A00000001") { accountNumber billingPreview(targetDate: "2999-01-01") { invoiceItems { chargeId } } } }`)
	require.Len(t, reply.Errors, 1)
	assert.Contains(t, reply.Errors[0].Message, "within 20 years")
	assert.JSONEq(t, `{"account":{"accountNumber":"A00000001","billingPreview":null}}`, string(reply.Data))

	assert.NotEmpty(t, try(env, `{ account(number: "A00000001") { billingPreview(targetDate: "2027-02-30") { invoiceItems { chargeId } } } }`).Errors)
	assert.Empty(t, env.Tenant.Calls())

	assert.Nil(t, at(ask(t, env, `{ account(number: "A00000001") { `+nextBill+` } }`, asCustomerOf(env, accountID(env, sandbox.UsualAccount))), "account"))
	assert.Len(t, env.Tenant.Calls(), 1, "another account is not previewed")
}

func TestThePreviewGoesOnIntoATermThatRenewsByItself(t *testing.T) {
	env := start(t)
	renewing := latestNamed(env, "A-S00000001")
	require.Equal(t, []any{true, "2027-01-01"}, []any{renewing["autoRenew"], renewing["termEndDate"]})
	data := ask(t, env, `{ account(number: "A00000001") { billingPreview(targetDate: "2027-01-01") { invoiceItems { subscriptionNumber serviceStartDate } } } }`)
	assert.Contains(t, at(data, "account.billingPreview.invoiceItems"), map[string]any{"subscriptionNumber": "A-S00000001", "serviceStartDate": "2027-01-01"})
}
