package property

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// pick is one field of a random query.
type pick struct {
	alias, name string
	field       *catalog.Field
	custom      string
	// object is what a root or a relation leads to.
	object   *catalog.Object
	relation *catalog.Relation
	key      *condition
	list     *listPick
	below    []*pick
	skipped  bool
}

type listPick struct {
	first     int
	filter    []condition
	sort      *catalog.Field
	ascending bool
	edges     bool
	after     *resumption
	scan      *scanPick
	count     bool
	// silent lists select no pageInfo.
	silent bool
	// backward makes first a last. before may go with either.
	backward bool
	before   *resumption
	latest   bool
	activeOn string
}

type scanPick struct {
	all []condition
	or  []*scanPick
}

type condition struct {
	field    *catalog.Field
	operator string
	values   []any
}

// resumption is a cursor from an earlier reply, and the rows up to it.
type resumption struct {
	cursor, parent string
	passed         []string
}

type generator struct {
	*rand.Rand
	books     books
	aliases   int
	fragments []string
}

func newGenerator(b books, seed, stream uint64) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(seed, stream)), books: b}
}

func oneOf[T any](g *generator, items ...T) T { return items[g.IntN(len(items))] }

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("f", g.aliases)
}

func (g *generator) query() (roots []*pick) {
	for range 1 + g.IntN(3) {
		o := catalog.Named(oneOf(g, "Account", "Account", "Order", "Invoice", "ZuoraSubscription"))
		for g.IntN(2) == 0 || !o.HasRoots() {
			o = oneOf(g, catalog.Objects()...)
		}
		p := &pick{alias: g.alias(), name: o.Singular, object: o}
		rows := 1
		if g.IntN(2) == 0 {
			p.name, p.list = o.Plural, g.list(o, nil, 120)
			rows = max(1, p.list.first)
		} else {
			row, field := g.row(o), o.ID()
			if row[o.Number] != nil && g.IntN(2) == 0 {
				field = o.Field(o.Number)
			}
			p.key = &condition{field, "eq", []any{oneOf(g, row[field.Name], row[field.Name], row[field.Name], any("missing"))}}
		}
		p.below = g.selection(o, 3, 600/rows)
		roots = append(roots, p)
	}
	return roots
}

// row favours the rows of the accounts that have the most to show.
func (g *generator) row(o *catalog.Object) sandbox.Row {
	row := oneOf(g, g.books.Rows[o]...)
	for i := g.IntN(2) * 400; i > 0 && !slices.Contains(g.books.favoured, g.books.Owner(o, row)); i-- {
		row = oneOf(g, g.books.Rows[o]...)
	}
	return row
}

func (g *generator) selection(o *catalog.Object, depth, room int) []*pick {
	picks := []*pick{{alias: "id", name: "id", field: o.ID()}}
	for range g.IntN(4) {
		f := &o.Fields[g.IntN(len(o.Fields))]
		picks = append(picks, &pick{alias: g.alias(), name: f.Name, field: f, skipped: g.IntN(8) == 0})
	}
	if o.Custom != catalog.NoCustomFields && g.IntN(6) == 0 {
		picks = append(picks, &pick{alias: g.alias(), name: "customFields", custom: oneOf(g, "Region__c", "region__C", "Segment__c")})
	}
	for i := g.IntN(4); i > 0 && depth > 0 && len(o.Relations) > 0; i-- {
		// The first relations are mostly those that expand.
		r := &o.Relations[g.IntN(oneOf(g, len(o.Relations), min(len(o.Relations), 14)))]
		for range oneOf(g, 1, 1, 2) {
			p := &pick{alias: g.alias(), name: r.Name, object: r.To, relation: r, skipped: g.IntN(10) == 0}
			rows := 1
			if r.Many {
				p.list = g.list(r.To, r, room)
				rows = max(1, p.list.first)
			}
			p.below = g.selection(r.To, depth-1, room/rows)
			picks = append(picks, p)
		}
	}
	return picks
}

