package list

import (
	"context"
	"errors"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
)

// unordered returns the query for rows that the gateway sorts.
func (b *batch) unordered() source.Query {
	return source.Query{Need: b.query.Need, Conditions: b.list.Conditions.All(), Latest: b.list.Scope.Latest}
}

// hold answers lists of which find gives every row that passes the filter, in any order.
func (b *batch) hold(ctx context.Context, parents []*source.Parent, find func(*source.Moment) []source.Found) {
	for i, rows := range b.inOrder(ctx, source.AtOneMoment(b.reader.session, find)) {
		b.pages[parents[i].Index] = stream.PageOf(rows, b.list)
	}
}

func (b *batch) inOrder(ctx context.Context, found []source.Found) []stream.Rows {
	sorted := stream.Sorted{In: stream.Check(ctx, b.tester.Checker, found), Order: b.list.Order}
	return stream.PostFilter(sorted, b.list, b.tester).Next(ctx, 0).Lists
}

// findAll returns the rows of a list whose strategy is Through or Applied.
func (b *batch) findAll(ctx context.Context, m *source.Moment) []source.Found {
	if b.list.Strategy == plan.Through {
		return b.through(ctx, m)
	}
	found := m.Applied(ctx, b.query.Need, b.parents)
	for i, f := range found {
		found[i] = f.Matching(b.list.Conditions.All())
	}
	return found
}

// sortWhole reads every row of each list, and puts them in order itself.
func (b *batch) sortWhole(ctx context.Context) {
	sums := source.AtOneMoment(b.reader.session, func(m *source.Moment) []stream.Sums { return b.summarize(ctx, m, stream.Summary{Rows: true}) })
	for i := range sums {
		rows, _ := stream.Sort(sums[i].Rows(), b.list.Order)
		b.pages[i] = stream.PageOf(rows, b.list)
	}
}

// ownerless returns each parent's rows that the filter on a customer's accounts misses.
func (b *batch) ownerless(ctx context.Context, m *source.Moment) []source.Found {
	q, found := b.query, slices.Repeat([]source.Found{source.Nothing}, len(b.pages))
	if b.list.Conditions.Ownerless == nil || b.found != nil && b.found.Impossible() {
		return found
	}
	parentOf := func(*row.Record) int { return 0 }
	if key := b.parents.Key(); key != nil {
		q.Need, parentOf = q.Need.With(key), b.parents.Matcher(b.parents.All)
	}
	q.Order = plan.Order{}
	records, err := m.Ownerless(ctx, q, b.list.Conditions.Ownerless)
	byParent := make([][]*row.Record, len(found))
	for _, record := range records {
		if i := parentOf(record); i >= 0 {
			byParent[i] = append(byParent[i], record)
		}
	}
	for i := range found {
		found[i] = source.All(byParent[i], err)
	}
	return found
}

// hasOwnerless reports whether there are any, or may be. Zuora cannot then give the list as one.
func (b *batch) hasOwnerless(ctx context.Context) bool {
	return b.list.Conditions.Ownerless != nil && slices.ContainsFunc(source.AtOneMoment(b.reader.session, func(m *source.Moment) []source.Found { return b.ownerless(ctx, m) }),
		func(f source.Found) bool {
			records, err := f.Records()
			return records != nil || err != nil
		})
}

// Expanded is a list as its parent's expansion has it.
type Expanded struct {
	stream.Page
	// Truncated says that rows may follow which Zuora has no way to give.
	Truncated bool
}

// FromExpansion returns the page that the parent's own expansion gives, if that is provably right.
// It makes no call for a condition where the list can be read in another way, which shares such calls among the parents.
func (r *Reader) FromExpansion(ctx context.Context, link *plan.Link, parent visible.Row, verdicts visible.Verdicts) (Expanded, bool) {
	list, onlyWay := link.List, link.List.Strategy == plan.Expanded
	x, whole := parent.Record().Holds(link)
	if x == nil {
		return Expanded{}, false
	}
	rows, wasSorted := stream.Sort(Shown(link, x, verdicts), list.Order)
	if list.Scope.Latest || list.Conditions.Where != nil {
		tester := r.inHand
		if onlyWay {
			tester = r.tester
		}
		rows = stream.PostFilter(stream.InHand{rows}, list, tester.Under(parent)).Next(ctx, 0).Lists[0]
	}
	page := stream.PageOf(rows, list)
	if page.Err() != nil {
		return Expanded{Page: page}, !errors.Is(page.Why, stream.ErrNeedsCall)
	}
	// A cut list keeps its first rows, so it can answer a page that ends before the cut.
	complete := whole || wasSorted && list.Order.NewestFirst() && !list.Paging.Backward && len(page.Items) > list.Paging.First
	couldBeLonger := !whole && parent.Record().PageSize() < zuora.MaxPageSize
	if !onlyWay && (!complete || !stream.OrderKnown(rows.Items, list)) || onlyWay && couldBeLonger && (!complete || list.Wants.Count) {
		return Expanded{}, false
	}
	if !whole && list.Order.Own {
		return Expanded{Page: stream.Page{Rows: stream.Fail(Truncated(link.Relation))}}, true
	}
	if !whole {
		page = page.Partial()
	}
	return Expanded{tagVersion(page, list, parent.Record().ID()), !complete}, true
}

// Shown returns the rows of the link's expansion that the caller may see.
func Shown(link *plan.Link, x *row.Expansion, verdicts visible.Verdicts) stream.Rows {
	if err := stream.Unreadable(link, x); err != nil {
		return stream.Fail(err)
	}
	return stream.Shown(verdicts, x.Records)
}
