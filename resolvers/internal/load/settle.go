package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// settle answers the links that the nodes' own expansions can, and leaves the rest to the wave.
func (l *lane) settle(ctx context.Context, steps []*step, next *wave) {
	checked := l.checkExpansions(ctx, steps)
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
				} else if !expandable || !l.fromExpansion(e, checked[link.Node.Checks]) {
					l.queue(e, next)
				}
			}
		}
	}
}

// allChecks is the highest value of plan.Checks.
const allChecks = plan.Owned | plan.NotWithheld

// checkExpansions decides, in one go, on every expanded row that a customer may be shown.
func (l *lane) checkExpansions(ctx context.Context, steps []*step) (checked [allChecks + 1]verdicts) {
	var records [allChecks + 1][]*Record
	for _, s := range steps {
		for _, link := range s.selection.Links {
			if !link.Expandable() || link.Node.Checks == 0 {
				continue
			}
			for _, node := range s.nodes {
				if x, _ := expansionFor(edge{node, link}); x != nil {
					records[link.Node.Checks] = append(records[link.Node.Checks], x.records...)
				}
			}
		}
	}
	for checks, group := range records {
		if group != nil {
			checked[checks] = l.check(ctx, group, plan.Checks(checks))
		}
	}
	return checked
}

// expansionFor returns the rows that the edge's own row holds for it, or nil, and whether they are all of them.
func expansionFor(e edge) (x *expansion, whole bool) {
	parent, relation := e.node.record, e.link.Relation
	first, second := relation.Steps()
	if first == nil {
		x = parent.expanded(relation)
		return x, x != nil && len(x.records) < parent.pageSize
	}
	between, whole := parent.wholeList(first)
	if !whole || parent.otherVersionsMatter(e.link.List.Versions) {
		return nil, false
	}
	x = &expansion{given: true}
	for _, record := range between {
		rows, whole := record.wholeList(second)
		if !whole {
			return nil, false
		}
		x.records = append(x.records, rows...)
	}
	return x, true
}

// fromExpansion answers the edge from its row's expansion, if that is provably right.
func (l *lane) fromExpansion(e edge, checked verdicts) bool {
	relation, list := e.link.Relation, e.link.List
	x, whole := expansionFor(e)
	// An expansion that was left out is no answer, where there is another way to get one.
	if x == nil || !x.given && !x.unreadable && !relation.OnlyExpands() {
		return false
	}
	records, err := x.records, error(nil)
	if x.unreadable {
		err = problem.New(problem.UpstreamError, "Zuora's value for %s.%s cannot be read.", relation.From.Name, relation.Name)
	} else if e.link.Node.Checks != 0 {
		records, err = checked.keep(records)
	}
	switch {
	case err != nil:
		e.answer(nil, err)
	case list != nil:
		return l.fromExpandedList(e, records, whole)
	case relation.Many:
		rows := make([]answer.Row, len(records))
		for i, record := range records {
			rows[i] = l.spawn(record, e.link.Node, e.node)
		}
		e.answer(rows, nil)
	case len(records) > 0:
		e.answer(l.spawn(records[0], e.link.Node, e.node), nil)
	}
	return true
}

func (l *lane) fromExpandedList(e edge, records []*Record, whole bool) bool {
	list, onlyWay := e.link.List, e.link.Relation.OnlyExpands()
	sorted, wasSorted := sortRecords(records, list.Order)
	marks, undecided, err := l.siftInHand(list, marksOf(sorted))
	if err != nil {
		e.answer(nil, err)
		return true
	}
	rows := pageInHand(marks, list, list.First)
	// A cut list keeps its first rows, so it can answer a page that ends before the cut.
	rows.counted = whole
	complete := whole || wasSorted && list.Order.NewestFirst() && !list.Backward && len(rows.rows) > list.First
	switch {
	case undecided != nil, !onlyWay && (!complete || !placesKnown(marks, list)):
		return false
	case onlyWay && !whole && (!complete || list.WantsCount) && e.node.record.pageSize < zuora.MaxPageSize:
		return false
	}
	rows.truncated = !complete
	l.answerList(e, rows)
	return true
}

// placesKnown reports whether the gateway's order is sure to be that of Zuora's own list, from which other pages will come.
func placesKnown(marks []mark, list *plan.List) bool {
	order := list.Order
	if len(marks) < 2 {
		return true
	}
	// Where Zuora puts nulls is unknown.
	if slices.ContainsFunc(marks, func(m mark) bool { return m.record.cell(order.Field).Null() }) {
		return false
	}
	// So is how it breaks ties when ascending, which matters once another page comes from Zuora.
	if !order.Ascending || len(marks) <= list.First {
		return true
	}
	if list.Backward {
		return !hasTie(marks[len(marks)-list.First-1:], order)
	}
	return !hasTie(marks[:list.First+1], order)
}

// indirect reports whether Zuora cannot list the relation's rows by their parent.
func indirect(r *catalog.Relation) bool { return r != nil && (r.Detour != nil || r.Join != nil) }
