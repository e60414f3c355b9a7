package main

import (
	"github.com/99designs/gqlgen/codegen/templates"

	"zuora-graphql/zuora/catalog"
)

func models() string {
	var t text
	t.line("// %s\n\npackage model\n", notice)
	t.line("import (\n\"context\"\n\n\"zuora-graphql/internal/answer\"\n\"zuora-graphql/internal/value\"\n)\n")
	t.line("var byTypeName = map[string]func(answer.Row) any{")
	for _, o := range catalog.Objects() {
		if o.HasRoots() {
			t.line("%[1]q: func(r answer.Row) any { return &%[1]s{r} },", o.Name)
		}
	}
	t.line("}")
	for _, o := range catalog.Objects() {
		t.line("\ntype %[1]s row\ntype %[1]sConnection connection\ntype %[1]sEdge edge\n", o.Name)
		t.line("func (c *%[1]sConnection) Edges() []*%[1]sEdge { return edges[%[1]sEdge](c.page) }", o.Name)
		t.line("func (c *%[1]sConnection) Nodes() []*%[1]s { return nodes[%[1]s](c.page) }", o.Name)
		t.line("func (c *%sConnection) PageInfo() *PageInfo { return &PageInfo{c.page} }", o.Name)
		t.line("func (e *%sEdge) Cursor() string { return e.page.Cursor(e.index) }", o.Name)
		t.line("func (e *%[1]sEdge) Node() *%[1]s { return &%[1]s{e.page.Row(e.index)} }\n", o.Name)
		for _, f := range o.Fields {
			t.line("func (r *%s) %s() (*value.Cell, error) { return r.row.Cell(%d) }", o.Name, templates.ToGo(f.Name), f.Index)
		}
		method := func(name, result, call string) {
			t.line("func (r *%s) %s(ctx context.Context) (%s, error) {\nreturn %s\n}", o.Name, templates.ToGo(name), result, call)
		}
		if o.Custom != catalog.NoCustomFields {
			method("customFields", "*value.Cell", "loaded[*value.Cell](ctx, r.row)")
		}
		for _, r := range o.Relations {
			if r.Many {
				method(r.Name, "*"+r.Target+"Connection", "Connection["+r.Target+"Connection](ctx, r.row)")
			} else {
				method(r.Name, "*"+r.Target, "toOne["+r.Target+"](ctx, r.row)")
			}
		}
		for _, totals := range o.Totals {
			method(totals.Name, "[]*UsageTotal", "totals(ctx, r.row, newUsageTotal)")
		}
	}
	return t.String()
}

func rootResolvers() string {
	var t text
	t.line("// %s\n\npackage resolvers\n", notice)
	t.line("import (\n\"context\"\n\n\"zuora-graphql/graph/model\"\n)")
	const resolver = "\nfunc (query) %[1]s(ctx context.Context) (*model.%[2]s, error) {\nreturn model.%[3]s[model.%[2]s](ctx, root(ctx))\n}"
	for _, o := range catalog.Objects() {
		if o.HasRoots() {
			t.line(resolver, templates.ToGo(o.Plural), o.Name+"Connection", "Connection")
			t.line(resolver, templates.ToGo(o.Singular), o.Name, "Lookup")
		}
	}
	return t.String()
}
