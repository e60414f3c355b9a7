package billing

import (
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// relationCase is one parent's connection, and the rows that it must hold.
type relationCase struct {
	parent, field, arguments string
	object                   string
	rows                     []sandbox.Row
	// sortBy is a field to sort by, in the schema's two spellings, as "effectiveDate EFFECTIVE_DATE".
	sortBy string
}

func (c relationCase) query(arguments, selection string) string {
	if arguments = strings.TrimSpace(c.arguments + " " + arguments); arguments != "" {
		arguments = "(" + arguments + ")"
	}
	return fmt.Sprintf("{ parent: %s { list: %s%s { %s } } }", c.parent, c.field, arguments, selection)
}

// check holds the relation to all that a connection promises.
func (c relationCase) check(t *testing.T, env *gt.Env, as ...gt.RequestOption) {
	t.Helper()
	o := catalog.Named(c.object)
	read := func(arguments, selection string) any {
		return gt.At(gt.Ask(t, env, c.query(arguments, selection), as...), "parent.list")
	}
	holds := func(arguments string, want []string) {
		page := read("first: 500 "+arguments, "totalCount nodes { id }")
		assert.ElementsMatch(t, want, gt.Each(gt.At(page, "nodes"), "id"), c.query(arguments, ""))
		assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(page, "totalCount")), c.query(arguments, ""))
		assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(read(arguments, "totalCount"), "totalCount")), c.query(arguments, "totalCount"))
	}
	ids := gt.IDsOf(c.rows)
	require.NotEmpty(t, ids, "nothing to check in %s", c.query("", ""))
	holds("", ids)
	holds(fmt.Sprintf(`filter: {id: {in: [%q, "none"]}}`, ids[0]), ids[:1])
	if o.Source == catalog.ZOQL {
		c.checkPaging(t, read, "", gt.Each(gt.At(read("first: 500", "nodes { id }"), "nodes"), "id"), false)
		return
	}
	holds(fmt.Sprintf(`scan: {or: [{id: {ne: %q}}, {id: {eq: "none"}}]}`, ids[0]), ids[1:])
	c.checkPaging(t, read, "", gt.InDefaultOrder(c.object, c.rows), o.DefaultSort().Kind.Ordered())
	if name, enum, ok := strings.Cut(c.sortBy, " "); ok {
		c.checkPaging(t, read, "sort: {field: "+enum+", direction: ASC}", gt.IDsOf(gt.Sorted(c.rows, o.Field(name), true)), o.Field(name).Kind.Ordered())
	}
}

// checkPaging goes on from every cursor of a short list, and from some of a long one's, its ends among them.
func (c relationCase) checkPaging(t *testing.T, read func(arguments, selection string) any, sort string, want []string, backward bool) {
	t.Helper()
	const page = "nodes { id } pageInfo { hasNextPage hasPreviousPage }"
	edges := gt.At(read("first: 500 "+sort, "edges { cursor node { id } }"), "edges")
	require.Equal(t, want, gt.Each(edges, "node.id"), c.query(sort, ""))
	for i, cursor := range gt.Each(edges, "cursor") {
		if i%(len(want)/8+1) != 0 && i != len(want)-1 {
			continue
		}
		where := fmt.Sprintf("row %d of %s", i, c.query(sort, ""))
		after := read(fmt.Sprintf("first: 2 after: %q %s", cursor, sort), page)
		require.Equal(t, want[i+1:min(i+3, len(want))], gt.Each(gt.At(after, "nodes"), "id"), "after "+where)
		require.Equal(t, i+3 < len(want), gt.At(after, "pageInfo.hasNextPage"), "after "+where)
		if backward {
			before := read(fmt.Sprintf("last: 2 before: %q %s", cursor, sort), page)
			require.Equal(t, want[max(0, i-2):i], gt.Each(gt.At(before, "nodes"), "id"), "before "+where)
			require.Equal(t, i > 2, gt.At(before, "pageInfo.hasPreviousPage"), "before "+where)
		}
	}
	if backward {
		assert.Equal(t, want[max(0, len(want)-2):], gt.Each(gt.At(read("last: 2 "+sort, page), "nodes"), "id"), "the end of "+c.query(sort, ""))
	}
}

// zuoraCallsShown returns the count of calls that the caller is told.
func zuoraCallsShown(t *testing.T, env *gt.Env, query string, as gt.RequestOption) any {
	t.Helper()
	reply := gt.Try(env, query, as)
	require.Empty(t, reply.Errors, query)
	require.Contains(t, reply.Extensions["cost"], "zuoraCalls")
	return gt.At(reply.Extensions, "cost.zuoraCalls")
}

// assertCursorsHideForeignIDs looks in the cursors of a walk for the ids of other accounts' rows, which start with "foreign".
func (c relationCase) assertCursorsHideForeignIDs(t *testing.T, env *gt.Env, as gt.RequestOption) {
	t.Helper()
	after := ""
	for {
		page := gt.At(gt.Ask(t, env, c.query("first: 20 "+after, "edges { cursor } pageInfo { hasNextPage endCursor }"), as), "parent.list")
		end := fmt.Sprint(gt.At(page, "pageInfo.endCursor"))
		for _, cursor := range append(gt.Each(gt.At(page, "edges"), "cursor"), end) {
			assert.NotContains(t, decodedTwice(cursor), "foreign", c.field)
		}
		if gt.At(page, "pageInfo.hasNextPage") == false {
			return
		}
		after = fmt.Sprintf("after: %q", end)
	}
}

var base64Run = regexp.MustCompile(`[\w+/-]{8,}`)

// decodedTwice adds all that base64 can make of the text, since our cursor may hold Zuora's at any offset.
func decodedTwice(text string) string {
	for range 2 {
		for _, run := range base64Run.FindAllString(text, -1) {
			for offset := range 4 {
				decoded, _ := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_").Replace(run[offset:])) // a part will do
				text += " " + string(decoded)
			}
		}
	}
	return text
}
