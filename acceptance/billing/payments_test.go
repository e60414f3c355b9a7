package billing

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

var applicationsRefused = tenantKind{options: sandbox.Options{RefuseExpansions: []string{"paymentapplications"}}}

var settlementKinds = map[string]tenantKind{
	"settlement":          {},
	"expansion refused":   applicationsRefused,
	"expansion omitted":   {options: sandbox.Options{OmitExpansions: []string{"paymentapplications"}}},
	"empty lists omitted": {options: sandbox.Options{OmitEmptyExpansions: true, ShuffleExpansions: true}},
	"lists not expanded":  {settings: listsNotExpanded},
	"no settlement":       {options: sandbox.Options{NoInvoiceSettlement: true}},
	"no settlement, 400":  {options: sandbox.Options{NoInvoiceSettlement: true, DisabledStatus: http.StatusBadRequest}},
	"no settlement, 403":  {options: sandbox.Options{NoInvoiceSettlement: true, DisabledStatus: http.StatusForbidden}},
	"no settlement, 404":  {options: sandbox.Options{NoInvoiceSettlement: true, DisabledStatus: http.StatusNotFound}},
	"no settlement, SOAP": {options: sandbox.Options{NoInvoiceSettlement: true}, settings: zoqlOverSOAP},
}

// applications names where the tenant keeps what ties a payment to an invoice.
func (k tenantKind) applications() (field, object, amount string) {
	if k.options.NoInvoiceSettlement {
		return "invoicePayments", "InvoicePayment", "amount"
	}
	return "paymentApplications", "PaymentApplication", "applyAmount"
}

func decimalIn(row sandbox.Row, field string) decimal.Decimal {
	if row[field] == nil {
		return decimal.Zero
	}
	return decimal.RequireFromString(fmt.Sprint(row[field]))
}

// paymentsOf returns the payments of which something stands applied to the invoice.
func paymentsOf(env *gt.Env, invoiceID any) []sandbox.Row {
	net := map[any]decimal.Decimal{}
	for object, amount := range map[string]string{"PaymentApplication": "applyAmount", "InvoicePayment": "amount"} {
		for _, row := range gt.RowsWhere(env, object, "invoiceId", invoiceID) {
			net[row["paymentId"]] = net[row["paymentId"]].Add(decimalIn(row, amount))
		}
	}
	return gt.RowsThat(env.Tenant.Rows("Payment"), func(payment sandbox.Row) bool { return !net[payment["id"]].IsZero() && payment["status"] != "Error" })
}

// putInstalments has the account pay 1 of the invoice with each of so many payments.
func (k tenantKind) putInstalments(env *gt.Env, invoiceID, account, prefix string, count int) []string {
	_, object, amount := k.applications()
	payments := gt.PutRows(env, "Payment", prefix, count, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": account, "amount": json.Number(fmt.Sprint(1 + i*7%count)), "status": "Processed"}
	})
	gt.PutRows(env, object, prefix+"part", count, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": account, "invoiceId": invoiceID, "paymentId": payments[i], amount: json.Number("1")}
	})
	invoice := gt.RowByID(env, "Invoice", invoiceID)
	gt.PutChanged(env, "Invoice", invoice, sandbox.Row{"paymentAmount": json.Number(decimalIn(invoice, "paymentAmount").Add(decimal.NewFromInt(int64(count))).String())})
	return payments
}

func putUnpaidInvoice(env *gt.Env) (lookup, id, account string) {
	account = gt.AccountID(env, sandbox.UsualAccount)
	id = gt.PutRows(env, "Invoice", "bill", 1, gt.With(sandbox.Row{"accountId": account, "status": "Posted", "paymentAmount": json.Number("0")}))[0]
	return fmt.Sprintf("invoice(id: %q)", id), id, account
}

func TestFortyInvoicesWithTheirPayments(t *testing.T) {
	onEachKind(t, settlementKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		// The second time, the tenant's refusals are remembered. The oldest invoices were paid before Invoice Settlement.
		for _, arguments := range []string{"", "", "sort: {field: INVOICE_DATE}"} {
			data := gt.Ask(t, env, `{ invoices(first: 40 `+arguments+`) { nodes { id payments { totalCount nodes { id amount paymentMethod { id } } } } } }`)
			gt.AssertCallsAtMost(t, env, 8)
			paid := 0
			for _, node := range gt.At(data, "invoices.nodes").([]any) {
				want := gt.InDefaultOrder("Payment", paymentsOf(env, gt.At(node, "id")))
				assert.Equal(t, want, gt.NodeIDs(node, "payments"))
				paid += len(want)
			}
			assert.Positive(t, paid)
		}
	})
}

