package property

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// generator makes random queries. It follows an example row down each, so that relations have rows and conditions split them.
type generator struct {
	*rand.Rand
	books books
	// accounts are a customer's, whose queries mostly keep to what they may read.
	accounts  []string
	aliases   int
	fragments []string
}

func newGenerator(b books, seed, stream uint64) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(seed, stream)), books: b}
}

func oneOf[T any](g *generator, items ...T) T { return items[g.IntN(len(items))] }

// oneIn is true once in so many times.
func (g *generator) oneIn(times int) bool { return g.IntN(times) == 0 }

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("f", g.aliases)
}

func (g *generator) query() (roots []*pick) {
	for range 1 + g.IntN(3) {
		o := catalog.Named(oneOf(g, "Account", "Account", "Order", "Invoice", "Invoice", "ZuoraSubscription", "ZuoraSubscription", "Payment", "RatePlanCharge"))
		for g.oneIn(2) || !o.HasRoots() {
			o = oneOf(g, catalog.Objects()...)
		}
		p, row := &pick{alias: g.alias(), name: o.Plural, object: o}, g.row(o)
		if g.oneIn(2) {
			roots = append(roots, g.lists(p, row, 3, 600)...)
			continue
		}
		field := o.ID()
		if row[o.Number] != nil && g.oneIn(2) {
			field = o.Field(o.Number)
		}
		p.name, p.key = o.Singular, &condition{field, "eq", []any{row[field.Name]}}
		if g.oneIn(10) {
			p.key.values[0] = "missing"
		}
		p.below = g.selection(o, row, 3, 600)
		roots = append(roots, p)
	}
	return roots
}

// row favours the customer's rows, or those of the accounts that have the most to show.
func (g *generator) row(o *catalog.Object) sandbox.Row {
	row, favoured, tries := oneOf(g, g.books.Rows[o]...), g.accounts, oneOf(g, 0, 400, 400, 400)
	if favoured == nil {
		favoured, tries = g.books.favoured, oneOf(g, 0, 400)
	}
	for ; tries > 0 && !slices.Contains(favoured, g.books.Owner(o, row)); tries-- {
		row = oneOf(g, g.books.Rows[o]...)
	}
	return row
}

// field favours those that the row has a value for, and that the caller may read.
func (g *generator) field(fields []*catalog.Field, row sandbox.Row) *catalog.Field {
	for {
		if f := oneOf(g, fields...); (row[f.Name] != nil || g.oneIn(4)) && (g.accounts == nil || !f.Is(catalog.Staff) || g.oneIn(8)) {
			return f
		}
	}
}

// relation favours Derived ones, and those that lead somewhere from the row. It also returns an example of their rows.
func (g *generator) relation(o *catalog.Object, row sandbox.Row) (*catalog.Relation, sandbox.Row) {
	all := slices.Collect(o.AllRelations())
	for {
		r := oneOf(g, all...)
		if len(o.Derived) > 0 && g.oneIn(4) {
			r = &o.Derived[g.IntN(len(o.Derived))]
		}
		if rows := g.books.related(r, row, false); len(rows) > 0 {
			return r, oneOf(g, rows...)
		}
		if g.oneIn(4) {
			return r, g.row(r.To)
		}
	}
}

func (g *generator) selection(o *catalog.Object, row sandbox.Row, depth, room int) (picks []*pick) {
	for range g.IntN(4) {
		f := &o.Fields[g.IntN(len(o.Fields))]
		picks = append(picks, &pick{alias: g.alias(), name: f.Name, field: f, skipped: g.oneIn(8)})
	}
	// The judge tells rows apart by their place, unless they have no set order.
	if picks == nil || o.DefaultSort() == nil || g.oneIn(2) {
		picks = append(picks, idPick(o))
	}
	if o.Custom != catalog.NoCustomFields && g.oneIn(6) {
		picks = append(picks, &pick{alias: g.alias(), name: "customFields", custom: oneOf(g, "Region__c", "region__C", "Segment__c")})
	}
	for o.Name == "RatePlanCharge" && g.oneIn(2) {
		picks = append(picks, &pick{alias: g.alias(), name: oneOf(g, "price", "includedUnits", "currency"), ofTiers: true})
	}
	for i := g.IntN(depth + 1); i > 0 && len(o.Relations) > 0; i-- {
		r, example := g.relation(o, row)
		for range oneOf(g, 1, 1, 1, 2) {
			p := &pick{alias: g.alias(), name: r.Name, object: r.To, relation: r, skipped: g.oneIn(10)}
			if r.Many {
				picks = append(picks, g.lists(p, example, depth-1, room)...)
			} else {
				p.below, picks = g.selection(r.To, example, depth-1, room), append(picks, p)
			}
		}
	}
	return picks
}

