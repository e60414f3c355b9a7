package gatewaytest

import (
	"cmp"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"time"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// CompareValues orders two values as the sample tenant does, with null lowest.
func CompareValues(kind catalog.Kind, a, b any) int {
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

// Sorted returns a copy of the rows in the field's order, with ties by id.
func Sorted(rows []sandbox.Row, by *catalog.Field, ascending bool) []sandbox.Row {
	rows = slices.SortedFunc(slices.Values(rows), func(a, b sandbox.Row) int {
		return cmp.Or(CompareValues(by.Kind, a[by.Name], b[by.Name]), strings.Compare(a["id"].(string), b["id"].(string)))
	})
	if !ascending {
		slices.Reverse(rows)
	}
	return rows
}

// InDefaultOrder returns the ids as a list with no sort gives them.
func InDefaultOrder(object string, rows []sandbox.Row) []string {
	return IDsOf(Sorted(rows, catalog.Named(object).DefaultSort(), false))
}

// RowsThat returns a copy of the rows to keep.
func RowsThat(rows []sandbox.Row, keep func(sandbox.Row) bool) []sandbox.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row sandbox.Row) bool { return !keep(row) })
}

// RowsUnder returns the object's rows whose key is the id of one of the parents.
func RowsUnder(env *Env, object, key string, parents ...sandbox.Row) []sandbox.Row {
	return RowsThat(env.Tenant.Rows(object), func(row sandbox.Row) bool {
		return slices.ContainsFunc(parents, func(parent sandbox.Row) bool { return parent["id"] == row[key] })
	})
}

// RowByID returns a row that must exist.
func RowByID(env *Env, object string, id any) sandbox.Row {
	return RowsWhere(env, object, "id", id)[0]
}

// PutChanged stores the row with the changes, and returns it.
func PutChanged(env *Env, object string, row, changes sandbox.Row) sandbox.Row {
	row = maps.Clone(row)
	maps.Copy(row, changes)
	env.Tenant.Put(object, row)
	return row
}

// RowsWhere returns the object's rows that have the value in the field.
func RowsWhere(env *Env, object, field string, value any) (rows []sandbox.Row) {
	for _, row := range env.Tenant.Rows(object) {
		if row[field] == value {
			rows = append(rows, row)
		}
	}
	return rows
}

// AccountID returns the id of the account with the number.
func AccountID(env *Env, number string) string {
	return RowsWhere(env, "Account", "accountNumber", number)[0]["id"].(string)
}

// IDsOf returns the rows' ids in order.
func IDsOf(rows []sandbox.Row) []string {
	ids := []string{}
	for _, row := range rows {
		ids = append(ids, row["id"].(string))
	}
	return ids
}

// PutRows adds rows whose ids are the prefix and a number, each older than the last, and returns the ids in the default order.
func PutRows(env *Env, object, prefix string, count int, fields func(i int) sandbox.Row) []string {
	rows := make([]sandbox.Row, count)
	for i := range rows {
		rows[i] = sandbox.Row{
			"id":          fmt.Sprintf("%s%05d", prefix, i),
			"updatedDate": time.Date(2026, 6, 1, 0, 0, -i, 0, time.UTC).Format(time.RFC3339),
		}
		for name, value := range fields(i) {
			rows[i][name] = value
		}
	}
	env.Tenant.Put(object, rows...)
	return IDsOf(rows)
}

// With gives every row of PutRows the same fields.
func With(fields sandbox.Row) func(int) sandbox.Row { return func(int) sandbox.Row { return fields } }
