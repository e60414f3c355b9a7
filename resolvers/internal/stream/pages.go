package stream

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora"
)

// Page is the rows of one list from a cursor on, or up to one: at least those of the longest page that was asked of it.
// One that Stopped is a short page if it Reached a place to go on from, and otherwise a failure.
type Page struct {
	Rows
	all    []Row
	hasAll bool
}

// NoPage returns the page of a list that has no rows at all.
func NoPage() Page { return Page{Rows: Rows{End: Whole}, hasAll: true} }

// All returns every row of the list, if they were all read.
func (p Page) All() ([]Row, bool) { return p.all, p.hasAll }

// Partial returns the page without the claim to have read the whole list.
func (p Page) Partial() Page { return Page{Rows: p.Rows} }

// Err returns why there is no page, or nil.
func (p Page) Err() error {
	if p.End == Stopped && p.Reached == nil {
		return cmp.Or(p.Why, source.ErrUnread)
	}
	return nil
}

// Beyond reports whether rows lie past the Items, or may, in the direction of the reading.
func (p Page) Beyond() bool { return p.End == Stopped || p.End == More && p.Sure }

// Size is the longest page that is asked of a list, and the most rows that it takes to answer one.
type Size struct {
	First, Enough int
	// Totalled says that the list is also counted or summed, for which a page that reaches its end can serve.
	Totalled bool
}

// Pages reads its input until each list has its page.
type Pages struct {
	// InReverse says that the input comes in the opposite of the list's order, from the end of a backward page.
	InReverse bool

	in    Stream
	list  *plan.List
	size  Size
	lists []growing
	steps int
	// complete says that the steps so far have missed no row that was updated between them.
	complete bool
}

// growing is a page while its rows come in.
type growing struct {
	Page
	// closed pages need no more rows. They still take those that come, in case the list ends and can be counted.
	closed bool
	// frozen pages take no more rows.
	frozen bool
}

// NewPages returns the operator for an input of so many lists.
func NewPages(in Stream, list *plan.List, size Size, lists int) *Pages {
	p := &Pages{in: in, list: list, size: size, lists: make([]growing, lists)}
	for i := range p.lists {
		p.lists[i].End = More
	}
	return p
}

// Open reports whether the list needs more rows.
func (p *Pages) Open(list int) bool { return !p.lists[list].closed }

// Kept returns how many rows the list has.
func (p *Pages) Kept(list int) int { return len(p.lists[list].Items) }

// Answer closes a list with a page that was read in another way.
func (p *Pages) Answer(list int, page Page) { p.lists[list] = growing{page, true, true} }

// Run steps until no list is open.
func (p *Pages) Run(ctx context.Context) {
	for {
		i := slices.IndexFunc(p.lists, func(g growing) bool { return !g.closed })
		if i < 0 {
			return
		}
		p.Step(ctx, p.want(p.Kept(i)))
	}
}

func (p *Pages) want(kept int) int {
	list, want := p.list, max(1, p.size.First-kept)
	drops := list.Conditions.PostFiltered() || list.Paging.Before != nil
	switch {
	case list.Sparse(), list.Paging.Backward, p.steps > 0 && (drops || list.Scope.Latest):
		return max(want, zuora.MaxPageSize)
	case list.Conditions.Where != nil:
		return want + 1 + want/4 // room for the few that it drops
	case drops:
		return want + 1
	}
	return want
}

// Step reads once.
func (p *Pages) Step(ctx context.Context, want int) Step {
	step, kept := p.in.Next(ctx, want), false
	for i, rows := range step.Lists {
		p.add(&p.lists[i], rows, p.steps == 0 && step.Page.Records == nil)
		kept = kept || len(rows.Items) > 0
	}
	p.complete = p.steps == 0 || p.list.Order.Steady() || step.Unmoved
	if p.steps++; !kept {
		step.Page.Held.Release()
	}
	return step
}

func (p *Pages) add(g *growing, rows Rows, unread bool) {
	if g.End != More || g.frozen {
		return
	}
	if g.Items == nil {
		g.Items = rows.Items
	} else {
		g.Items = append(g.Items, rows.Items...)
	}
	g.Reached = cmp.Or(rows.Reached, g.Reached)
	filled := p.filled(g.Items) || len(g.Items) == p.size.First && rows.Sure && !p.list.Paging.Backward
	if rows.End != Stopped {
		g.End, g.Sure, g.closed = rows.End, rows.Sure || g.closed && g.Sure, g.closed || filled || rows.End == Whole
		return
	}
	if g.closed || filled {
		// The page stands, but the rows that come after this would leave a gap.
		g.closed, g.frozen = true, true
		return
	}
	g.End, g.Why, g.closed = Stopped, rows.Why, true
	switch {
	case !p.list.Scans || p.list.Paging.Backward || !source.OutOfCalls(rows.Why):
		g.Items, g.Reached = nil, nil
	case unread && p.list.Paging.After == nil:
		// No call was left for it. Asked for alone, the list will have calls of its own.
		g.Reached = &paging.Position{}
	}
}

func (p *Pages) filled(items []Row) bool {
	if p.InReverse {
		return coversPage(items, p.list.Order, p.size.First)
	}
	// Any other backward page is read forward to its end.
	return !p.list.Paging.Backward && len(items) >= p.size.Enough
}

// Page returns the page of a list that is closed.
func (p *Pages) Page(list int) Page {
	g := p.lists[list]
	if !g.closed {
		return Page{}
	}
	if p.InReverse {
		turnRound(g.Items, p.list.Order)
	}
	if g.End == Whole && p.complete && p.list.Paging.After == nil && p.list.Paging.Before == nil {
		g.all, g.hasAll = g.Items, true
	}
	return g.Page
}
