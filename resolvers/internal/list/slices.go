package list

import (
	"context"
	"time"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
)

// Zuora's cursors allow one call at a time, so a long sum is cut into slices of time that are read side by side.

const (
	// pagesPerSlice is what a slice is sized for, and longSlice where it is cut again.
	pagesPerSlice, longSlice = 2, 3
	maxSlices, maxReslices   = 12, 4
	// ZOQL's pool is smaller, and its calls are longer.
	maxZOQLSlices = 8
)

// cutRule says from which end a range is read, and for how many pages before the rest is left to others.
type cutRule struct {
	ascending bool
	pages     int
}

var (
	fromNewest = cutRule{pages: 1}
	fromOldest = cutRule{pages: 1, ascending: true}
	inSlice    = cutRule{pages: longSlice}
)

// byTime goes on from a reading of the newest page. The oldest shows where the rows begin, and one more how thick they lie.
func (o objectQueryRoute) byTime(ctx context.Context, m *source.Moment, first *reading, cut *cutter) totals {
	all, p := first.finish(ctx, m, o.sum), first.part
	for _, rule := range [...]cutRule{fromOldest, fromNewest} {
		if !cut.leftSome(all[p.parents[0].Index]) {
			return all
		}
		var r *reading
		p.span = cut.rest()
		r, cut = o.begin(m, p, rule)
		all.add(r.finish(ctx, m, o.sum))
	}
	if !cut.leftSome(all[p.parents[0].Index]) {
		return all
	}
	if cut.pagesLeft() > maxSlices {
		if err := o.batch.goesOn(ctx, first.query, o.rowsToRead(ctx, m, first)); err != nil {
			return p.failed(err)
		}
	}
	return all.add(o.slices(ctx, m, p, cut, maxSlices))
}

// slices reads what the cut has left, in at most so many slices.
func (o objectQueryRoute) slices(ctx context.Context, m *source.Moment, p part, cut *cutter, most int) totals {
	p.span = cut.rest()
	return sumEach(ctx, m, p.sliced(min(most, cut.pagesLeft()/pagesPerSlice+1)), o.sumSlice)
}

func (o objectQueryRoute) sumSlice(ctx context.Context, m *source.Moment, p part) totals {
	r, cut := o.begin(m, p, inSlice)
	sums := r.finish(ctx, m, o.sum)
	if !cut.leftSome(sums[p.parents[0].Index]) {
		return sums
	}
	return sums.add(o.slices(ctx, m, p, cut, maxReslices))
}

// cutter ends a list early, at a time, so that others can read the rest of its span. With no span it cuts nothing.
type cutter struct {
	in    stream.Stream
	span  plan.TimeRange
	rule  cutRule
	pages int
	// at is the time from which on rows were left for the rest, or zero. pace is the time that the last page spanned.
	at   time.Time
	pace time.Duration
}

func (c *cutter) made() bool { return !c.at.IsZero() }

// leftSome reports whether the sums are good so far, and lack the rows past the cut.
func (c *cutter) leftSome(sums stream.Sums) bool { return c.made() && sums.End == stream.Whole }

func (c *cutter) timeOf(r stream.Row) time.Time { return c.span.Instant(r.Record().Text(c.span.Field)) }

// Next is stream.Stream's.
func (c *cutter) Next(ctx context.Context, want int) stream.Step {
	step := c.in.Next(ctx, want)
	rows := &step.Lists[0]
	if c.pages++; c.span.Field == nil || c.pages < c.rule.pages || rows.End != stream.More || len(rows.Items) == 0 {
		return step
	}
	first, last := c.timeOf(rows.Items[0]), c.timeOf(rows.Items[len(rows.Items)-1])
	c.pace = first.Sub(last).Abs()
	if c.pace == 0 || first.IsZero() || last.IsZero() || c.rule == inSlice && last.Sub(c.span.From)/c.pace < longSlice {
		return step
	}
	// More rows may follow at the last row's time.
	for c.timeOf(rows.Items[len(rows.Items)-1]).Equal(last) {
		rows.Items = rows.Items[:len(rows.Items)-1]
	}
	c.at, rows.End = last, stream.Whole
	return step
}

// rest returns what the cut left of the span.
func (c *cutter) rest() plan.TimeRange {
	rest := c.span
	if c.rule.ascending {
		rest.From = c.at
	} else {
		rest.Until = c.at.Add(rest.Grain())
	}
	return rest
}

// pagesLeft guesses the length of the rest from the last page.
func (c *cutter) pagesLeft() int {
	rest := c.rest()
	return int(rest.Until.Sub(rest.From) / c.pace)
}

func (p part) sliced(count int) (parts []part) {
	grain := int64(p.span.Grain() / time.Second)
	from, until := p.span.From, p.span.Until
	steps := (until.Unix() - from.Unix()) / grain
	slices := max(1, min(int64(count), steps))
	p.span.Until = from
	for i := int64(1); i <= slices; i++ {
		if p.span.From, p.span.Until = p.span.Until, time.Unix(from.Unix()+steps*i/slices*grain, 0).UTC(); i == slices {
			p.span.Until = until
		}
		parts = append(parts, p)
	}
	return parts
}
