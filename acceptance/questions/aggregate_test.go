package questions

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestAnAggregateNeverAddsUnlikeThings(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("ZUORA_TIMEZONE", "America/Los_Angeles"))
	env.Tenant.Put("Account", sandbox.Row{"id": "a", "currency": "GBP"})
	invoices := gt.PutRows(env, "Invoice", "v", 3, func(i int) sandbox.Row { return sandbox.Row{"accountId": "a", "currency": []any{"USD", "EUR", nil}[i]} })
	gt.PutRows(env, "InvoiceItem", "l", 6, func(i int) sandbox.Row {
		return sandbox.Row{
			"invoiceId": invoices[i%3], "subscriptionNumber": "S", "chargeAmount": json.Number("0.1"), "quantity": i, "uom": []string{"GB", "Seat"}[i/4],
			"chargeName": []any{"Storage", nil}[i%2], "chargeDate": []any{"2026-02-01T07:59:59Z", "2026-02-01T08:00:00Z", nil}[i/2],
		}
	})
	for aggregate, want := range map[string]string{
		`aggregate { count currency }`: `[{"count": 6, "currency": null}]`,
		`aggregate { currency uom sum { chargeAmount } }`: `[{"currency": "EUR", "uom": null, "sum": {"chargeAmount": "0.2"}},
			{"currency": "GBP", "uom": null, "sum": {"chargeAmount": "0.2"}}, {"currency": "USD", "uom": null, "sum": {"chargeAmount": "0.2"}}]`,
		`aggregate { uom sum { quantity } }`:                                             `[{"uom": "GB", "sum": {"quantity": "6"}}, {"uom": "Seat", "sum": {"quantity": "9"}}]`,
		`aggregate(groupBy: [CHARGE_NAME]) { keys count }`:                               `[{"keys": [null], "count": 3}, {"keys": ["Storage"], "count": 3}]`,
		`aggregate(period: {field: CHARGE_DATE}) { periodStart }`:                        `[{"periodStart": null}, {"periodStart": "2026-01-01"}, {"periodStart": "2026-02-01"}]`,
		`aggregate { count ...on InvoiceItemConnectionAggregate { sum { taxAmount } } }`: `[{"count": 2, "sum": {"taxAmount": "0"}}, {"count": 2, "sum": {"taxAmount": "0"}}, {"count": 2, "sum": {"taxAmount": "0"}}]`,
	} {
		data := gt.Ask(t, env, `{ invoiceItems(filter: {subscriptionNumber: {eq: "S"}}) { `+aggregate+` } }`)
		assert.JSONEq(t, want, gt.Literal(gt.At(data, "invoiceItems.aggregate")), aggregate)
		gt.AssertCallsAtMost(t, env, 2)
	}
	assert.Equal(t, []any{}, gt.At(gt.Ask(t, env, `{ refunds { aggregate { count } } }`), "refunds.aggregate"))
}

func TestAgingAsThreeAliases(t *testing.T) {
	env := gt.StartParallel(t)
	bucket := `b%d: invoices(inEffect: true, filter: {dueDate: {%s}}) { aggregate { sum { balance } } } `
	data := gt.Ask(t, env, `{ account(number: "A00000001") { `+fmt.Sprintf(bucket, 0, `gte: "2026-11-19"`)+
		fmt.Sprintf(bucket, 1, `gte: "2026-10-20", lt: "2026-11-19"`)+fmt.Sprintf(bucket, 2, `lt: "2026-10-20"`)+` } }`)
	var owed decimal.Decimal
	for i := range 3 {
		owed = owed.Add(decimal.RequireFromString(gt.At(data, fmt.Sprintf("account.b%d.aggregate.0.sum.balance", i)).(string)))
	}
	assert.Equal(t, "3357.71", owed.String())
	gt.AssertCallsAtMost(t, env, 4)
}

func TestWhatFortyAccountsHavePaid(t *testing.T) {
	for name, options := range map[string][]gt.Option{"expanded": {gt.EmptyTenant}, "listed": {gt.EmptyTenant, listsNotExpanded}} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, options...)
			accounts := gt.PutRows(env, "Account", "a", 40, gt.With(sandbox.Row{"currency": "USD"}))
			gt.PutRows(env, "Payment", "p", 120, func(i int) sandbox.Row {
				return sandbox.Row{"accountId": accounts[i%40], "amount": i % 40, "status": "Processed"}
			})
			data := gt.Ask(t, env, `{ accounts(first: 40) { nodes { payments(inEffect: true) { totalCount aggregate { currency sum { amount } } } } } }`)
			for i, node := range gt.At(data, "accounts.nodes").([]any) {
				assert.JSONEq(t, fmt.Sprintf(`{"totalCount": 3, "aggregate": [{"currency": "USD", "sum": {"amount": "%d"}}]}`, 3*i), gt.Literal(gt.At(node, "payments")))
			}
			gt.AssertCallsAtMost(t, env, 3)
		})
	}
}

