package questions

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// many is enough rows to show what a query costs on a real tenant.
const many = 3000

func pick[T any](yes bool, a, b T) T {
	if yes {
		return a
	}
	return b
}

func number(n int) json.Number { return json.Number(fmt.Sprint(n)) }

// putDebtors gives each account an invoice, which is unpaid for every nth. It returns those accounts, newest first.
func putDebtors(env *gt.Env, nth int) (debtors []string) {
	accounts := gt.PutRows(env, "Account", "a", many, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("Name ", i*7%many), "accountNumber": fmt.Sprint("N", i), "currency": "USD", "billCycleDay": number(1 + i*11%28)}
	})
	gt.PutRows(env, "Invoice", "v", many, func(i int) sandbox.Row {
		if i%nth == 0 {
			debtors = append(debtors, accounts[i])
		}
		return sandbox.Row{"accountId": accounts[i], "status": "Posted", "amount": number(10), "balance": number(pick(i%nth == 0, 10, 0))}
	})
	return debtors
}

const owes = `scan: {invoices: {some: {balance: {gt: 0}}}}`

func assertCount(t *testing.T, env *gt.Env, list string, want, calls int) {
	t.Helper()
	assert.Equal(t, number(want), gt.At(gt.Ask(t, env, `{ list: `+list+` { totalCount } }`), "list.totalCount"), list)
	t.Log(len(env.Tenant.Calls()), "calls:", list)
	gt.AssertCallsAtMost(t, env, calls)
}

func TestRelatedRowsAreFoundFirstAtAnyNumber(t *testing.T) {
	// A scan takes 123 calls.
	for nth, calls := range map[int]int{100: 2, 20: 5, 6: 18, 2: 38, 1: 70} {
		t.Run(fmt.Sprint(many/nth), func(t *testing.T) {
			env := gt.StartParallel(t, gt.EmptyTenant)
			assertCount(t, env, `accounts(`+owes+`)`, len(putDebtors(env, nth)), calls)
		})
	}
}

func TestEveryOrderIsZuorasByEitherRoute(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	debtors := putDebtors(env, 12)
	for _, sort := range []string{
		`null`, `{field: NAME}`, `{field: BILL_CYCLE_DAY, direction: DESC}`, `{field: BILL_CYCLE_DAY, direction: ASC}`, `{field: UPDATED_DATE, direction: ASC}`, `{field: CREATED_DATE}`,
	} {
		walk := func(first int, scan string) []string {
			return gt.Walk(t, env, fmt.Sprintf(`query ($after: String) { accounts(first: %d, after: $after, sort: %s, %s) %s }`, first, sort, scan, gt.PageOfIDs), "accounts", nil)
		}
		want := slices.DeleteFunc(walk(500, ""), func(id string) bool { return !slices.Contains(debtors, id) })
		require.Len(t, want, len(debtors))
		assert.Equal(t, want, walk(40, owes), sort)
		if strings.Contains(sort, "NAME") {
			continue
		}
		var back []string
		for before, more := any(nil), true; more; {
			page := gt.At(gt.Ask(t, env, `query ($before: String) { accounts(last: 60, before: $before, sort: `+sort+`, `+owes+`) { nodes { id } pageInfo { hasPreviousPage startCursor } } }`,
				gt.Variables(gt.Vars{"before": before})), "accounts")
			back = append(gt.Each(gt.At(page, "nodes"), "id"), back...)
			before, more = gt.At(page, "pageInfo.startCursor"), gt.At(page, "pageInfo.hasPreviousPage") == true
		}
		assert.Equal(t, want, back, "backward by %s", sort)
	}
}

