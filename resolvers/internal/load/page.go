package load

import (
	"slices"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// run is the rows of one list from a cursor on, or up to one: enough for the longest page that was asked of it.
type run struct {
	rows []mark
	// more is set when rows lie beyond these, in the direction of the reading.
	more bool
	// rest is where a scan that ran out of calls goes on.
	rest *mark
	// truncated is set when rows may follow that Zuora has no way to give.
	truncated bool
	// count is the whole list's length, if it is counted.
	count   int
	counted bool
	// superseded is set when old versions are among the counted rows.
	superseded bool
	err        error
}

// pageInHand returns the run of a list whose rows are all there, in order.
func pageInHand(marks []mark, list *plan.List, first int) run {
	result := run{count: len(marks), counted: true, superseded: anySuperseded(marks)}
	past := func(c *cursor.Cursor, beyond int) int {
		i, _ := slices.BinarySearchFunc(marks, placeOf(c), func(m mark, at place) int {
			if order := usualOrdering.compare(list.Order, m.record.place(list.Order), at); order != 0 {
				return order
			}
			return beyond
		})
		return i
	}
	if list.Before != nil {
		marks = marks[:past(list.Before, 1)]
	}
	if list.After != nil && list.After.ID != "" {
		marks = marks[past(list.After, -1):]
	}
	// One more row shows that the list goes on. The copy lets go of the rest.
	switch keep := first + 1; {
	case len(marks) <= keep:
		result.rows = marks
	case list.Backward:
		result.rows = slices.Clone(marks[len(marks)-keep:])
	default:
		result.rows = slices.Clone(marks[:keep])
	}
	return result
}

// Page is one page of a connection.
type Page struct {
	edge
	rows                 []answer.Row
	marks                []mark
	rest                 *mark
	hasNext, hasPrevious bool
	incomplete           error
	count                int
	countErr             error
}

// Len returns the number of rows.
func (p *Page) Len() int { return len(p.rows) }

// Row returns one of the rows.
func (p *Page) Row(i int) answer.Row { return p.rows[i] }

// Cursor marks the row's place.
func (p *Page) Cursor(i int) string { return p.cursor(&p.marks[i]) }

// HasNext reports whether rows follow.
func (p *Page) HasNext() bool { return p.hasNext }

// HasPrevious reports whether rows come before.
func (p *Page) HasPrevious() bool { return p.hasPrevious }

// TotalCount returns the whole list's length.
func (p *Page) TotalCount() (int, error) { return p.count, p.countErr }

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
	list := p.link.List
	c := cursor.Cursor{List: list.Digest, Parent: p.parentDigest(), Page: m.token, Skip: m.skip, Seen: m.seen, Bound: m.bound}
	if order := list.Order; m.record != nil && order.Field != nil {
		at := m.record.place(order)
		c.Value, c.Null, c.ID = at.value, at.null, at.id
		if m.following != nil && m.skip > 0 && !order.NewestFirst() {
			c.Next = m.following.place(order).digest()
		}
	}
	if list.Sealed {
		return c.Sealed(p.node.request.Sealer)
	}
	return c.String()
}

// parentDigest identifies a subscription by its number where the list spans its versions, so that an amendment ends no walk.
func (e edge) parentDigest() uint64 {
	parent := e.node.record
	if parent == nil {
		return 0
	}
	if o := parent.shape.Object; e.link.Relation.ByNumber || e.link.List.Versions == catalog.AllVersions {
		return cursor.Digest(parent.text(o.Field(o.Number)))
	}
	return cursor.Digest(parent.id())
}

func checkCursorParent(e edge) error {
	list := e.link.List
	if list == nil {
		return nil
	}
	for _, c := range [...]*cursor.Cursor{list.After, list.Before} {
		if c != nil && c.Parent != e.parentDigest() {
			return problem.New(problem.BadUserInput,
				"%s: this is a cursor of another parent's list. Look up that one parent, and page under it.", e.link.Path)
		}
	}
	return nil
}

// answerList gives the edge its page of the run.
func (l *lane) answerList(e edge, from run) {
	list := e.link.List
	if from.err != nil {
		e.answer(nil, from.err)
		return
	}
	page := &Page{edge: e, marks: from.rows, count: from.count, hasPrevious: list.After != nil}
	beyond := from.more || len(from.rows) > list.First
	if list.Backward {
		page.marks, page.hasPrevious, page.hasNext = lastOf(from.rows, list.First), beyond, list.Before != nil
	} else {
		page.marks, page.hasNext = from.rows[:min(list.First, len(from.rows))], beyond
	}
	if list.Last != nil {
		page.marks, page.hasPrevious = lastOf(page.marks, *list.Last), len(page.marks) > *list.Last
	}
	if len(from.rows) <= list.First {
		page.rest = from.rest
	}
	if !list.WantsRows {
		page.marks = nil
	}
	if !l.grow(pageBytes + len(page.marks)*rowBytes) {
		return
	}
	l.expect(e.link.Node, len(page.marks))
	page.rows = make([]answer.Row, len(page.marks))
	for i, m := range page.marks {
		page.rows[i] = l.spawn(m.record, e.link.Node, e.node)
	}
	if from.truncated && list.WantsRows {
		page.incomplete = truncated(e.link.Relation)
	}
	switch {
	case !list.WantsCount || from.counted:
	case e.link.Relation != nil && e.link.Relation.OnlyExpands():
		page.countErr = truncated(e.link.Relation)
	default:
		l.uncounted = append(l.uncounted, e)
	}
	e.answer(page, nil)
	l.watch(page)
	if list.WantsCount && from.counted {
		l.watchCount(page, from.superseded)
	}
}

func lastOf(marks []mark, count int) []mark { return marks[max(0, len(marks)-count):] }

func truncated(r *catalog.Relation) error {
	return problem.New(problem.ListTruncated,
		"Zuora gives %s.%s only as an expansion, which it cuts at %d rows, so there may be more than these.", r.From.Name, r.Name, zuora.MaxPageSize)
}
