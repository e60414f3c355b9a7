package acceptance

import (
	"cmp"
	"flag"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var seeds = flag.Uint64("seeds", 60, "how many random queries each property test sends")

var (
	manyCalls = gatewaytest.Setting("GATEWAY_MAX_CALLS", "5000")
	noShare   = gatewaytest.Setting("GATEWAY_CUSTOMER_SHARE", "0")
)

func TestRandomQueriesAgreeWithTheBooks(t *testing.T) {
	for i, c := range []struct {
		name             string
		customer, hiding bool
		options          []gatewaytest.Option
	}{
		{name: "staff"},
		{name: "customer", customer: true},
		{name: "no list expansions", options: []gatewaytest.Option{gatewaytest.Setting("ZUORA_EXPAND_LISTS", "false")}},
		{name: "odd tenant", options: []gatewaytest.Option{gatewaytest.Tenant(sandbox.Options{
			IgnoreUnknownFields: true, IgnoreBatchSize: true, OmitEmptyExpansions: true, NoZOQL: []string{"Usage"},
			OmitExpansions: []string{"account", "billto", "invoice", "rateplancharges", "paymentapplications"},
		})}},
		{name: "customer with drafts hidden", customer: true, hiding: true, options: []gatewaytest.Option{
			gatewaytest.Setting("GATEWAY_CUSTOMER_HIDE", "drafts,unreleased"), gatewaytest.Setting("GATEWAY_CACHE_TTL", "1h"),
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			env := start(t, append(c.options, gatewaytest.SignIn(), noLimits, noShare, manyCalls, openRegion)...)
			b := booksOf(env)
			for seed := range *seeds {
				g := newGenerator(b, seed, uint64(i))
				judge := g.judge(t, env, c.customer)
				judge.hiding = c.hiding
				roots := g.query()
				judge.run(g.document(roots), roots)
				// Twice more, each time going on from any one of the edges seen, in either direction.
				for i := 0; i < 2 && len(judge.cursors) > 0; i++ {
					g.goOn(oneOf(g, judge.cursors...))
					judge.run(g.document(roots), roots)
				}
			}
		})
	}
}

func (g *generator) judge(t *testing.T, env *gatewaytest.Env, customer bool) *judge {
	if customer {
		return customerJudge(t, env, g.books, oneOf(g, g.books.favoured...), g.row(catalog.Named("Account"))["id"].(string))
	}
	return &judge{t: t, env: env, books: g.books, token: env.StaffKey}
}

func (g *generator) goOn(from seenCursor) {
	list := from.list
	if !list.canGoBackward(from.object) {
		list.after = &from.resumption
		return
	}
	if list.backward = g.IntN(2) == 0; list.backward == (g.IntN(4) > 0) {
		list.before = &from.resumption
	} else {
		list.after = &from.resumption
	}
}

// Whatever Zuora refuses, once or always, each field is right or has a coded error. A passing event leaves no trace.
func TestRandomQueriesSurviveRefusals(t *testing.T) {
	t.Parallel()
	b := booksOf(gatewaytest.Start(t))
	for seed := range *seeds {
		env := gatewaytest.Start(t, gatewaytest.SignIn(), noLimits, noShare, manyCalls, openRegion)
		g := newGenerator(b, seed, 100)
		judge := g.judge(t, env, g.IntN(3) == 0)
		roots := g.query()
		query := g.document(roots)
		// The first run may teach the gateway of custom fields that the tenant really lacks.
		judge.run(query, roots)
		judge.run(query, roots)
		usual := callsMade(env)
		if len(usual) == 0 {
			env.Stop()
			continue
		}

		refusal := oneOf(g,
			sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`),
			sandbox.Reply(403, `{"error":{"code":"denied","message":"No access to account"}}`),
			sandbox.Reply(404, `{"error":{"code":"not_found","message":"Not found"}}`),
			sandbox.Reply(409, `{"reasons":[{"code":50000050,"message":"Could not lock the account"}]}`))
		words := strings.FieldsFunc(oneOf(g, usual...), func(r rune) bool { return !unicode.IsLetter(r) && r != '-' })
		word := oneOf(g, words...)
		always := g.IntN(2) == 0
		fault := func(w http.ResponseWriter, r *http.Request) bool {
			// A 404 for a bare id is Zuora's word that there is no such row.
			bare := strings.Count(r.URL.Path, "/") > 2 && !r.URL.Query().Has("expand[]")
			return !bare && strings.Contains(r.URL.String(), word) && refusal(w, r)
		}
		if env.Tenant.SetFault(sandbox.Times(1, fault)); always {
			env.Tenant.SetFault(fault)
		}
		judge.lenient = true
		judge.run(query, roots)

		env.Tenant.SetFault(nil)
		judge.lenient = false
		if judge.run(query, roots); !always {
			require.Equal(t, usual, callsMade(env), "after one refusal of %q:\n%s", word, query)
		}
		env.Stop()
	}
}

// callsMade returns the tenant's record, sorted. It has each call once, since identical calls that overlap are shared.
func callsMade(env *gatewaytest.Env) (calls []string) {
	for _, call := range env.Tenant.Calls() {
		text, _ := url.QueryUnescape(call.Query.Encode())
		calls = append(calls, call.Path+"?"+text+call.ZOQL)
	}
	slices.Sort(calls)
	return slices.Compact(calls)
}

// judge compares a reply with the books.
type judge struct {
	t     *testing.T
	env   *gatewaytest.Env
	books books
	token string
	// accounts is nil for staff.
	accounts []string
	// hiding says that drafts and unreleased rows are hidden, and lenient that Zuora may fail.
	hiding, lenient bool

	failed  []string
	query   string
	errors  []string
	cursors []seenCursor
}

type seenCursor struct {
	list   *listPick
	object *catalog.Object
	resumption
}

func (j *judge) run(query string, roots []*pick) {
	j.query, j.errors, j.cursors, j.failed = query, nil, nil, nil
	reply := try(j.env, query, gatewaytest.Bearer(j.token))
	var reported []string
	for _, e := range reply.Errors {
		if j.lenient && slices.Contains([]any{"UPSTREAM_ERROR", "UPSTREAM_UNAVAILABLE", "CURSOR_EXPIRED"}, e.Extensions["code"]) {
			j.failed = append(j.failed, fmt.Sprint(e.Path))
			continue
		}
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

func (j *judge) hasFailed(path []any) bool {
	return j.failed != nil && slices.Contains(j.failed, fmt.Sprint(path))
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
		case j.hasFailed(path):
			j.expect(path, nil, got)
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
			slices.ContainsFunc(slices.Concat(p.list.filter, p.list.scan.conditions()), func(c condition) bool { return c.field.Is(catalog.Staff) }) {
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
		if j.hiding && j.books.draftOrUnreleased(o, row) || p.list != nil && (!p.list.scan.holds(row) ||
			p.list.latest && row[o.Latest] == false || p.list.activeOn != "" && !j.books.activeOn(o, row, p.list.activeOn)) {
			continue
		}
		if (j.accounts == nil || o.Owner.Public || slices.Contains(j.accounts, j.books.owner(o, row))) &&
			!slices.ContainsFunc(conditions, func(c condition) bool { return !c.holds(row) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

func (j *judge) list(path []any, got any, parent sandbox.Row, p *pick) {
	list := p.list
	parentID, _ := parent["id"].(string)
	if list.after != nil && list.after.parent != parentID || list.before != nil && list.before.parent != parentID {
		j.expectError(path, "BAD_USER_INPUT", got)
		return
	}
	j.expect(path, true, got != nil)
	rows := j.candidates(parent, p)
	if list.count && !j.hasFailed(append(slices.Clip(path), "totalCount")) {
		j.expect(path, fmt.Sprint(len(rows)), fmt.Sprint(at(got, "totalCount")))
	}
	by := cmp.Or(list.sort, p.object.DefaultSort())
	if by != nil {
		rows = sorted(rows, by, list.ascending)
	}
	place := func(r *resumption) int {
		return slices.IndexFunc(rows, func(row sandbox.Row) bool { return row["id"] == r.passed[len(r.passed)-1] })
	}
	var passed []string
	if list.before != nil {
		rows = rows[:place(list.before)]
	}
	switch after := list.after; {
	case after != nil && by == nil:
		passed = after.passed
		rows = slices.DeleteFunc(rows, func(row sandbox.Row) bool { return slices.Contains(passed, row["id"].(string)) })
	case after != nil && place(after) < 0:
		rows = nil
	case after != nil:
		rows = rows[place(after)+1:]
	}
	if !list.silent {
		j.expect(path, len(rows) > list.first, at(got, map[bool]string{true: "pageInfo.hasPreviousPage", false: "pageInfo.hasNextPage"}[list.backward]))
	}
	if list.backward {
		rows = rows[max(0, len(rows)-list.first):]
	}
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
			j.cursors = append(j.cursors, seenCursor{p.list, p.object, resumption{at(item, "cursor").(string), parentID, passed}})
		}
	}
}