func TestAWalkGoesOnAsItsRelatedRowsPassOneCallsKeys(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	debtors := putDebtors(env, 31)
	query := `query ($after: String) { accounts(first: 30, after: $after, ` + owes + `) ` + gt.PageOfIDs + ` }`
	next := func(after any) (ids []string, end any) {
		page := gt.At(gt.Ask(t, env, query, gt.Variables(gt.Vars{"after": after})), "accounts")
		return gt.Each(gt.At(page, "nodes"), "id"), gt.At(page, "pageInfo.endCursor")
	}
	first, after := next(nil)
	// The newest accounts, which the walk has passed, now owe too.
	owing := func(balance int) {
		gt.PutRows(env, "Invoice", "w", 30, func(i int) sandbox.Row {
			return sandbox.Row{"accountId": fmt.Sprintf("a%05d", i), "balance": number(balance)}
		})
	}
	owing(5)
	second, after := next(after)
	owing(0)
	assert.Equal(t, debtors, slices.Concat(first, second, gt.Walk(t, env, query, "accounts", after)))
}

func TestOneCallTellsWhetherAStatusIsRare(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	accounts := gt.PutRows(env, "Account", "a", many, gt.With(nil))
	gt.PutRows(env, "Payment", "p", many, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": accounts[i], "status": pick(i == 7 || i == 2900, "Error", "Processed")}
	})
	query := `{ accounts(scan: {payments: {some: {status: {eq: "%s"}}}}) { nodes { id } } }`
	assert.Equal(t, []string{accounts[7], accounts[2900]}, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(query, "Error")), "accounts"))
	gt.AssertCallsAtMost(t, env, 3)
	assert.Equal(t, accounts[:7], gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(query, "Processed")), "accounts")[:7])
	gt.AssertCallsAtMost(t, env, 5)
}

func TestTheBranchesOfAnOrAreUnited(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	debtors := putDebtors(env, 1000)
	env.Tenant.Put("Account", sandbox.Row{"id": "both", "name": "N2500", "accountNumber": "n2500", "updatedDate": "2001-01-01T00:00:00Z"})
	for _, c := range []struct {
		or    string
		want  []string
		calls int
	}{
		{`{name: {eq: "N2500"}}, {accountNumber: {eq: "N2500"}}`, []string{"a02500", "both"}, 4},
		{`{name: {eq: "nobody"}}, {accountNumber: {eq: "nobody"}}`, []string{}, 3},
		{`{accountNumber: {eq: "N2999"}}, {invoices: {some: {balance: {gt: 0}}}}`, append(debtors, "a02999"), 4},
		{`{accountNumber: {eq: "N2999"}}, {name: {contains: "nobody"}}`, []string{"a02999"}, 31},
	} {
		assert.Equal(t, c.want, gt.NodeIDs(gt.Ask(t, env, `{ accounts(scan: {or: [`+c.or+`]}) { nodes { id } } }`), "accounts"), c.or)
		gt.AssertCallsAtMost(t, env, c.calls)
	}
	assertCount(t, env, `accounts(scan: {or: [{currency: {eq: "USD"}}, {billCycleDay: {gt: 3}}]})`, many, 6)
}

func TestAFindGoesThroughOtherRows(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	subscriptions := gt.PutRows(env, "ZuoraSubscription", "s", 3, func(i int) sandbox.Row {
		return sandbox.Row{"name": pick(i < 2, "S", "T"), "version": number(2 - i%2), "isLatestVersion": i != 1, "accountId": fmt.Sprint("owner", i)}
	})
	invoices := gt.PutRows(env, "Invoice", "v", many, gt.With(nil))
	gt.PutRows(env, "InvoiceItem", "l", many, func(i int) sandbox.Row {
		// One line names only an old version of its subscription, and one only the number.
		return sandbox.Row{
			"invoiceId": invoices[i], "subscriptionId": pick[any](i == 50, nil, subscriptions[pick(i%25 == 0, 1, 2)]),
			"subscriptionNumber": pick[any](i == 75, nil, pick(i%25 == 0, "S", "T")),
		}
	})
	assertCount(t, env, `invoices(scan: {subscriptions: {some: {name: {eq: "S"}}}})`, 120, 12)
	assertCount(t, env, `invoices(scan: {subscriptions: {some: {accountId: {eq: "owner0"}}}})`, 120, 16)
	assertCount(t, env, `invoices(scan: {subscriptions: {some: {accountId: {eq: "owner1"}}}})`, 0, 16)
}

