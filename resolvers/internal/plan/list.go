package plan

import (
	"slices"
	"strconv"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// List is the arguments of a connection.
type List struct {
	First int
	After *cursor.Cursor
	Order Order
	// Filter is the caller's, for Zuora. Scan is the caller's, for the gateway.
	Filter, Scan []Test
	// Narrowing keeps the list to a customer's accounts.
	Narrowing *Test
	// Mixed lists may hold rows that the caller may not read.
	Mixed bool
	// Empty lists match nothing, and need no call.
	Empty bool
	// Cursors is set when the reply shows a cursor.
	Cursors bool
	// Digest identifies the rows and their order. A cursor is good only for the same Digest.
	Digest uint64
}

// Order is a list's sort. Ties go by id, in the same direction.
type Order struct {
	// Field is nil where the source has an order of its own.
	Field     *catalog.Field
	Ascending bool
}

// String returns the order as a value of sort[].
func (o Order) String() string {
	if o.Field == nil {
		return ""
	}
	if o.Ascending {
		return o.Field.Param + ".ASC"
	}
	return o.Field.Param + ".DESC"
}

// OfExpansions reports whether expanded lists come in this order.
func (o Order) OfExpansions() bool {
	return o.Field != nil && o.Field.Name == "updatedDate" && !o.Ascending
}

// Known reports whether the gateway can sort as Zuora does. Zuora's collation of text is unknown.
func (o Order) Known() bool {
	return o.Field != nil && (o.Field.Kind.Ordered() || o.Field.Name == "id")
}

// connection plans a root list of the object or, with a relation, a nested one.
func (p *planner) connection(f *field, at place, o *catalog.Object, under *catalog.Relation) *Link {
	rule, forbidden := p.Policy.List(o, under)
	arguments := p.arguments(f)
	list := &List{First: p.first(at, arguments["first"])}
	link := &Link{Path: at.path, Relation: under, Node: &Selection{Object: o, Checked: rule.Check}, List: list, Err: forbidden}
	if link.Err == nil {
		link.Err = p.readList(link, at, arguments, rule)
	}
	if len(list.Scan) > 0 {
		p.scans++
	}

	rows := times(at.copies, list.First)
	p.addRows(rows)
	f.SelectionSet = p.each(f.SelectionSet, o.Name+"Connection", at, func(f *field, at place) {
		if f.Name != "pageInfo" {
			at.copies = rows
		}
		if f.Name == "nodes" {
			f.SelectionSet = p.rowsOf(link.Node, f.SelectionSet, at)
			return
		}
		f.SelectionSet = p.each(f.SelectionSet, f.Definition.Type.Name(), at, func(f *field, at place) {
			switch f.Name {
			case "node":
				f.SelectionSet = p.rowsOf(link.Node, f.SelectionSet, at)
			case "cursor", "startCursor", "endCursor":
				list.Cursors = true
			}
		})
	})
	return link
}

func (p *planner) first(at place, input any) int {
	if input == nil {
		return catalog.DefaultFirst
	}
	text, _ := value.Parse(catalog.Int, input)
	first, err := strconv.Atoi(text)
	if err != nil || first < 0 || first > catalog.MaxFirst {
		_ = p.reject(at, "first must be from 0 to %d. For more rows, page with after", catalog.MaxFirst)
		return 0
	}
	return first
}

func (p *planner) readList(link *Link, at place, arguments map[string]any, rule access.ListRule) *problem.Error {
	list, o := link.List, link.Node.Object
	var badFilter, badScan *problem.Error
	list.Filter, badFilter = p.tests(at, o, "filter", arguments["filter"])
	list.Scan, badScan = p.tests(at, o, "scan", arguments["scan"])
	if err := firstOf(firstOf(badFilter, badScan), p.order(at, list, o, asObject(arguments["sort"]))); err != nil {
		return err
	}
	if err := p.narrow(link, at, rule); err != nil {
		return err
	}
	tests := list.Tests()
	list.Empty = slices.ContainsFunc(tests, Test.impossible) || slices.ContainsFunc(list.Scan, Test.impossible)
	if o.FilterRequired && link.Relation == nil && len(tests) == 0 {
		return p.reject(at, "Zuora lists %s only with a filter. Give one, or reach these rows through their parent", o.Name)
	}
	if err := p.expressible(o, tests); err != nil && !list.Empty {
		return p.reject(at, "%v", err)
	}
	list.Digest = digest(link)
	return p.after(at, list, arguments["after"])
}

func (p *planner) order(at place, list *List, o *catalog.Object, sort map[string]any) *problem.Error {
	list.Order = Order{Field: o.DefaultSort()}
	if sort == nil {
		return nil
	}
	for _, f := range o.FieldsWith(catalog.Sort) {
		if isEnum(sort["field"], f.EnumName()) {
			list.Order = Order{Field: f, Ascending: !isEnum(sort["direction"], "DESC")}
			return p.Policy.Field(o, f)
		}
	}
	return p.reject(at, "sort.field must be a value of %sSortField", o.Name)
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

// Tests returns all that Zuora is to filter on.
func (l *List) Tests() []Test {
	if l.Narrowing == nil {
		return l.Filter
	}
	return append(slices.Clip(l.Filter), *l.Narrowing)
}

// digest is part of the cursor format: stored cursors stop working if its input changes.
func digest(link *Link) uint64 {
	list := link.List
	parts := []string{link.Node.Object.Name, "", list.Order.String()}
	if r := link.Relation; r != nil {
		parts[1] = r.From.Name + "." + r.Name
	}
	for _, tests := range [...][]Test{list.Tests(), list.Scan} {
		parts = append(parts, strconv.Itoa(len(tests)))
		for _, t := range tests {
			parts = append(parts, strings.ToLower(t.Field.Name), string(t.Operator), strconv.Itoa(len(t.Values)))
			parts = append(parts, t.Values...)
		}
	}
	return cursor.Digest(parts...)
}

func (p *planner) after(at place, list *List, input any) *problem.Error {
	if input == nil {
		return nil
	}
	text, _ := input.(string)
	p.addSteps(len(text) / bytesPerStep)
	after, err := cursor.Parse(text)
	if err != nil {
		return p.reject(at, "after is not a cursor. Pass an edge's cursor or endCursor unchanged, or null for the first page")
	}
	if after.List != list.Digest {
		return p.reject(at, "after is a cursor of another list, sort or filter. Keep them the same while paging, or start again")
	}
	list.After = &after
	return nil
}
