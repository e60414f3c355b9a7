// Package list reads a list for many parents at once. It puts together the sources and operators of the list's strategy.
package list

import (
	"context"
	"iter"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
)

// Reader reads the lists of one request.
type Reader struct {
	session *source.Session
	memory  *row.Memory
	// tester makes the calls that conditions need, and inHand makes none.
	tester, inHand stream.Tester
}

// NewReader returns a reader whose conditions are applied by the tester.
func NewReader(session *source.Session, memory *row.Memory, tester stream.Tester) *Reader {
	r := &Reader{session, memory, tester, tester.InHand()}
	r.tester.Calls = &calls{reader: r}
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
	link    *plan.Link
	list    *plan.List
	size    stream.Size
	query   source.Query
	parents *source.Parents
	tester  stream.Tester
	// moment and race are set while related rows are searched for, whose calls and the list's are of one moment.
	moment *source.Moment
	race   *race
	// rows and pages follow the parents' All.
	rows  []visible.Row
	pages []stream.Page
}

func (r *Reader) newBatch(ctx context.Context, request Request, parents []visible.Row) *batch {
	records := make([]*row.Record, len(parents))
	for i, parent := range parents {
		records[i] = parent.Record()
	}
	list := request.Link.List
	b := &batch{
		reader: r, link: request.Link, list: list, size: request.Size, tester: r.tester.Under(parents...),
		query:   source.Query{Need: request.Need, Conditions: list.Conditions.ForZuora(), Narrowing: list.Conditions.Narrowing, Order: list.Order, Latest: list.Scope.Latest},
		parents: r.session.Parents(ctx, request.Link.Relation, list.Scope.Versions, records),
	}
	b.query.Need.PicksOnly = list.Conditions.Scan != nil || list.Scans && list.Sparse() || list.Order.Own
	b.rows, b.pages = make([]visible.Row, len(b.parents.All)), make([]stream.Page, len(b.parents.All))
	for i, p := range slices.Backward(b.parents.Of) {
		if p.Err == nil {
			b.rows[p.Index] = parents[i]
		}
	}
	return b
}

// racing reports whether searches run between the calls of the list.
func (b *batch) racing() bool { return b.race != nil && !b.race.won }

// atOneMoment is source.AtOneMoment, unless the batch is within one already.
func atOneMoment[T any](b *batch, read func(*source.Moment) T) T {
	if b.moment != nil {
		return read(b.moment)
	}
	return source.AtOneMoment(b.reader.session, read)
}

// spread gives the result of each parent that the batch was made for. Aliases repeat a parent many times, so it copies none ahead.
func spread[T any](b *batch, results []T, failed func(error) T) iter.Seq2[int, T] {
	parents := b.parents.Of
	return func(yield func(int, T) bool) {
		for i, p := range parents {
			var result T
			if p.Err != nil {
				result = failed(p.Err)
			} else {
				result = results[p.Index]
			}
			if !yield(i, result) {
				return
			}
		}
	}
}

// Pages returns each parent's page. The root's parent is the zero Row.
func (r *Reader) Pages(ctx context.Context, request Request, parents []visible.Row) iter.Seq2[int, stream.Page] {
	b := r.newBatch(ctx, request, parents)
	if len(b.pages) > 0 && b.cursorsHold(ctx) {
		strategyOf(request.Link).pages(ctx, b)
	}
	for i, p := range b.parents.All {
		b.pages[i] = tagVersion(b.pages[i], b.list, p.Keys...)
	}
	return spread(b, b.pages, func(err error) stream.Page { return stream.Page{Rows: stream.Fail(err)} })
}

// open returns the rows of the query that the caller may see, from the token on.
func (b *batch) open(m *source.Moment, q source.Query, from cursor.Token) stream.Stream {
	return stream.Visible{In: m.Open(q, from), Checker: b.tester.Checker, Mixed: b.list.Conditions.Mixed}
}

// openPage is open for the calls of a page. One that reads the whole list finds out whether it can stand for the list's totals too.
func (b *batch) openPage(m *source.Moment, q source.Query, from cursor.Token) stream.Stream {
	if !b.size.Totalled || !q.Order.NewestFirst() || !q.Order.TakesRange() || b.list.Paging.After != nil || b.list.Paging.Before != nil {
		return b.open(m, q, from)
	}
	updated := q.Order.Field
	q.Need = q.Need.With(updated)
	return &stream.Unmoved{In: b.open(m, q, from), Updated: updated, AnyAfter: func(ctx context.Context, newest string) bool {
		newer := q.And(plan.Condition{Field: updated, Operator: zuora.GT, Values: []string{newest}})
		newer.Need, newer.Latest = plan.Need{Object: q.Need.Object}, false
		if schedule.Wait(ctx) != nil {
			return true
		}
		page, err := m.Open(newer, cursor.Token{}).Read(ctx, 1)
		return err != nil || len(page.Records) > 0
	}}
}

// openParts is openPage from the start of a query that may have more keys than one call takes.
func (b *batch) openParts(m *source.Moment, q source.Query) stream.Stream {
	if !inParts(q) {
		return b.openPage(m, q, cursor.Token{})
	}
	q.Need = q.Need.With(q.Order.Field, q.Need.Object.ID())
	queries := q.Parts()
	merged := &stream.Merged{Parts: make([]stream.Part, len(queries)), Order: q.Order}
	merged.Read = func(ctx context.Context, parts []int, want int) []stream.Step {
		steps := make([]stream.Step, len(parts))
		m.Parallel(ctx, len(parts), func(ctx context.Context, m *source.Moment, i int) {
			steps[i] = b.open(m, queries[parts[i]], merged.Parts[parts[i]].From).Next(ctx, want)
		})
		return steps
	}
	return merged
}

func inParts(q source.Query) bool { return q.Found != nil && len(q.Parts()) > 1 }

// streamTester returns a tester for one stream, whose steps share the related rows that they read.
func (b *batch) streamTester() stream.Tester {
	tester := b.tester
	tester.Calls = &calls{reader: b.reader, loaders: b.reader.session.Loaders(), race: b.race}
	return tester
}

// filtered applies the list's own conditions to a stream.
func (b *batch) filtered(in stream.Stream) stream.Stream {
	if b.racing() {
		in = racing{in, b.race}
	}
	if b.list.Conditions.Where == nil {
		return stream.PostFilter(in, b.list, b.tester)
	}
	return stream.PostFilter(in, b.list, b.streamTester())
}

func (b *batch) newPages(in stream.Stream, parents int) *stream.Pages {
	return stream.NewPages(b.filtered(in), b.list, b.size, parents)
}

func singles(parents []*source.Parent) [][]*source.Parent {
	return slices.Collect(slices.Chunk(parents, 1))
}
