package property

import (
	"cmp"
	"fmt"
	"strings"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
)

// pick is one field of a random query.
type pick struct {
	alias, name string
	field       *catalog.Field
	custom      string
	// ofTiers marks a charge's price, includedUnits or currency.
	ofTiers bool
	// object is what a root or a relation leads to.
	object   *catalog.Object
	relation *catalog.Relation
	key      *condition
	list     *listPick
	below    []*pick
	skipped  bool
}

// listPick is a connection's arguments, and what is selected of it.
type listPick struct {
	rowsPick
	first int
	// backward makes first a last. before may go with either.
	backward      bool
	after, before *resumption

	// rows is nodes, edges or nothing.
	rows                    string
	flags, endCursor, count bool
	aggregates              []aggregatePick
}

// rowsPick says which rows a list has, and in what order. The zero value is a list with no arguments.
type rowsPick struct {
	scopePick
	filter    []condition
	scan      *scanPick
	sort      *catalog.Field
	ascending bool
}

// scopePick is the arguments that a list and a condition on it have in common.
type scopePick struct {
	latest, allVersions bool
	activeOn            string
	inEffect            *bool
}

func (s scopePick) text() string {
	return when(s.latest, " versions: LATEST") + when(s.allVersions, " allVersions: true") +
		when(s.activeOn != "", " activeOn: "+gt.Literal(s.activeOn)) + when(s.inEffect != nil, " inEffect: "+gt.Literal(s.inEffect))
}

type scanPick struct {
	all     []condition
	related []relatedPick
	or      []*scanPick
}

type relatedPick struct {
	relation *catalog.Relation
	none     bool
	where    *scanPick
	scope    scopePick
}

type condition struct {
	field    *catalog.Field
	operator string
	values   []any
}

type aggregatePick struct {
	alias      string
	keys, sums []*catalog.Field
	period     *catalog.Field
	by         string
}

// resumption is a cursor from an earlier reply, and the rows up to it.
type resumption struct {
	cursor, parent string
	passed         []string
	// forwardOnly marks an endCursor, which may lie past the last of those rows.
	forwardOnly bool
}

// sortedByGateway reports whether the list asks for an order that Zuora lacks.
func (p *pick) sortedByGateway() bool {
	return p.list.sort != nil && (!p.list.sort.Is(catalog.Sort) || p.relation != nil && p.relation.OnlyExpands())
}

func (p *pick) canGoBackward() bool {
	by := cmp.Or(p.list.sort, p.object.DefaultSort())
	return p.sortedByGateway() || by != nil && by.Kind.Ordered() && (by.Is(catalog.Filter) || p.object.Source == catalog.Expansion)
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

func when(wanted bool, text string) string {
	if wanted {
		return text
	}
	return ""
}

func (g *generator) block(p *pick, picks []*pick) string {
	row := func() string { return "{ " + g.write(picks, p.object.Name) + "}" }
	list := p.list
	if list == nil {
		return row()
	}
	text := when(list.count, "totalCount ") + when(list.flags, "pageInfo { hasNextPage hasPreviousPage } ") + when(list.endCursor, "pageInfo { endCursor } ")
	for _, a := range list.aggregates {
		text += a.String()
	}
	switch list.rows {
	case "nodes":
		text += "nodes " + row()
	case "edges":
		text += "edges { cursor node " + row() + " }"
	}
	return "{ " + text + " }"
}

func (p *pick) arguments() string {
	list := p.list
	switch {
	case p.custom != "":
		return fmt.Sprintf("(names: [%q])", p.custom)
	case p.key != nil && p.key.field.Name == "id":
		return "(id: " + gt.Literal(p.key.values[0]) + ")"
	case p.key != nil:
		return "(number: " + gt.Literal(p.key.values[0]) + ")"
	case list == nil:
		return ""
	}
	text := fmt.Sprintf("(%s: %d", cmp.Or(when(list.backward, "last"), "first"), list.first) +
		when(list.filter != nil, " filter: {"+conditionsText(list.filter)+"}") + list.text()
	if list.scan != nil {
		text += " scan: " + list.scan.String()
	}
	if list.sort != nil {
		text += fmt.Sprintf(" sort: {field: %s, direction: %s}", list.sort.EnumName(), cmp.Or(when(list.ascending, "ASC"), "DESC"))
	}
	if list.before != nil {
		text += " before: " + gt.Literal(list.before.cursor)
	}
	if list.after != nil {
		text += " after: " + gt.Literal(list.after.cursor)
	}
	return text + ")"
}

func (s *scanPick) String() string {
	text := conditionsText(s.all)
	for _, r := range s.related {
		inside := r.where.String()
		if r.relation.Many {
			inside = "{" + cmp.Or(when(r.none, "none"), "some") + ": " + inside + r.scope.text() + "}"
		}
		text += r.relation.Name + ": " + inside + " "
	}
	return "{" + text + when(s.or != nil, fmt.Sprint("or: ", s.or)) + "}"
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

func (a aggregatePick) String() string {
	var keys, sums string
	for _, f := range a.keys {
		keys += f.EnumName() + " "
	}
	for _, f := range a.sums {
		sums += f.Name + " "
	}
	arguments := when(keys != "", "groupBy: ["+keys+"] ")
	if a.period != nil {
		arguments += "period: {field: " + a.period.EnumName() + " by: " + a.by + "}"
	}
	return a.alias + ": aggregate" + when(arguments != "", "("+arguments+")") + " { keys periodStart currency uom count " + when(sums != "", "sum { "+sums+"}") + "} "
}
