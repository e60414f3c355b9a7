package load

import (
	"context"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// verdicts say which records are the caller's. A record that is not among them is not.
type verdicts map[*Record]verdict

type verdict struct {
	owned bool
	// err is why the owner could not be found.
	err error
}

// keep returns the caller's records. It fails rather than leave out a row that may be theirs.
func (v verdicts) keep(records []*Record) ([]*Record, error) {
	kept := make([]*Record, 0, len(records))
	for _, record := range records {
		if err := v[record].err; err != nil {
			return nil, err
		}
		if v[record].owned {
			kept = append(kept, record)
		}
	}
	return kept, nil
}

// visible returns the records that a checked need may show.
func (r *request) visible(ctx context.Context, need plan.Need, records []*Record) ([]*Record, error) {
	if !need.Selections[0].Checked {
		return records, nil
	}
	return r.checkOwners(ctx, records).keep(records)
}

// checkOwners is the one place that decides whose a row is. Each generation of parents that is not in hand costs one batch.
func (r *request) checkOwners(ctx context.Context, records []*Record) verdicts {
	if len(records) == 0 {
		return nil
	}
	result := make(verdicts, len(records))
	parents := map[*Record]*Record{}
	missing := map[*catalog.Relation][]*Record{}
	for _, record := range records {
		o := record.shape.Object
		if f := o.Field(o.Owner.Field); f != nil && !record.cell(f).Null() {
			result[record] = verdict{owned: r.policy.Owns(record.text(f))}
			continue
		}
		relation := owningParent(record)
		if relation == nil {
			continue
		}
		// Only for an object with no owner field is the expansion sure to hold the parent's own owner.
		if x := record.expanded(relation); x == nil || o.Owner.Field != "" {
			missing[relation] = append(missing[relation], record)
		} else if len(x.records) > 0 {
			parents[record] = x.records[0]
		}
	}

	for relation, children := range missing {
		keys := make([]string, len(children))
		for i, child := range children {
			keys[i] = child.text(relation.ForeignKey)
		}
		need := plan.Need{Object: relation.To, Selections: []*plan.Selection{plan.OwnerOf(relation.To)}}
		// A cache of its own, since a race for the request's would make the calls vary.
		for i, row := range r.rowsByKey(zuora.Aside(ctx), newRowCache(), keyedRead{keyKind{field: relation.To.ID()}, need}, keys) {
			if row.Data != nil {
				parents[children[i]] = row.Data
			} else {
				result[children[i]] = verdict{err: row.Error}
			}
		}
	}

	generation := make([]*Record, 0, len(parents))
	for _, record := range records {
		if parent := parents[record]; parent != nil {
			generation = append(generation, parent)
		}
	}
	above := r.checkOwners(ctx, generation)
	for record, parent := range parents {
		result[record] = above[parent]
	}
	return result
}

func owningParent(record *Record) *catalog.Relation {
	o := record.shape.Object
	for _, name := range o.Owner.Parents {
		if relation := o.Relation(name); record.text(relation.ForeignKey) != "" {
			return relation
		}
	}
	return nil
}
