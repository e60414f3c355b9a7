package property

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
)

// Fields that share calls must not share answers. Each query has random fields, and one list under scans that nearly look the same.
func TestRandomFieldsAnswerTheSameAloneAndBesideOthers(t *testing.T) {
	eachSeed(t, []setup{{name: "staff", rough: true}, {name: "customer", rough: true, customer: true, options: unexpanded}}, func(g *generator, j *judge, _ setup) {
		var fields, fragments []string
		for _, root := range g.query() {
			g.fragments, root.alias = nil, fmt.Sprint("root", len(fields))
			fields, fragments = append(fields, g.write([]*pick{root}, "Query")), append(fragments, strings.Join(g.fragments, "\n"))
		}
		for _, twin := range g.twins() {
			fields, fragments = append(fields, fmt.Sprint("root", len(fields), ": ", twin)), append(fragments, "")
		}
		ask := func(from, until int) any {
			query := "query ($yes: Boolean = true, $unset: IDFilter) { accounts(filter: {id: $unset}) @skip(if: $yes) { totalCount } " +
				strings.Join(fields[from:until], " ") + " }" + strings.Join(fragments[from:until], "\n")
			reply := gt.Try(j.env, query, gt.Bearer(j.token))
			require.NotNil(j.t, reply.Data, "%s\n%s", reply.Body, query)
			return gt.DataOf(j.t, reply)
		}
		answer := func(data any, i int) string {
			return cursorText.ReplaceAllString(gt.Literal(gt.At(data, fmt.Sprint("root", i))), "")
		}
		together := ask(0, len(fields))
		for i, field := range fields {
			require.Equal(j.t, answer(ask(i, i+1), i), answer(together, i), field)
		}
	})
}

// twins returns one list under several scans that are made of the same conditions.
func (g *generator) twins() (fields []string) {
	o := catalog.Named(oneOf(g, "Invoice", "Payment", "ZuoraSubscription", "Account"))
	r := catalog.Named("Account").Relation("invoices")
	if o.Name != "Account" {
		r = o.Relation("account")
	}
	condition := func() string { return g.scan(o, g.row(o), 0, 0).String() }
	parts := strings.NewReplacer("<a>", condition(), "<b>", condition(), "<c>", condition(), "<r>", r.Name)
	scans := []string{
		"{or: [{}, <a>]}", "{or: [{id: $unset}, <a>]}", "{or: [<a>]}", "{or: [{id: $unset}]}", "{or: []}",
		"{or: [{or: [<a>, <b>]}, <c>]}", "{or: [{or: [<a>]}, <b>, <c>]}", "{or: [{or: [<a>, {}]}, <c>]}", "{or: [{or: [<a>, {id: $unset}]}, <c>]}",
	}
	if r.Many {
		scans = append(scans, "{<r>: {some: {}}}", "{<r>: {none: {}}}", "{<r>: {inEffect: false, some: {}}}", "{or: [<a>], <r>: {none: {}}}", "{or: [{or: [<a>], <r>: {none: {}}}]}")
	}
	for _, scan := range scans {
		fields = append(fields, o.Plural+"(first: 3, scan: "+parts.Replace(scan)+") { "+oneOf(g, "totalCount", "nodes { id }", "totalCount nodes { id }")+" }")
	}
	return fields
}
