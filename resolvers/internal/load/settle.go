package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// settle answers the links that the nodes' own expansions can, and leaves the rest to the wave.
func (r *request) settle(ctx context.Context, steps []*step, next *wave) {
	owners := r.checkExpansions(ctx, steps)
	for _, s := range steps {
		for _, link := range s.selection.Links {
			if link.Err != nil {
				continue
			}
			expandable := link.Expandable()
			for _, node := range s.nodes {
				e := edge{node, link}
				if err := checkCursorParent(e); err != nil {
					e.answer(nil, err)
				} else if !expandable || !r.fromExpansion(e, node.record, owners) {
					r.queue(e, next)
				}
			}
		}
	}
}

// checkExpansions finds, in one go, the owner of every expanded row that a checked link may show.
func (r *request) checkExpansions(ctx context.Context, steps []*step) verdicts {
	var records []*Record
	for _, s := range steps {
		for _, link := range s.selection.Links {
			if !link.Expandable() || !link.Node.Checked {
				continue
			}
			for _, node := range s.nodes {
				if x := node.record.expanded(link.Relation); x != nil {
					records = append(records, x.records...)
				}
			}
		}
	}
	return r.checkOwners(ctx, records)
}

// fromExpansion answers the edge from the parent's expansion, if that is provably right.
func (r *request) fromExpansion(e edge, parent *Record, owners verdicts) bool {
	relation := e.link.Relation
	x := parent.expanded(relation)
	if x == nil {
		return false
	}
	if x.unreadable {
		e.answer(nil, problem.New(problem.UpstreamError, "Zuora's value for %s.%s cannot be read.", relation.From.Name, relation.Name))
		return true
	}
	records := x.records
	if e.link.Node.Checked {
		var err error
		if records, err = owners.keep(records); err != nil {
			e.answer(nil, err)
			return true
		}
	}
	if !relation.Many {
		if len(records) > 0 {
			e.answer(r.spawn(records[0], e.link.Node), nil)
		}
		return true
	}

	whole := len(x.records) < parent.pageSize
	if relation.OnlyExpands() {
		rows := onlyExpansion(records, whole, e.link.List)
		if rows.truncated && parent.pageSize < zuora.MaxPageSize {
			return false
		}
		r.answerList(e, rows)
		return true
	}
	sorted, ok := provenPrefix(records, whole, e.link.List)
	if ok {
		r.answerList(e, runOf(sorted))
	}
	return ok
}

// provenPrefix returns the rows in the list's order, if they are sure to be the page that Zuora's own list would give.
func provenPrefix(records []*Record, whole bool, list *plan.List) ([]*Record, bool) {
	order := list.Order
	if !whole && (len(records) <= list.First || !order.OfExpansions()) {
		return nil, false
	}
	if len(records) < 2 {
		return records, true
	}
	// Where Zuora puts nulls is unknown.
	if slices.ContainsFunc(records, func(r *Record) bool { return r.cell(order.Field).Null() }) {
		return nil, false
	}
	sorted, wasSorted := sortRecords(records, order)
	// So is how it breaks ties when ascending, which matters once the next page comes from Zuora.
	if order.Ascending && len(sorted) > list.First && hasTie(sorted[:list.First+1], order) {
		return nil, false
	}
	return sorted, whole || wasSorted
}

// onlyExpansion pages through a relation that Zuora offers in no other way.
func onlyExpansion(records []*Record, whole bool, list *plan.List) run {
	sorted, wasSorted := sortRecords(records, list.Order)
	if list.After != nil {
		after := placeOf(list.After)
		sorted = slices.DeleteFunc(slices.Clone(sorted), func(r *Record) bool {
			return usualOrdering.compare(list.Order, r.place(list.Order), after) <= 0
		})
	}
	rows := runOf(sorted)
	rows.truncated = !whole && (len(sorted) <= list.First || !wasSorted)
	return rows
}
