package gatewaytest

import (
	"cmp"
	"maps"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// Books answers questions naively, straight from the tenant's rows and with none of the gateway's code.
type Books struct {
	Rows    map[*catalog.Object][]sandbox.Row
	ByID    map[*catalog.Object]map[any]sandbox.Row
	indexes map[column]map[any][]sandbox.Row
}

type column struct {
	object *catalog.Object
	name   string
}

// BooksOf reads every object as the tenant has it now.
func BooksOf(env *Env) Books {
	b := Books{Rows: map[*catalog.Object][]sandbox.Row{}, ByID: map[*catalog.Object]map[any]sandbox.Row{}}
	return b.Reread(env, catalog.Objects()...)
}

// Reread returns books in which the objects are as the tenant has them now.
func (b Books) Reread(env *Env, objects ...*catalog.Object) Books {
	b.Rows, b.ByID, b.indexes = maps.Clone(b.Rows), maps.Clone(b.ByID), map[column]map[any][]sandbox.Row{}
	for _, o := range objects {
		b.Rows[o], b.ByID[o] = env.Tenant.Rows(o.Name), map[any]sandbox.Row{}
		for _, row := range b.Rows[o] {
			b.ByID[o][row["id"]] = row
		}
	}
	return b
}

// Related returns the rows that a relation by id leads to.
func (b Books) Related(r *catalog.Relation, from sandbox.Row) []sandbox.Row {
	if !r.Many {
		if row := b.ByID[r.To][from[cmp.Or(r.Key, r.Name+"Id")]]; row != nil {
			return []sandbox.Row{row}
		}
		return nil
	}
	return b.Where(r.To, r.Key, from["id"])
}

// Where returns the rows that have the value in the field. Callers must not change the slice.
func (b Books) Where(o *catalog.Object, field string, value any) []sandbox.Row {
	index := b.indexes[column{o, field}]
	if index == nil {
		index = map[any][]sandbox.Row{}
		for _, row := range b.Rows[o] {
			index[row[field]] = append(index[row[field]], row)
		}
		b.indexes[column{o, field}] = index
	}
	return index[value]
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