func TestRevenueOfAnAccountWithManyInvoices(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	accounts := gt.PutRows(env, "Account", "a", 25, func(i int) sandbox.Row { return sandbox.Row{"accountNumber": fmt.Sprint("N", i), "currency": "USD"} })
	invoices := gt.PutRows(env, "Invoice", "v", many, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": accounts[i%25], "status": "Posted", "invoiceDate": "2026-05-01", "currency": "USD"}
	})
	gt.PutRows(env, "InvoiceItem", "l", 3*many, func(i int) sandbox.Row {
		return sandbox.Row{"invoiceId": invoices[i/3], "sku": "SKU", "chargeAmount": number(2)}
	})
	data := gt.Ask(t, env, `{ invoiceItems(inEffect: true, scan: {invoice: {invoiceDate: {gte: "2026-01-01"}, account: {accountNumber: {eq: "N3"}}}}) {
		aggregate(groupBy: [SKU]) { keys currency sum { chargeAmount } } } }`)
	assert.JSONEq(t, `[{"keys": ["SKU"], "currency": "USD", "sum": {"chargeAmount": "720"}}]`, gt.Literal(gt.At(data, "invoiceItems.aggregate")))
	t.Log(len(env.Tenant.Calls()), "calls")
	gt.AssertCallsAtMost(t, env, 12)
}

func TestAListThatNeedsAFilterSaysSoonThatItsRelatedRowsAreTooMany(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "30"))
	putDebtors(env, 20)
	lines := gt.PutRows(env, "InvoiceItem", "l", many, func(i int) sandbox.Row {
		return sandbox.Row{"invoiceId": fmt.Sprintf("v%05d", i), "chargeNumber": fmt.Sprint(9000 - i)}
	})
	reply := gt.Try(env, `{ invoiceItems(scan: {invoice: {amount: {gt: 0}}}) { nodes { id } } }`)
	require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
	assert.Contains(t, reply.Errors[0].Message, "too many")
	gt.AssertCallsAtMost(t, env, 2)

	const unpaid = `{ invoiceItems(first: 2, scan: {invoice: {balance: {gt: 0}}}, sort: %s) { nodes { id } } }`
	assert.Equal(t, []string{lines[0], lines[20]}, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(unpaid, "null")), "invoiceItems"))
	assert.Equal(t, []string{lines[2980], lines[2960]}, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(unpaid, "{field: CHARGE_NUMBER, direction: ASC}")), "invoiceItems"))
}

func TestCountsComeFromZOQL(t *testing.T) {
	for name, refused := range map[string][]string{"served": nil, "refused": {"Invoice", "Payment", "Refund", "Account", "ZuoraSubscription"}} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, gt.Tenant(sandbox.Options{Empty: true, NoZOQL: refused}))
			gt.PutRows(env, "Invoice", "v", many, func(i int) sandbox.Row {
				return sandbox.Row{"status": pick(i%10 == 0, "Draft", "Posted"), "reversed": i%25 == 0, "amount": number(i), "invoiceNumber": fmt.Sprint("INV", i)}
			})
			for _, object := range []string{"Payment", "Refund"} {
				gt.PutRows(env, object, "p", many, func(i int) sandbox.Row { return sandbox.Row{"status": pick(i%3 == 0, "Error", "Processed")} })
			}
			gt.PutRows(env, "Account", "a", many, func(i int) sandbox.Row {
				return sandbox.Row{"status": "Active", "name": pick(i%2 == 0, "ACME", "Acme")}
			})
			// Every hundredth has a status that misleads.
			gt.PutRows(env, "ZuoraSubscription", "s", many, func(i int) sandbox.Row {
				return sandbox.Row{"isLatestVersion": i%3 == 0, "status": pick((i%3 == 0) != (i%100 == 0), "Active", "Expired")}
			})
			for _, c := range []struct {
				list        string
				want, calls int
			}{
				{`invoices`, many, 2},
				{`invoices(inEffect: true)`, 2640, 3},
				{`invoices(filter: {status: {eq: "pOsTeD"}, amount: {lt: 1000}})`, 900, 2},
				{`invoices(filter: {status: {ne: "draft"}})`, 2700, 3},
				{`invoices(filter: {invoiceNumber: {startsWith: "inv1"}})`, 1111, 3},
				{`invoices(filter: {reversed: {eq: true}})`, 120, 2},
				{`payments(inEffect: true)`, 2000, 2},
				{`refunds(scan: {status: {notIn: ["error"]}})`, 2000, 3},
				{`accounts(filter: {name: {eq: "acme"}})`, many, 3},
				{`subscriptions(versions: LATEST)`, 1000, 5},
				{`subscriptions(versions: LATEST, filter: {status: {eq: "Active"}})`, 990, 3},
			} {
				assertCount(t, env, c.list, c.want, pick(refused == nil, c.calls, many/99+3))
			}
		})
	}
}

