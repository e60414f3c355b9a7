package main

import (
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

func objectTable() string {
	var t text
	t.line("<!-- %s -->\n\n# Objects\n", notice)
	t.line("Fields, filters and relations are described in [schema.graphqls](../schema.graphqls) and in GraphiQL's docs.")
	t.line("Object Query and ZOQL are two of [Zuora's APIs](zuora.md): its REST API for lists and lookups, and its older SQL-like query language.")
	t.line("An object with no roots is reached only through a relation. The last column is what a [customer](security.md) may read.\n")
	t.line("| Type | List and lookup | Number | Zuora source | Fields | Customers |")
	t.line("| --- | --- | --- | --- | --- | --- |")
	for _, o := range catalog.Objects() {
		var roots, number string
		if o.HasRoots() {
			roots = "`" + o.Plural + "`, `" + o.Singular + "`"
		}
		if o.FilterRequired {
			roots += " (the list needs a filter)"
		}
		if o.Number != "" {
			number = "`" + o.Number + "`"
		}
		t.line("| `%s` | %s | %s | %s | %d | %s |", o.Name, roots, number, sourceOf(o), len(o.Fields), customersRead(o))
	}
	var cut []string
	for _, o := range catalog.Objects() {
		for i := range o.Relations {
			if r := &o.Relations[i]; r.Many && r.OnlyExpands() {
				cut = append(cut, "- `"+o.Name+"."+r.Name+"`")
			}
		}
	}
	slices.Sort(cut)
	t.line("\n## Relations that Zuora cuts\n")
	t.line("Zuora offers these only as expansions of at most 99 rows. They take no filter, and report `LIST_TRUNCATED` where more rows may exist.\n")
	t.line("%s", strings.Join(cut, "\n"))
	return t.String()
}

func sourceOf(o *catalog.Object) string {
	switch o.Source {
	case catalog.Expansion:
		return "expansion only"
	case catalog.ZOQL:
		return "ZOQL"
	case catalog.UsageV1:
		return "`/v1/usage/accounts`"
	default:
		return "`/object-query/" + o.Path + "`"
	}
}

func customersRead(o *catalog.Object) string {
	_, noList := customer.List(o, nil)
	switch {
	case o.Owner.Public:
		return "all rows"
	case rowCaveat(o) != "":
		return "none"
	case o.HasRoots() && noList != nil:
		return "own rows, but not the root list"
	}
	return "own rows"
}
