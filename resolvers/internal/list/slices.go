package list

import (
	"context"
	"time"

	"zuora-graphql/resolvers/internal/stream"
)

// stage says which part of one parent's range is read. Zuora's cursors allow one call at a
// time, so a long sum is cut into slices of time that are read side by side. A page from
// each end comes first, since those show where the rows begin and end, and how thick they lie.
type stage uint8

const (
	newest stage = iota
	oldest
	middle
	slice
)

const (
	// pagesPerSlice is what a slice is sized for, and longSlice where it is cut again.
	pagesPerSlice, longSlice = 2, 3
	maxSlices, maxReslices   = 12, 4
	// ZOQL's pool is smaller, and its calls are longer.
	maxZOQLSlices = 8
)

// byTime reports whether the part is read in order of time, and so can leave the rest of its range to others.
func (p part) byTime() bool {
	return p.span.Field != nil && len(p.parents) == 1 && p.route != twinRoute
}

func (p part) timeOf(r stream.Row) time.Time { return p.span.Instant(r.Record().Text(p.span.Field)) }

// cutter ends a part's list early, at a time, where the rest is better read in slices.
type cutter struct {
	in    stream.Stream
	part  part
	pages int
	// at is the time from which on rows were left for the rest, or zero. pace is the time that the last page spanned.
	at   time.Time
	pace time.Duration
}

// Next is stream.Stream's.
func (c *cutter) Next(ctx context.Context, want int) stream.Step {
	step, p := c.in.Next(ctx, want), c.part
	rows := &step.Lists[0]
	if c.pages++; !p.byTime() || rows.End != stream.More || len(rows.Items) == 0 {
		return step
	}
	first, last := p.timeOf(rows.Items[0]), p.timeOf(rows.Items[len(rows.Items)-1])
	c.pace = first.Sub(last).Abs()
	if c.pace == 0 || first.IsZero() || last.IsZero() || p.stage == slice && (c.pages < longSlice || last.Sub(p.span.From)/c.pace < longSlice) {
		return step
	}
	// More rows may follow at the last row's time.
	for p.timeOf(rows.Items[len(rows.Items)-1]).Equal(last) {
		rows.Items = rows.Items[:len(rows.Items)-1]
	}
	c.at, rows.End = last, stream.Whole
	return step
}

// rest returns what the cut left of the range.
func (c *cutter) rest() []part {
	rest := c.part
	if rest.stage == oldest {
		rest.span.From = c.at
	} else {
		rest.span.Until = c.at.Add(rest.span.Grain())
	}
	if rest.stage < middle {
		if rest.stage++; rest.route == ownRoute {
			rest.route = twinRoute
		}
		return []part{rest}
	}
	most := maxSlices
	if rest.stage == slice {
		most = maxReslices
	}
	return rest.sliced(min(most, int(rest.span.Until.Sub(rest.span.From)/c.pace/pagesPerSlice)+1))
}

// slicedByLength slices a ZOQL list, whose first page says how many calls it takes. Its rows come in no order,
// so that page is given up. It returns nil where that would not pay, or would not fit the budget.
func (p part) slicedByLength(calls, budget int) []part {
	if p.span.Field == nil || p.stage == slice || calls <= longSlice || calls+maxZOQLSlices > budget/4*3 {
		return nil
	}
	return p.sliced(min(maxZOQLSlices, calls/pagesPerSlice))
}

func (p part) sliced(count int) (parts []part) {
	grain := int64(p.span.Grain() / time.Second)
	from, until := p.span.From, p.span.Until
	steps := (until.Unix() - from.Unix()) / grain
	slices := max(1, min(int64(count), steps))
	p.stage, p.span.Until = slice, from
	for i := int64(1); i <= slices; i++ {
		if p.span.From, p.span.Until = p.span.Until, time.Unix(from.Unix()+steps*i/slices*grain, 0).UTC(); i == slices {
			p.span.Until = until
		}
		parts = append(parts, p)
	}
	return parts
}
