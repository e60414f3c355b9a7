package billing

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

type historyKind struct{ kind, object, number, date, amount, sign string }

// historyKinds are in the order that they have within a day.
var historyKinds = []historyKind{
	{"REFUND", "Refund", "refundNumber", "refundDate", "amount", ""},
	{"PAYMENT", "Payment", "paymentNumber", "effectiveDate", "amount", "-"},
	{"CREDIT_MEMO", "CreditMemo", "memoNumber", "memoDate", "totalAmount", "-"},
	{"DEBIT_MEMO", "DebitMemo", "memoNumber", "memoDate", "totalAmount", ""},
	{"INVOICE", "Invoice", "invoiceNumber", "invoiceDate", "amount", ""},
}

const historyLine = "id kind number date amount status"

// historyOf works the account's history out from the tenant's tables, a row of historyLine's values each.
func historyOf(env *gt.Env, account string) (rows []sandbox.Row) {
	for _, k := range historyKinds {
		for _, row := range rowsInOrder(k.object, gt.RowsWhere(env, k.object, "accountId", account), "-"+k.date) {
			amount := decimal.RequireFromString(fmt.Sprint(row[k.amount])).Mul(decimal.RequireFromString(k.sign + "1"))
			rows = append(rows, sandbox.Row{"id": row["id"], "kind": k.kind, "number": row[k.number], "date": row[k.date], "amount": amount.String(), "status": row["status"]})
		}
	}
	slices.SortStableFunc(rows, func(a, b sandbox.Row) int { return cmp.Compare(b["date"].(string), a["date"].(string)) })
	return rows
}

func historyRows(nodes any) (rows []sandbox.Row) {
	for _, node := range nodes.([]any) {
		row := sandbox.Row(node.(map[string]any))
		row["amount"] = decimal.RequireFromString(row["amount"].(string)).String()
		rows = append(rows, row)
	}
	return rows
}

func historyPage(account, arguments string) string {
	return `query($after: String) { account(id: "` + account + `") { transactions(after: $after, ` + arguments + `) {
		nodes { ` + historyLine + ` } pageInfo { hasNextPage endCursor } } } }`
}

// walkHistory returns every row, and the most calls that a page took. between runs after each page.
func walkHistory(t *testing.T, env *gt.Env, query string, between func(last sandbox.Row), options ...gt.RequestOption) (rows []sandbox.Row, mostCalls int) {
	var after any
	for range 300 {
		page := gt.At(gt.Ask(t, env, query, append(options, gt.Variables(gt.Vars{"after": after}))...), "account.transactions")
		rows, mostCalls = append(rows, historyRows(gt.At(page, "nodes"))...), max(mostCalls, len(env.Tenant.Calls()))
		if after = gt.At(page, "pageInfo.endCursor"); gt.At(page, "pageInfo.hasNextPage") == false {
			return rows, mostCalls
		}
		if between != nil {
			between(rows[len(rows)-1])
		}
	}
	require.Fail(t, "the history has no end")
	return nil, 0
}

// putTies gives the account so many rows of each kind, on three days.
func putTies(env *gt.Env, account string, count int) {
	for _, k := range historyKinds {
		gt.PutRows(env, k.object, "tie"+strings.ToLower(k.object), count, func(i int) sandbox.Row {
			return sandbox.Row{"accountId": account, k.number: fmt.Sprint(k.kind, i), k.date: fmt.Sprintf("2026-10-0%d", 1+i%3), k.amount: "1.5", "status": "Posted"}
		})
	}
}

