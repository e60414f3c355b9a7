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
	// hiding says that drafts and unreleased rows are hidden.
	hiding bool
	// excuses are the codes that any field may have in place of its answer. With outOfCalls among them, a page may be short.
	excuses []string

	query   string
	reply   gt.Reply
	excused map[string]bool
	errors  []string
	cursors []seenCursor
}

const outOfCalls = "COST_LIMIT_EXCEEDED"

type seenCursor struct {
	pick *pick
	resumption
	// short marks the endCursor of a short page.
	short bool
}

// path leads to a value in the reply.
type path []any

func (p path) to(steps ...any) path { return append(slices.Clip(p), steps...) }

// field returns the path as a warning has it.
func (p path) field() string {
	var names []string
	for _, step := range p {
		if name, isName := step.(string); isName {
			names = append(names, name)
		}
	}
	return strings.Join(names, ".")
}

// requireNoFault fails on the errors that sound rows never excuse. A field that was not fetched shows as one that cannot be read.
func requireNoFault(t *testing.T, reply gt.Reply, query string) {
	for _, e := range reply.Errors {
		require.False(t, e.Extensions["code"] == "INTERNAL" || strings.Contains(e.Message, "cannot be read"), "%v\n%s", e, query)
	}
}

func (j *judge) run(query string, roots []*pick) {
	j.query, j.errors, j.cursors, j.excused = query, nil, nil, map[string]bool{}
	j.reply = gt.Try(j.env, query, gt.Bearer(j.token))
	requireNoFault(j.t, j.reply, query)
	var reported []string
	for i, code := range j.reply.Codes() {
		e := j.reply.Errors[i]
		if slices.Contains(j.excuses, code) && e.Path != nil {
			j.excused[fmt.Sprint(e.Path)] = true
			continue
		}
		expectable := e.Path != nil && (code == "FORBIDDEN" || code == "BAD_USER_INPUT" || strings.Contains(e.Message, "groups"))
		require.True(j.t, expectable, "%v\n%s", e, query)
		reported = append(reported, fmt.Sprint(e.Path, code))
	}
	j.row(nil, gt.DataOf(j.t, j.reply), nil, nil, roots)
	slices.Sort(reported)
	slices.Sort(j.errors)
	require.Equal(j.t, j.errors, reported, query)
	cost := j.reply.Extensions["cost"].(map[string]any)
	require.LessOrEqual(j.t, gt.CompareValues(catalog.Int, cost["actualRows"], cost["estimatedRows"]), 0, query)
}

func (j *judge) expect(at path, want, got any) {
	if want != got {
		require.Equal(j.t, want, got, "at %v of\n%s\nas %v, with the calls\n%.3000s", at, j.query, j.accounts, strings.Join(gt.CallsMade(j.env), "\n"))
	}
}

func (j *judge) expectValue(at path, kind catalog.Kind, want, got any) {
	if kind == catalog.JSON {
		j.expect(at, gt.Literal(want), gt.Literal(got))
	} else if kind == catalog.Text || gt.CompareValues(kind, want, got) != 0 {
		j.expect(at, want, got)
	}
}

// isExcused reports whether the field has one of the excuses, and then expects no value.
func (j *judge) isExcused(at path, got any) bool {
	excused := len(j.excused) > 0 && j.excused[fmt.Sprint(at)]
	if excused {
		j.expect(at, nil, got)
	}
	return excused
}

func (j *judge) expectError(at path, code string, got any) {
	j.expect(at, nil, got)
	j.errors = append(j.errors, fmt.Sprint(at, code))
}

func (j *judge) row(above path, got any, o *catalog.Object, row sandbox.Row, picks []*pick) {
	answer, isRow := got.(map[string]any)
	picks = slices.DeleteFunc(slices.Clone(picks), func(p *pick) bool { return p.skipped })
	j.expect(above, true, isRow)
	j.expect(above, len(picks), len(answer))
	for _, p := range picks {
		at, got := above.to(p.alias), answer[p.alias]
		switch {
		case j.isExcused(at, got):
		case j.forbidden(o, p):
			j.expectError(at, "FORBIDDEN", got)
		case p.field != nil:
			j.expectValue(at, p.field.Kind, row[p.name], got)
		case p.ofTiers:
			j.expectValue(at, catalog.Named("RatePlanChargeTier").Field(p.name).Kind, j.books.ofTiers(row, p.name), got)
		case p.custom != "":
			name := strings.ToUpper(p.custom[:1]) + strings.ToLower(p.custom[1:])
			j.expectValue(at, catalog.JSON, map[string]any{p.custom: row[name]}, got)
		case p.list != nil:
			j.list(at, got, row, p)
		default:
			if rows := j.one(row, p); len(rows) > 0 {
				j.row(at, got, p.object, rows[0], p.below)
			} else {
				j.expect(at, nil, got)
			}
		}
	}
}

