package acceptance

import (
	"cmp"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// books answers questions naively, straight from the tenant's rows and with none of the gateway's code.
type books struct {
	rows     map[*catalog.Object][]sandbox.Row
	byID     map[*catalog.Object]map[any]sandbox.Row
	children map[*catalog.Relation]map[any][]sandbox.Row
	favoured []string
}

func booksOf(env *gatewaytest.Env) books {
	b := books{
		rows:     map[*catalog.Object][]sandbox.Row{},
		byID:     map[*catalog.Object]map[any]sandbox.Row{},
		favoured: []string{accountID(env, sandbox.ShowcaseAccount), accountID(env, sandbox.LargeAccount)},
	}
	return b.reread(env, catalog.Objects()...)
}

// reread returns books in which the objects are as the tenant has them now.
func (b books) reread(env *gatewaytest.Env, objects ...*catalog.Object) books {
	b.rows, b.byID, b.children = maps.Clone(b.rows), maps.Clone(b.byID), map[*catalog.Relation]map[any][]sandbox.Row{}
	for _, o := range objects {
		b.rows[o], b.byID[o] = env.Tenant.Rows(o.Name), map[any]sandbox.Row{}
		for _, row := range b.rows[o] {
			b.byID[o][row["id"]] = row
		}
	}
	return b
}

func (b books) related(r *catalog.Relation, from sandbox.Row) []sandbox.Row {
	if !r.Many {
		if row := b.byID[r.To][from[cmp.Or(r.Key, r.Name+"Id")]]; row != nil {
			return []sandbox.Row{row}
		}
		return nil
	}
	if b.children[r] == nil {
		b.children[r] = map[any][]sandbox.Row{}
		for _, row := range b.rows[r.To] {
			b.children[r][row[r.Key]] = append(b.children[r][row[r.Key]], row)
		}
	}
	return b.children[r][from["id"]]
}

// owner returns the id of the row's account, or "".
func (b books) owner(o *catalog.Object, row sandbox.Row) string {
	if id, ok := row[o.Owner.Field].(string); ok {
		return id
	}
	for _, name := range o.Owner.Parents {
		if parents := b.related(o.Relation(name), row); len(parents) > 0 {
			return b.owner(o.Relation(name).To, parents[0])
		}
	}
	return ""
}

func compareValues(kind catalog.Kind, a, b any) int {
	switch {
	case a == b:
		return 0
	case a == nil:
		return -1
	case b == nil:
		return 1
	case kind == catalog.Decimal || kind == catalog.Int:
		x, _ := new(big.Rat).SetString(fmt.Sprint(a))
		y, _ := new(big.Rat).SetString(fmt.Sprint(b))
		return x.Cmp(y)
	case kind == catalog.DateTime:
		x, _ := time.Parse(time.RFC3339, a.(string))
		y, _ := time.Parse(time.RFC3339, b.(string))
		return x.Compare(y)
	}
	return strings.Compare(strings.ToLower(fmt.Sprint(a)), strings.ToLower(fmt.Sprint(b)))
}

func (c condition) holds(row sandbox.Row) bool {
	value := row[c.field.Name]
	if c.operator == "isNull" {
		return (value == nil) == c.values[0]
	}
	if value == nil {
		return c.operator == "ne" || c.operator == "notIn"
	}
	order := compareValues(c.field.Kind, value, c.values[0])
	switch c.operator {
	case "startsWith":
		return strings.HasPrefix(strings.ToLower(value.(string)), strings.ToLower(c.values[0].(string)))
	case "endsWith":
		return strings.HasSuffix(strings.ToLower(value.(string)), strings.ToLower(c.values[0].(string)))
	case "contains":
		return strings.Contains(strings.ToLower(value.(string)), strings.ToLower(c.values[0].(string)))
	case "in", "notIn":
		return (order == 0 || compareValues(c.field.Kind, value, c.values[1]) == 0) == (c.operator == "in")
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
		return slices.ContainsFunc(b.related(charges, row), func(charge sandbox.Row) bool { return b.activeOn(charges.To, charge, day) })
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
		return row["status"] == "Draft"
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
	}[o.Name])
	return parent != nil && slices.ContainsFunc(b.related(parent, row), func(above sandbox.Row) bool { return b.draftOrUnreleased(parent.To, above) })
}

func sorted(rows []sandbox.Row, by *catalog.Field, ascending bool) []sandbox.Row {
	rows = slices.SortedFunc(slices.Values(rows), func(a, b sandbox.Row) int {
		return cmp.Or(compareValues(by.Kind, a[by.Name], b[by.Name]), strings.Compare(a["id"].(string), b["id"].(string)))
	})
	if !ascending {
		slices.Reverse(rows)
	}
	return rows
}

func inDefaultOrder(object string, rows []sandbox.Row) []string {
	return idsOf(sorted(rows, catalog.Named(object).DefaultSort(), false))
}
