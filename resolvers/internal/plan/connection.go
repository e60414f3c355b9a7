package plan

import (
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/zuora/catalog"
)

// connection plans a root list of the object or, with a parent and a relation, a nested one.
func (p *planner) connection(f *field, at location, o *catalog.Object, parent *Selection, under *catalog.Relation) *Link {
	arguments, rows := p.arguments(f), at
	paging, size := p.size(at, arguments)
	rows.copies = at.copies.times(size)
	rows.reach = at.reach.Along(under)
	link := p.list(rows, listSpec{object: o, parent: parent, under: under, arguments: arguments, paging: paging})
	if link.List.Scans {
		p.scans++
	} else {
		p.lists++
	}

	version := at.version
	at.reach, at.version = rows.reach, versionAbove(link.Node, version)
	wants, showsMore := p.page(f, at, o, rows.copies, func(set ast.SelectionSet, at location) ast.SelectionSet { return p.rowsOf(link.Node, set, at) })
	p.judgePicks(link.Node)
	link.List.Cautions = p.cautions(at, link, arguments, &wants, size.asked != size.most && !showsMore)
	p.readWatches(link, parent, version)
	link.read(wants, parent)
	return link
}

// page plans what is selected of a connection, with planRow for its nodes. showsMore says whether that would show that more rows exist.
func (p *planner) page(f *field, at location, o *catalog.Object, copies copies, planRow func(ast.SelectionSet, location) ast.SelectionSet) (wants Wants, showsMore bool) {
	name := o.Name
	p.addRows(copies)
	f.SelectionSet = p.each(f.SelectionSet, name+"Connection", at, func(f *field, at location) {
		switch f.Name {
		case "totalCount":
			wants.Count, showsMore = true, true
		case "aggregate":
			wants.addAggregate(&f.Field, p.aggregate(f, at, o))
		case "pageInfo":
			wants.Rows, wants.More, showsMore = true, true, true
			f.SelectionSet = p.each(f.SelectionSet, "PageInfo", at, func(f *field, _ location) {
				wants.Cursors = wants.Cursors || f.Name == "startCursor" || f.Name == "endCursor"
				wants.HasNext = wants.HasNext || f.Name == "hasNextPage"
			})
		case "nodes":
			wants.Rows, at.copies = true, copies
			f.SelectionSet = planRow(f.SelectionSet, at)
		default:
			wants.Rows, at.copies = true, copies
			f.SelectionSet = p.each(f.SelectionSet, name+"Edge", at, func(f *field, at location) {
				if f.Name == "node" {
					f.SelectionSet = planRow(f.SelectionSet, at)
				} else {
					wants.Cursors, wants.More = true, true
				}
			})
		}
	})
	// With nothing else selected, the call still shows whether the list can be read.
	wants.Rows = wants.Rows || !wants.Count && wants.byField == nil
	return wants, showsMore || !wants.Rows
}

// read has the link's rows, and their parent, read all that it takes to give what is wanted of the list.
func (l *Link) read(wants Wants, parent *Selection) {
	list, rows := l.List, l.Node
	// The lean selection leaves out the owner where the filter settles it. The other checks it in case of a forged cursor.
	lean := Select(rows.Object, NoCheck)
	lean.CustomName = rows.CustomName
	if list.Conditions.Mixed {
		lean.Checks = rows.Checks
	}
	lean.readPredicate(list.Conditions.Where)
	if list.Scope.Latest {
		lean.read(rows.Object.Latest)
	}
	for _, a := range wants.Aggregates {
		lean.include(a.Rows)
	}
	lean.takeFromParent(parent, l.Relation)
	rows.include(lean)
	lean.read("id")
	list.Wants, list.Lean = wants, lean

	sortedHere := list.Route.Indirect || list.Order.Own || list.Conditions.Ownerless != nil || list.Scope.Versions == catalog.AllVersions
	usesCursors := wants.Cursors || list.Paging.After != nil || list.Paging.Before != nil || list.Paging.Backward
	if sortedHere || usesCursors {
		rows.readSortKey(list.Order)
	}
	if list.Route.Indirect {
		rows.readConditions(list.Conditions.All())
	}
	l.expandVia()
}

// expandVia lets two expansions in a row answer the link, where the catalog has them.
func (l *Link) expandVia() {
	if l.Relation == nil || l.Relation.Via == "" {
		return
	}
	first, second := l.Relation.Steps()
	l.via = &Selection{Object: first.To, ownLinks: []*Link{{Relation: second, Node: l.Node, List: l.List}}}
}