func TestAYearOfUsageThroughAggregate(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a"})
	begin := time.Date(2026, 1, 10, 0, 0, 0, 0, time.UTC)
	gt.PutRows(env, "Usage", "u", 50_000, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "a", "startDateTime": begin.Add(time.Duration(i) * 9 * time.Minute).Format(time.RFC3339), "uom": []string{"GB", "Call"}[i%2], "quantity": 2}
	})
	want := gt.At(gt.Ask(t, env, `{ account(id: "a") { usageTotals(from: "2026-01-01", to: "2026-12-31") { periodStart uom count } } }`), "account.usageTotals")
	require.Len(t, want, 22)
	for _, filter := range []string{``, `(filter: {startDateTime: {gte: "2026-01-01T00:00:00Z", lte: "2026-12-31T23:59:59.5Z"}})`} {
		data := gt.Ask(t, env, `{ account(id: "a") { usages`+filter+` { aggregate(period: {field: START_DATE_TIME}) { periodStart uom count sum { quantity } } } } }`)
		for i, group := range gt.At(data, "account.usages.aggregate").([]any) {
			assert.Subset(t, group, want.([]any)[i])
		}
		gt.AssertCallsAtMost(t, env, 40)
	}
}

func TestAnAggregateIsExactOrAnErrorOnItsField(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "9"))
	gt.PutRows(env, "Invoice", "v", 1200, func(i int) sandbox.Row {
		return sandbox.Row{"amount": i, "status": "Posted", "accountId": fmt.Sprint("a", i%600)}
	})
	for _, c := range []struct{ list, code, words string }{
		{`invoices { nodes { id } aggregate(groupBy: CURRENCY) { count } }`, "COST_LIMIT_EXCEEDED", "narrow the list with a `filter`"},
		{`invoices(filter: {amount: {lt: 501}}) { nodes { id } aggregate(groupBy: ACCOUNT_ID) { count } }`, "COST_LIMIT_EXCEEDED", "more than 500 groups"},
	} {
		reply := gt.Try(env, "{ "+c.list+" }")
		require.Equal(t, []string{c.code}, reply.Codes(), c.list)
		assert.Contains(t, reply.Errors[0].Message, c.words)
		assert.Equal(t, "[invoices aggregate]", fmt.Sprint(reply.Errors[0].Path))
		assert.Len(t, gt.NodeIDs(gt.DataOf(t, reply), "invoices"), 10)
	}
	assert.Len(t, gt.At(gt.Ask(t, env, `{ invoices(filter: {amount: {lt: 500}}) { aggregate(groupBy: ACCOUNT_ID) { count } } }`), "invoices.aggregate"), 500)

	for query, code := range map[string]string{
		`{ invoices { aggregate(groupBy: [STATUS, STATUS]) { count } } }`:                                                             "BAD_USER_INPUT",
		`{ invoices { ` + gt.Repeated(500, `a#: aggregate { count } `) + ` } }`:                                                       "COST_LIMIT_EXCEEDED",
		`{ accounts(first: 500) { nodes { invoices(first: 50) { nodes { invoiceItems { aggregate(groupBy: UOM) { count } } } } } } }`: "COST_LIMIT_EXCEEDED",
	} {
		assert.Equal(t, []string{code}, gt.Try(env, query).Codes())
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestACustomersAggregateHasOnlyWhatTheyMayRead(t *testing.T) {
	env := gt.StartParallel(t, gt.Setting("GATEWAY_CUSTOMER_HIDE", "drafts"))
	as := gt.AsCustomerOf(env, gt.AccountID(env, sandbox.ShowcaseAccount))
	data := gt.Ask(t, env, `{ invoices { aggregate(groupBy: [ACCOUNT_ID, STATUS]) { keys sum { balance } } } }`, as)
	assert.JSONEq(t, `[{"keys": ["`+gt.AccountID(env, sandbox.ShowcaseAccount)+`", "Posted"], "sum": {"balance": "3357.71"}}]`, gt.Literal(gt.At(data, "invoices.aggregate")))
	assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, `{ invoices { aggregate(groupBy: CREATED_BY_ID) { count } } }`, as).Codes())
}

func TestTheOperatorsTakeTypedCustomFieldsUnderAPrefix(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tenant.json")
	require.NoError(t, os.WriteFile(path, []byte(`{"format": 1, "objects": {"Account": [{"name": "Tier__c", "type": "text"}, {"name": "Seats__c", "type": "number"}]}}`), 0o600))
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_TENANT_FILE", path), gt.Setting("GATEWAY_TYPE_PREFIX", "Billing"))
	accounts := gt.PutRows(env, "Account", "a", 3, func(i int) sandbox.Row {
		return sandbox.Row{"Tier__c": []string{"Gold", "Gold", "Tin"}[i], "Seats__c": []any{10, nil, 9}[i]}
	})
	invoices := gt.PutRows(env, "Invoice", "v", 3, func(i int) sandbox.Row { return sandbox.Row{"accountId": accounts[i]} })
	data := gt.Ask(t, env, `{
		accounts: billingAccounts(sort: {field: Seats__c}) { nodes { id } aggregate(groupBy: Tier__c) { __typename keys count } }
		invoices: billingInvoices(scan: {account: {Seats__c: {gt: 9}}}) { nodes { id } } }`)
	assert.Equal(t, []string{accounts[2], accounts[0], accounts[1]}, gt.NodeIDs(data, "accounts"))
	assert.JSONEq(t, `{"__typename": "BillingAccountConnectionAggregate", "keys": ["Gold"], "count": 2}`, gt.Literal(gt.At(data, "accounts.aggregate.0")))
	assert.Equal(t, invoices[:1], gt.NodeIDs(data, "invoices"))
}