// lists returns one or more aliases of the same rows, each with a page and a selection of its own.
func (g *generator) lists(like *pick, row sandbox.Row, depth, room int) (picks []*pick) {
	o := like.object
	// To read the whole of a large root list only takes time.
	affordable := like.relation != nil || len(g.books.Rows[o]) < 1000
	rows := g.rows(o, like.relation, row, affordable)
	for range oneOf(g, 1, 1, 1, 2) {
		p, list := *like, &listPick{
			rowsPick: rows, first: min(max(room, 1), oneOf(g, 0, 1, 1, 2, 2, 3, 5, 10, 25, 98, 99, 100, 120)),
			rows: oneOf(g, "nodes", "nodes", "edges", "edges"), flags: g.oneIn(2), endCursor: g.oneIn(2), count: affordable && g.oneIn(5),
		}
		for affordable && o.Summed() != nil && g.oneIn(4) {
			list.aggregates = append(list.aggregates, g.aggregate(o, row))
		}
		if (list.count || list.aggregates != nil) && g.oneIn(2) {
			list.rows, list.flags, list.endCursor = "", false, false
		}
		p.alias, p.list, p.below = g.alias(), list, g.selection(o, row, depth, room/max(1, list.first))
		list.backward = p.canGoBackward() && g.oneIn(5)
		picks = append(picks, &p)
	}
	return picks
}

func (g *generator) rows(o *catalog.Object, under *catalog.Relation, row sandbox.Row, affordable bool) (rows rowsPick) {
	if o.Scans() && affordable && g.oneIn(3) {
		rows.scan = g.scan(o, row, 2, oneOf(g, 0, 1, 1, 2, 3))
	}
	rows.scopePick = g.scope(o, under, affordable)
	sorts := o.FieldsWith(catalog.Sort)
	if affordable && g.oneIn(2) {
		sorts = o.FieldsThat((*catalog.Field).Sorts)
	}
	if len(sorts) > 0 && g.oneIn(3) {
		rows.sort, rows.ascending = g.field(sorts, row), g.oneIn(2)
	}
	if under != nil && under.OnlyExpands() {
		return rows
	}
	filters := o.FieldsWith(catalog.Filter)
	required := under == nil && o.FilterRequired
	for len(filters) > 0 && (g.oneIn(4) || required && len(rows.filter) == 0) {
		f := g.field(filters, row)
		filters = slices.DeleteFunc(filters, func(other *catalog.Field) bool { return other == f })
		rows.filter = append(rows.filter, g.condition(o, f, row))
	}
	return rows
}

func (g *generator) scope(o *catalog.Object, under *catalog.Relation, affordable bool) (scope scopePick) {
	scope.latest = o.Takes(catalog.ArgVersions, under) && g.oneIn(2)
	// The books cannot tell when a subscription is suspended, so its activeOn has tests of its own.
	if o.InForce != nil && o.Takes(catalog.ArgActiveOn, under) && g.oneIn(3) {
		scope.activeOn = oneOf(g, "2026-03-01", "2026-05-23", "2026-12-18", "2027-01-01")
	}
	if o.Effect != nil && g.oneIn(3) {
		scope.inEffect = new(!affordable || !g.oneIn(3))
	}
	scope.allVersions = o.Takes(catalog.ArgAllVersions, under) && g.oneIn(2)
	return scope
}

