package plan

import (
	"slices"
	"sync"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// List is the arguments of a connection, and what is selected of it.
type List struct {
	// First is the size of the page. Backward takes it from the end.
	First    int
	Backward bool
	// Last, if set, cuts a forward page down to its end.
	Last          *int
	After, Before *cursor.Cursor
	Order         Order

	// Filter holds the conditions that go to Zuora, and Scan those that the gateway applies, if any.
	Filter []Test
	Scan   *Scan
	// Narrowing keeps the list to a customer's accounts.
	Narrowing *Test
	// Latest leaves out superseded versions, and ActiveOn the rows not in force on that day.
	Latest   bool
	ActiveOn string
	// Versions says which of the parent's versions the list is of. It is never OwnOrAllVersions.
	Versions catalog.Versions
	// Mixed lists may hold rows that the caller may not read.
	Mixed bool
	// Empty lists match nothing, and need no call.
	Empty bool

	// These say whether the reply shows rows, whether more follow, a cursor, and their count.
	WantsRows, WantsMore, WantsCursors, WantsCount bool
	// Sealed cursors may name a row that the caller may not read.
	Sealed bool
	// Digest identifies the rows and their order. A cursor is good only for the same Digest.
	Digest uint64
	Watch  Watch
	Doubts []Doubt

	leanOnce sync.Once
	lean     *Selection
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

// Tests returns all that Zuora is to filter on.
func (l *List) Tests() []Test {
	if l.Narrowing == nil {
		return l.Filter
	}
	return append(slices.Clip(l.Filter), *l.Narrowing)
}

// Sieved reports whether the gateway drops rows that Zuora gives, so that Zuora's word that more follow says nothing.
func (l *List) Sieved() bool { return l.Scan != nil || l.Mixed || l.ActiveOn != "" }

// Enough returns how many rows answer the connection.
func (l *List) Enough() int {
	if l.WantsMore || l.First == 0 {
		return l.First + 1
	}
	return l.First
}

// Lean returns a selection of just what tells whether a row is in the link's list.
func (l *Link) Lean() *Selection {
	l.List.leanOnce.Do(func() {
		lean := Select(l.Node.Object, l.Node.Checks, "id")
		lean.CustomName, lean.Aside = l.Node.CustomName, l.Node.Aside
		l.readInto(lean)
		if o := lean.Object; o.Latest != "" {
			lean.hints.add(o.Field(o.Latest))
		}
		l.List.lean = lean
	})
	return l.List.lean
}

// connection plans a root list of the object or, with a parent and a relation, a nested one.
func (p *planner) connection(f *field, at place, o *catalog.Object, parent *Selection, under *catalog.Relation) *Link {
	arguments := p.arguments(f)
	list := &List{Order: Order{Field: o.DefaultSort()}}
	size := p.size(at, list, arguments)
	rule, forbidden := p.Policy.List(o, p.coverage(list, parent, under, arguments))
	link := &Link{Path: at.path, Relation: under, Node: p.selection(at, o, under, rule.Check), List: list, Err: forbidden}
	if link.Err == nil {
		link.Err = p.readList(link, at, arguments, rule)
	}
	indirect := under != nil && (under.Detour != nil || under.Join != nil)
	if !p.Policy.Staff() && (rule.Mixed && under != nil || indirect || list.Versions != catalog.OwnVersion) {
		at.aside, link.Node.Aside = true, true
	}
	list.Mixed = list.Mixed || link.Node.Checks&NotWithheld != 0
	mayScan := indirect && o.Twin != nil
	list.Sealed = !p.Policy.Staff() && (mayScan || list.Scan != nil && list.Mixed)
	if list.Scan != nil || mayScan {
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
	link.readInto(link.Node)
	if under != nil && under.Via != "" {
		first, second := under.Steps()
		link.via = &Selection{Object: first.To, aids: []*Link{{Relation: second, Node: link.Node, List: list}}}
	}
	return link
}

// page plans what is selected of a connection, and reports whether that would show that more rows exist.
func (p *planner) page(f *field, at place, link *Link, size copies) (showsMore bool) {
	list, name := link.List, link.Node.Object.Name
	rows := at.copies.times(size)
	p.addRows(rows)
	f.SelectionSet = p.each(f.SelectionSet, name+"Connection", at, func(f *field, at place) {
		switch f.Name {
		case "totalCount":
			list.WantsCount, showsMore = true, true
		case "pageInfo":
			list.WantsRows, list.WantsMore, showsMore = true, true, true
			f.SelectionSet = p.each(f.SelectionSet, "PageInfo", at, func(f *field, _ place) {
				list.WantsCursors = list.WantsCursors || f.Name == "startCursor" || f.Name == "endCursor"
			})
		case "nodes":
			list.WantsRows, at.copies = true, rows
			f.SelectionSet = p.rowsOf(link.Node, f.SelectionSet, at)
		default:
			list.WantsRows, at.copies = true, rows
			f.SelectionSet = p.each(f.SelectionSet, name+"Edge", at, func(f *field, at place) {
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

func (p *planner) readList(link *Link, at place, arguments map[string]any, rule access.ListRule) *problem.Error {
	list, o := link.List, link.Node.Object
	filter, badFilter := p.tests(at, o, "filter", asObject(arguments["filter"]))
	scan, badScan := p.scan(at, o, "scan", asObject(arguments["scan"]), 0)
	if err := firstOf(badFilter, badScan, p.order(at, link, asObject(arguments["sort"])),
		p.customObject(at, link.Node, arguments), p.activeOn(at, link, arguments)); err != nil {
		return err
	}
	asked := append(slices.Clip(filter), scan.All()...)
	p.versions(link, arguments, asked)
	list.Doubts = doubts(o, asked)
	list.Filter, list.Scan = divide(link, filter, scan)
	if err := p.narrow(link, at, rule); err != nil {
		return err
	}
	list.Digest = digest(link, filter, scan)
	if o.Source == catalog.ZOQL {
		list.Filter = WholeSeconds(list.Filter)
	}
	tests := list.Tests()
	list.Empty = slices.ContainsFunc(tests, Test.Impossible) || list.Scan.impossible()
	if o.FilterRequired && link.Relation == nil && len(tests) == 0 && !list.Empty {
		return p.reject(at, "Zuora lists %s only with a filter. Give one, or reach these rows through their parent", o.Name)
	}
	if err := p.expressible(o, tests); err != nil && !list.Empty {
		return p.reject(at, "%v", err)
	}
	return p.cursors(at, link, arguments)
}

// narrow adds the filter on the caller's accounts, keeping only those that the caller's own filter allows.
func (p *planner) narrow(link *Link, at place, rule access.ListRule) *problem.Error {
	list := link.List
	list.Mixed = rule.Mixed
	if rule.Narrow == nil {
		return nil
	}
	accounts := slices.DeleteFunc(slices.Clone(p.Policy.Accounts()), func(id string) bool {
		return !zuora.FitsInList(id) || slices.ContainsFunc(list.Filter, func(t Test) bool {
			return t.Field == rule.Narrow && !t.Matches(value.FromText(id))
		})
	})
	if len(accounts) <= zuora.MaxIn {
		list.Narrowing, list.Mixed = &Test{Field: rule.Narrow, Operator: zuora.IN, Values: accounts}, false
	} else if link.Relation == nil {
		return p.reject(at, "Zuora lists at most %d accounts at once, and yours are more. Filter on %s with in", zuora.MaxIn, rule.Narrow.Name)
	}
	return nil
}

// readInto adds to the selection what the gateway needs to pick, order and mark the link's rows.
func (l *Link) readInto(s *Selection) {
	l.List.readInto(s)
	if r := l.Relation; r != nil && (r.Detour != nil || r.Join != nil) {
		s.readPlace(l.List.Order)
		s.readTests(l.List.Tests())
	}
}

func (l *List) readInto(s *Selection) {
	o := s.Object
	if l.WantsCursors || l.After != nil || l.Before != nil || l.Backward || l.Versions == catalog.AllVersions {
		s.readPlace(l.Order)
	}
	s.readTests(l.Scan.All())
	if l.Latest {
		s.read(o.Latest)
	}
	if l.ActiveOn == "" {
		return
	}
	s.read(o.InForce.Start, o.InForce.End)
	if r := o.Relation(o.InForce.AnyOf); r != nil {
		s.read("id")
		s.aids = append(s.aids, &Link{Relation: r, Node: InForceOf(r.To), List: &List{Order: Order{Field: r.To.DefaultSort()}, ActiveOn: l.ActiveOn}})
	}
}

// InForceOf returns a selection of just the dates between which a row is in force.
func InForceOf(o *catalog.Object) *Selection { return Select(o, 0, o.InForce.Start, o.InForce.End) }

func (s *Selection) readPlace(order Order) {
	if s.read("id"); order.Field != nil {
		s.fields.add(order.Field)
	}
}

func (s *Selection) readTests(tests []Test) {
	for _, t := range tests {
		if t.Custom {
			s.readCustom(t.Field.Wire)
		} else {
			s.fields.add(t.Field)
			s.Tested = append(s.Tested, t.Field)
		}
	}
}
