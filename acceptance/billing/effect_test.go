package billing

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestWhatAnAccountOwesLeavesOutDraftsAndCancelledInvoices(t *testing.T) {
	onEachKind(t, map[string]tenantKind{"expanded": {}, "listed": {settings: listsNotExpanded}}, func(t *testing.T, env *gt.Env, _ tenantKind) {
		const owed = `invoices(filter: {balance: {gt: 0}} %s) { aggregate { sum { balance } } }`
		for arguments, want := range map[string]string{"": "5306.21", "inEffect: true": "3357.71", "inEffect: false": "1948.5"} {
			assert.Equal(t, want, gt.At(gt.Ask(t, env, inShowcaseAccount(fmt.Sprintf(owed, arguments))), "account.invoices.aggregate.0.sum.balance"), arguments)
			gt.AssertCallsAtMost(t, env, 2)
		}
		data := gt.Ask(t, env, `{ invoice(number: "INV00000001") { invoiceItemAdjustments(inEffect: true) { nodes { amount } } } }`)
		assert.Equal(t, []string{"40.0"}, gt.Each(gt.At(data, "invoice.invoiceItemAdjustments.nodes"), "amount"))
	})
}

func TestAReversedInvoiceIsNotBilledTwice(t *testing.T) {
	env := gt.StartParallel(t)
	data := gt.Ask(t, env, `{ account(number: "`+sandbox.ReversalAccount+`") {
		invoiceTotals(from: "2026-01-01", to: "2026-12-31", by: YEAR) { amount count }
		invoices(inEffect: false) { nodes { invoiceNumber invoiceItems(inEffect: true) { totalCount } } } } }`)
	assert.JSONEq(t, `[{"amount": "100", "count": 1}]`, gt.Literal(gt.At(data, "account.invoiceTotals")))
	assert.JSONEq(t, `[{"invoiceNumber": "`+sandbox.ReversedInvoice+`", "invoiceItems": {"totalCount": 0}}]`, gt.Literal(gt.At(data, "account.invoices.nodes")))
	gt.AssertCallsAtMost(t, env, 3)
}

func TestAMemoThatReversesADocumentIsNotInEffect(t *testing.T) {
	env := gt.StartParallel(t)
	const query = `{ account(number: "` + sandbox.ReversalAccount + `") {
		invoices(inEffect: true) { aggregate { currency sum { amount } } }
		stand: creditMemos(inEffect: true) { totalCount } others: creditMemos(inEffect: false) { nodes { creditMemoItems(inEffect: true) { totalCount } } } } }`
	owner := gt.AsCustomerOf(env, gt.AccountID(env, sandbox.ReversalAccount))
	for _, caller := range []gt.RequestOption{gt.Bearer(""), owner} {
		assert.JSONEq(t, `{"invoices": {"aggregate": [{"currency": "USD", "sum": {"amount": "100"}}]},
			"stand": {"totalCount": 0}, "others": {"nodes": [{"creditMemoItems": {"totalCount": 0}}]}}`, gt.Literal(gt.At(gt.Ask(t, env, query, caller), "account")))
	}
	reversed := gt.RowsWhere(env, "CreditMemo", "reversed", true)[0]
	data := gt.Ask(t, env, fmt.Sprintf(`{ creditMemo(id: %q) { all: debitMemos { totalCount } stand: debitMemos(inEffect: true) { totalCount } } }`, reversed["id"]))
	assert.JSONEq(t, `{"all": {"totalCount": 1}, "stand": {"totalCount": 0}}`, gt.Literal(gt.At(data, "creditMemo")))

	hiding := env.Replica(gt.Setting("GATEWAY_CUSTOMER_HIDE", "Invoice.reversed"))
	data = gt.Ask(t, hiding, `{ creditMemos(inEffect: true) { totalCount } }`, gt.AsCustomerOf(hiding, gt.AccountID(env, sandbox.ReversalAccount)))
	assert.Equal(t, "1", fmt.Sprint(gt.At(data, "creditMemos.totalCount")), "the memo tells nothing of a hidden flag")
}

func TestADeclinedCardPaidNothing(t *testing.T) {
	onEachKind(t, settlementKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		data := gt.Ask(t, env, `{ invoice(number: "`+sandbox.DeclinedInvoice+`") {
			payments { nodes { status } } failed: payments(inEffect: false) { nodes { paymentNumber invoices { totalCount } } }
			invoicePayments(inEffect: true) { totalCount } } }`)
		assert.JSONEq(t, `{"payments": {"nodes": [{"status": "Processed"}]}, "invoicePayments": {"totalCount": 1},
			"failed": {"nodes": [{"paymentNumber": "`+sandbox.DeclinedPayment+`", "invoices": {"totalCount": 0}}]}}`, gt.Literal(gt.At(data, "invoice")))
	})
}