func TestTheAmountsThatSettledManyInvoices(t *testing.T) {
	onEachKind(t, settlementKinds, func(t *testing.T, env *gt.Env, kind tenantKind) {
		field, object, _ := kind.applications()
		credits, creditObject := "creditMemoApplications", "CreditMemoApplication"
		if kind.options.NoInvoiceSettlement {
			credits, creditObject = "invoiceItemAdjustments", "InvoiceItemAdjustment"
		}
		data := gt.Ask(t, env, `{ account(number: "A00000001") { invoices(first: 50) { nodes { id paid: `+field+` { nodes { id } } credited: `+credits+` { nodes { id } } } } } }`)
		gt.AssertCallsAtMost(t, env, 9)
		for _, node := range gt.At(data, "account.invoices.nodes").([]any) {
			assert.ElementsMatch(t, gt.IDsOf(gt.RowsWhere(env, object, "invoiceId", gt.At(node, "id"))), gt.NodeIDs(node, "paid"))
			assert.ElementsMatch(t, gt.IDsOf(gt.RowsWhere(env, creditObject, "invoiceId", gt.At(node, "id"))), gt.NodeIDs(node, "credited"))
		}
		lookup, id, account := putUnpaidInvoice(env)
		gt.PutRows(env, creditObject, "credit", 4, gt.With(sandbox.Row{"invoiceId": id, "accountId": account}))
		relationCase{lookup, credits, "", creditObject, gt.RowsWhere(env, creditObject, "invoiceId", id), "id ID"}.check(t, env, gt.AsCustomerOf(env, account))
	})
}

func TestAnInvoiceWithMoreApplicationsThanAnExpansionHolds(t *testing.T) {
	kinds := map[string]tenantKind{"settlement": {}, "expansion refused": applicationsRefused, "no settlement": settlementKinds["no settlement"]}
	onEachKind(t, kinds, func(t *testing.T, env *gt.Env, kind tenantKind) {
		lookup, id, account := putUnpaidInvoice(env)
		kind.putInstalments(env, id, account, "paid", 105)
		field, object, _ := kind.applications()
		relationCase{lookup, field, "", object, gt.RowsWhere(env, object, "invoiceId", id), ""}.check(t, env)
		relationCase{lookup, "payments", "", "Payment", paymentsOf(env, id), ""}.check(t, env)
		gt.Ask(t, env, "{ "+lookup+" { payments(first: 200) { nodes { id } } } }")
		gt.AssertCallsAtMost(t, env, 6)
	})
}

func TestAPaymentFromAnotherAccount(t *testing.T) {
	onEachKind(t, settlementKinds, func(t *testing.T, env *gt.Env, kind tenantKind) {
		lookup, id, account := putUnpaidInvoice(env)
		field, object, _ := kind.applications()
		as, parent := gt.AsCustomerOf(env, account), gt.AccountID(env, sandbox.ShowcaseAccount)
		kind.putInstalments(env, id, account, "own", 3)
		own, ownParts := paymentsOf(env, id), gt.RowsWhere(env, object, "invoiceId", id)
		query := "{ " + lookup + " { payments { totalCount nodes { id } } " + field + " { nodes { id payment { id } } } } }"
		calls := zuoraCallsShown(t, env, query, as)

		kind.putInstalments(env, id, parent, "foreign", 2)
		payments := relationCase{lookup, "payments", "", "Payment", paymentsOf(env, id), "amount AMOUNT"}
		parts := relationCase{lookup, field, "", object, gt.RowsWhere(env, object, "invoiceId", id), "paymentId PAYMENT_ID"}
		require.Len(t, payments.rows, 5)
		payments.check(t, env)
		parts.check(t, env)

		payments.rows = own
		payments.check(t, env, as)
		payments.assertCursorsHideForeignIDs(t, env, as)
		// An InvoicePayment belongs to its invoice, and a PaymentApplication to the payer.
		if !kind.options.NoInvoiceSettlement {
			parts.rows = ownParts
			parts.check(t, env, as)
			parts.assertCursorsHideForeignIDs(t, env, as)
		}
		assert.NotContains(t, string(gt.Try(env, query, as).Data), `"foreign0`)
		assert.Equal(t, calls, zuoraCallsShown(t, env, query, as))
	}, draftsHidden)
}

