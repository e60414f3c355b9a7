// Package list reads a list for many parents at once. It puts together the sources and operators that the plan's strategy names.
package list

import (
	"context"
	"iter"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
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
	r.tester.Calls = calls{r}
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
	tester  stream.Tester
	// found is the keys that related rows have narrowed the query to.
	found *plan.Condition
	// rows and pages follow the parents' All.
	rows  []visible.Row
	pages []stream.Page
}

func (r *Reader) newBatch(ctx context.Context, request Request, parents []visible.Row) *batch {
	records := make([]*row.Record, len(parents))
	for i, parent := range parents {
		records[i] = parent.Record()
	}
	list, versions := request.Link.List, request.Link.List.Scope.Versions
	if list.Strategy == plan.Through {
		versions = catalog.OwnVersion // it is the rows between that span them
	}
	b := &batch{
		reader: r, list: list, size: request.Size, tester: r.tester.Under(parents...),
		query:   source.Query{Need: request.Need, Conditions: list.Conditions.ForZuora(), Narrowing: list.Conditions.Narrowing, Order: list.Order, Latest: list.Scope.Latest},
		parents: r.session.Parents(ctx, request.Link.Relation, versions, records),
	}
	b.query.Need.PicksOnly = list.Conditions.Scan != nil || list.Scans && list.Sparse() || list.Order.Own
	b.rows, b.pages = make([]visible.Row, len(b.parents.All)), make([]stream.Page, len(b.parents.All))
	for i, p := range slices.Backward(b.parents.Of) {
		if p.Err == nil {
			b.rows[p.Index] = parents[i]
		}
	}
	// Under many parents, their keys have narrowed the list already.
	if len(b.rows) == 1 && !list.Strategy.Indirect() && versions != catalog.LatestVersion {
		if keys, few := r.session.Narrowest(ctx, list.Conditions.Finds); few {
			b.query, b.found = b.query.Where(keys), &keys
		}
	}
	return b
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
	switch all := b.parents.All; {
	case len(all) == 0, !b.cursorsHold(ctx):
	case b.list.Strategy == plan.Through, b.list.Strategy == plan.Applied:
		b.hold(ctx, all, func(m *source.Moment) []source.Found { return b.findAll(ctx, m) })
	case b.list.Strategy == plan.Indexed && b.fromIndex(ctx):
	case b.list.Order.Own || b.unlistable() != nil || b.hasOwnerless(ctx):
		b.sortWhole(ctx)
	case b.list.Strategy == plan.Indexed:
		b.scanWithin(ctx)
	default:
		limits := b.query.Limits()
		b.readGroups(ctx, source.Group(all, limits, limits.Parents), sizing{})
	}
	for i, p := range b.parents.All {
		b.pages[i] = tagVersion(b.pages[i], b.list, p.Keys...)
	}
	return spread(b, b.pages, func(err error) stream.Page { return stream.Page{Rows: stream.Fail(err)} })
}

// unlistable returns how a query ends that Zuora cannot be asked, or nil.
func (b *batch) unlistable() *stream.Rows {
	q := b.query
	switch o := q.Need.Object; {
	case b.found != nil && b.found.Impossible(), q.Narrowing != nil && q.Narrowing.Impossible():
		return &stream.Rows{End: stream.Whole}
	case o.FilterRequired && b.parents.Key() == nil && len(q.Conditions) == 0 && q.Narrowing == nil:
		return new(stream.Fail(problem.New(problem.BadUserInput,
			"Zuora lists %s only with a filter, and the related rows of the scan are too many to stand in for one. Give a filter, or narrow them.", o.Name)))
	}
	return nil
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

func (b *batch) newPages(in stream.Stream, parents int) *stream.Pages {
	return stream.NewPages(stream.PostFilter(in, b.list, b.tester), b.list, b.size, parents)
}

func singles(parents []*source.Parent) [][]*source.Parent {
	return slices.Collect(slices.Chunk(parents, 1))
}