func TestAHistoryHasEachRowOnceInOrderForACallAKind(t *testing.T) {
	for name, kind := range map[string]tenantKind{"usual": {}, "lists not expanded": {settings: listsNotExpanded}} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, kind.settings...)
			account := gt.AccountID(env, sandbox.ShowcaseAccount)
			putTies(env, account, 40)
			want := historyOf(env, account)
			for _, first := range []int{5, 14, 60} {
				got, calls := walkHistory(t, env, historyPage(account, fmt.Sprint("inEffect: null, first: ", first)), nil, gt.AsCustomerOf(env, account))
				require.Equal(t, want, got, first)
				assert.LessOrEqual(t, calls, 1+len(historyKinds), first)
			}
			got, calls := walkHistory(t, env, historyPage(account, `first: 7, from: "2026-10-02", to: "2026-10-20", kinds: [PAYMENT, INVOICE], inEffect: null`), nil)
			assert.Equal(t, gt.RowsThat(want, func(row sandbox.Row) bool {
				return row["date"].(string) >= "2026-10-02" && row["date"].(string) <= "2026-10-20" && (row["kind"] == "PAYMENT" || row["kind"] == "INVOICE")
			}), got)
			assert.Equal(t, 1+2, calls)
		})
	}
}

func TestAHistoryKeepsItsOtherRowsWhenTheCursorsRowMoves(t *testing.T) {
	env := gt.StartParallel(t)
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	putTies(env, account, 330) // more on a day than one call gives
	want := gt.IDsOf(historyOf(env, account))
	got, _ := walkHistory(t, env, historyPage(account, "inEffect: null, first: 45"), func(last sandbox.Row) {
		k := historyKinds[slices.IndexFunc(historyKinds, func(k historyKind) bool { return k.kind == last["kind"] })]
		gt.PutChanged(env, k.object, gt.RowByID(env, k.object, last["id"]), sandbox.Row{k.date: "2027-06-01"})
	})
	assert.Equal(t, want, gt.IDsOf(got))
}

func TestAHistoryResumesFromAnyEdgeAndRefusesOtherCursors(t *testing.T) {
	env := gt.StartParallel(t)
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	want := gt.IDsOf(historyOf(env, account))
	data := gt.Ask(t, env, `{ account(id: "`+account+`") { transactions(first: 20, inEffect: null) { edges { cursor } }
		invoices(first: 1, inEffect: null, sort: { field: INVOICE_DATE, direction: DESC }) { edges { cursor } } } }`)
	cursors := gt.Each(gt.At(data, "account.transactions.edges"), "cursor")
	for i, after := range cursors {
		page := gt.Ask(t, env, historyPage(account, "first: 2, inEffect: null"), gt.Variables(gt.Vars{"after": after}))
		assert.Equal(t, want[i+1:i+3], gt.NodeIDs(page, "account.transactions"))
	}
	for query, after := range map[string]any{
		historyPage(account, "inEffect: true"):                                 cursors[0],
		historyPage(account, "kinds: [INVOICE, PAYMENT]"):                      cursors[0],
		historyPage(account, `from: "2020-01-01"`):                             cursors[0],
		historyPage(gt.AccountID(env, sandbox.LargeAccount), "inEffect: null"): cursors[0],
		historyPage(account, "first: 1"):                                       gt.At(data, "account.invoices.edges.0.cursor"),
		historyPage(account, `from: "2026-02-01", to: "2026-01-01"`):           nil,
	} {
		assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, query, gt.Variables(gt.Vars{"after": after})).Codes(), query)
	}
}