func TestASumThatCannotFitSaysHowManyRowsItTakes(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", "20"))
	gt.PutRows(env, "Invoice", "v", many, func(i int) sandbox.Row {
		return sandbox.Row{"status": "Posted", "currency": "USD", "amount": number(1), "invoiceDate": time.Date(2020, 1, 1+i/2, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)}
	})
	for _, list := range []string{
		`invoices(inEffect: true) { aggregate { currency sum { amount } } }`,
		`invoices(filter: {invoiceDate: {gte: "2000-01-01", lt: "2030-01-01"}}) { aggregate { currency sum { amount } } }`,
		`invoices(sort: {field: TAX_AMOUNT}) { nodes { id } }`,
	} {
		reply := gt.Try(env, `{ `+list+` }`)
		require.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes(), list)
		assert.Contains(t, reply.Errors[0].Message, "3000 rows of Invoice")
		gt.AssertCallsAtMost(t, env, 4)
	}
}

func TestUsageIsSummedOverZOQL(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	env.Tenant.Put("Account", sandbox.Row{"id": "a"})
	usage := gt.PutRows(env, "Usage", "u", many, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "a", "uom": []string{"GB", "gb", "Each"}[i%3], "quantity": number(2)}
	})
	gt.PutRows(env, "ProcessedUsage", "p", many, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "a", "usageId": usage[i], "quantity": number(1)}
	})
	for _, as := range []gt.RequestOption{gt.Header("Accept", "application/json"), gt.AsCustomerOf(env, "a")} {
		data := gt.Ask(t, env, `{ account(id: "a") { usages(filter: {uom: {eq: "GB"}}) { aggregate { uom sum { quantity } } } } }`, as)
		assert.JSONEq(t, `[{"uom": "GB", "sum": {"quantity": "2000"}}, {"uom": "gb", "sum": {"quantity": "2000"}}]`, gt.Literal(gt.At(data, "account.usages.aggregate")))
		gt.AssertCallsAtMost(t, env, 4)
		data = gt.Ask(t, env, `{ processedUsages { aggregate { uom sum { quantity } } } }`, as)
		assert.Equal(t, []string{"Each", "GB", "gb"}, gt.Each(gt.At(data, "processedUsages.aggregate"), "uom"))
		assert.Equal(t, []string{"1000", "1000", "1000"}, gt.Each(gt.At(data, "processedUsages.aggregate"), "sum.quantity"))
		gt.AssertCallsAtMost(t, env, 4)
	}
}

func TestAWalkEndsUnderAnyBudget(t *testing.T) {
	for _, budget := range []int{6, 8, 11, 14, 19, 26} {
		t.Run(fmt.Sprint(budget), func(t *testing.T) {
			env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_MAX_CALLS", fmt.Sprint(budget)))
			debtors := putDebtors(env, 15)
			for _, sort := range []string{`null`, `{field: NAME}`} {
				query := `query ($after: String) { accounts(first: 50, after: $after, sort: ` + sort + `, ` + owes + `) ` + gt.PageOfIDs + ` }`
				assert.ElementsMatch(t, debtors, gt.Walk(t, env, query, "accounts", nil), sort)
			}
		})
	}
}