func TestAVoidedPaymentDoesNotCoverForAnotherAccounts(t *testing.T) {
	for _, place := range []tenantKind{{}, settlementKinds["no settlement"]} {
		_, object, amount := place.applications()
		t.Run(object, func(t *testing.T) {
			env := applicationsRefused.start(t)
			lookup, id, account := putUnpaidInvoice(env)
			paid := applicationsRefused.putInstalments(env, id, gt.AccountID(env, sandbox.ShowcaseAccount), "parent", 1)
			voided := gt.PutRows(env, "Payment", "voided", 1, gt.With(sandbox.Row{"accountId": account, "status": "Voided"}))[0]
			gt.PutRows(env, object, "tried", 1, gt.With(sandbox.Row{"accountId": account, "invoiceId": id, "paymentId": voided, amount: json.Number("1")}))
			for _, arguments := range []string{"first: 5", "inEffect: true", `filter: {status: {eq: "Processed"}}`} {
				assert.Equal(t, paid, gt.NodeIDs(gt.Ask(t, env, "{ "+lookup+" { payments("+arguments+") { nodes { id } } } }"), "invoice.payments"), arguments)
			}
			assert.Contains(t, gt.NodeIDs(gt.Ask(t, env, "{ "+lookup+" { paymentApplications { nodes { id } } } }"), "invoice.paymentApplications"), "parentpart00000")
		})
	}
}

func TestAnotherAccountsPaymentThatIsKeptInBothPlaces(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{Empty: true, RefuseExpansions: []string{"paymentapplications"}}))
	invoices := gt.PutRows(env, "Invoice", "v", 2, gt.With(sandbox.Row{"accountId": "child", "paymentAmount": json.Number("5")}))
	payments := gt.PutRows(env, "Payment", "p", 2, gt.With(sandbox.Row{"accountId": "parent", "status": "Processed"}))
	part := func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "parent", "invoiceId": invoices[i], "paymentId": payments[i], "amount": json.Number("5"), "applyAmount": json.Number("5")}
	}
	gt.PutRows(env, "InvoicePayment", "old", 2, part)
	applications := gt.PutRows(env, "PaymentApplication", "new", 2, part)
	data := gt.Ask(t, env, `{ invoices { nodes { paymentApplications { nodes { id } } } } }`)
	assert.Equal(t, applications, gt.Each(gt.At(data, "invoices.nodes"), "paymentApplications.nodes.0.id"))
}

func TestAPaymentThatWasTakenBackIsNotAmongThePayments(t *testing.T) {
	onEachKind(t, map[string]tenantKind{"settlement": {}, "expansion refused": applicationsRefused}, func(t *testing.T, env *gt.Env, kind tenantKind) {
		lookup, id, account := putUnpaidInvoice(env)
		payments := kind.putInstalments(env, id, account, "paid", 4)
		gt.PutRows(env, "PaymentApplication", "back", 2, func(i int) sandbox.Row {
			return sandbox.Row{"accountId": account, "invoiceId": id, "paymentId": payments[i], "applyAmount": []json.Number{"-1", "-0.5"}[i]}
		})
		gt.PutChanged(env, "PaymentApplication", gt.RowByID(env, "PaymentApplication", "paidpart00003"), sandbox.Row{"paymentApplicationStatus": "Canceled"})
		gt.PutChanged(env, "Invoice", gt.RowByID(env, "Invoice", id), sandbox.Row{"paymentAmount": json.Number("1.5")})
		query := "{ " + lookup + " { payments { nodes { id } } paymentApplications { nodes { id } } } }"
		data := gt.Ask(t, env, query)
		gt.AssertCallsAtMost(t, env, 7)
		assert.Equal(t, payments[1:3], gt.NodeIDs(data, "invoice.payments"))
		assert.Len(t, gt.NodeIDs(data, "invoice.paymentApplications"), 6)

		// Zuora's application parts need not name a payment of which nothing stands.
		foreign := kind.putInstalments(env, id, gt.AccountID(env, sandbox.ShowcaseAccount), "foreign", 1)
		env.Tenant.SetFault(sandbox.OnPath("application-parts", sandbox.Reply(http.StatusOK, fmt.Sprintf(
			`{"success":true,"applicationParts":[{"paymentId":%q},{"paymentId":%q},{"paymentId":%q}]}`, payments[1], payments[2], foreign[0]), "Content-Type", "application/json")))
		data = gt.Ask(t, env, query)
		assert.ElementsMatch(t, append(foreign, payments[1:3]...), gt.NodeIDs(data, "invoice.payments"))
		assert.ElementsMatch(t, gt.IDsOf(gt.RowsWhere(env, "PaymentApplication", "invoiceId", id)), gt.NodeIDs(data, "invoice.paymentApplications"))
	})
}

