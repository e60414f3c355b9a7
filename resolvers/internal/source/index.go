package source

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora/catalog"
)

// Index is the rows of a relation whose key only ZOQL filters on, with the few fields that ZOQL has.
type Index struct {
	// Rows follow the parents' All.
	Rows [][]*row.Record
	// Exact says that they have all that was needed, and pass all the conditions. Otherwise they may be too many, and have only their ids.
	Exact bool
}

// Index asks the relation's twin for the parents' rows. It returns nil where they have to be scanned for.
func (m *Moment) Index(ctx context.Context, need plan.Need, conditions []plan.Condition, parents *Parents) (*Index, error) {
	o := need.Object
	if o.Twin == nil {
		return nil, nil
	}
	known := slices.DeleteFunc(slices.Clone(conditions), func(c plan.Condition) bool { return c.Field.Custom() || !o.Twin.Has(c.Field) })
	index := &Index{Rows: make([][]*row.Record, len(parents.All)), Exact: len(known) == len(conditions) && inTwin(need)}
	if !index.Exact {
		need = plan.Need{Object: o}
	}
	need = need.With(parents.key)
	for _, c := range known {
		need = need.With(c.Field)
	}
	// ZOQL has no parentheses, so a list of values would repeat every parent.
	ranges := slices.DeleteFunc(slices.Clone(known), func(c plan.Condition) bool {
		_, same := inZOQL(o.Twin, c)
		return len(c.Values) != 1 || !same
	})
	q, usable := m.session.Twin(Query{Need: need, Conditions: append(ranges, oneOf(parents.key, keysOf(parents.All)))})
	if !usable {
		return nil, nil
	}
	records, err := m.drain(ctx, q, q.Limits().Rows, max(1, schedule.Share(ctx)/2), nil)
	if errors.Is(err, errTooLong) || inexpressible(err) || m.session.TwinFailed(ctx, q, err) {
		return nil, nil
	}
	if err == nil {
		records, err = matching(records, known)
	}
	parentOf := parents.Router(parents.All)
	for _, record := range records {
		i := parentOf(record)
		// A tenant might pass over a filter that it does not support.
		if i < 0 || record.Text(parents.key) != "" && !parents.Holds(parents.All[i], record) {
			return nil, nil
		}
		index.Rows[i] = append(index.Rows[i], record)
	}
	return index, err
}

// Within narrows the query as far as Object Query can towards the rows of a parent whose key it cannot filter on.
// The name is the same for parents whose rows lie in the same list.
func (ps *Parents) Within(q Query, p *Parent) (_ Query, name string) {
	q.Need = q.Need.With(ps.key)
	keys := whereToLook(ps.relation, p)
	if len(keys) == 0 {
		return q, ""
	}
	q.Parent = new(oneOf(ps.relation.To.Field(ps.relation.Detour.Within), keys))
	return q, strings.Join(keys, ",")
}

func whereToLook(relation *catalog.Relation, p *Parent) (keys []string) {
	versions := p.versions
	if versions == nil {
		versions = []*row.Record{p.Record}
	}
	for _, version := range versions {
		for _, name := range relation.Detour.From {
			keys = append(keys, version.Named(name))
		}
	}
	return distinct(keys)
}

// matching applies a filter to records that Zuora gave without it.
func matching(records []*row.Record, conditions []plan.Condition) (kept []*row.Record, err error) {
	for _, record := range records {
		var unreadable error
		fails := slices.ContainsFunc(conditions, func(c plan.Condition) bool {
			cell, err := record.Value(c.Field)
			unreadable = cmp.Or(unreadable, err)
			return err == nil && !c.Matches(cell)
		})
		if !fails && unreadable != nil {
			return nil, unreadable
		}
		if !fails {
			kept = append(kept, record)
		}
	}
	return kept, nil
}
