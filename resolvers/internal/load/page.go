package load

import (
	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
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
	rows       []answer.Row
	marks      []mark
	hasNext    bool
	incomplete error

	rest   *mark
	list   *plan.List
	parent *Node
}

// Len returns the number of rows.
func (p *Page) Len() int { return len(p.rows) }

// Row returns one of the rows.
func (p *Page) Row(i int) answer.Row { return p.rows[i] }

// Cursor resumes right after the row.
func (p *Page) Cursor(i int) string { return p.cursor(&p.marks[i]) }

// HasNext reports whether rows follow.
func (p *Page) HasNext() bool { return p.hasNext }

// HasPrevious reports whether the page was asked for with a cursor.
func (p *Page) HasPrevious() bool { return p.list.After != nil }

// Incomplete is an error to report beside the rows.
func (p *Page) Incomplete() error { return p.incomplete }

// EndCursor is the last row's cursor, or where an unfinished scan goes on, or "".
func (p *Page) EndCursor() string {
	switch {
	case p.rest != nil:
		return p.cursor(p.rest)
	case len(p.rows) == 0:
		return ""
	}
	return p.Cursor(len(p.rows) - 1)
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
		rows:    make([]answer.Row, min(list.First, len(from.rows))),
		marks:   from.rows,
		hasNext: from.more || len(from.rows) > list.First,
		list:    list,
		parent:  e.node,
	}
	for i := range page.rows {
		page.rows[i] = r.spawn(from.rows[i].record, e.link.Node)
	}
	if len(from.rows) <= list.First {
		page.rest = from.rest
	}
	if from.truncated {
		page.incomplete = problem.New(problem.ListTruncated,
			"Zuora gives %s.%s only as an expansion, which it cuts at %d rows, so there may be more than these.",
			e.link.Relation.From.Name, e.link.Relation.Name, zuora.MaxPageSize)
	}
	e.answer(page, nil)
}
