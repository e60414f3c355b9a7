package plan

import (
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Find is a way to narrow a list by starting from its related rows, if Zuora finds few of them.
// It only spares rows: the condition is still applied to those that are left.
type Find struct {
	Object     *catalog.Object
	Conditions []Condition
	// Finds narrow the related rows in turn.
	Finds []*Find
	// The list's rows have, in their field On, the Key of a related row.
	Key, On *catalog.Field
	// Selective says that the Conditions alone are likely to leave few.
	Selective bool
}

// find returns nil where Zuora cannot find the relation's rows that pass, or where they are likely to be many.
func (p *planner) find(r *catalog.Relation, passes *Predicate) *Find {
	o := r.To
	f := &Find{Object: o, Conditions: appliedByZuora(o, passes.Required()), Finds: passes.finds(), Key: o.ID(), On: r.ForeignKey}
	f.Selective = slices.ContainsFunc(f.Conditions, selective)
	switch {
	case r.ForeignKey == nil, !o.HasRoots(), r.Versions == catalog.AllVersions, r.Versions == catalog.LatestVersion:
		return nil
	case r.ByNumber:
		f.Key = r.ForeignKey
	case r.Many:
		f.Key, f.On = r.ForeignKey, r.From.ID()
	}
	// A customer's search starts from their own rows, so that no other account's decide how it goes.
	rule, forbidden := p.Policy.List(o, nil)
	narrows := rule.Narrow == nil || o.Owner.Parents == nil && len(p.Policy.Accounts()) <= zuora.MaxIn
	if forbidden != nil || !narrows || !f.On.Is(catalog.Filter) || f.Finds == nil && !f.Selective {
		return nil
	}
	if rule.Narrow != nil {
		f.Conditions = append(f.Conditions, Condition{Field: rule.Narrow, Operator: zuora.IN, Values: p.Policy.Accounts()})
	}
	return f
}

// selective leaves out statuses, flags and nulls, which most often hold for many rows.
func selective(c Condition) bool {
	return len(c.Values) > 0 && c.Field.Values == nil && c.Field.Kind != catalog.Boolean
}

// finds returns those of the related conditions that every row which passes must meet.
func (p *Predicate) finds() (finds []*Find) {
	for ; p != nil; p = p.And {
		for _, related := range p.Related {
			if related.find != nil {
				finds = append(finds, related.find)
			}
		}
	}
	return finds
}
