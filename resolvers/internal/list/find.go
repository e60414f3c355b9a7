package list

import (
	"context"
	"errors"
	"strings"

	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// findFirst narrows a list to the keys of its related rows, where finding those costs less than the usual way.
// Nothing tells in advance which does, so the two race.
type findFirst struct {
	usual strategy
	finds []*plan.Find
}

func (f findFirst) String() string {
	var ways []string
	for _, find := range f.finds {
		ways = append(ways, find.String())
	}
	return f.usual.String() + ", unless it is quicker to find " + strings.Join(ways, ", or ")
}

// applies leaves out lists under many parents, whose keys have narrowed them already.
func (findFirst) applies(b *batch) bool {
	return len(b.pages) == 1 && !b.tooManyKeys(b.parents.All[0]) && b.list.Scope.Versions != catalog.LatestVersion
}

func (f findFirst) pages(ctx context.Context, b *batch) {
	if !f.applies(b) {
		f.usual.pages(ctx, b)
		return
	}
	if b.list.Order.Own {
		b.sortWhole(ctx, f)
		return
	}
	b.pages[0] = atOneMoment(b, func(m *source.Moment) stream.Page {
		r := newRace(ctx, m, b, f.finds, false)
		defer r.close()
		page := outcome(ctx, r, func(b *batch) stream.Page { return f.pageOf(ctx, b) }, func(p stream.Page) error { return p.Why })
		switch {
		case r.stuck():
			return stream.Page{Rows: stream.Fail(r.whyStuck())}
		case r.won && r.canScan && errors.Is(page.Why, paging.ErrPlaceLost):
			// A cursor from the usual way may have no place among the narrowed rows.
			return f.pageOf(ctx, b.within(m))
		}
		return page
	})
}

func (f findFirst) pageOf(ctx context.Context, b *batch) stream.Page {
	if inParts(b.query) && !b.race.canMerge(ctx) {
		b.query.Need = b.query.Need.With(b.list.Order.Field, b.query.Need.Object.ID())
		b.sortWhole(ctx, f.usual)
	} else {
		f.strategyFor(b).pages(ctx, b)
	}
	return b.pages[0]
}

func (f findFirst) strategyFor(b *batch) strategy {
	if found := b.query.Found; found != nil && found.Impossible() {
		return empty{}
	}
	return f.usual
}

func (f findFirst) sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	if !f.applies(b) {
		return f.usual.sums(ctx, m, b, wanted)
	}
	r := newRace(ctx, m, b, f.finds, true)
	defer r.close()
	sums := outcome(ctx, r, func(b *batch) stream.Sums { return f.strategyFor(b).sums(ctx, m, b, wanted)[0] }, func(s stream.Sums) error { return s.Why })
	if r.stuck() {
		sums.Why = r.whyStuck()
	}
	return []stream.Sums{sums}
}

// within returns a copy of a batch of one parent, whose calls are of the moment.
func (b *batch) within(m *source.Moment) *batch {
	inner := *b
	inner.moment, inner.pages = m, make([]stream.Page, 1)
	return &inner
}
