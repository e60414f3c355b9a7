package released

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

// cursorCase is a way to a page whose cursors are stored.
type cursorCase struct {
	Name     string `json:"name"`
	Customer bool   `json:"customer,omitempty"`
	// Setup wrote the cursor. ReadBy are the setups that must read it, if not that one alone.
	Setup  string   `json:"setup,omitempty"`
	ReadBy []string `json:"readBy,omitempty"`
	// Changes are also tried, each alone, between the writing and the reading.
	Changes []string `json:"changes,omitempty"`
	// List is a selection with PAGE in place of the list's paging arguments, and ROWS of its own selection.
	List string `json:"list"`
	// From is the selection that wrote the cursor, where that is not List. Its first page of rows is the one that counts.
	From string `json:"from,omitempty"`
	// Pages are the sizes of the pages that were read, from the list's end if Backward. Then is that of one more, read forward.
	Pages    []int `json:"pages"`
	Backward bool  `json:"backward,omitempty"`
	Then     int   `json:"then,omitempty"`
	// OnlyAfter is for a cursor that rightly expires as before, once the change is made.
	OnlyAfter bool `json:"-"`
}

// storedCursor is a cursor that a release wrote, and its place in the list.
type storedCursor struct {
	cursorCase
	Cursor string `json:"cursor"`
	// Row is the id of the cursor's own row, if it is an edge's.
	Row string `json:"row,omitempty"`
	// Next are the ids of the first rows after it, with spaces between them.
	Next string `json:"next"`
	// Before is set if the release also took it as before.
	Before bool `json:"before,omitempty"`
	// Statements are those that a ZOQL locator in it may belong to.
	Statements map[string]string `json:"statements,omitempty"`
}

// changes are named in the stored files. Each is undone when the test ends.
var changes = map[string]func(*testing.T, *sandbox.Tenant, storedCursor){
	"amended": func(t *testing.T, tenant *sandbox.Tenant, _ storedCursor) {
		latest := rowOf(t, tenant, "ZuoraSubscription", "s3")
		old, added := maps.Clone(latest), maps.Clone(latest)
		old["isLatestVersion"], added["id"], added["version"] = false, "s4", 5
		tenant.Put("ZuoraSubscription", old, added)
		t.Cleanup(func() {
			tenant.Delete("ZuoraSubscription", "s4")
			tenant.Put("ZuoraSubscription", latest)
		})
	},
	"invoice deleted": func(t *testing.T, tenant *sandbox.Tenant, c storedCursor) {
		row := rowOf(t, tenant, "Invoice", c.Row)
		tenant.Delete("Invoice", c.Row)
		t.Cleanup(func() { tenant.Put("Invoice", row) })
	},
}

func rowOf(t *testing.T, tenant *sandbox.Tenant, object, id string) sandbox.Row {
	rows := tenant.Rows(object)
	i := slices.IndexFunc(rows, func(row sandbox.Row) bool { return row["id"] == id })
	require.GreaterOrEqual(t, i, 0, "no %s %q", object, id)
	return rows[i]
}

func (c cursorCase) readers() []string {
	if c.ReadBy == nil {
		return []string{c.Setup}
	}
	return c.ReadBy
}

func (p program) checkCursors(t *testing.T) {
	deployed := p.deployments(t)
	if *record != "" {
		var cursors []storedCursor
		for _, c := range slices.Concat(cursorsToStore, cursorsOfEveryList()) {
			writer, reader := deployed(c.Setup), deployed(c.readers()[0])
			t.Run("record "+c.Name, func(t *testing.T) { cursors = append(cursors, c.record(t, writer, reader)...) })
		}
		store(t, "cursors.json", "cursors", cursors)
	}
	for release, cursors := range stored[storedCursor](t, "cursors.json", "cursors") {
		for _, c := range cursors {
			for _, setup := range c.readers() {
				reader, name := deployed(setup), strings.TrimSpace(release+"/"+c.Name+" "+setup)
				t.Run(name, func(t *testing.T) { c.replay(t, reader) })
				for _, change := range c.Changes {
					t.Run(name+" "+change, func(t *testing.T) {
						changes[change](t, reader.tenant.Tenant, c)
						c.replay(t, reader)
					})
				}
			}
		}
	}
}

