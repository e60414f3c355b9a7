package property

import (
	"slices"
	"strings"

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
	return books{gt.BooksOf(env), []string{gt.AccountID(env, sandbox.ShowcaseAccount), gt.AccountID(env, sandbox.LargeAccount)}}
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

func (s *scanPick) holds(row sandbox.Row) bool {
	return s == nil || !slices.ContainsFunc(s.all, func(c condition) bool { return !c.holds(row) }) &&
		(s.or == nil || slices.ContainsFunc(s.or, func(choice *scanPick) bool { return choice.holds(row) }))
}

// activeOn reports whether a charge, or one of a plan's charges, is in force on the day.
func (b books) activeOn(o *catalog.Object, row sandbox.Row, day string) bool {
	if o.Name == "RatePlan" {
		charges := o.Relation("ratePlanCharges")
		return slices.ContainsFunc(b.Related(charges, row), func(charge sandbox.Row) bool { return b.activeOn(charges.To, charge, day) })
	}
	start, begins := row["effectiveStartDate"].(string)
	end, ends := row["effectiveEndDate"].(string)
	return begins && start <= day && (!ends || day < end)
}

// draftOrUnreleased says what GATEWAY_CUSTOMER_HIDE=drafts,unreleased keeps from customers, in its own words and not the catalog's.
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
		if start >= "2099" {
			return true
		}
	}
	parent := o.Relation(map[string]string{
		"InvoiceItem": "invoice", "TaxationItem": "invoiceItem", "CreditMemoItem": "creditMemo", "DebitMemoItem": "debitMemo",
		"CreditTaxationItem": "creditMemoItem", "DebitTaxationItem": "debitMemoItem", "OrderLineItem": "order", "OrderAction": "order",
		"Fulfillment": "orderLineItem", "Ramp": "order", "ProductRatePlan": "product", "ProductRatePlanCharge": "productRatePlan",
		"ProductRatePlanChargeTier": "productRatePlanCharge", "ExternalProductRatePlan": "productRatePlan",
		"RatingDetail": "invoiceItem", "RatingResult": "invoiceItem", "ProcessedUsage": "invoiceItem",
		"Amendment": "subscription", "RatePlan": "subscription", "RatePlanCharge": "ratePlan", "RatePlanChargeTier": "ratePlanCharge",
	}[o.Name])
	return parent != nil && slices.ContainsFunc(b.Related(parent, row), func(above sandbox.Row) bool { return b.draftOrUnreleased(parent.To, above) })
}