// scan nests or, and conditions on related rows, at most so deep.
func (g *generator) scan(o *catalog.Object, row sandbox.Row, ors, relations int) *scanPick {
	scan := &scanPick{}
	for i := oneOf(g, 0, 1, 1, 1, 1, 2); i > 0 && relations > 0 && len(o.Relations) > 0; i-- {
		r, example := g.relation(o, row)
		if !r.To.Scans() || slices.ContainsFunc(scan.related, func(other relatedPick) bool { return other.relation == r }) {
			continue
		}
		related := relatedPick{relation: r, none: r.Many && g.oneIn(3), where: &scanPick{}}
		if !g.oneIn(6) {
			related.where = g.scan(r.To, example, ors, relations-1)
		}
		if r.Many {
			related.scope = g.scope(r.To, r, true)
		}
		scan.related = append(scan.related, related)
	}
	if ors > 0 && g.oneIn(5) {
		scan.or = []*scanPick{g.scan(o, row, ors-1, relations), g.scan(o, g.row(o), ors-1, g.IntN(relations+1))}
	}
	if scan.related != nil || scan.or != nil {
		if !g.oneIn(3) {
			return scan
		}
	}
	f := g.field(o.FieldsThat(func(f *catalog.Field) bool { return f.Kind != catalog.JSON }), row)
	c := g.condition(o, f, row)
	if text, _ := row[f.Name].(string); f.Kind == catalog.Text && !f.Is(catalog.Scan) && text != "" && g.oneIn(2) {
		letters := []rune(strings.ToUpper(text))
		c = oneOf(g, condition{f, "contains", []any{string(letters[len(letters)/2 : len(letters)/2+1])}},
			condition{f, "endsWith", []any{string(letters[len(letters)-1:])}}, condition{f, "notIn", []any{text, "a, b"}})
	}
	scan.all = []condition{c}
	return scan
}

func (g *generator) condition(o *catalog.Object, f *catalog.Field, row sandbox.Row) condition {
	a, b := row[f.Name], g.row(o)[f.Name]
	text, isText := a.(string)
	if isText && (f.Kind == catalog.ID || f.Kind == catalog.Text) && g.oneIn(4) {
		a = strings.ToUpper(text)
	}
	switch choice := g.IntN(6); {
	case a == nil || choice == 0 || f.Kind == catalog.JSON:
		return condition{f, "isNull", []any{(a == nil) != g.oneIn(4)}}
	case f.Kind.Ordered() && choice < 4:
		return condition{f, oneOf(g, "lt", "lte", "gt", "gte"), []any{a}}
	case f.Kind == catalog.Text && text != "" && choice == 1:
		return condition{f, "startsWith", []any{strings.ToUpper(string([]rune(text)[:1]))}}
	case choice == 4 && a != "" && b != "" && b != nil && !strings.ContainsAny(fmt.Sprint(a, b), ",[]"):
		return condition{f, "in", []any{a, b}}
	}
	return condition{f, oneOf(g, "eq", "eq", "ne"), []any{a}}
}

func (g *generator) aggregate(o *catalog.Object, row sandbox.Row) aggregatePick {
	some := func(fields []*catalog.Field, count int) (chosen []*catalog.Field) {
		for range count {
			if f := g.field(fields, row); !slices.Contains(chosen, f) {
				chosen = append(chosen, f)
			}
		}
		return chosen
	}
	a := aggregatePick{alias: g.alias(), keys: some(o.FieldsThat((*catalog.Field).Groups), oneOf(g, 0, 0, 1, 2)), sums: some(o.Summed(), g.IntN(4))}
	if dated := o.FieldsThat((*catalog.Field).Dated); dated != nil && g.oneIn(2) {
		a.period, a.by = g.field(dated, row), oneOf(g, "DAY", "MONTH", "YEAR")
	}
	return a
}

// goOn has the list go on from the cursor, in either direction.
func (g *generator) goOn(from seenCursor) {
	list := from.pick.list
	if from.forwardOnly || !from.pick.canGoBackward() {
		list.after = &from.resumption
		return
	}
	if list.backward = g.oneIn(2); list.backward != g.oneIn(4) {
		list.before = &from.resumption
	} else {
		list.after = &from.resumption
	}
}
