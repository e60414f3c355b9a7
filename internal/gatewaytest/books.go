package gatewaytest

import (
	"cmp"
	"maps"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// Books answers questions naively, straight from the tenant's rows and with none of the gateway's code.
type Books struct {
	Rows     map[*catalog.Object][]sandbox.Row
	ByID     map[*catalog.Object]map[any]sandbox.Row
	children map[*catalog.Relation]map[any][]sandbox.Row
}

// BooksOf reads every object as the tenant has it now.
func BooksOf(env *Env) Books {
	b := Books{Rows: map[*catalog.Object][]sandbox.Row{}, ByID: map[*catalog.Object]map[any]sandbox.Row{}}
	return b.Reread(env, catalog.Objects()...)
}

// Reread returns books in which the objects are as the tenant has them now.
func (b Books) Reread(env *Env, objects ...*catalog.Object) Books {
	b.Rows, b.ByID, b.children = maps.Clone(b.Rows), maps.Clone(b.ByID), map[*catalog.Relation]map[any][]sandbox.Row{}
	for _, o := range objects {
		b.Rows[o], b.ByID[o] = env.Tenant.Rows(o.Name), map[any]sandbox.Row{}
		for _, row := range b.Rows[o] {
			b.ByID[o][row["id"]] = row
		}
	}
	return b
}

// Related returns the rows that the relation leads to.
func (b Books) Related(r *catalog.Relation, from sandbox.Row) []sandbox.Row {
	if !r.Many {
		if row := b.ByID[r.To][from[cmp.Or(r.Key, r.Name+"Id")]]; row != nil {
			return []sandbox.Row{row}
		}
		return nil
	}
	if b.children[r] == nil {
		b.children[r] = map[any][]sandbox.Row{}
		for _, row := range b.Rows[r.To] {
			b.children[r][row[r.Key]] = append(b.children[r][row[r.Key]], row)
		}
	}
	return b.children[r][from["id"]]
}

// Owner returns the id of the row's account, or "".
func (b Books) Owner(o *catalog.Object, row sandbox.Row) string {
	if id, ok := row[o.Owner.Field].(string); ok {
		return id
	}
	for _, name := range o.Owner.Parents {
		if parents := b.Related(o.Relation(name), row); len(parents) > 0 {
			return b.Owner(o.Relation(name).To, parents[0])
		}
	}
	return ""
}