func TestAHistorysRowsAndTotals(t *testing.T) {
	env := gt.StartParallel(t)
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	want := historyOf(env, account)
	history := gt.At(gt.Ask(t, env, `{ account(id: "`+account+`") { transactions(first: 99, inEffect: null) {
		totalCount
		nodes { kind number currency invoice { invoiceNumber account { id } } payment { paymentNumber } }
		byKind: aggregate(groupBy: [KIND]) { keys currency count sum { amount } }
		byDay: aggregate(groupBy: [DATE]) { keys count }
		byQuarter: aggregate(period: { field: DATE, by: QUARTER }) { periodStart currency sum { amount } }
	} } }`), "account.transactions")
	assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(history, "totalCount")))
	for _, node := range gt.At(history, "nodes").([]any) {
		assert.Equal(t, "USD", gt.At(node, "currency"))
		assert.Equal(t, gt.At(node, "kind") == "PAYMENT", gt.At(node, "payment") != nil)
		if gt.At(node, "kind") == "INVOICE" {
			assert.Equal(t, []any{gt.At(node, "number"), account}, []any{gt.At(node, "invoice.invoiceNumber"), gt.At(node, "invoice.account.id")})
		}
	}
	groups := func(name, key string, keyOf func(sandbox.Row) any) {
		recipeRun{T: t}.showsGroups(gt.Vars{"aggregate": gt.At(history, name)}, key, want, keyOf)
	}
	groups("byKind", "keys.0", func(row sandbox.Row) any { return row["kind"] })
	groups("byQuarter", "periodStart", func(row sandbox.Row) any {
		date, _ := time.Parse(time.DateOnly, row["date"].(string))
		return fmt.Sprintf("%d-%02d-01", date.Year(), (date.Month()-1)/3*3+1)
	})
	assert.Equal(t, want[0]["date"], slices.Max(gt.Each(gt.At(history, "byDay"), "keys.0")))
}

func TestTheSumInEffectIsTheBalanceButForKnownExceptions(t *testing.T) {
	env := gt.StartParallel(t)
	gt.PutRows(env, "Invoice", "foreign", 1, gt.With(sandbox.Row{
		"accountId": gt.AccountID(env, sandbox.ShowcaseAccount), "status": "Posted", "invoiceDate": "2026-12-01", "amount": "9", "currency": "CHF",
	}))
	// A payment is in its payer's history, and lowers the balance of the account whose document it pays.
	moved := map[any]decimal.Decimal{}
	for _, application := range env.Tenant.Rows("PaymentApplication") {
		payment := gt.RowByID(env, "Payment", application["paymentId"])
		if application["invoiceId"] == nil || payment["status"] != "Processed" {
			continue
		}
		amount, owner := decimal.RequireFromString(fmt.Sprint(application["applyAmount"])), gt.RowByID(env, "Invoice", application["invoiceId"])["accountId"]
		moved[owner] = moved[owner].Add(amount)
		moved[payment["accountId"]] = moved[payment["accountId"]].Sub(amount)
	}
	exceptions := map[string]int{}
	for ids := range slices.Chunk(gt.IDsOf(env.Tenant.Rows("Account")), 40) {
		data := gt.Ask(t, env, `{ accounts(first: 40, filter: { id: { in: `+gt.Literal(ids)+` } }) { nodes {
			id accountNumber balance currency transactions(inEffect: true) { aggregate { currency sum { amount } } } } } }`)
		for _, account := range gt.At(data, "accounts.nodes").([]any) {
			id, sum := gt.At(account, "id"), decimal.Zero
			for _, group := range gt.At(account, "transactions.aggregate").([]any) {
				if gt.At(group, "currency") == gt.At(account, "currency") {
					sum = decimal.RequireFromString(gt.At(group, "sum.amount").(string))
				} else {
					exceptions["another currency"]++
				}
			}
			adjusted := decimal.RequireFromString(sumOf(gt.RowsWhere(env, "Invoice", "accountId", id), "adjustmentAmount"))
			for name, by := range map[string]decimal.Decimal{"a payment by or for another account": moved[id].Neg(), "an invoice item adjustment": adjusted} {
				if sum = sum.Add(by); !by.IsZero() {
					exceptions[name]++
				}
			}
			assert.Equal(t, decimal.RequireFromString(gt.At(account, "balance").(string)).String(), sum.String(), gt.At(account, "accountNumber"))
		}
	}
	assert.Equal(t, map[string]int{"a payment by or for another account": 2, "an invoice item adjustment": 2, "another currency": 1}, exceptions)
}

