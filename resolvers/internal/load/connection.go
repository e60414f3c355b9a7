package load

import (
	"context"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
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
	count      int
	countErr   error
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
func (c *Connection) TotalCount() (int, error) { return c.count, c.countErr }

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

func (c *Connection) setCount(sums stream.Sums) {
	if c.count, c.countErr = sums.Count(); c.countErr == nil {
		c.edge.node.tree.warnings.watchCount(c, sums)
	}
}

// answerList gives the edge its part of the page. cut says that rows may follow which Zuora has no way to give.
func (l *lane) answerList(e edge, page stream.Page, cut bool) {
	list, tree := e.link.List, e.node.tree
	if err := page.Err(); err != nil {
		e.answer(nil, err)
		return
	}
	c := &Connection{edge: e, window: paging.WindowOf(list, len(page.Items), page.Beyond())}
	if page.End == stream.Stopped && len(page.Items) <= list.First {
		c.rest = page.Reached
	}
	if list.WantsRows {
		c.rows = page.Items[c.window.Start:c.window.End]
	}
	if !tree.grow(pageBytes + len(c.rows)*rowBytes) {
		return
	}
	c.nodes = make([]answer.Row, len(c.rows))
	for i, r := range c.rows {
		c.nodes[i] = l.spawn(r.Row, e.link.Node, e.node)
	}
	if cut && list.WantsRows {
		c.incomplete = truncated(e.link.Relation)
	}
	e.answer(c, nil)
	tree.warnings.watch(c, tree.tester)

	switch all, inHand := page.All(); {
	case !list.WantsCount:
	case inHand:
		aggregate := stream.NewAggregate(stream.InHand{{Items: all, End: stream.Whole}}, nil, tree.loader.TimeZone, 1)
		aggregate.Step(context.Background(), 0)
		c.setCount(aggregate.Lists()[0])
	case list.Strategy == plan.Expanded:
		c.countErr = truncated(e.link.Relation)
	default:
		l.uncounted = append(l.uncounted, c)
	}
}

func truncated(r *catalog.Relation) error {
	return problem.New(problem.ListTruncated,
		"Zuora gives %s.%s only as an expansion, which it cuts at %d rows, so there may be more than these.", r.From.Name, r.Name, zuora.MaxPageSize)
}
