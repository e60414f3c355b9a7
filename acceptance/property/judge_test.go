package property

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func customerJudge(t *testing.T, env *gt.Env, b books, accounts ...string) *judge {
	return &judge{t: t, env: env, books: b, accounts: accounts, token: env.CustomerToken(accounts...)}
}

// judge compares a reply with the books.
type judge struct {
	t     *testing.T
	env   *gt.Env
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
	reply := gt.Try(j.env, query, gt.Bearer(j.token))
	var reported []string
	for _, e := range reply.Errors {
		if j.lenient && slices.Contains([]any{"UPSTREAM_ERROR", "UPSTREAM_UNAVAILABLE", "CURSOR_EXPIRED"}, e.Extensions["code"]) {
			j.failed = append(j.failed, fmt.Sprint(e.Path))
			continue
		}
		require.Contains(j.t, []any{"FORBIDDEN", "BAD_USER_INPUT"}, e.Extensions["code"], "%v\n%s", e, query)
		reported = append(reported, fmt.Sprint(e.Path, e.Extensions["code"]))
	}
	j.row(nil, gt.DataOf(j.t, reply), nil, nil, roots)
	slices.Sort(reported)
	slices.Sort(j.errors)
	require.Equal(j.t, j.errors, reported, query)
	cost := reply.Extensions["cost"].(map[string]any)
	require.LessOrEqual(j.t, gt.CompareValues(catalog.Int, cost["actualRows"], cost["estimatedRows"]), 0, query)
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
			j.expect(path, gt.Literal(row[p.name]), gt.Literal(got))
		case p.field != nil:
			if gt.CompareValues(p.field.Kind, row[p.name], got) != 0 || p.field.Kind == catalog.Text {
				j.expect(path, row[p.name], got)
			}
		case p.custom != "":
			name := strings.ToUpper(p.custom[:1]) + strings.ToLower(p.custom[1:])
			j.expect(path, gt.Literal(map[string]any{p.custom: row[name]}), gt.Literal(got))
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
	o, all := p.object, j.books.Rows[p.object]
	var conditions []condition
	if p.relation != nil {
		all = j.books.Related(p.relation, parent)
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
		if (j.accounts == nil || o.Owner.Public || slices.Contains(j.accounts, j.books.Owner(o, row))) &&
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
		j.expect(path, fmt.Sprint(len(rows)), fmt.Sprint(gt.At(got, "totalCount")))
	}
	by := cmp.Or(list.sort, p.object.DefaultSort())
	if by != nil {
		rows = gt.Sorted(rows, by, list.ascending)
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
		j.expect(path, len(rows) > list.first, gt.At(got, map[bool]string{true: "pageInfo.hasPreviousPage", false: "pageInfo.hasNextPage"}[list.backward]))
	}
	if list.backward {
		rows = rows[max(0, len(rows)-list.first):]
	}
	key := map[bool]string{true: "edges", false: "nodes"}[p.list.edges]
	items := gt.At(got, key).([]any)
	j.expect(path, min(len(rows), p.list.first), len(items))

	for i, item := range items {
		path, node := append(slices.Clip(path), key, i), item
		if p.list.edges {
			path, node = append(path, "node"), gt.At(item, "node")
		}
		// A list with no set order may give any row that it has not given yet.
		if by == nil {
			found := slices.IndexFunc(rows[i:], func(row sandbox.Row) bool { return row["id"] == gt.At(node, "id") })
			j.expect(path, true, found >= 0)
			rows[i], rows[i+found] = rows[i+found], rows[i]
		}
		j.row(path, node, p.object, rows[i], p.below)
		if passed = append(slices.Clip(passed), rows[i]["id"].(string)); p.list.edges {
			j.cursors = append(j.cursors, seenCursor{p.list, p.object, resumption{gt.At(item, "cursor").(string), parentID, passed}})
		}
	}
}