func TestAHistoryLeavesOutAKindThatTheTenantLacks(t *testing.T) {
	t.Parallel()
	for _, status := range []int{0, http.StatusNotFound} {
		env := gt.Start(t, gt.Tenant(sandbox.Options{NoInvoiceSettlement: true, DisabledStatus: status}))
		account := gt.AccountID(env, sandbox.ShowcaseAccount)
		got, _ := walkHistory(t, env, historyPage(account, "inEffect: null, first: 9"), nil)
		assert.Equal(t, historyOf(env, account), got)
		counted := gt.Ask(t, env, `{ account(id: "`+account+`") { transactions(inEffect: null) { totalCount aggregate { count } } } }`)
		assert.Equal(t, fmt.Sprint(len(got), len(got)), fmt.Sprint(gt.At(counted, "account.transactions.totalCount"), " ", gt.At(counted, "account.transactions.aggregate.0.count")))
	}
}

func TestAHistoryFailsRatherThanLoseAKindThatTheTenantHas(t *testing.T) {
	t.Parallel()
	for _, object := range []string{"Payment", "CreditMemo"} {
		env := gt.Start(t, gt.Tenant(sandbox.Options{DisabledObjects: []string{object}}))
		account := gt.AccountID(env, sandbox.ShowcaseAccount)
		gt.PutChanged(env, "Account", gt.RowByID(env, "Account", account), sandbox.Row{"unappliedCreditMemoAmount": "5"})
		assert.Equal(t, []string{"UPSTREAM_ERROR"}, gt.Try(env, historyPage(account, "inEffect: true")).Codes(), object)
	}
}

func TestAHistoryHidesWhatItsListsHide(t *testing.T) {
	env := gt.StartParallel(t, gt.Setting("GATEWAY_CUSTOMER_HIDE", "drafts,Refund,Payment.amount"))
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	putTies(env, account, 2)
	gt.PutRows(env, "Invoice", "draft", 1, gt.With(sandbox.Row{"accountId": account, "status": "Draft", "invoiceDate": "2027-01-01"}))
	ask := func(selection string) gt.Reply {
		return gt.Try(env, `{ account(id: "`+account+`") { transactions`+selection+` } }`, gt.AsCustomerOf(env, account))
	}
	shown := string(ask(`(first: 200, inEffect: null) { nodes { id kind } }`).Data)
	assert.Contains(t, shown, "PAYMENT")
	assert.NotRegexp(t, "REFUND|draft", shown)
	for _, selection := range []string{
		`(kinds: [REFUND]) { totalCount }`, `(kinds: [PAYMENT], first: 1) { nodes { amount } }`, `(inEffect: true) { aggregate { currency sum { amount } } }`,
	} {
		assert.Equal(t, []string{"FORBIDDEN"}, ask(selection).Codes(), selection)
	}
}

func TestAHistoryWarnsAsItsListsWould(t *testing.T) {
	env := gt.StartParallel(t)
	for selection, want := range map[string][]string{
		`(first: 99) { nodes { amount } }`:                       {"NOT_IN_EFFECT account.transactions"},
		` { totalCount }`:                                        {"NOT_IN_EFFECT account.transactions"},
		`(inEffect: true) { nodes { amount } }`:                  {"MORE_ROWS account.transactions"},
		`(inEffect: true) { aggregate { sum { amount } } }`:      {"UNLABELLED_SUM account.transactions.aggregate"},
		`(first: 99, kinds: [PAYMENT]) { nodes { status } }`:     nil,
		`(first: 9, inEffect: null, kinds: []) { nodes { id } }`: nil,
	} {
		query := `{ account(number: "A00000001") { transactions` + selection + ` } }`
		reply := gt.Try(env, query)
		require.Empty(t, reply.Errors, selection)
		assert.Equal(t, want, reply.Warnings(), selection)
		assert.Len(t, gt.Try(env, query, gt.Strict).Errors, len(want), selection)
	}
}
