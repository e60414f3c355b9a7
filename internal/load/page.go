package load

import (
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/plan"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
)

// run is the rows of one list from a cursor on: enough for the longest page that was asked of it.
type run struct {
	rows []mark
	// more is set when rows follow these.
	more bool
	// rest is where a scan that ran out of calls goes on.
	rest *mark
	// truncated is set when rows may follow that Zuora has no way to give.
	truncated bool
	err       error
}

// mark is a row and the way back to the place after it.
type mark struct {
	record *Record
	// token, skip and seen are a cursor's Page, Skip and Seen.
	token string
	skip  int
	seen  uint64
}

// runOf marks rows that stand at the start of their list.
func runOf(records []*Record) run {
	var trail trail
	return run{rows: trail.mark(records)}
}

// Page is one page of a connection.
type Page struct {
	Edges                []Edge
	HasNext, HasPrevious bool
	// Warning is to be reported beside the rows.
	Warning error

	rest   *mark
	list   *plan.List
	parent *Node
}

// Edge is a row of a page.
type Edge struct {
	Node *Node
	page *Page
	mark *mark
}

// Cursor resumes right after the edge.
func (e *Edge) Cursor() string { return e.page.cursor(e.mark) }

// StartCursor is the first edge's cursor, or "".
func (p *Page) StartCursor() string {
	if len(p.Edges) == 0 {
		return ""
	}
	return p.Edges[0].Cursor()
}

// EndCursor is the last edge's cursor, or where an unfinished scan goes on, or "".
func (p *Page) EndCursor() string {
	switch {
	case p.rest != nil:
		return p.cursor(p.rest)
	case len(p.Edges) == 0:
		return ""
	}
	return p.Edges[len(p.Edges)-1].Cursor()
}

func (p *Page) cursor(m *mark) string {
	c := cursor.Cursor{List: p.list.Digest, Parent: parentDigest(p.parent), Page: m.token, Skip: m.skip, Seen: m.seen}
	if order := p.list.Order; m.skip > 0 && order.Field != nil {
		at := m.record.place(order)
		c.Value, c.Null, c.ID = at.value, at.null, at.id
	}
	return c.String()
}

func parentDigest(parent *Node) uint64 {
	if parent.record == nil {
		return 0
	}
	return cursor.Digest(parent.record.id())
}

func checkCursorParent(e edge) error {
	if list := e.link.List; list != nil && list.After != nil && list.After.Parent != parentDigest(e.node) {
		return problem.New(problem.BadUserInput,
			"%s: after is a cursor of another parent's list. Look up that one parent, and page under it.", e.link.Path)
	}
	return nil
}

// answerList gives the edge its page of the run.
func (r *request) answerList(e edge, from run) {
	list := e.link.List
	if from.err != nil {
		e.answer(nil, from.err)
		return
	}
	page := &Page{
		Edges:       make([]Edge, min(list.First, len(from.rows))),
		HasNext:     from.more || len(from.rows) > list.First,
		HasPrevious: list.After != nil,
		list:        list,
		parent:      e.node,
	}
	for i := range page.Edges {
		page.Edges[i] = Edge{r.spawn(from.rows[i].record, e.link.Node), page, &from.rows[i]}
	}
	if len(from.rows) <= list.First {
		page.rest = from.rest
	}
	if from.truncated {
		page.Warning = problem.New(problem.ListTruncated,
			"Zuora gives %s.%s only as an expansion, which it cuts at %d rows, so there may be more than these.",
			e.link.Relation.From.Name, e.link.Relation.Name, zuora.MaxPageSize)
	}
	e.answer(page, nil)
}
