package stream

import (
	"context"
	"errors"

	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
)

// place gives the items the positions that follow at, and returns the last.
func place(items []Row, at paging.Position, order plan.Order) paging.Position {
	for i := range items {
		at = at.After(items[i].Record(), order)
		if items[i].At = at; i > 0 {
			items[i-1].At.Following = at.Record
		}
	}
	return at
}

// Placed gives the rows of one source's list their positions in it.
type Placed struct {
	In    Stream
	Order plan.Order
	// At is where the input begins.
	At paging.Position
	// Sealed cursors may name a row that the caller may not see.
	Sealed bool
}

// Next is Stream's.
func (p *Placed) Next(ctx context.Context, want int) Step {
	step := p.In.Next(ctx, want)
	rows, page := &step.Lists[0], step.Page
	if rows.End == Stopped {
		return step
	}
	p.At = place(rows.Items, p.At, p.Order)
	for i := 0; page.TokenAfter != nil && i < len(rows.Items); i++ {
		rows.Items[i].At = paging.Position{Record: rows.Items[i].Record(), From: &paging.Start{Token: page.TokenAfter(i)}}
	}
	// Zuora's own cursor names the page's last row, so it is taken only if the caller may see that row, or cannot read the cursor.
	last := len(rows.Items) - 1
	if !page.Last() && (p.Sealed || last >= 0 && rows.Items[last].Record() == page.Records[len(page.Records)-1]) {
		from := &paging.Start{Token: page.Next}
		if p.At.From != nil {
			from.Bound = p.At.From.Bound
		}
		if p.At = (paging.Position{Record: p.At.Record, From: from}); last >= 0 {
			rows.Items[last].At = p.At
		}
	}
	rows.Reached = new(p.At)
	return step
}

// ErrNoParent stops a list of several parents' rows in which a row does not say whose it is.
var ErrNoParent = errors.New("a row lacks its parent's key")

// ByParent splits one list into one for each parent.
type ByParent struct {
	In      Stream
	Parents int
	// ParentOf returns -1 for a row of none of them. That is ErrNoParent, unless the input has Others.
	ParentOf func(*row.Record) int
	Others   bool
}

// Next is Stream's.
func (b ByParent) Next(ctx context.Context, want int) Step {
	step := b.In.Next(ctx, want)
	if b.Parents == 1 && !b.Others {
		return step
	}
	all := step.Lists[0]
	items := make([][]Row, b.Parents)
	for _, r := range all.Items {
		if i := b.ParentOf(r.Record()); i >= 0 {
			items[i] = append(items[i], r)
		} else if !b.Others {
			all, items = Fail(ErrNoParent), make([][]Row, b.Parents)
			break
		}
	}
	step.Lists = make([]Rows, b.Parents)
	for i := range step.Lists {
		step.Lists[i] = Rows{Items: items[i], End: all.End, Why: all.Why, Reached: all.Reached}
	}
	return step
}

// Counted gives each list's rows the positions that they would have if that list were read alone, from its start.
type Counted struct {
	In    Stream
	Order plan.Order
	at    []paging.Position
}

// Next is Stream's.
func (c *Counted) Next(ctx context.Context, want int) Step {
	step := c.In.Next(ctx, want)
	if c.at == nil {
		c.at = make([]paging.Position, len(step.Lists))
	}
	for i, rows := range step.Lists {
		if rows.End == Stopped {
			continue
		}
		c.at[i] = place(rows.Items, c.at[i], c.Order)
		reached := c.at[i]
		// To go on by counting would read the list from its start again.
		if reached.Record != nil && c.Order.NewestFirst() {
			reached = paging.Position{Record: reached.Record, Skip: 1, ByValue: true}
		}
		step.Lists[i].Reached = &reached
	}
	return step
}

// Rows returns how many rows the list has had so far.
func (c *Counted) Rows(list int) int {
	if c.at == nil {
		return 0
	}
	return c.at[list].Skip
}
