package source

import (
	"context"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
)

// manyIDs is how many rows take enough calls by id to try a wider list.
const manyIDs = 3 * zuora.MaxIn

// Widely reads, through the object's twin, a list that is likely to hold the rows with so many ids: all rows of their accounts,
// or of the tenant. It returns them by id, or nil where reading by id would cost less. Any of them may still be missing.
func (s *Session) Widely(ctx context.Context, need plan.Need, ids int, accounts []string) map[string]*row.Record {
	o := need.Object
	if ids <= manyIDs || o.Twin == nil {
		return nil
	}
	q := Query{Need: need.With(o.ID())}
	if accounts = distinct(accounts); len(accounts) > 0 && len(accounts) <= apiOf(o.Twin.Object).limits.KeysPerCall && o.Owner.Field != "" {
		q.Parent = new(oneOf(o.Field(o.Owner.Field), accounts))
	} else if need.Checks() != 0 {
		return nil
	}
	q, usable := s.Twin(q)
	if !usable {
		return nil
	}
	records, err := AtOneMoment(s, func(m *Moment) Found { return All(m.drain(ctx, q, q.Limits().Rows, ids/zuora.MaxIn, nil)) }).Records()
	s.TwinFailed(ctx, q, err)
	byID := make(map[string]*row.Record, len(records))
	for _, record := range records {
		byID[sameKey(record.ID())] = record
	}
	return byID
}
