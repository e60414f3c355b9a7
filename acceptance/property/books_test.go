package property

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/shopspring/decimal"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// books adds the accounts that random queries favour, since they have the most to show.
type books struct {
	gt.Books
	favoured []string
}

func booksOf(env *gt.Env) books {
	b := books{Books: gt.BooksOf(env)}
	for _, number := range []string{sandbox.ShowcaseAccount, sandbox.LargeAccount} {
		b.favoured = append(b.favoured, gt.IDsOf(b.where("Account", "accountNumber", number))...)
	}
	return b
}

func (c condition) holds(row sandbox.Row) bool {
	value := row[c.field.Name]
	if c.operator == "isNull" {
		return (value == nil) == c.values[0]
	}
	if value == nil {
		return c.operator == "ne" || c.operator == "notIn"
	}
	order := gt.CompareValues(c.field.Kind, value, c.values[0])
	switch c.operator {
	case "startsWith":
		return strings.HasPrefix(strings.ToLower(value.(string)), strings.ToLower(c.values[0].(string)))
	case "endsWith":
		return strings.HasSuffix(strings.ToLower(value.(string)), strings.ToLower(c.values[0].(string)))
	case "contains":
		return strings.Contains(strings.ToLower(value.(string)), strings.ToLower(c.values[0].(string)))
	case "in", "notIn":
		return (order == 0 || gt.CompareValues(c.field.Kind, value, c.values[1]) == 0) == (c.operator == "in")
	}
	return map[string]bool{"eq": order == 0, "ne": order != 0, "lt": order < 0, "lte": order <= 0, "gt": order > 0, "gte": order >= 0}[c.operator]
}

func allHold(conditions []condition, row sandbox.Row) bool {
	return !slices.ContainsFunc(conditions, func(c condition) bool { return !c.holds(row) })
}

// The rules below name objects and statuses in their own words, so that they cannot share a mistake with the catalog.

var zone = sync.OnceValue(func() *time.Location {
	location, _ := time.LoadLocation(sandbox.TimeZone)
	return location
})

func today() string { return time.Now().In(zone()).Format(time.DateOnly) }

func isOneOf(value any, texts ...string) bool {
	text, _ := value.(string)
	return slices.Contains(texts, text)
}

func (b books) where(object, field string, value any) []sandbox.Row {
	return b.Where(catalog.Named(object), field, value)
}

// follow returns the object's rows that have, in their field, the value of any of the rows' key. Each comes once.
func (b books) follow(rows []sandbox.Row, key, object, field string) (found []sandbox.Row) {
	seen := map[any]bool{nil: true}
	for _, row := range rows {
		if !seen[row[key]] {
			seen[row[key]], found = true, append(found, b.where(object, field, row[key])...)
		}
	}
	return found
}

func (b books) versions(subscriptions ...sandbox.Row) []sandbox.Row {
	return b.follow(subscriptions, "name", "ZuoraSubscription", "name")
}

func (b books) latest(subscriptions ...sandbox.Row) []sandbox.Row {
	return gt.RowsThat(b.versions(subscriptions...), func(row sandbox.Row) bool { return row["isLatestVersion"] != false })
}

// spansVersions reports whether the list is the same under every version of a subscription.
func spansVersions(r *catalog.Relation, allVersions bool) bool {
	return r != nil && r.From.Name == "ZuoraSubscription" &&
		(allVersions || isOneOf(r.Name, "versions", "currentCharges", "usages", "invoices", "creditMemos", "debitMemos", "orders", "prepaidBalances"))
}

// related returns the rows that any relation leads to, whoever asks.
func (b books) related(r *catalog.Relation, from sandbox.Row, allVersions bool) []sandbox.Row {
	switch id := from["id"]; r.From.Name + "." + r.Name {
	case "ZuoraSubscription.versions":
		return b.versions(from)
	case "ZuoraSubscription.latest":
		return b.latest(from)
	case "ZuoraSubscription.currentCharges":
		return b.currentCharges(b.latest(from)[0])
	case "ZuoraSubscription.invoices":
		return b.follow(b.follow(b.versions(from), "id", "InvoiceItem", "subscriptionId"), "invoiceId", "Invoice", "id")
	case "ZuoraSubscription.creditMemos":
		return b.follow(b.follow(b.versions(from), "id", "CreditMemoItem", "subscriptionId"), "creditMemoId", "CreditMemo", "id")
	case "ZuoraSubscription.debitMemos":
		return b.follow(b.follow(b.versions(from), "id", "DebitMemoItem", "subscriptionId"), "debitMemoId", "DebitMemo", "id")
	case "BillingRun.invoices":
		return b.where("Invoice", "sourceId", from["billingRunNumber"])
	case "PaymentRun.payments":
		return b.where("Payment", "sourceName", from["paymentRunNumber"])
	case "ZuoraSubscription.orders":
		return b.follow(b.versions(from), "orderId", "Order", "id")
	case "Ramp.subscription":
		return b.latest(b.where("ZuoraSubscription", "name", from["subscriptionNumbers"])...)
	case "Invoice.subscriptions":
		return b.latest(b.follow(b.where("InvoiceItem", "invoiceId", id), "subscriptionId", "ZuoraSubscription", "id")...)
	case "Order.subscriptions":
		return b.latest(b.follow(b.where("OrderAction", "orderId", id), "subscriptionId", "ZuoraSubscription", "id")...)
	case "Invoice.payments":
		return b.follow(b.applications("invoiceId", id), "paymentId", "Payment", "id")
	case "Payment.invoices":
		if failed(from) {
			return nil
		}
		return b.follow(b.applications("paymentId", id), "invoiceId", "Invoice", "id")
	}
	if spansVersions(r, allVersions) {
		return b.follow(b.versions(from), "id", r.To.Name, r.Key)
	}
	return b.Related(r, from)
}

