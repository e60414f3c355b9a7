package source

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Ownerless returns the query's rows that name no account, and whose parent is of one of these.
// A filter on the accounts misses them. Most tenants have none, which one call shows.
func (m *Moment) Ownerless(ctx context.Context, q Query, accounts []string) ([]*row.Record, error) {
	o := q.Need.Object
	if o.Owner.Parents == nil {
		return nil, nil
	}
	q.Narrowing, q.Found = nil, nil
	q = q.And(plan.Condition{Field: o.Field(o.Owner.Field), Operator: zuora.EQ})
	probe, err := m.Open(Query{Need: plan.Need{Object: o}, Conditions: q.Conditions}, cursor.Token{}).Read(ctx, 1)
	if err != nil || len(probe.Records) == 0 {
		return nil, err
	}
	parent := o.Relation(o.Owner.Parents[0])
	ids, err := m.idsOwned(ctx, parent.To, accounts)
	if err != nil {
		return nil, err
	}
	if key := parent.ForeignKey; !key.Is(catalog.Filter) {
		q.Need = q.Need.With(key)
		all, err := m.drain(ctx, q, zuora.MaxPageSize, anyCalls, nil)
		return slices.DeleteFunc(all, func(record *row.Record) bool { return !slices.Contains(ids, record.Text(key)) }), err
	}
	return m.ByKey(ctx, q, parent.ForeignKey, ids).Of(ids...)
}

func (m *Moment) idsOwned(ctx context.Context, o *catalog.Object, accounts []string) ([]string, error) {
	q := Query{Need: plan.Need{Object: o}.With(o.ID())}
	named, err := m.ByKey(ctx, q, o.Field(o.Owner.Field), accounts).Of(accounts...)
	if err != nil {
		return nil, err
	}
	ownerless, err := m.Ownerless(ctx, q, accounts)
	return row.IDs(append(named, ownerless...)), err
}