func (j *judge) list(at path, got any, parent sandbox.Row, p *pick) {
	list, parentKey := p.list, fmt.Sprint(parent["id"])
	if spansVersions(p.relation, list.allVersions) {
		parentKey = parent["name"].(string)
	}
	if list.after != nil && list.after.parent != parentKey || list.before != nil && list.before.parent != parentKey {
		j.expectError(at, "BAD_USER_INPUT", got)
		return
	}
	j.expect(at, true, got != nil)
	rows := j.rows(p.object, p.relation, parent, list.rowsPick)
	if count := gt.At(got, "totalCount"); list.count && !j.isExcused(at.to("totalCount"), count) {
		j.expect(at.to("totalCount"), fmt.Sprint(len(rows)), fmt.Sprint(count))
	}
	for _, a := range list.aggregates {
		j.aggregate(at.to(a.alias), gt.At(got, a.alias), p.object, rows, a)
	}
	if list.rows != "" {
		j.page(at, got, betweenCursors(p, rows), p, parentKey)
	}
}

// betweenCursors returns the rows that the list's page is cut from, in order.
func betweenCursors(p *pick, rows []sandbox.Row) []sandbox.Row {
	list, by := p.list, cmp.Or(p.list.sort, p.object.DefaultSort())
	if by == nil {
		return gt.RowsThat(rows, func(row sandbox.Row) bool { return list.after == nil || !isOneOf(row["id"], list.after.passed...) })
	}
	if rows = gt.Sorted(rows, by, list.ascending); p.sortedByGateway() {
		isNull := func(row sandbox.Row) bool { return row[by.Name] == nil }
		rows = append(slices.DeleteFunc(slices.Clone(rows), isNull), gt.RowsThat(rows, isNull)...)
	}
	place := func(r *resumption) int {
		return slices.IndexFunc(rows, func(row sandbox.Row) bool { return row["id"] == r.passed[len(r.passed)-1] })
	}
	start, end := 0, len(rows)
	if list.after != nil && len(list.after.passed) > 0 {
		start = place(list.after) + 1
	}
	if list.before != nil {
		end = place(list.before)
	}
	return rows[start:max(start, end)]
}

func (j *judge) page(at path, got any, rows []sandbox.Row, p *pick, parentKey string) {
	list, items := p.list, gt.At(got, p.list.rows).([]any)
	mayBeShort := slices.Contains(j.excuses, outOfCalls) && !list.backward
	short := mayBeShort && len(items) < min(len(rows), list.first)
	if !short {
		j.expect(at, min(len(rows), list.first), len(items))
	}
	if list.flags {
		more := gt.At(got, "pageInfo."+cmp.Or(when(list.backward, "hasPreviousPage"), "hasNextPage"))
		j.expect(at.to("pageInfo"), len(rows) > len(items) || mayBeShort && more == true, more)
	} else if short {
		j.expect(at.to("SHORT_PAGE"), true, slices.Contains(j.reply.Warnings(), "SHORT_PAGE "+at.field()))
	}
	if list.backward {
		rows = rows[len(rows)-len(items):]
	}
	var passed []string
	if list.after != nil {
		passed = list.after.passed
	}
	for i, item := range items {
		at, node := at.to(list.rows, i), item
		if list.rows == "edges" {
			at, node = at.to("node"), gt.At(item, "node")
		}
		// A list with no set order may give any row that it has not given yet.
		if list.sort == nil && p.object.DefaultSort() == nil {
			found := slices.IndexFunc(rows[i:], func(row sandbox.Row) bool { return row["id"] == gt.At(node, "id") })
			j.expect(at, true, found >= 0)
			rows[i], rows[i+found] = rows[i+found], rows[i]
		}
		j.row(at, node, p.object, rows[i], p.below)
		if passed = append(slices.Clip(passed), rows[i]["id"].(string)); list.rows == "edges" {
			j.cursors = append(j.cursors, seenCursor{p, resumption{gt.At(item, "cursor").(string), parentKey, passed, false}, false})
		}
	}
	if list.endCursor && (short || len(items) > 0) {
		cursor, isCursor := gt.At(got, "pageInfo.endCursor").(string)
		j.expect(at.to("endCursor"), true, isCursor)
		j.cursors = append(j.cursors, seenCursor{p, resumption{cursor, parentKey, passed, true}, short})
	}
}
