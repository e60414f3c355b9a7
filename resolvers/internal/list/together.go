package list

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// Many parents' rows are read as one list, which is one call while they have few each. When pages come back
// full, parents that have enough are left out, so that a huge one cannot starve the rest. If pages stay full,
// a sample shows how many rows a parent usually has, and the parents are split into groups that fit a page.
// Zuora's cursors are not known to survive a change of filter, so each new group starts afresh.

// sizing is what has been learnt of how many rows the parents have.
type sizing struct {
	fullPages int
	// usual is how many rows a parent has, up to one more than a page. It is zero until a sample shows it.
	usual int
	// sample asks for that beside the next page.
	sample bool
	// separated says that a parent which dwarfed the rest of a scan has been given calls of its own.
	separated bool
}

// regrouping is the parents that a group leaves to be read again.
type regrouping struct {
	groups [][]*source.Parent
	sizing sizing
}

// groups splits the parents into those that can share a call.
func (b *batch) groups() [][]*source.Parent {
	limits := b.query.Limits()
	return source.Group(b.parents.All, limits, limits.Parents)
}

// opener begins to read the parents' rows as one list.
type opener func(*source.Moment, []*source.Parent) *group

// together gives the batch the pages that one list of all the parents' rows is good for, and returns the rest.
func (b *batch) together(ctx context.Context, parents []*source.Parent, known sizing, open opener) regrouping {
	return atOneMoment(b, func(m *source.Moment) regrouping {
		g := open(m, parents)
		g.sizing, g.openOther = known, open
		return g.read(ctx)
	})
}

// group is parents whose rows are read as one list.
type group struct {
	batch   *batch
	parents []*source.Parent
	sizing  sizing
	counted *stream.Counted
	pages   *stream.Pages
	// wasted counts the rows so far that came for parents which had enough.
	wasted int
	// openOther is how a sample is read.
	openOther opener
}

func (b *batch) newGroup(in stream.Stream, parents []*source.Parent) *group {
	counted := &stream.Counted{In: stream.ByParent{In: in, Parents: len(parents), ParentOf: b.parents.Router(parents)}, Order: b.list.Order}
	return &group{batch: b, parents: parents, counted: counted, pages: b.newPages(counted, len(parents))}
}

// read goes on while that is cheaper than starting again in other groups, and gives the batch the pages that it has.
func (g *group) read(ctx context.Context) regrouping {
	want := max(len(g.parents)*g.batch.size.Enough, zuora.MaxPageSize)
	if len(g.parents) == 1 && !g.batch.list.Conditions.PostFiltered() {
		want = 2*g.batch.size.First + 10 // room for the ties at both ends of a backward page
	}
	for open := g.open(); len(open) > 0; want = max(want, zuora.MaxPageSize) {
		step, useful := g.step(ctx, open, want)
		if errors.Is(step.Lists[0].Why, stream.ErrNoParent) {
			return regrouping{singles(g.keep(open)), g.sizing}
		}
		answered := len(open)
		if open = g.open(); len(open) == 0 || len(g.parents) == 1 || step.Page.Unsure {
			continue
		}
		if largest := g.dwarfing(open, len(step.Page.Records)); largest >= 0 {
			g.sizing.separated = true
			rest := slices.DeleteFunc(g.keep(open), func(p *source.Parent) bool { return p == g.parents[largest] })
			return regrouping{[][]*source.Parent{rest, g.parents[largest:][:1]}, g.sizing}
		}
		if size := g.groupSize(open, answered-len(open), useful, len(step.Page.Records)); size > 0 {
			return regrouping{schedule.Evenly(g.keep(open), size), g.sizing}
		}
	}
	g.keep(nil)
	return regrouping{}
}

func (g *group) open() (open []int) {
	for i := range g.parents {
		if g.pages.Open(i) {
			open = append(open, i)
		}
	}
	return open
}

// keep gives the batch the pages of all but the open parents, and returns those.
func (g *group) keep(open []int) (parents []*source.Parent) {
	for i, p := range g.parents {
		if slices.Contains(open, i) {
			parents = append(parents, p)
		} else {
			g.batch.pages[p.Index] = g.pages.Page(i)
		}
	}
	return parents
}

