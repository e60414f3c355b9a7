package plan

import (
	"slices"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// connection plans a root list of the object or, with a parent and a relation, a nested one.
func (p *planner) connection(f *field, at location, o *catalog.Object, parent *Selection, under *catalog.Relation) *Link {
	arguments, sized := p.arguments(f), &List{}
	size, rows := p.size(at, sized, arguments), at
	rows.copies = at.copies.times(size)
	link := p.list(rows, o, parent, under, arguments, func(list *List) { list.First, list.Backward, list.Last = sized.First, sized.Backward, sized.Last })
	list := link.List
	if list.Scans {
		p.scans++
	} else {
		p.lists++
	}

	version := at.version
	if o.VersionOf == "" {
		at.version = versionOrNil(link.Node)
	}
	showsMore := p.page(f, at, link, rows.copies)
	list.WarnOfMore = size.asked != size.most && !showsMore
	list.WarnOfAmended = under != nil && under.Versions == catalog.OwnOrAllVersions && arguments["allVersions"] == nil &&
		firstOf(p.Policy.Member(under.From, catalog.AskLatest), p.Policy.Member(under.From, under.From.Version)) == nil
	if list.WarnOfAmended {
		parent.readVersion()
	}
	w := watcher{p, link, arguments, list.asked}
	w.watchEffect()
	w.watchVersions()
	w.watchInForce(version)
	p.finishList(link, parent)
	return link
}

// page plans what is selected of a connection, and reports whether that would show that more rows exist.
func (p *planner) page(f *field, at location, link *Link, rows copies) (showsMore bool) {
	list, name := link.List, link.Node.Object.Name
	p.addRows(rows)
	f.SelectionSet = p.each(f.SelectionSet, name+"Connection", at, func(f *field, at location) {
		switch f.Name {
		case "totalCount":
			list.WantsCount, showsMore = true, true
		case "aggregate":
			p.aggregate(f, at, link)
		case "pageInfo":
			list.WantsRows, list.WantsMore, showsMore = true, true, true
			f.SelectionSet = p.each(f.SelectionSet, "PageInfo", at, func(f *field, _ location) {
				list.WantsCursors = list.WantsCursors || f.Name == "startCursor" || f.Name == "endCursor"
				list.WantsHasNext = list.WantsHasNext || f.Name == "hasNextPage"
			})
		case "nodes":
			list.WantsRows, at.copies = true, rows
			f.SelectionSet = p.rowsOf(link.Node, f.SelectionSet, at)
		default:
			list.WantsRows, at.copies = true, rows
			f.SelectionSet = p.each(f.SelectionSet, name+"Edge", at, func(f *field, at location) {
				if f.Name == "node" {
					f.SelectionSet = p.rowsOf(link.Node, f.SelectionSet, at)
				} else {
					list.WantsCursors, list.WantsMore = true, true
				}
			})
		}
	})
	// With nothing else selected, the call still shows whether the list can be read.
	list.WantsRows = list.WantsRows || !list.WantsCount && list.aggregates == nil
	return showsMore || !list.WantsRows
}

// list plans which rows a list has, in what order, and how they are read. at has the copies of its rows.
// start sets what no argument says. Once it is known what is wanted of the rows, finishList must follow.
func (p *planner) list(at location, o *catalog.Object, parent *Selection, under *catalog.Relation, arguments map[string]any, start func(*List)) *Link {
	list := &List{Order: Order{Field: o.DefaultSort()}}
	start(list)
	rule, forbidden := p.Policy.List(o, p.join(list, parent, under, arguments))
	link := &Link{Path: at.path, Relation: under, Node: p.selection(o, under, rule.Check), List: list, Err: forbidden}
	if link.Err == nil {
		link.Err = p.readList(link, at, arguments, rule)
	}
	list.Strategy = strategyOf(list, under)
	list.Mixed = list.Mixed || link.Node.Checks&NotWithheld != 0
	list.Scans = !list.Order.Own && (list.Scan != nil || list.Strategy == Indexed || under == nil && list.Where != nil)
	list.Sealed = list.SecretOrder || !p.Policy.Staff() && (list.Strategy == Indexed || list.Scans && list.Mixed || list.Finds != nil)
	return link
}

// finishList has the rows, and their parent, read all that the gateway needs of them.
func (p *planner) finishList(link *Link, parent *Selection) {
	list, rows := link.List, link.Node
	// The lean selection leaves out the owner where the filter settles it. The other checks it in case of a forged cursor.
	lean := Select(rows.Object, 0)
	if lean.CustomName = rows.CustomName; list.Mixed {
		lean.Checks = rows.Checks
	}
	lean.readPredicate(list.Where)
	lean.readWatches(list.Watches)
	if list.Latest {
		lean.read(rows.Object.Latest)
	}
	for _, a := range list.Aggregates {
		lean.include(a.Rows)
	}
	lean.takeFromParent(parent, link.Relation)
	rows.include(lean)
	lean.read("id")
	list.Lean = lean

	held := list.Strategy.Indirect() || list.Order.Own || list.Ownerless != nil
	if held || list.WantsCursors || list.After != nil || list.Before != nil || list.Backward || list.Versions == catalog.AllVersions {
		rows.readSortKey(list.Order)
	}
	if list.Strategy.Indirect() {
		rows.readConditions(list.Conditions())
	}
	link.expandVia()
}

// expandVia lets two expansions in a row answer the link, where the catalog has them.
func (l *Link) expandVia() {
	if l.Relation == nil || l.Relation.Via == "" {
		return
	}
	first, second := l.Relation.Steps()
	l.via = &Selection{Object: first.To, ownLinks: []*Link{{Relation: second, Node: l.Node, List: l.List}}}
}

func (p *planner) readList(link *Link, at location, arguments map[string]any, rule access.ListRule) *problem.Error {
	list, o := link.List, link.Node.Object
	filter, badFilter := p.conditions(at, o, "filter", asObject(arguments["filter"]))
	scan, badScan := p.scan(at, o, asObject(arguments["scan"]))
	if err := firstOf(badFilter, badScan, p.order(at, link, asObject(arguments["sort"])), p.customObject(at, link.Node, arguments), p.rowsThatCount(at, link, arguments)); err != nil {
		return err
	}
	list.asked = both(scan, &Predicate{Conditions: filter})
	list.Mistakes = mistakes(o, append(slices.Clip(filter), scan.all()...))
	if link.filters() {
		// Zuora's cursors are tied to their filter, and stored ones of a nested list with activeOn have none for it.
		list.Hints = slices.DeleteFunc(appliedByZuora(o, list.Where.Required()), func(c Condition) bool {
			return link.Relation != nil && list.ActiveOn != "" && c.Field.Name == o.InForce.Start
		})
	}
	list.Filter, list.Scan = divide(link, filter, scan.pruned())
	list.Where, list.Finds = both(list.Scan, list.Where), list.Scan.finds()
	if err := p.narrow(link, at, rule); err != nil {
		return err
	}
	list.Digest = digest(link, filter, scan)
	if o.Source == catalog.ZOQL {
		list.Filter = WholeSeconds(list.Filter)
	}
	conditions, empty := list.Conditions(), list.matchesNothing()
	if o.FilterRequired && link.Relation == nil && len(conditions) == 0 && list.Finds == nil && !empty {
		return p.reject(at, "Zuora lists %s only with a filter. Give one, or reach these rows through their parent", o.Name)
	}
	if err := p.expressible(o, slices.DeleteFunc(slices.Clone(conditions), Condition.Impossible)); err != nil && !empty {
		return p.reject(at, "%v", err)
	}
	return p.cursors(at, link, arguments)
}

// rowsThatCount reads versions, activeOn and inEffect, and what a relation implies of them.
func (p *planner) rowsThatCount(at location, link *Link, arguments map[string]any) (denied *problem.Error) {
	list, o, under := link.List, link.Node.Object, link.Relation
	ask := func(question string, passes *Predicate) {
		list.Where, denied = both(list.Where, passes), firstOf(denied, p.Policy.Member(o, question))
	}
	var join catalog.Join
	if under != nil && under.Join != nil {
		join = *under.Join
	}
	switch latest := isEnum(arguments["versions"], "LATEST"); {
	case o.Latest != "" && (latest || join.Number != ""):
		list.Latest = true
		ask(catalog.AskLatest, nil)
	case latest:
		list.OfLatest = true
		ask(catalog.AskLatest, not(p.oldVersion(o)))
	}
	if under != nil && under.InForceToday {
		list.ActiveOn, list.GuessedToday = p.today(), p.ZoneGuessed
		ask(catalog.AskActiveOn, p.inForceToday(o, list.ActiveOn))
	} else if list.ActiveOn = p.optionalDay(at, arguments, "activeOn"); list.ActiveOn != "" {
		ask(catalog.AskActiveOn, inForce(o, o.InForce, list.ActiveOn))
	}
	switch wanted, given := arguments["inEffect"].(bool); {
	case o.Effect == nil:
	case given && wanted:
		list.InEffect = &wanted
		ask(catalog.AskInEffect, p.inEffect(o))
	case given:
		list.InEffect = &wanted
		ask(catalog.AskInEffect, not(p.inEffect(o)))
	case join.AppliesTarget(under):
		ask(catalog.AskInEffect, notVoid(o))
	}
	return denied
}

// narrow adds the filter on the caller's accounts, keeping only those that the caller's own filter allows.
func (p *planner) narrow(link *Link, at location, rule access.ListRule) *problem.Error {
	list := link.List
	list.Mixed = rule.Mixed
	if rule.Narrow == nil {
		return nil
	}
	excluded := func(owner *value.Cell) bool {
		return slices.ContainsFunc(list.Filter, func(c Condition) bool { return c.Field == rule.Narrow && !c.Matches(owner) })
	}
	all := slices.DeleteFunc(slices.Clone(p.Policy.Accounts()), func(id string) bool { return !zuora.FitsInList(id) })
	accounts := slices.DeleteFunc(slices.Clone(all), func(id string) bool { return excluded(value.FromText(id)) })
	if len(accounts) <= zuora.MaxIn {
		list.Narrowing, list.Mixed = &Condition{Field: rule.Narrow, Operator: zuora.IN, Values: accounts}, false
	} else if link.Relation == nil {
		return p.reject(at, "Zuora lists at most %d accounts at once, and yours are more. Filter on %s with in", zuora.MaxIn, rule.Narrow.Name)
	}
	if list.Narrowing != nil && link.Node.Object.Owner.Parents != nil && len(all) > 0 && !excluded(&value.Cell{}) {
		list.Ownerless = all
	}
	return nil
}
