package acceptance

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var seeds = flag.Uint64("seeds", 60, "how many random queries each property test sends")

func TestRandomQueriesAgreeWithTheBooks(t *testing.T) {
	for i, c := range []struct {
		name     string
		customer bool
		options  []gatewaytest.Option
	}{
		{name: "staff"},
		{name: "customer", customer: true},
		{name: "no list expansions", options: []gatewaytest.Option{gatewaytest.Setting("ZUORA_EXPAND_LISTS", "false")}},
		{name: "odd tenant", options: []gatewaytest.Option{
			gatewaytest.Tenant(sandbox.Options{IgnoreUnknownFields: true, IgnoreBatchSize: true}),
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			env := start(t, append(c.options, gatewaytest.SignIn(), noLimits, openRegion)...)
			b := booksOf(env)
			for seed := range *seeds {
				g := newGenerator(b, seed, uint64(i))
				judge := &judge{t: t, env: env, books: b, token: env.StaffKey}
				if c.customer {
					judge = customerJudge(t, env, b, oneOf(g, b.favoured...), g.row(catalog.Named("Account"))["id"].(string))
				}
				roots := g.query()
				judge.run(g.document(roots), roots)
				// Twice more, each time resuming one connection after any one of the edges seen.
				for i := 0; i < 2 && len(judge.cursors) > 0; i++ {
					resumed := oneOf(g, judge.cursors...)
					resumed.list.after = &resumed.resumption
					judge.run(g.document(roots), roots)
				}
			}
		})
	}
}

// judge compares a reply with the books.
type judge struct {
	t     *testing.T
	env   *gatewaytest.Env
	books books
	token string
	// accounts is nil for staff.
	accounts []string

	query   string
	errors  []string
	cursors []seenCursor
}

type seenCursor struct {
	list *listPick
	resumption
}

func (j *judge) run(query string, roots []*pick) {
	j.query, j.errors, j.cursors = query, nil, nil
	reply := try(j.env, query, gatewaytest.Bearer(j.token))
	var reported []string
	for _, e := range reply.Errors {
		require.Contains(j.t, []any{"FORBIDDEN", "BAD_USER_INPUT"}, e.Extensions["code"], "%v\n%s", e, query)
		reported = append(reported, fmt.Sprint(e.Path, e.Extensions["code"]))
	}
	j.row(nil, dataOf(j.t, reply), nil, nil, roots)
	slices.Sort(reported)
	slices.Sort(j.errors)
	require.Equal(j.t, j.errors, reported, query)
	cost := reply.Extensions["cost"].(map[string]any)
	require.LessOrEqual(j.t, compareValues(catalog.Int, cost["actualRows"], cost["estimatedRows"]), 0, query)
}

func (j *judge) expect(path []any, want, got any) {
	if want != got {
		require.Equal(j.t, want, got, "at %v of\n%s", path, j.query)
	}
}

func (j *judge) expectError(path []any, code string, got any) {
	j.expect(path, nil, got)
	j.errors = append(j.errors, fmt.Sprint(path, any(code)))
}

func (j *judge) row(path []any, got any, o *catalog.Object, row sandbox.Row, picks []*pick) {
	answer, _ := got.(map[string]any)
	picks = slices.DeleteFunc(slices.Clone(picks), func(p *pick) bool { return p.skipped })
	j.expect(path, len(picks), len(answer))
	for _, p := range picks {
		path, got := append(slices.Clip(path), p.alias), answer[p.alias]
		switch {
		case j.forbidden(o, p):
			j.expectError(path, "FORBIDDEN", got)
		case p.field != nil && p.field.Kind == catalog.JSON:
			j.expect(path, literal(row[p.name]), literal(got))
		case p.field != nil:
			if compareValues(p.field.Kind, row[p.name], got) != 0 || p.field.Kind == catalog.Text {
				j.expect(path, row[p.name], got)
			}
		case p.custom != "":
			name := strings.ToUpper(p.custom[:1]) + strings.ToLower(p.custom[1:])
			j.expect(path, literal(map[string]any{p.custom: row[name]}), literal(got))
		case p.list != nil:
			j.list(path, got, row, p)
		default:
			if rows := j.candidates(row, p); len(rows) > 0 {
				j.row(path, got, p.object, rows[0], p.below)
			} else {
				j.expect(path, nil, got)
			}
		}
	}
}