// record returns the cursors of the page's first, middle and last rows, and its endCursor where that is another.
func (c cursorCase) record(t *testing.T, writer, reader deployment) (cursors []storedCursor) {
	writer.tenant.locators.take()
	from := pager{writer, c.Customer, cmp.Or(c.From, c.List)}
	var last page
	for _, size := range c.Pages {
		last = from.read(t, c.Backward, size, last.onward(c.Backward))
	}
	if c.Then > 0 {
		last = from.read(t, false, c.Then, last.PageInfo.StartCursor)
	}
	statements := writer.tenant.locators.take()
	reader.tenant.locators.restore(statements)

	list := pager{reader, c.Customer, c.List}
	add := func(which, cursor, row string) {
		if slices.ContainsFunc(cursors, func(s storedCursor) bool { return s.Cursor == cursor }) {
			return
		}
		s := storedCursor{cursorCase: c, Cursor: cursor, Row: row, Next: strings.Join(list.read(t, false, 3, cursor).ids(), " ")}
		s.Name += ", " + which
		_, refusal := reader.query(t, c.Customer, list.query(true, 3, cursor))
		s.Before = row != "" && refusal == "" && !c.OnlyAfter
		if len(statements) > 0 {
			s.Statements = statements
		}
		cursors = append(cursors, s)
	}
	if count := len(last.Edges); count > 0 {
		for _, i := range []int{0, count / 2, count - 1} {
			add(fmt.Sprint("row ", i+1), last.Edges[i].Cursor, last.Edges[i].Node.ID)
		}
	}
	require.NotEmpty(t, last.PageInfo.EndCursor, "the list is empty")
	add("its end", last.PageInfo.EndCursor, "")
	return cursors
}

// replay walks from the cursor to each end of the list, and compares that with a walk from the list's start.
func (c storedCursor) replay(t *testing.T, reader deployment) {
	list := pager{reader, c.Customer, c.List}
	all := list.walk(t, false, "")
	require.NotEmpty(t, all)
	place := len(all)
	if next := strings.Fields(c.Next); len(next) > 0 {
		require.Contains(t, all, next[0])
		place = slices.Index(all, next[0])
	}
	earlier := all[:place]
	if i := slices.Index(all, c.Row); i >= 0 {
		require.Equal(t, place-1, i, "the list's order has changed at %s", c.Row)
		earlier = all[:i]
	}

	reader.tenant.locators.restore(c.Statements)
	assert.Equal(t, all[place:], list.walk(t, false, c.Cursor), "after the cursor")
	if c.Before {
		assert.Equal(t, earlier, list.walk(t, true, c.Cursor), "before the cursor")
	}
}

// pager reads one list as one caller.
type pager struct {
	from     deployment
	customer bool
	list     string
}

type page struct {
	Edges []struct {
		Cursor string
		Node   struct{ ID string }
	}
	PageInfo struct {
		StartCursor, EndCursor       string
		HasNextPage, HasPreviousPage bool
	}
}

func (p page) ids() (ids []string) {
	for _, edge := range p.Edges {
		ids = append(ids, edge.Node.ID)
	}
	return ids
}

func (p page) onward(backward bool) string {
	if backward {
		return p.PageInfo.StartCursor
	}
	return p.PageInfo.EndCursor
}

func (p pager) query(backward bool, size int, cursor string) string {
	arguments := "first: %d, after: %q"
	if backward {
		arguments = "last: %d, before: %q"
	}
	const rows = "{ edges { cursor node { id } } pageInfo { startCursor endCursor hasNextPage hasPreviousPage } }"
	return "{ " + strings.NewReplacer("PAGE", fmt.Sprintf(arguments, size, cursor), "ROWS", rows).Replace(p.list) + " }"
}

func (p pager) read(t *testing.T, backward bool, size int, cursor string) page {
	t.Helper()
	data := p.from.ask(t, p.customer, p.query(backward, size, cursor))
	// Some cases select this column, which a stored ZOQL locator may lack.
	require.NotContains(t, data, `"subscriptionId":null`)
	return firstObject[page](t, data, "edges")
}

// walk returns the ids from the cursor to one end, in the list's order. Its first page is short,
// so that the walk also goes on from a cursor that was written after the stored one.
func (p pager) walk(t *testing.T, backward bool, cursor string) []string {
	t.Helper()
	ids, size := []string{}, 3
	for range 50 {
		got := p.read(t, backward, size, cursor)
		more := got.PageInfo.HasNextPage
		if backward {
			ids, more = append(got.ids(), ids...), got.PageInfo.HasPreviousPage
		} else {
			ids = append(ids, got.ids()...)
		}
		if !more {
			return append([]string{}, ids...)
		}
		cursor, size = got.onward(backward), 500
	}
	require.Fail(t, "the list has no end", p.list)
	return nil
}

// firstObject decodes the first object in the data, at any depth, that begins with the member.
func firstObject[T any](t *testing.T, data, member string) (object T) {
	t.Helper()
	start := strings.Index(data, `{"`+member+`":`)
	require.GreaterOrEqual(t, start, 0, "no %s in %s", member, data)
	require.NoError(t, json.NewDecoder(strings.NewReader(data[start:])).Decode(&object))
	return object
}
