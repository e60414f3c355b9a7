package sample

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func number(row Row, field string) decimal.Decimal {
	if row[field] == nil {
		return decimal.Zero
	}
	return decimal.RequireFromString(string(row[field].(json.Number)))
}

// term is one part of an equation about a row.
type term func(row Row) decimal.Decimal

func own(field string) term { return func(row Row) decimal.Decimal { return number(row, field) } }

// sum adds a field over the rows of an object whose key leads to the row, and that meet every condition.
func (ts tables) sum(object, key, field string, conditions ...Row) term {
	children := ts.by(object, key)
	return func(row Row) (total decimal.Decimal) {
		for _, child := range children[row["id"]] {
			if !slices.ContainsFunc(conditions, func(wanted Row) bool { return !holds(child, wanted) }) {
				total = total.Add(number(child, field))
			}
		}
		return total
	}
}

// withoutDeclines has the InvoicePayment rows whose payment went through.
func (ts tables) withoutDeclines() tables {
	payments := ts.by("Payment", "id")
	return tables{"InvoicePayment": slices.DeleteFunc(slices.Clone(ts["InvoicePayment"]), func(row Row) bool {
		return payments[row["paymentId"]][0]["status"] == "Error"
	})}
}

func holds(row, wanted Row) bool {
	for name, value := range wanted {
		if row[name] != value {
			return false
		}
	}
	return true
}

func minus(t term) term { return func(row Row) decimal.Decimal { return t(row).Neg() } }

func product(a, b term) term { return func(row Row) decimal.Decimal { return a(row).Mul(b(row)) } }

func toCents(t term) term { return func(row Row) decimal.Decimal { return t(row).Round(2) } }

// via evaluates a term on the row that a key leads to.
func via(key, object string, t term) term {
	targets := by(object, "id")
	return func(row Row) decimal.Decimal { return t(targets[row[key]][0]) }
}

// equation says that a field is the sum of the terms, on every row that holds the values in where.
type equation struct {
	object, field string
	where         Row
	equals        []term
}

var isPosted = Row{"status": posted}

func TestTheBooksAgree(t *testing.T) {
	sum, paid := books().sum, books().withoutDeclines()
	books().check(t, []equation{
		{"Invoice", "amount", nil, []term{sum("InvoiceItem", "invoiceId", "chargeAmount"), sum("InvoiceItem", "invoiceId", "taxAmount")}},
		{"Invoice", "amount", nil, []term{own("amountWithoutTax"), own("taxAmount")}},
		{"Invoice", "balance", nil, []term{own("amount"), own("adjustmentAmount"), minus(own("paymentAmount")), minus(own("creditMemoAmount"))}},
		{"Invoice", "paymentAmount", nil, []term{sum("PaymentApplication", "invoiceId", "applyAmount"), paid.sum("InvoicePayment", "invoiceId", "amount")}},
		{"Invoice", "adjustmentAmount", nil, []term{minus(sum("InvoiceItemAdjustment", "invoiceId", "amount", Row{"status": "Processed", "type": "Credit"}))}},
		{"Invoice", "creditMemoAmount", nil, []term{sum("CreditMemoApplication", "invoiceId", "amount")}},
		{"InvoiceItem", "chargeAmount", nil, []term{toCents(product(own("quantity"), own("unitPrice")))}},
		{"InvoiceItem", "taxAmount", nil, []term{sum("TaxationItem", "invoiceItemId", "taxAmount")}},
		{"InvoiceItem", "quantity", Row{"uom": apiCalls}, []term{sum("ProcessedUsage", "invoiceItemId", "quantity")}},
		{"InvoiceItem", "chargeAmount", Row{"uom": gigabytes}, []term{toCents(sum("ProcessedUsage", "invoiceItemId", "ratingAmount"))}},
		{"TaxationItem", "taxAmount", nil, []term{toCents(product(own("taxableAmount"), own("taxRate")))}},
		{"OrderLineItem", "amount", nil, []term{product(own("quantity"), own("amountPerUnit"))}},
		{"OrderLineItem", "amount", Row{"itemState": "Complete", "itemCategory": "Sales"}, []term{sum("InvoiceItem", "orderLineItemId", "chargeAmount")}},
		{"Payment", "amount", Row{"status": "Processed"}, []term{own("appliedAmount"), own("unappliedAmount"), own("refundAmount")}},
		{"Payment", "appliedAmount", nil, []term{sum("PaymentApplication", "paymentId", "applyAmount"), paid.sum("InvoicePayment", "paymentId", "amount")}},
		{"Payment", "refundAmount", nil, []term{sum("RefundApplication", "paymentId", "applyAmount")}},
		{"PaymentSchedule", "totalAmount", nil, []term{sum("PaymentScheduleItem", "paymentScheduleId", "amount")}},
		{"CreditMemo", "totalAmount", nil, []term{
			own("balance"), sum("CreditMemoApplication", "creditMemoId", "amount"), sum("RefundApplication", "creditMemoId", "applyAmount"),
		}},
		{"DebitMemo", "totalAmount", nil, []term{
			own("balance"), sum("PaymentApplication", "debitMemoId", "applyAmount"), sum("CreditMemoApplication", "debitMemoId", "amount"),
		}},
		{"InvoiceSchedule", "billedAmount", nil, []term{sum("InvoiceItem", "invoiceScheduleId", "chargeAmount")}},
		{"Account", "totalInvoiceBalance", nil, []term{sum("Invoice", "accountId", "balance", isPosted)}},
		{"Account", "balance", nil, []term{
			sum("Invoice", "accountId", "balance", isPosted), sum("DebitMemo", "accountId", "balance", isPosted),
			minus(sum("CreditMemo", "accountId", "balance", isPosted)), minus(sum("Payment", "accountId", "unappliedAmount")),
		}},
		{"Account", "mrr", nil, []term{sum("ZuoraSubscription", "accountId", "cmrr", Row{"status": "Active"})}},
		{"ZuoraSubscription", "cmrr", Row{"status": "Active"}, []term{sum("RatePlanCharge", "subscriptionId", "mrr", Row{"isLastSegment": true})}},
		{"ProcessedUsage", "ratingAmount", nil, []term{product(
			via("usageId", "Usage", own("quantity")),
			via("ratePlanChargeId", "RatePlanCharge", sum("RatePlanChargeTier", "ratePlanChargeId", "price")),
		)}},
		{"PrepaidBalanceFund", "balance", nil, []term{own("fundedBalance"), minus(sum("DailyConsumptionSummary", "fundId", "dailyConsumptionAmount"))}},
		{"PrepaidBalanceFund", "balance", nil, []term{sum("PrepaidBalanceTransaction", "fundId", "amount")}},
		{"PrepaidBalance", "balance", nil, []term{sum("PrepaidBalanceFund", "prepaidBalanceId", "balance", Row{"done": 0})}},
		{"Account", "", nil, []term{
			sum("Usage", "accountId", "quantity", Row{"uom": credits}),
			sum("PrepaidBalanceTransaction", "accountId", "amount", Row{"prepaidBalanceTransactionType": "DRAWDOWN"}),
		}},
	})
}