func TestATenantThatSwitchedOnSettlementHasPaymentsInBothPlaces(t *testing.T) {
	onEachKind(t, map[string]tenantKind{"settlement": {}, "expansion refused": applicationsRefused}, func(t *testing.T, env *gt.Env, kind tenantKind) {
		lookup, id, account := putUnpaidInvoice(env)
		earlier := settlementKinds["no settlement"].putInstalments(env, id, account, "earlier", 2)
		later := kind.putInstalments(env, id, account, "later", 2)
		assert.ElementsMatch(t, append(earlier, later...), gt.NodeIDs(gt.Ask(t, env, "{ "+lookup+" { payments { nodes { id } } } }"), "invoice.payments"))
		gt.AssertCallsAtMost(t, env, 5)
	})
}

func TestPaymentsThatCannotBeReadAreAnErrorAndNotAShortList(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"application-parts", "payment-applications", "/payments"} {
		t.Run(path, func(t *testing.T) {
			env := applicationsRefused.start(t)
			lookup, id, account := putUnpaidInvoice(env)
			applicationsRefused.putInstalments(env, id, account, "own", 1)
			applicationsRefused.putInstalments(env, id, gt.AccountID(env, sandbox.ShowcaseAccount), "foreign", 1)
			env.Tenant.SetFault(sandbox.OnPath(path, sandbox.Reply(http.StatusForbidden, `{"success":false,"reasons":[{"code":50000010,"message":"No permission"}]}`)))
			reply := gt.Try(env, "{ "+lookup+" { payments { nodes { id } } } }")
			assert.Len(t, reply.Errors, 1)
			assert.JSONEq(t, `{"invoice":{"payments":null}}`, string(reply.Data))
		})
	}
}

func TestARefusalOfInvoicePaymentsFailsOnlyInvoicesPaidThatWay(t *testing.T) {
	env := tenantKind{options: sandbox.Options{NoZOQL: []string{"InvoicePayment"}}}.start(t)
	reply := gt.Try(env, `{ account(number: "A00000001") { invoices(first: 50) { nodes { id payments { nodes { id } } } } } }`)
	require.NotEmpty(t, reply.Errors)
	for _, node := range gt.At(gt.DataOf(t, reply), "account.invoices.nodes").([]any) {
		if gt.RowsWhere(env, "InvoicePayment", "invoiceId", gt.At(node, "id")) != nil {
			assert.Nil(t, gt.At(node, "payments"))
		} else {
			assert.Equal(t, gt.InDefaultOrder("Payment", paymentsOf(env, gt.At(node, "id"))), gt.NodeIDs(node, "payments"))
		}
	}
}

func TestPaymentsThatAreKnownToFallShortAreAnError(t *testing.T) {
	t.Parallel()
	for name, options := range map[string]sandbox.Options{
		"InvoicePayment refused": {NoZOQL: []string{"InvoicePayment"}},
		"applications refused":   {DisabledObjects: []string{"PaymentApplication"}},
	} {
		t.Run(name, func(t *testing.T) {
			env := tenantKind{options: options}.start(t)
			lookup, id, account := putUnpaidInvoice(env)
			tenantKind{}.putInstalments(env, id, account, "later", 4)
			settlementKinds["no settlement"].putInstalments(env, id, account, "earlier", 6)
			for range 2 { // the second time, the refusal is remembered
				reply := gt.Try(env, "{ "+lookup+" { payments { nodes { id } } } }")
				assert.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
				assert.JSONEq(t, `{"invoice":{"payments":null}}`, string(reply.Data))
			}
		})
	}
}

func TestAPaymentThatIsInBothPlacesCountsOnce(t *testing.T) {
	env := applicationsRefused.start(t)
	lookup, id, account := putUnpaidInvoice(env)
	own := applicationsRefused.putInstalments(env, id, account, "own", 1)
	gt.PutRows(env, "InvoicePayment", "again", 1, gt.With(sandbox.Row{"invoiceId": id, "paymentId": own[0], "amount": json.Number("1")}))
	foreign := applicationsRefused.putInstalments(env, id, gt.AccountID(env, sandbox.ShowcaseAccount), "foreign", 1)
	assert.ElementsMatch(t, append(own, foreign...), gt.NodeIDs(gt.Ask(t, env, "{ "+lookup+" { payments { nodes { id } } } }"), "invoice.payments"))
}
