package load_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/load"
	lt "zuora-graphql/resolvers/internal/loadertest"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora/catalog"
)

// show writes a reply briefly: a row as its fields in braces, a page as its rows in brackets, and an error as its code.
func show(value any, err error, selections ast.SelectionSet) string {
	if err != nil {
		return string(source.Problem(err).Code)
	}
	var parts []string
	for _, selection := range selections {
		f := selection.(*ast.Field)
		switch value := value.(type) {
		case answer.Page:
			if f.Name == "totalCount" {
				count, _ := value.TotalCount()
				parts = append(parts, fmt.Sprint(count))
			}
			for i := 0; f.Name == "nodes" && i < value.Len(); i++ {
				parts = append(parts, show(value.Row(i), nil, f.SelectionSet))
			}
		case answer.Row:
			if f.Name == "id" {
				cell, _ := value.Cell(catalog.Named(value.TypeName()).ID().Index)
				parts = append(parts, cell.Text())
				continue
			}
			inside, err := value.Field(f)
			if found, byKey := inside.([]answer.Found); byKey {
				inside, err = found[0].Row, found[0].Err
			}
			parts = append(parts, show(inside, err, f.SelectionSet))
		default:
			return "null"
		}
	}
	if _, isPage := value.(answer.Page); isPage {
		return "[" + strings.Join(parts, " ") + "]"
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func TestLinksShareCallsAndFailAlone(t *testing.T) {
	staff, customer := access.Caller{Staff: true}, access.Caller{AccountIDs: []string{"a0001"}}
	for name, c := range map[string]struct {
		query       string
		caller      access.Caller
		fail        func(string) error
		want, calls string
	}{
		"rows by key share a call": {
			`invoices(first: 3) { nodes { account { id } } }`, staff, nil, "[{{a0000}} {{a0000}} {{a0001}}]", "1 invoices; 1 accounts id",
		},
		"lists share a call": {
			`accounts(first: 2) { nodes { invoices { totalCount nodes { id } } } }`, staff, nil, "[{[2 {v0000} {v0001}]} {[2 {v0002} {v0003}]}]", "1 accounts; 1 invoices accountid",
		},
		"aliases share the longest page": {
			`a: invoices(first: 1) { nodes { id } } b: invoices(first: 2) { nodes { id } }`, staff, nil, "[{v0000}] [{v0000} {v0001}]", "1 invoices",
		},
		"a list that matches nothing is free": {`invoices(filter: {id: {in: []}}) { totalCount }`, staff, nil, "[0]", ""},
		"a missing row is null":               {`account(id: "nobody") { id }`, staff, nil, "null", "1 accounts id"},
		"a failure costs its own field": {
			`invoices(first: 1) { nodes { account { id } } }`, staff, lt.FailOn("accounts", lt.ErrDown), "[{UPSTREAM_UNAVAILABLE}]", "1 invoices; 1 accounts id",
		},
		"a customer's list is narrowed": {`invoices { nodes { id } }`, customer, nil, "[{v0002} {v0003}]", "1 invoices accountid"},
		"another's row is null":         {`invoice(id: "v0000") { id }`, customer, nil, "null", "1 invoices id"},
		"too many rows stop it all":     {`invoices(first: 8) { nodes { account { id } } }`, staff, nil, "COST_LIMIT_EXCEEDED", "1 invoices; 1 accounts id"},
	} {
		z := new(lt.Zuora).
			Put("Account", "a", 4, func(int) lt.Row { return lt.Row{} }).
			Put("Invoice", "v", 8, func(i int) lt.Row { return lt.Row{"accountid": lt.ID("a", i/2), "status": "Posted"} })
		z.Fail = c.fail
		policy := access.For(c.caller, nil)
		operation := lt.Plan(t, "{ "+c.query+" }", policy)
		loader := load.Loader{Tenant: source.NewTenant(z, source.Options{}), TimeZone: time.UTC, MaxRows: 10}
		result := loader.Load(t.Context(), operation, row.NewMemory(nil, 1<<20, time.UTC), policy, "")
		var got string
		if result.Stopped != nil {
			got = string(result.Stopped.Code)
		} else {
			got = show(result.Root, nil, operation.Fields)
			got = got[1 : len(got)-1]
		}
		assert.Equal(t, []string{c.want, c.calls}, []string{got, z.Calls()}, name)
	}
}