func TestADeclinedCardDoesNotCoverForPaymentsThatCannotBeRead(t *testing.T) {
	env := tenantKind{options: sandbox.Options{DisabledObjects: []string{"PaymentApplication"}}}.start(t)
	lookup, id, account := putUnpaidInvoice(env)
	tenantKind{}.putInstalments(env, id, account, "good", 1)
	declined := gt.PutRows(env, "Payment", "declined", 1, gt.With(sandbox.Row{"accountId": account, "status": "Error"}))[0]
	gt.PutRows(env, "InvoicePayment", "tried", 1, gt.With(sandbox.Row{"invoiceId": id, "paymentId": declined, "amount": json.Number("1")}))
	for range 2 {
		assert.Equal(t, []string{"UPSTREAM_ERROR"}, gt.Try(env, "{ "+lookup+" { payments { totalCount } } }").Codes())
	}
}

func TestPlansAndChargesOfTheLatestVersions(t *testing.T) {
	env := gt.StartParallel(t)
	data := gt.Ask(t, env, `{ product(number: "SKU-00000001") {
		all: ratePlans(activeOn: "2026-12-19") { totalCount } latest: ratePlans(activeOn: "2026-12-19", versions: LATEST) { totalCount } } }`)
	assert.JSONEq(t, `{"all": {"totalCount": 542}, "latest": {"totalCount": 293}}`, gt.Literal(gt.At(data, "product")))

	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	latest := gt.RowsThat(gt.RowsWhere(env, "ZuoraSubscription", "accountId", account), isLatestVersion)
	data = gt.Ask(t, env, `{ ratePlanCharges(first: 99, versions: LATEST, filter: {subscriptionOwnerId: {eq: "`+account+`"}}) { nodes { id } } }`)
	assert.ElementsMatch(t, gt.IDsOf(gt.RowsUnder(env, "RatePlanCharge", "subscriptionId", latest...)), gt.NodeIDs(data, "ratePlanCharges"))
	gt.AssertCallsAtMost(t, env, 2)
}

func TestProductsOnSale(t *testing.T) {
	env := gt.StartParallel(t)
	onSale := gt.RowsThat(env.Tenant.Rows("Product"), func(p sandbox.Row) bool {
		return spanHolds(p["effectiveStartDate"], p["effectiveEndDate"], "2026-12-19")
	})
	require.Less(t, len(onSale), len(env.Tenant.Rows("Product")))
	assert.ElementsMatch(t, gt.IDsOf(onSale), gt.NodeIDs(gt.Ask(t, env, `{ products(first: 50, activeOn: "2026-12-19") { nodes { id } } }`), "products"))
}

func TestDraftsHidesAllThatWasNeverIssued(t *testing.T) {
	env := tenantKind{}.start(t, draftsHidden)
	draft := gt.RowsWhere(env, "ZuoraSubscription", "name", sandbox.DraftSubscription)[0]
	cancelled := gt.RowsWhere(env, "Order", "orderNumber", sandbox.CancelledOrder)[0]
	invoice := gt.RowsThat(gt.RowsWhere(env, "Invoice", "status", "Draft"), func(r sandbox.Row) bool { return r["accountId"] == cancelled["accountId"] })[0]
	line := gt.RowsUnder(env, "InvoiceItem", "invoiceId", invoice)[0]["id"]
	ofLine := gt.With(sandbox.Row{"invoiceItemId": line, "accountId": invoice["accountId"]})
	as := gt.AsCustomerOf(env, draft["accountId"].(string), cancelled["accountId"].(string))
	for root, id := range map[string]any{
		"subscription": draft["id"], "order": cancelled["id"],
		"ratePlan":       gt.RowsUnder(env, "RatePlan", "subscriptionId", draft)[0]["id"],
		"ratePlanCharge": gt.RowsUnder(env, "RatePlanCharge", "subscriptionId", draft)[0]["id"],
		"ratingDetail":   gt.PutRows(env, "RatingDetail", "detail", 1, gt.With(sandbox.Row{"invoiceItemId": line}))[0],
		"ratingResult":   gt.PutRows(env, "RatingResult", "result", 1, ofLine)[0],
		"processedUsage": gt.PutRows(env, "ProcessedUsage", "processed", 1, ofLine)[0],
	} {
		query := fmt.Sprintf(`{ row: %s(id: %q) { id } }`, root, id)
		assert.Equal(t, id, gt.At(gt.Ask(t, env, query), "row.id"), root)
		assert.Nil(t, gt.At(gt.Ask(t, env, query, as), "row"), root)
	}
	pending := gt.Ask(t, env, `{ subscription(number: "`+sandbox.PendingAcceptanceSubscription+`") { status } }`, as)
	assert.Equal(t, "Pending Acceptance", gt.At(pending, "subscription.status"))
}
