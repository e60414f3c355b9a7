package load

import (
	"context"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
)

// Connection is one page of a list, in the reply.
type Connection struct {
	edge   edge
	nodes  []answer.Row
	rows   []stream.Row
	window paging.Window
	// rest is where a list that stopped early goes on.
	rest       *paging.Position
	incomplete error
	// whole is nil unless a count or an aggregate is asked for.
	whole *wholeList
}

// wholeList is what a connection says of all its list's rows.
type wholeList struct {
	count    int
	countErr error
	// page is kept for the sums, which groups then holds for the list's Aggregates.
	page   stream.Page
	groups []outcome
}

// Len returns the number of rows.
func (c *Connection) Len() int { return len(c.nodes) }

// Row returns one of the rows.
func (c *Connection) Row(i int) answer.Row { return c.nodes[i] }

// Cursor marks the row's place.
func (c *Connection) Cursor(i int) string { return c.cursor(c.rows[i].At) }

// HasNext reports whether rows follow.
func (c *Connection) HasNext() bool { return c.window.HasNext }

// HasPrevious reports whether rows come before.
func (c *Connection) HasPrevious() bool { return c.window.HasPrevious }

// TotalCount returns the whole list's length.
func (c *Connection) TotalCount() (int, error) { return c.whole.count, c.whole.countErr }

// Groups returns the answer to one of the connection's aggregate fields.
func (c *Connection) Groups(field *ast.Field) ([]answer.Group, error) {
	var outcomes []outcome
	if c.whole != nil {
		outcomes = c.whole.groups
	}
	return groupsOf(&c.edge.link.List.Wants, field, outcomes)
}

// groupsOf picks a field's answer from the outcomes, which follow the wanted aggregates.
func groupsOf(wants *plan.Wants, field *ast.Field, outcomes []outcome) ([]answer.Group, error) {
	a := wants.Aggregate(field)
	if a.Err != nil {
		return nil, a.Err
	}
	got := outcomes[slices.Index(wants.Aggregates, a)]
	groups, _ := got.value.([]answer.Group)
	return groups, got.err
}

// Incomplete is an error to report beside the rows.
func (c *Connection) Incomplete() error { return c.incomplete }

// EndCursor is the last row's cursor, or where a list that stopped early goes on, or "".
func (c *Connection) EndCursor() string {
	switch {
	case c.rest != nil:
		return c.cursor(*c.rest)
	case len(c.rows) == 0:
		return ""
	}
	return c.Cursor(len(c.rows) - 1)
}

func (c *Connection) cursor(at paging.Position) string {
	return at.Cursor(c.edge.link, c.edge.node.record(), c.edge.node.tree.loader.Sealer)
}

// answerList gives the edge its part of the page. cut says that rows may follow which Zuora has no way to give.
func (l *lane) answerList(ctx context.Context, e edge, page stream.Page, cut bool) {
	asked, tree := e.link.List, e.node.tree
	if err := page.Err(); err != nil {
		e.answer(nil, err)
		return
	}
	c := &Connection{edge: e, window: paging.WindowOf(asked, len(page.Items), page.Beyond())}
	if page.End == stream.Stopped && len(page.Items) <= asked.Paging.First {
		c.rest = page.Reached
	}
	if asked.Wants.Rows {
		c.rows = page.Items[c.window.Start:c.window.End]
	}
	if !tree.grow(pageBytes + len(c.rows)*rowBytes) {
		return
	}
	c.nodes = make([]answer.Row, len(c.rows))
	for i, r := range c.rows {
		c.nodes[i] = l.spawn(r.Row, e.link.Node, e.node)
	}
	if cut && asked.Wants.Rows {
		c.incomplete = list.Truncated(e.link.Relation)
	}
	e.answer(c, nil)
	tree.warnings.ofPage(ctx, c)

	if !asked.Wants.Totals() {
		return
	}
	c.whole = new(wholeList)
	switch all, inHand := page.All(); {
	case inHand && asked.Wants.Aggregates == nil:
		c.setSums(stream.CountOf(len(all)), nil)
	case !inHand && asked.Route.InsideParent:
		c.setSums(stream.Sums{Why: list.Truncated(e.link.Relation)}, nil)
	default:
		c.whole.page, l.unsummed = page, append(l.unsummed, c)
	}
}