func (g *generator) list(o *catalog.Object, under *catalog.Relation, room int) *listPick {
	list := &listPick{first: min(max(room, 1), oneOf(g, 0, 1, 1, 2, 2, 3, 5, 10, 25, 98, 99, 100, 120)), edges: g.IntN(3) > 0, silent: g.IntN(4) == 0}
	// Counting a large root list only takes time.
	list.count = g.IntN(5) == 0 && (under != nil || len(g.books.Rows[o]) < 1000)
	if o.Scans() && g.IntN(5) == 0 && (under != nil || len(g.books.Rows[o]) < 1000) {
		list.scan = g.scan(o, 1)
	}
	list.latest = o.Latest != "" && g.IntN(2) == 0
	if under != nil && o.InForce != nil && g.IntN(2) == 0 {
		list.activeOn = oneOf(g, "2026-03-01", "2026-05-23", "2026-12-18", "2027-01-01")
	}
	defer func() { list.backward = list.canGoBackward(o) && g.IntN(5) == 0 }()
	if under != nil && under.OnlyExpands() {
		return list
	}
	if sorts := o.FieldsWith(catalog.Sort); len(sorts) > 0 && g.IntN(3) == 0 {
		list.sort, list.ascending = oneOf(g, sorts...), g.IntN(2) == 0
	}
	filters := o.FieldsWith(catalog.Filter)
	required := under == nil && o.FilterRequired
	for len(filters) > 0 && (g.IntN(4) == 0 || required && len(list.filter) == 0) {
		f := oneOf(g, filters...)
		filters = slices.DeleteFunc(filters, func(other *catalog.Field) bool { return other == f })
		list.filter = append(list.filter, g.condition(o, f))
	}
	return list
}

func (l *listPick) canGoBackward(o *catalog.Object) bool {
	by := cmp.Or(l.sort, o.DefaultSort())
	return by != nil && by.Kind.Ordered() && (by.Is(catalog.Filter) || o.Source == catalog.Expansion)
}

func (g *generator) scan(o *catalog.Object, depth int) *scanPick {
	scan := &scanPick{}
	f := &o.Fields[g.IntN(len(o.Fields))]
	for f.Kind == catalog.JSON || g.row(o)[f.Name] == nil && g.IntN(4) > 0 {
		f = &o.Fields[g.IntN(len(o.Fields))]
	}
	c := g.condition(o, f)
	if text, _ := g.row(o)[f.Name].(string); f.Kind == catalog.Text && !f.Is(catalog.Scan) && text != "" && g.IntN(2) == 0 {
		letters := []rune(strings.ToUpper(text))
		c = oneOf(g, condition{f, "contains", []any{string(letters[len(letters)/2 : len(letters)/2+1])}},
			condition{f, "endsWith", []any{string(letters[len(letters)-1:])}}, condition{f, "notIn", []any{text, "a, b"}})
	}
	if depth == 0 || g.IntN(3) > 0 {
		scan.all = []condition{c}
	}
	if depth > 0 && (scan.all == nil || g.IntN(4) == 0) {
		scan.or = []*scanPick{g.scan(o, depth-1), g.scan(o, depth-1)}
	}
	return scan
}

// conditions returns every condition of the scan, however deep.
func (s *scanPick) conditions() []condition {
	if s == nil {
		return nil
	}
	all := slices.Clone(s.all)
	for _, choice := range s.or {
		all = append(all, choice.conditions()...)
	}
	return all
}

func (s *scanPick) String() string {
	text := "{" + conditionsText(s.all)
	if s.or != nil {
		text += fmt.Sprint("or: ", s.or)
	}
	return text + "}"
}

func conditionsText(conditions []condition) (text string) {
	for _, c := range conditions {
		value := gt.Literal(c.values[0])
		if len(c.values) > 1 {
			value = gt.Literal(c.values)
		}
		text += c.field.Name + ": {" + c.operator + ": " + value + "} "
	}
	return text
}

