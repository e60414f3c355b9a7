package plan

import (
	"slices"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// List is the arguments of a connection, and what is selected of it.
type List struct {
	Strategy Strategy
	// First is the size of the page. Backward takes it from the end.
	First    int
	Backward bool
	// Last, if set, cuts a forward page down to its end.
	Last          *int
	After, Before *cursor.Cursor
	Order         Order

	// Filter holds the conditions that go to Zuora. Range is kept out of them so that it can be read in parts.
	Filter []Condition
	Range  TimeRange
	// Scan is those of the caller's conditions that the gateway applies. Where adds what other arguments ask of it.
	Scan, Where *Predicate
	// Narrowing keeps the list to a customer's accounts.
	Narrowing *Condition
	// Latest leaves out superseded versions, and ActiveOn the rows not in force on that day.
	Latest   bool
	ActiveOn string
	// Versions says which of the parent's versions the list is of. It is never OwnOrAllVersions.
	Versions catalog.Versions
	// Mixed lists may hold rows that the caller may not read.
	Mixed bool

	// These say whether the reply shows rows, whether more follow, a cursor, and their count.
	WantsRows, WantsMore, WantsCursors, WantsCount bool
	// WantsHasNext says that the reply would show a short page for what it is.
	WantsHasNext bool
	// Sealed cursors may name a row that the caller may not read.
	Sealed bool
	// Digest identifies the rows and their order. A cursor is good only for the same Digest.
	Digest   uint64
	Watch    Watch
	Mistakes []Mistake
	// Lean selects just what tells whether a row is in the list. It is nil where nothing reads the list so.
	Lean *Selection
}

// Watch says what about a list would mislead the query's author.
type Watch uint8

// What can mislead.
const (
	// MoreRows is more rows, where nothing in the query would show them.
	MoreRows Watch = 1 << iota
	// SupersededRows is old versions among the rows.
	SupersededRows
	// AmendedParent is rows that lie under the parent's other versions.
	AmendedParent
	// RowsNotInForce is charges that have ended or not begun.
	RowsNotInForce
	// GuessedToday is a date that rests on a time zone which nobody set.
	GuessedToday
)

// Conditions returns all that Zuora is to filter on.
func (l *List) Conditions() []Condition {
	if l.Narrowing == nil {
		return l.Filter
	}
	return append(slices.Clip(l.Filter), *l.Narrowing)
}

// PostFiltered reports whether the gateway drops rows that Zuora gives, so that Zuora's word that more follow says nothing.
func (l *List) PostFiltered() bool { return l.Where != nil || l.Mixed }

// Scans reports whether the list may read many rows for each that it keeps, and so may end in a short page.
func (l *List) Scans() bool { return l.Scan != nil || l.Strategy == Indexed }

func (l *List) matchesNothing() bool {
	return slices.ContainsFunc(l.Conditions(), Condition.Impossible) || l.Scan.impossible()
}

// Enough returns how many rows answer the connection.
func (l *List) Enough() int {
	if l.WantsMore || l.First == 0 {
		return l.First + 1
	}
	return l.First
}

// lean leaves out the check of the owner where the filter settles it. Other reads make that check in case of a forged cursor.
func (l *Link) lean() *Selection {
	o := l.Node.Object
	lean := Select(o, 0, "id")
	if lean.CustomName = l.Node.CustomName; l.List.Mixed {
		lean.Checks = l.Node.Checks
	}
	lean.readPredicate(l.List.Where)
	if l.List.Latest {
		lean.read(o.Latest)
	} else if o.Latest != "" {
		lean.optional.add(o.Field(o.Latest))
	}
	return lean
}

// connection plans a root list of the object or, with a parent and a relation, a nested one.
func (p *planner) connection(f *field, at location, o *catalog.Object, parent *Selection, under *catalog.Relation) *Link {
	arguments := p.arguments(f)
	list := &List{Order: Order{Field: o.DefaultSort()}}
	size := p.size(at, list, arguments)
	rule, forbidden := p.Policy.List(o, p.coverage(list, parent, under, arguments))
	link := &Link{Path: at.path, Relation: under, Node: p.selection(o, under, rule.Check), List: list, Err: forbidden}
	if link.Err == nil {
		link.Err = p.readList(link, at, arguments, rule)
	}
	list.Strategy = strategyOf(list, under)
	list.Mixed = list.Mixed || link.Node.Checks&NotWithheld != 0
	list.Sealed = !p.Policy.Staff() && (list.Strategy == Indexed || list.Scan != nil && list.Mixed)
	if list.Scans() {
		p.scans++
	} else {
		p.lists++
	}

	version := at.version
	if o.InForce == nil {
		at.version = versionOrNil(link.Node)
	}
	showsMore := p.page(f, at, link, size)
	if size.asked != size.most && !showsMore {
		list.Watch |= MoreRows
	}
	p.watchInForce(link, version)
	list.readInto(link.Node)
	if list.WantsCount || list.Strategy == FromBound || list.Strategy == Indexed {
		list.Lean = link.lean()
	}
	if under != nil && under.Via != "" {
		first, second := under.Steps()
		link.via = &Selection{Object: first.To, ownLinks: []*Link{{Relation: second, Node: link.Node, List: list}}}
	}
	return link
}

// page plans what is selected of a connection, and reports whether that would show that more rows exist.
func (p *planner) page(f *field, at location, link *Link, size copies) (showsMore bool) {
	list, name := link.List, link.Node.Object.Name
	rows := at.copies.times(size)
	p.addRows(rows)
	f.SelectionSet = p.each(f.SelectionSet, name+"Connection", at, func(f *field, at location) {
		switch f.Name {
		case "totalCount":
			list.WantsCount, showsMore = true, true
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
	list.WantsRows = list.WantsRows || !list.WantsCount
	return showsMore
}

func (p *planner) readList(link *Link, at location, arguments map[string]any, rule access.ListRule) *problem.Error {
	list, o := link.List, link.Node.Object
	filter, badFilter := p.conditions(at, o, "filter", asObject(arguments["filter"]))
	scan, badScan := p.scan(at, o, "scan", asObject(arguments["scan"]), 0)
	if err := firstOf(badFilter, badScan, p.order(at, link, asObject(arguments["sort"])),
		p.customObject(at, link.Node, arguments), p.activeOn(at, link, arguments)); err != nil {
		return err
	}
	asked := append(slices.Clip(filter), scan.All()...)
	p.versions(link, arguments, asked)
	list.Mistakes = mistakes(o, asked)
	list.Filter, list.Scan = divide(link, filter, scan.pruned())
	if list.Where = list.Scan; list.ActiveOn != "" {
		list.Where = both(list.Where, InForce(o, o.InForce, list.ActiveOn))
	}
	if err := p.narrow(link, at, rule); err != nil {
		return err
	}
	list.Digest = digest(link, filter, scan)
	if o.Source == catalog.ZOQL {
		list.Filter = WholeSeconds(list.Filter)
	}
	conditions := list.Conditions()
	empty := list.matchesNothing()
	if o.FilterRequired && link.Relation == nil && len(conditions) == 0 && !empty {
		return p.reject(at, "Zuora lists %s only with a filter. Give one, or reach these rows through their parent", o.Name)
	}
	if err := p.expressible(o, conditions); err != nil && !empty {
		return p.reject(at, "%v", err)
	}
	return p.cursors(at, link, arguments)
}

// narrow adds the filter on the caller's accounts, keeping only those that the caller's own filter allows.
func (p *planner) narrow(link *Link, at location, rule access.ListRule) *problem.Error {
	list := link.List
	list.Mixed = rule.Mixed
	if rule.Narrow == nil {
		return nil
	}
	accounts := slices.DeleteFunc(slices.Clone(p.Policy.Accounts()), func(id string) bool {
		return !zuora.FitsInList(id) || slices.ContainsFunc(list.Filter, func(c Condition) bool {
			return c.Field == rule.Narrow && !c.Matches(value.FromText(id))
		})
	})
	if len(accounts) <= zuora.MaxIn {
		list.Narrowing, list.Mixed = &Condition{Field: rule.Narrow, Operator: zuora.IN, Values: accounts}, false
	} else if link.Relation == nil {
		return p.reject(at, "Zuora lists at most %d accounts at once, and yours are more. Filter on %s with in", zuora.MaxIn, rule.Narrow.Name)
	}
	return nil
}

// readInto adds to the selection what the gateway needs to pick and order the rows, and to make their cursors.
func (l *List) readInto(s *Selection) {
	indirect := l.Strategy.Indirect()
	if indirect || l.WantsCursors || l.After != nil || l.Before != nil || l.Backward || l.Versions == catalog.AllVersions {
		s.readSortKey(l.Order)
	}
	if indirect {
		s.readConditions(l.Conditions())
	}
	if l.Latest {
		s.read(s.Object.Latest)
	}
	s.readPredicate(l.Where)
}

func (s *Selection) readPredicate(p *Predicate) {
	if p == nil {
		return
	}
	s.readConditions(p.Conditions)
	for _, related := range p.Related {
		s.read("id")
		s.ownLinks = append(s.ownLinks, related.Link)
	}
	for _, choice := range p.Or {
		s.readPredicate(choice)
	}
	s.readPredicate(p.And)
}

func (s *Selection) readSortKey(order Order) {
	if s.read("id"); order.Field != nil {
		s.fields.add(order.Field)
	}
}

func (s *Selection) readConditions(conditions []Condition) {
	for _, c := range conditions {
		if c.Custom {
			s.readCustom(c.Field.Wire)
			s.testedCustom = append(s.testedCustom, strings.ToLower(c.Field.Wire))
		} else {
			s.fields.add(c.Field)
			s.Tested = append(s.Tested, c.Field)
		}
	}
}
