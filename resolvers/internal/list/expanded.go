package list

import (
	"cmp"
	"context"
	"errors"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// expanded lists exist only inside their parent, which is read again with the expansion.
// For a list that is shown, the loader does that beside its other reads of the parent, and then calls FromExpansion.
type expanded struct{}

func (expanded) String() string { return "expanded" }

// pages keeps the rows of a list that Zuora may have cut, since one row answers a condition.
func (expanded) pages(ctx context.Context, b *batch) {
	found, whole := b.reader.expansions(ctx, b.link, b.rows)
	for i, rows := range stream.PostFilter(stream.Check(ctx, b.tester.Checker, found), b.list, b.tester).Next(ctx, 0).Lists {
		if rows.End == stream.Whole && !whole[i] {
			rows.End, rows.Why = stream.Stopped, Truncated(b.link.Relation)
		}
		b.pages[i] = stream.Page{Rows: rows}
	}
}

func (expanded) sums(ctx context.Context, _ *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	found, whole := b.reader.expansions(ctx, b.link, b.rows)
	for i := range found {
		if _, err := found[i].Records(); err == nil && !whole[i] {
			found[i] = source.Failed(Truncated(b.link.Relation))
		}
	}
	return b.sumFound(ctx, found, wanted)
}

// expansions reads the rows again with the link's expansion, which is the only way to its rows. whole is false where Zuora may have cut one.
func (r *Reader) expansions(ctx context.Context, link *plan.Link, from []visible.Row) (found []source.Found, whole []bool) {
	ids := make([]string, len(from))
	for i, parent := range from {
		ids[i] = parent.Record().ID()
	}
	found, whole = make([]source.Found, len(from)), make([]bool, len(from))
	for i, again := range r.session.Loaders().Load(ctx, plan.NeedOf(link.Reload()), source.ExpandFully, link.Relation.From.ID(), ids) {
		if err := cmp.Or(again.Error, ReloadError(link, again.Data, true)); err != nil {
			found[i] = source.Failed(err)
			continue
		}
		x, isWhole := again.Data.Holds(link)
		found[i], whole[i] = source.All(x.Records, stream.Unreadable(link, x)), isWhole
	}
	return found, whole
}

// ReloadError returns why a row that was read again for the link does not serve it, or nil.
func ReloadError(link *plan.Link, again *row.Record, mustExpand bool) error {
	switch relation := link.Relation; {
	case again == nil:
		return problem.New(problem.UpstreamError, "This %s was deleted while it was being read. Try again.", relation.From.Name)
	case mustExpand && again.Expansion(relation) == nil:
		return source.Refused(relation.To)
	}
	return nil
}

// Truncated returns the error of a list that may go on past the end of its expansion.
func Truncated(r *catalog.Relation) error {
	return problem.New(problem.ListTruncated,
		"Zuora gives %s.%s only as an expansion, which it cuts at %d rows, so there may be more than these.", r.From.Name, r.Name, zuora.MaxPageSize)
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
	list, onlyWay := link.List, link.List.Route.InsideParent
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