func (j *judge) forbidden(o *catalog.Object, p *pick) bool {
	switch {
	case j.accounts == nil:
		return false
	case p.field != nil:
		return p.field.Is(catalog.Staff)
	case p.custom != "":
		return !strings.EqualFold(p.custom, "Region__c")
	}
	owner := p.object.Owner
	if p.list != nil {
		narrows := owner.Field != "" && p.object.Field(owner.Field).Is(catalog.Filter)
		if (o == nil || o.Owner.Public) && !owner.Public && !narrows || p.list.sort != nil && p.list.sort.Is(catalog.Staff) ||
			slices.ContainsFunc(p.list.filter, func(c condition) bool { return c.field.Is(catalog.Staff) }) {
			return true
		}
	}
	return !owner.Public && owner.Field == "" && owner.Parents == nil
}

// candidates returns the rows that the pick leads to and the caller may see, in no order.
func (j *judge) candidates(parent sandbox.Row, p *pick) (rows []sandbox.Row) {
	o, all := p.object, j.books.rows[p.object]
	var conditions []condition
	if p.relation != nil {
		all = j.books.related(p.relation, parent)
	}
	if p.list != nil {
		conditions = p.list.filter
	} else if p.key != nil {
		conditions = []condition{*p.key}
		if o.Latest != "" && p.key.field.Name == o.Number {
			conditions = append(conditions, condition{o.Field(o.Latest), "eq", []any{true}})
		}
	}
	for _, row := range all {
		if (j.accounts == nil || o.Owner.Public || slices.Contains(j.accounts, j.books.owner(o, row))) &&
			!slices.ContainsFunc(conditions, func(c condition) bool { return !c.holds(row) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (j *judge) list(path []any, got any, parent sandbox.Row, p *pick) {
	parentID, _ := parent["id"].(string)
	rows := j.candidates(parent, p)
	var passed []string
	if after := p.list.after; after != nil {
		if after.parent != parentID {
			j.expectError(path, "BAD_USER_INPUT", got)
			return
		}
		passed = after.passed
		rows = slices.DeleteFunc(rows, func(row sandbox.Row) bool { return slices.Contains(passed, row["id"].(string)) })
	}
	by := cmp.Or(p.list.sort, p.object.DefaultSort())
	if by != nil {
		rows = sorted(rows, by, p.list.ascending)
	}
	j.expect(path, true, got != nil)
	j.expect(path, len(rows) > p.list.first, at(got, "pageInfo.hasNextPage"))
	key := map[bool]string{true: "edges", false: "nodes"}[p.list.edges]
	items := at(got, key).([]any)
	j.expect(path, min(len(rows), p.list.first), len(items))

	for i, item := range items {
		path, node := append(slices.Clip(path), key, i), item
		if p.list.edges {
			path, node = append(path, "node"), at(item, "node")
		}
		// A list with no set order may give any row that it has not given yet.
		if by == nil {
			found := slices.IndexFunc(rows[i:], func(row sandbox.Row) bool { return row["id"] == at(node, "id") })
			j.expect(path, true, found >= 0)
			rows[i], rows[i+found] = rows[i+found], rows[i]
		}
		j.row(path, node, p.object, rows[i], p.below)
		if passed = append(slices.Clip(passed), rows[i]["id"].(string)); p.list.edges {
			j.cursors = append(j.cursors, seenCursor{p.list, resumption{at(item, "cursor").(string), parentID, passed}})
		}
	}
}
