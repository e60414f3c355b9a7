package source

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// Narrowest returns the condition that keeps a list to the rows of the find with the fewest keys. It returns false if none has
// few enough for one call. A find that fails is passed over, since it would only have spared calls.
func (s *Session) Narrowest(ctx context.Context, finds []*plan.Find) (narrowest plan.Condition, found bool) {
	for _, f := range finds {
		keys, few := s.find(ctx, f)
		if few && (!found || len(keys) < len(narrowest.Values)) {
			narrowest, found = oneOf(f.On, keys), true
		}
	}
	return narrowest, found
}

func (s *Session) find(ctx context.Context, f *plan.Find) (keys []string, few bool) {
	q := Query{Need: plan.Need{Object: f.Object}.With(f.Key), Conditions: f.Conditions}
	if inner, found := s.Narrowest(ctx, f.Finds); found {
		q = q.Where(inner)
	} else if !f.Selective {
		return nil, false
	}
	if slices.ContainsFunc(q.Conditions, plan.Condition.Impossible) {
		return nil, true
	}
	records, err := AtOneMoment(s, func(m *Moment) Found { return All(m.drain(ctx, q, zuora.MaxPageSize, 1, nil)) }).Records()
	for _, record := range records {
		keys = append(keys, record.Text(f.Key))
	}
	keys = distinct(keys)
	slices.Sort(keys) // so that the filter stays the same when a related row is updated
	return keys, err == nil && len(groupKeys(q, keys)) <= 1
}