func (ts tables) check(t *testing.T, equations []equation) {
	for _, c := range equations {
		t.Run(c.object+"."+c.field, func(t *testing.T) {
			telling := false
			for _, row := range ts[c.object] {
				if !holds(row, c.where) {
					continue
				}
				var total decimal.Decimal
				for _, term := range c.equals {
					part := term(row)
					total, telling = total.Add(part), telling || !part.IsZero()
				}
				if stated := number(row, c.field); !stated.Equal(total) {
					require.Failf(t, "the books disagree", "%v holds %v, but its parts come to %v", row["id"], stated, total)
				}
			}
			assert.True(t, telling, "every part is zero")
		})
	}
}

func TestOnlyTheLastVersionOfASubscriptionIsCurrent(t *testing.T) {
	for name, versions := range by("ZuoraSubscription", "name") {
		for i, version := range versions {
			latest := i == len(versions)-1
			require.Equal(t, []any{i + 1, latest, !latest}, []any{version["version"], version["isLatestVersion"], version["status"] == "Expired"}, name)
		}
	}
}

func TestAccountsHaveTheirPromisedSizes(t *testing.T) {
	accounts := books()["Account"]
	orders, lines := by("Order", "accountId"), by("OrderLineItem", "orderId")
	invoices, usages, processed := by("Invoice", "accountId"), by("Usage", "accountId"), by("ProcessedUsage", "usageId")
	usual := func(account Row) bool {
		id := account["id"]
		return len(orders[id]) == 2 && len(lines[orders[id][0]["id"]]) == 3 && len(lines[orders[id][1]["id"]]) == 3 &&
			len(invoices[id]) == 3 && len(usages[id]) == 8
	}
	assert.Len(t, by("Account", "name"), 304)
	assert.Greater(t, len(slices.DeleteFunc(slices.Clone(accounts), func(a Row) bool { return !usual(a) })), 240)
	assert.True(t, usual(by("Account", "accountNumber")["A00000010"][0]))

	showcase := by("Account", "accountNumber")["A00000001"][0]
	assert.Equal(t, founded[1].name, showcase["name"])
	assert.GreaterOrEqual(t, len(invoices[showcase["id"]]), 25)
	assert.InDelta(t, 1500, len(books()["DailyConsumptionSummary"]), 100)

	large, largeOrder := by("Account", "accountNumber")["A00000002"][0]["id"], by("Order", "orderNumber")[LargeOrder]
	assert.Len(t, orders[large], 120)
	require.Len(t, largeOrder, 1)
	assert.Equal(t, large, largeOrder[0]["accountId"])
	assert.Len(t, lines[largeOrder[0]["id"]], 140)
	assert.Len(t, usages[large], 1200)
	for _, usage := range usages[large] {
		require.Len(t, processed[usage["id"]], 2)
	}
}
