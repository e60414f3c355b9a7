package main

import (
	"fmt"

	"github.com/99designs/gqlgen/codegen/templates"

	"zuora-graphql/zuora/catalog"
)

func models() string {
	var t text
	t.line("// %s\n\npackage model\n", notice)
	t.line("import (\n\"context\"\n\n\"zuora-graphql/internal/answer\"\n\"zuora-graphql/internal/value\"\n)\n")
	t.line("var byTypeName = map[string]func(answer.Row) any{")
	for _, o := range catalog.Types() {
		if o.ID() != nil {
			t.line("%[1]q: func(r answer.Row) any { return &%[1]s{r} },", o.Name)
		}
	}
	t.line("}")
	for _, o := range catalog.Types() {
		t.line("\ntype %s row\n", o.Name)
		t.rowMethods(o)
		if o.ID() != nil {
			t.connectionModels(o)
			t.aggregateModels(o)
		}
		if o.History != nil {
			t.historyModels(o)
		}
	}
	return t.String()
}

func (t *text) connectionModels(o *catalog.Object) {
	t.line("\ntype %[1]sConnection connection\ntype %[1]sEdge edge\n", o.Name)
	t.line("func (c *%[1]sConnection) Edges() []*%[1]sEdge { return edges[%[1]sEdge](c.page) }", o.Name)
	t.line("func (c *%[1]sConnection) Nodes() []*%[1]s { return nodes[%[1]s](c.page) }", o.Name)
	t.line("func (c *%sConnection) PageInfo() *PageInfo { return &PageInfo{c.page} }", o.Name)
	t.line("func (c *%sConnection) TotalCount() (int, error) { return c.page.TotalCount() }", o.Name)
	t.line("func (e *%sEdge) Cursor() string { return e.page.Cursor(e.index) }", o.Name)
	t.line("func (e *%[1]sEdge) Node() *%[1]s { return &%[1]s{e.page.Row(e.index)} }", o.Name)
}

func (t *text) rowMethods(o *catalog.Object) {
	cell := func(name, call string) {
		t.line("func (r *%s) %s() (*value.Cell, error) { return r.row.%s }", o.Name, templates.ToGo(name), call)
	}
	method := func(name, result, call string) {
		t.line("func (r *%s) %s(ctx context.Context) (%s, error) {\nreturn %s\n}", o.Name, templates.ToGo(name), result, call)
	}
	const loadedCell = "loaded[*value.Cell](ctx, r.row)"
	for _, f := range o.Fields {
		cell(f.Name, fmt.Sprintf("Cell(%d)", f.Index))
	}
	if o.ID() != nil {
		cell("nodeId", "NodeID()")
	}
	if o.PDF {
		cell("pdfUrl", "PDFURL()")
	}
	if o.Custom != catalog.NoCustomFields {
		method("customFields", "*value.Cell", loadedCell)
	}
	if o.InService != nil {
		method("inService", "*value.Cell", loadedCell)
	}
	if o.Debt != nil {
		method(catalog.PaymentState, "*value.Cell", loadedCell)
	}
	if o.History != nil {
		history := catalog.Transaction.Name + "Connection"
		method(catalog.Transactions, "*"+history, "Connection["+history+"](ctx, r.row)")
	}
	for _, pick := range o.Picks {
		method(pick.Name, "*value.Cell", loadedCell)
	}
	if o.Metrics != nil {
		method("metrics", "*"+catalog.SubscriptionMetrics.Name, "toOne["+catalog.SubscriptionMetrics.Name+"](ctx, r.row)")
	}
	if o.Preview {
		method("billingPreview", "*BillingPreview", "toOne[BillingPreview](ctx, r.row)")
	}
	for r := range o.AllRelations() {
		switch {
		case r.To.ID() == nil:
			method(r.Name, "[]*"+r.Target, "plainList["+r.Target+"](ctx, r.row)")
		case r.Many:
			method(r.Name, "*"+r.Target+"Connection", "Connection["+r.Target+"Connection](ctx, r.row)")
		default:
			method(r.Name, "*"+r.Target, "toOne["+r.Target+"](ctx, r.row)")
		}
	}
	for _, totals := range o.Totals {
		method(totals.Name, "[]*"+totals.Type, "totals(ctx, r.row, new"+totals.Type+")")
	}
}

func rootResolvers() string {
	var t text
	t.line("// %s\n\npackage resolvers\n", notice)
	t.line("import (\n\"context\"\n\n\"zuora-graphql/graph/model\"\n)")
	const resolver = "\nfunc (query) %[1]s(ctx context.Context) (*model.%[2]s, error) {\nreturn model.%[3]s[model.%[2]s](ctx, root(ctx))\n}"
	for _, o := range catalog.Types() {
		if o.HasRoots() {
			t.line(resolver, templates.ToGo(o.Plural), o.Name+"Connection", "Connection")
			t.line(resolver, templates.ToGo(o.Singular), o.Name, "Lookup")
		}
	}
	return t.String()
}