// step reads a page, and beside it a sample if one is asked for. useful counts its rows that open parents needed.
func (g *group) step(ctx context.Context, open []int, want int) (step stream.Step, useful int) {
	before := make([]int, len(open))
	for j, i := range open {
		before[j] = g.counted.Rows(i)
	}
	if !g.sizing.sample {
		step = g.pages.Step(ctx, want)
	} else {
		step = g.stepWithSample(ctx, open, want)
	}
	for j, i := range open {
		useful += max(0, g.counted.Rows(i)-before[j]-max(0, g.pages.Kept(i)-g.batch.size.Enough))
	}
	g.wasted += len(step.Page.Records) - useful
	return step, useful
}

// stepWithSample takes the smaller of two middling parents for the usual one. Their calls also answer them.
func (g *group) stepWithSample(ctx context.Context, open []int, want int) (step stream.Step) {
	bySize := slices.SortedStableFunc(slices.Values(open), func(a, b int) int { return cmp.Compare(g.counted.Rows(a), g.counted.Rows(b)) })
	chosen := [...]int{bySize[len(open)/3], bySize[len(open)/3+len(open)/4]}
	var samples [len(chosen)]*group
	schedule.Parallel(ctx, 1+len(chosen), func(ctx context.Context, i int) {
		if i == len(chosen) {
			step = g.pages.Step(ctx, want)
			return
		}
		samples[i] = source.AtOneMoment(g.batch.reader.session, func(m *source.Moment) *group {
			one := g.openOther(m, g.parents[chosen[i]:][:1])
			one.pages.Step(ctx, want)
			return one
		})
	})
	g.sizing.sample, g.sizing.usual = false, len(step.Page.Records)+1
	for i, one := range samples {
		page := one.pages.Page(0)
		if page.End == stream.Whole {
			g.sizing.usual = min(g.sizing.usual, max(1, one.counted.Rows(0)))
		}
		if page.End != stream.Stopped && g.pages.Open(chosen[i]) {
			g.pages.Answer(chosen[i], page)
		}
	}
	return step
}

// dwarfing returns an open parent that has had over a page, and most of the rows, without being answered, or -1. The others would wait for
// the end of its list, and stop with it. It is looked for once, since where all parents are large, starting again only wastes calls.
func (g *group) dwarfing(open []int, page int) int {
	largest := slices.MaxFunc(open, func(a, b int) int { return cmp.Compare(g.counted.Rows(a), g.counted.Rows(b)) })
	rows, others := g.counted.Rows(largest), -g.counted.Rows(largest)
	for _, i := range open {
		others += g.counted.Rows(i)
	}
	if dwarfs := rows > page && rows > 3*others; !dwarfs || g.sizing.separated || len(open) < 2 || !g.batch.list.Sparse() {
		return -1
	}
	return largest
}

// groupSize decides, after a full page of so many rows, in groups of what size the open parents start again. Zero is to go on.
func (g *group) groupSize(open []int, answered, useful, page int) (size int) {
	list, enough, usual := g.batch.list, g.batch.size.Enough, g.sizing.usual
	var lacking, unread, repeated int
	for _, i := range open {
		lacking += enough - g.pages.Kept(i)
		unread += max(0, usual-g.counted.Rows(i))
		repeated += g.counted.Rows(i)
	}
	// Leaving out the answered parents is worth reading again as many rows as a page holds, or as they have cost.
	if len(open) < len(g.parents) && repeated < max(page, g.wasted) {
		size = len(open)
	}
	g.sizing.fullPages++
	// A scan needs every row of an open parent, and no other way reads them in fewer calls.
	goingWell := answered >= len(open) || 2*useful >= page && (list.Scans || lacking <= 2*page)
	switch {
	case g.sizing.fullPages < 2+g.batch.size.First/100 || goingWell: // one huge parent can fill that many
		return size
	case len(open) <= 3:
		return 1
	case usual == 0:
		g.sizing.sample = true
		return size
	}
	fit := max(1, (page-1)/usual)
	if !list.Conditions.PostFiltered() {
		fit = max(fit, useful/min(usual, enough))
	}
	if unread <= 2*page || fit >= len(open) {
		return size
	}
	return fit
}
