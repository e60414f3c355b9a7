package property

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// The sample company is large and tidy. A rough tenant has a few of its accounts, with what years of use do to rows.

type tables map[*catalog.Object][]sandbox.Row

// fewAccounts has the rows of the accounts that tests name, and of enough others that every object has some.
var fewAccounts = sync.OnceValue(func() tables {
	b := booksOf(&gt.Env{Tenant: sandbox.New(sandbox.Options{})})
	kept := map[any]bool{"": true}
	for _, account := range b.Rows[catalog.Named("Account")] {
		kept[account["id"]] = isOneOf(account["accountNumber"],
			sandbox.ShowcaseAccount, sandbox.UsualAccount, sandbox.SubscriptionStatesAccount, sandbox.ReversalAccount, sandbox.ClosedCardAccount)
	}
	kept[b.where("Invoice", "invoiceNumber", sandbox.DeclinedInvoice)[0]["accountId"]] = true
	few := tables{}
	for _, o := range catalog.Objects() {
		if rows := b.Rows[o]; !slices.ContainsFunc(rows, func(row sandbox.Row) bool { return kept[b.Owner(o, row)] }) {
			kept[b.Owner(o, rows[len(rows)-1])] = true
		}
	}
	for _, o := range catalog.Objects() {
		few[o] = gt.RowsThat(b.Rows[o], func(row sandbox.Row) bool { return kept[b.Owner(o, row)] })
	}
	return few
})

func (t tables) putIn(env *gt.Env) {
	for o, rows := range t {
		if o.Source != catalog.UsageV1 {
			env.Tenant.Put(o.Name, rows...)
		}
	}
}

func roughTables(seed uint64) tables {
	g, rough := newGenerator(books{}, seed, 300), tables{}
	accounts := gt.IDsOf(fewAccounts()[catalog.Named("Account")])
	for _, o := range catalog.Objects() {
		for _, row := range fewAccounts()[o] {
			row = maps.Clone(row)
			g.roughen(o, row, accounts)
			rough[o] = append(rough[o], row)
		}
	}
	// A tenant that has switched on Invoice Settlement keeps the older applications in another place, and some in both.
	applications, older := catalog.Named("PaymentApplication"), catalog.Named("InvoicePayment")
	times := map[any]int{}
	for _, row := range rough[applications] {
		times[row["paymentId"]]++
	}
	rough[applications] = slices.DeleteFunc(rough[applications], func(row sandbox.Row) bool {
		if row["invoiceId"] == nil || times[row["paymentId"]] > 1 || !g.oneIn(3) {
			return false
		}
		rough[older] = append(rough[older], sandbox.Row{"id": row["id"], "invoiceId": row["invoiceId"], "paymentId": row["paymentId"], "amount": row["applyAmount"]})
		return !g.oneIn(3)
	})
	rough.declineCards(g)
	return rough
}

// declineCards gives some invoices a payment that failed, which Zuora keeps in either place and leaves out of their totals.
func (t tables) declineCards(g *generator) {
	payments := catalog.Named("Payment")
	for i, invoice := range t[catalog.Named("Invoice")] {
		if !g.oneIn(5) {
			continue
		}
		id, place := fmt.Sprint("declined", i), catalog.Named(oneOf(g, "PaymentApplication", "InvoicePayment"))
		payment := sandbox.Row{"id": id, "paymentNumber": id, "accountId": invoice["accountId"], "updatedDate": invoice["updatedDate"], "status": "Error", "amount": 7}
		application := sandbox.Row{"id": id, "paymentId": id, "invoiceId": invoice["id"], "amount": 7}
		if place.Name == "PaymentApplication" {
			application = sandbox.Row{
				"id": id, "paymentId": id, "invoiceId": invoice["id"], "applyAmount": 7,
				"accountId": invoice["accountId"], "updatedDate": invoice["updatedDate"], "paymentApplicationStatus": "Processed",
			}
		}
		t[payments], t[place] = append(t[payments], payment), append(t[place], application)
	}
}

// roughen changes statuses, flags and units, ties rows, leaves values out, and gives rows to other accounts than their neighbours'.
func (g *generator) roughen(o *catalog.Object, row sandbox.Row, accounts []string) {
	for i := range o.Fields {
		f := &o.Fields[i]
		switch name := f.Name; {
		case !g.oneIn(8), name == o.Number, isOneOf(name, "id", "isLatestVersion", "version", "subscriptionNumber", "paymentApplicationStatus"):
		case name == "updatedDate":
			row[name] = "2026-06-01T07:00:00Z"
		case isOneOf(name, "status", "itemState", "state") && f.Values != nil:
			// A payment that failed is in no total, so it cannot be made good by its status alone.
			if status := oneOf(g, f.Values...); row[name] != "Error" {
				row[name] = status
			}
		case isOneOf(name, "reversed", "reverted"):
			row[name] = true
		case name == "currency" && o.Name == "PaymentScheduleItem": // a schedule's items have one currency
		case isOneOf(name, "currency", "uom"):
			row[name] = oneOf[any](g, nil, nil, "CHF")
		case name == "accountId" && isOneOf(o.Name, "Invoice", "Order", "CreditMemo"), name == "accountId" && row["isLatestVersion"] == false:
			row[name] = oneOf(g, accounts...)
		case name == o.Owner.Field && isOneOf(o.Name, "RatePlan", "RatePlanCharge"):
			delete(row, name)
		case f.Kind == catalog.ID, o.AlwaysSet(f), strings.HasPrefix(o.Name, "Usage") && name == "startDateTime":
		case o.Share != nil && name == o.Share.Amount, isOneOf(name, "paymentAmount", "appliedAmount"):
		default:
			delete(row, name)
		}
	}
}
