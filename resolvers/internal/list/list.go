// Package list reads a list for many parents at once. It puts together the sources and operators that the plan's strategy names.
package list

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Reader reads the lists of one request.
type Reader struct {
	session *source.Session
	checker *visible.Checker
	tester  stream.Tester
}

// NewReader returns a reader whose conditions are applied by the tester, with calls where they need them.
func NewReader(session *source.Session, tester stream.Tester) *Reader {
	r := &Reader{session, tester.Checker, tester}
	r.tester.Any = r.any
	return r
}

// Request is one list, as one or more places of the query ask for it.
type Request struct {
	Link *plan.Link
	Need plan.Need
	Size stream.Size
}

// batch is a request under its parents.
type batch struct {
	reader  *Reader
	list    *plan.List
	size    stream.Size
	query   source.Query
	parents *source.Parents
	// pages follow the parents' All.
	pages []stream.Page
}

func (r *Reader) newBatch(ctx context.Context, request Request, parents []visible.Row) *batch {
	records := make([]*row.Record, len(parents))
	for i, parent := range parents {
		records[i] = parent.Record()
	}
	list := request.Link.List
	b := &batch{
		reader: r, list: list, size: request.Size,
		query:   source.Query{Need: request.Need, Conditions: list.Filter, Narrowing: list.Narrowing, Order: list.Order, Latest: list.Latest},
		parents: r.session.Parents(ctx, request.Link.Relation, list.Versions, records),
	}
	b.pages = make([]stream.Page, len(b.parents.All))
	return b
}

// Pages returns each parent's page. The root's parent is the zero Row.
func (r *Reader) Pages(ctx context.Context, request Request, parents []visible.Row) []stream.Page {
	b := r.newBatch(ctx, request, parents)
	if b.list.Scans() {
		b.query.Expand = source.ExpandNoLists // most of them would be thrown away with their rows
	}
	switch all := b.parents.All; {
	case len(all) == 0:
	case !b.cursorsHold(ctx):
	case b.list.Strategy == plan.Through:
		b.hold(ctx, all, func(m *source.Moment) []source.Found { return m.Through(ctx, b.unordered(), b.parents) })
	case b.list.Strategy == plan.Applied:
		b.hold(ctx, all, func(m *source.Moment) []source.Found { return b.applied(ctx, m) })
	case b.list.Strategy == plan.Indexed:
		b.indexed(ctx)
	default:
		limits := b.query.Limits()
		b.readGroups(ctx, source.Group(all, limits, limits.Parents), sizing{})
	}
	pages := make([]stream.Page, len(parents))
	for i, p := range b.parents.Of {
		if pages[i].Why = p.Err; p.Err == nil {
			pages[i] = tagVersion(b.pages[p.Index], b.list, p.Keys...)
		}
	}
	return pages
}

// any reads whether the link leads from each row to any row.
func (r *Reader) any(ctx context.Context, link *plan.Link, rows []visible.Row) []stream.Truth {
	need := plan.Need{Object: link.Node.Object, Selections: []*plan.Selection{link.Node}}
	truths := make([]stream.Truth, len(rows))
	for i, page := range r.Pages(ctx, Request{link, need, stream.Size{First: 1, Enough: 1}}, rows) {
		truths[i] = stream.HasAny(page.Rows)
	}
	return truths
}

// open returns the rows of the query that the caller may see, from the token on.
func (b *batch) open(m *source.Moment, q source.Query, from cursor.Token) stream.Stream {
	return stream.Visible{In: m.Open(q, from), Checker: b.reader.checker, Mixed: b.list.Mixed}
}

// postFilter adds the operators for all that the gateway applies to the list itself.
func postFilter(in stream.Stream, list *plan.List, tester stream.Tester) stream.Stream {
	if list.Latest {
		in = stream.Keep{In: in, Test: func(record *row.Record) bool { return !record.Superseded() }}
	}
	if list.Where != nil {
		in = stream.Where{In: in, Predicate: list.Where, Tester: tester}
	}
	return in
}

func (b *batch) newPages(in stream.Stream, parents int) *stream.Pages {
	return stream.NewPages(postFilter(in, b.list, b.reader.tester), b.list, b.size, parents)
}

func singles(parents []*source.Parent) [][]*source.Parent {
	return slices.Collect(slices.Chunk(parents, 1))
}
