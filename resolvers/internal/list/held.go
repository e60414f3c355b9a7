package list

import (
	"context"
	"errors"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
)

// unordered returns the query for rows that the gateway sorts.
func (b *batch) unordered() source.Query {
	return source.Query{Need: b.query.Need, Conditions: b.list.Conditions()}
}

// hold answers lists of which find gives every row that passes the filter, in any order.
func (b *batch) hold(ctx context.Context, parents []*source.Parent, find func(*source.Moment) []source.Found) {
	for i, rows := range b.inOrder(ctx, source.AtOneMoment(b.reader.session, find)) {
		b.pages[parents[i].Index] = stream.PageOf(rows, b.list)
	}
}

func (b *batch) inOrder(ctx context.Context, found []source.Found) []stream.Rows {
	sorted := stream.Sorted{In: stream.Check(ctx, b.reader.checker, found), Order: b.list.Order}
	return postFilter(sorted, b.list, b.reader.tester).Next(ctx, 0).Lists
}

func (b *batch) applied(ctx context.Context, m *source.Moment) []source.Found {
	found := m.Applied(ctx, b.query.Need, b.parents)
	for i, f := range found {
		if f.Err == nil {
			found[i].Records, found[i].Err = b.reader.session.Matching(f.Records, b.list.Conditions())
		}
	}
	return found
}

// holdByKeys is for a parent with more keys than one list takes, whose rows Zuora therefore cannot put in order.
func (b *batch) holdByKeys(ctx context.Context, p *source.Parent) {
	b.hold(ctx, []*source.Parent{p}, func(m *source.Moment) []source.Found {
		records, err := m.ByKey(ctx, b.query, b.parents.Key(), p.Keys).Of(p.Keys...)
		return []source.Found{{Records: records, Err: err}}
	})
}

// Expanded is a list as its parent's expansion has it.
type Expanded struct {
	stream.Page
	// Truncated says that rows may follow which Zuora has no way to give.
	Truncated bool
}

// FromExpansion returns the page that the parent's own expansion gives, if that is provably right. It makes no call for a condition.
func (r *Reader) FromExpansion(ctx context.Context, link *plan.Link, parent *row.Record, verdicts visible.Verdicts) (Expanded, bool) {
	list, onlyWay := link.List, link.List.Strategy == plan.Expanded
	x, whole := parent.Holds(link)
	if x == nil {
		return Expanded{}, false
	}
	rows := Shown(link, x, verdicts)
	wasSorted := stream.Sort(rows.Items, list.Order)
	if list.Latest || list.Where != nil {
		inHand := r.tester
		inHand.Any = nil
		rows = postFilter(stream.InHand{rows}, list, inHand).Next(ctx, 0).Lists[0]
	}
	page := stream.PageOf(rows, list)
	if page.Err() != nil {
		return Expanded{Page: page}, !errors.Is(page.Why, stream.ErrNeedsCall)
	}
	// A cut list keeps its first rows, so it can answer a page that ends before the cut.
	complete := whole || wasSorted && list.Order.NewestFirst() && !list.Backward && len(page.Items) > list.First
	couldBeLonger := !whole && parent.PageSize() < zuora.MaxPageSize
	if !onlyWay && (!complete || !stream.OrderKnown(rows.Items, list)) || onlyWay && couldBeLonger && (!complete || list.WantsCount) {
		return Expanded{}, false
	}
	if !whole {
		page = page.Partial()
	}
	return Expanded{tagVersion(page, list, parent.ID()), !complete}, true
}

// Shown returns the rows of the link's expansion that the caller may see.
func Shown(link *plan.Link, x *row.Expansion, verdicts visible.Verdicts) stream.Rows {
	if r := link.Relation; x.Unreadable {
		return stream.Fail(problem.New(problem.UpstreamError, "Zuora's value for %s.%s cannot be read.", r.From.Name, r.Name))
	}
	return stream.Shown(verdicts, x.Records)
}