func (g *generator) condition(o *catalog.Object, f *catalog.Field) condition {
	a, b := g.row(o)[f.Name], g.row(o)[f.Name]
	text, isText := a.(string)
	switch choice := g.IntN(5); {
	case a == nil || b == nil || choice == 0 || f.Kind == catalog.JSON:
		return condition{f, "isNull", []any{g.IntN(3) == 0}}
	case f.Kind.Ordered() && choice < 3:
		return condition{f, oneOf(g, "lt", "lte", "gt", "gte"), []any{a}}
	case f.Kind == catalog.Text && isText && text != "" && choice == 1:
		return condition{f, "startsWith", []any{strings.ToUpper(string([]rune(text)[:1]))}}
	case choice == 3 && a != "" && b != "" && !strings.ContainsAny(fmt.Sprint(a, b), ",[]"):
		return condition{f, "in", []any{a, b}}
	}
	return condition{f, oneOf(g, "eq", "ne"), []any{a}}
}

// document writes the query, scattering it over fragments and directives.
func (g *generator) document(roots []*pick) string {
	g.fragments = nil
	body := g.write(roots, "Query")
	return "query ($yes: Boolean = true) { __typename @skip(if: $yes) " + body + "}\n" + strings.Join(g.fragments, "\n")
}

func (g *generator) write(picks []*pick, on string) string {
	var out strings.Builder
	for _, p := range picks {
		text := p.alias + ": " + p.name + p.arguments()
		if p.skipped {
			text += oneOf(g, " @skip(if: $yes)", " @include(if: false)")
		}
		if p.object != nil {
			// The same field twice, each with half of the selection, must merge.
			half := g.IntN(len(p.below)) * g.IntN(2)
			whole := text + g.block(p, p.below[half:])
			if half > 0 {
				whole += text + g.block(p, p.below[:half])
			}
			text = whole
		}
		switch g.IntN(6) {
		case 0:
			text = "... on " + on + " @include(if: $yes) { " + text + " }"
		case 1:
			name := g.alias()
			g.fragments = append(g.fragments, "fragment "+name+" on "+on+" { "+text+" }")
			text = "..." + name
		}
		out.WriteString(text + " ")
	}
	return out.String()
}

func (g *generator) block(p *pick, picks []*pick) string {
	row := "{ " + g.write(picks, p.object.Name) + "}"
	if p.list == nil {
		return row
	}
	rows := "nodes " + row
	if p.list.edges {
		rows = "edges { cursor node " + row + " }"
	}
	if p.list.count {
		rows += " totalCount"
	}
	if p.list.silent {
		return "{ " + rows + " }"
	}
	return "{ " + rows + " pageInfo { hasNextPage hasPreviousPage } }"
}

func (p *pick) arguments() string {
	switch {
	case p.custom != "":
		return fmt.Sprintf("(names: [%q])", p.custom)
	case p.key != nil && p.key.field.Name == "id":
		return "(id: " + gt.Literal(p.key.values[0]) + ")"
	case p.key != nil:
		return "(number: " + gt.Literal(p.key.values[0]) + ")"
	case p.list == nil:
		return ""
	}
	text := fmt.Sprintf("(%s: %d", map[bool]string{true: "last", false: "first"}[p.list.backward], p.list.first)
	if p.list.filter != nil {
		text += " filter: {" + conditionsText(p.list.filter) + "}"
	}
	if p.list.scan != nil {
		text += " scan: " + p.list.scan.String()
	}
	if p.list.latest {
		text += " versions: LATEST"
	}
	if p.list.activeOn != "" {
		text += " activeOn: " + gt.Literal(p.list.activeOn)
	}
	if p.list.before != nil {
		text += " before: " + gt.Literal(p.list.before.cursor)
	}
	if p.list.sort != nil {
		text += fmt.Sprintf(" sort: {field: %s, direction: %s}", p.list.sort.EnumName(), map[bool]string{true: "ASC", false: "DESC"}[p.list.ascending])
	}
	if p.list.after != nil {
		text += " after: " + gt.Literal(p.list.after.cursor)
	}
	return text + ")"
}