// applications returns the rows, from both places, that set a payment against an invoice and were not all taken back.
func (b books) applications(key string, id any) []sandbox.Row {
	all := slices.Concat(b.where("PaymentApplication", key, id), b.where("InvoicePayment", key, id))
	return gt.RowsThat(all, func(one sandbox.Row) bool {
		var net decimal.Decimal
		for _, other := range all {
			if other["paymentId"] == one["paymentId"] && other["invoiceId"] == one["invoiceId"] {
				net = net.Add(number(other["applyAmount"])).Add(number(other["amount"]))
			}
		}
		return !net.IsZero()
	})
}

func number(value any) decimal.Decimal {
	if value == nil {
		return decimal.Zero
	}
	return decimal.RequireFromString(fmt.Sprint(value))
}

func failed(payment sandbox.Row) bool {
	return isOneOf(payment["status"], "Error", "Voided", "Canceled", "Cancelled", "Draft")
}

// currentCharges keeps those that end today with a term which is about to renew by itself.
func (b books) currentCharges(subscription sandbox.Row) []sandbox.Row {
	day := today()
	renews := subscription["status"] == "Active" && subscription["autoRenew"] == true && subscription["subscriptionEndDate"] == day
	return gt.RowsThat(b.where("RatePlanCharge", "subscriptionId", subscription["id"]), func(charge sandbox.Row) bool {
		start, begins := charge["effectiveStartDate"].(string)
		return b.activeOn(catalog.Named("RatePlanCharge"), charge, day) || renews && begins && start < day && charge["effectiveEndDate"] == day
	})
}

// ofTiers returns a charge's price, includedUnits or currency.
func (b books) ofTiers(charge sandbox.Row, name string) any {
	tiers := b.where("RatePlanChargeTier", "ratePlanChargeId", charge["id"])
	differs := func(tier sandbox.Row) bool { return name != "currency" || tier[name] != tiers[0][name] }
	if len(tiers) == 0 || slices.ContainsFunc(tiers[1:], differs) {
		return nil
	}
	return tiers[0][name]
}

// documents names the relations to what each object's rows are lines of.
var documents = map[string]string{
	"InvoiceItem": "invoice", "TaxationItem": "invoiceItem", "CreditMemoItem": "creditMemo", "DebitMemoItem": "debitMemo",
	"CreditTaxationItem": "creditMemoItem", "DebitTaxationItem": "debitMemoItem", "OrderLineItem": "order", "OrderAction": "order",
	"Fulfillment": "orderLineItem", "Ramp": "order", "RefundApplication": "refund", "RefundApplicationItem": "refundApplication",
	"RatingDetail": "invoiceItem creditMemoItem", "RatingResult": "invoiceItem", "ProcessedUsage": "invoiceItem",
	"Amendment": "subscription", "RatePlan": "subscription", "RatePlanCharge": "ratePlan", "RatePlanChargeTier": "ratePlanCharge",
	"ProductRatePlan": "product", "ProductRatePlanCharge": "productRatePlan",
	"ProductRatePlanChargeTier": "productRatePlanCharge", "ExternalProductRatePlan": "productRatePlan",
}

// anyAbove reports whether a row that one of the named relations leads to passes the test.
func (b books) anyAbove(o *catalog.Object, row sandbox.Row, relations string, test func(*catalog.Object, sandbox.Row) bool) bool {
	return slices.ContainsFunc(strings.Fields(relations), func(name string) bool {
		r := o.Relation(name)
		return slices.ContainsFunc(b.Related(r, row), func(above sandbox.Row) bool { return test(r.To, above) })
	})
}

// activeOn reports whether the row, or one of a subscribed plan's charges, is in force on the day.
func (b books) activeOn(o *catalog.Object, row sandbox.Row, day string) bool {
	if o.Name == "RatePlan" {
		charges := o.Relation("ratePlanCharges")
		return slices.ContainsFunc(b.Related(charges, row), func(charge sandbox.Row) bool { return b.activeOn(charges.To, charge, day) })
	}
	start, begins := row["effectiveStartDate"].(string)
	end, ends := row["effectiveEndDate"].(string)
	return begins && start <= day && (!ends || day < end)
}

// draftOrUnreleased says what GATEWAY_CUSTOMER_HIDE=drafts,unreleased keeps from customers.
func (b books) draftOrUnreleased(o *catalog.Object, row sandbox.Row) bool {
	switch start, _ := row["effectiveStartDate"].(string); o.Name {
	case "Invoice", "CreditMemo", "DebitMemo":
		return row["status"] != "Posted"
	case "Order":
		return row["status"] == "Draft" || row["status"] == "Cancelled"
	case "ZuoraSubscription", "Amendment", "Payment":
		if row["status"] == "Draft" {
			return true
		}
	case "Product", "ProductRatePlan":
		if start > today() {
			return true
		}
	}
	return b.anyAbove(o, row, documents[o.Name], b.draftOrUnreleased)
}
