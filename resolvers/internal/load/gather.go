package load

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// gather reads many parents' rows as one list, which is one call while they have few each.
// When pages come back full it leaves out the parents that have enough, so that a huge one cannot starve
// the rest. If they stay full it reads two parents alone, and fans out in groups that fit their size.
// Zuora's cursors are not known to survive a change of filter, so each new group starts afresh.
type gather struct {
	*listBatch
	gathering
	reader  reader
	sorter  sorter
	members []*subject
	heaps   map[*subject]*heap

	// These describe the latest call. useful counts the rows of parents that still wanted some.
	got     portion
	err     error
	keyless bool
	useful  int
	// sole is the one parent that all its rows were of, or nil. repeated says that the call before had the same.
	sole     *subject
	repeated bool
}

// gathering is what has been learnt of a batch's parents.
type gathering struct {
	fullPages int
	// samples are parents that were read alone.
	samples []*subject
}

// heap is one parent's rows so far.
type heap struct {
	path        trail
	rows        []mark
	seen, count int
	// closed parents need no more rows. Those that are apart have calls of their own.
	closed, apart bool
	superseded    bool
}

const sampleCount = 2

func (b *listBatch) newGather(group []*subject, so gathering) *gather {
	l := b.listing()
	if b.need.Object.Source == catalog.ZOQL {
		l.tests = b.list.Filter // with no parentheses, narrowing would repeat every parent for every account
	}
	if b.list.Backward {
		l = b.reversed(l, true)
	}
	g := &gather{listBatch: b, gathering: so, reader: b.reader(b.under(l, group), ""), sorter: b.sorter(group), members: group}
	g.empty()
	return g
}

// empty forgets the rows of the parents that are not answered yet.
func (g *gather) empty() {
	heaps, old := make([]heap, len(g.members)), g.heaps
	g.heaps = make(map[*subject]*heap, len(g.members))
	for i, s := range g.members {
		if old != nil {
			heaps[i].closed, heaps[i].apart = old[s].closed, old[s].apart
		}
		g.heaps[s] = &heaps[i]
	}
}

func (g *gather) call(ctx context.Context) {
	want := max(len(g.members)*g.enough, zuora.MaxPageSize)
	if len(g.members) == 1 && g.reader.portions == 0 && !g.list.Sieved() {
		want = 2*g.first + 10 // room for the ties at both ends of a backward page
	}
	if g.got, g.err = g.reader.read(ctx, want); g.err != nil {
		return
	}
	if g.got.restarted {
		g.empty()
	}
	if g.sorter.only != nil && g.reader.portions == 1 {
		g.sorter.only.sampled = sampleSize(g.got)
	}
	var visible []*Record
	if visible, g.err = g.visible(ctx, g.got.records, g.need.Checks()); g.err == nil {
		g.err = g.share(ctx, visible)
	}
}

// share hands the rows out to their parents.
func (g *gather) share(ctx context.Context, records []*Record) error {
	marks := make([]mark, 0, len(records))
	var sole *subject
	for i, record := range records {
		s := g.sorter.of(record)
		if g.keyless = s == nil; g.keyless {
			return nil
		}
		if i == 0 {
			sole = s
		} else if s != sole {
			sole = nil
		}
		if h := g.heaps[s]; !g.list.Backward || g.liesBefore(record) {
			h.seen++
			marks = append(marks, h.path.step(record))
		}
	}
	g.repeated, g.sole = sole != nil && sole == g.sole, sole
	passed, err := g.sift(ctx, g.list, marks)
	g.useful = len(marks) - len(passed)
	for _, m := range passed {
		h := g.heaps[g.sorter.of(m.record)]
		h.superseded = h.superseded || m.record.superseded()
		if h.count++; h.closed {
			continue
		}
		if n := len(h.rows); n > 0 && h.rows[n-1].skip == m.skip-1 {
			h.rows[n-1].following = m.record
		}
		if !g.satisfied(h.rows) {
			h.rows = append(h.rows, m)
			g.useful++
		}
	}
	if len(passed) == 0 {
		g.got.release()
	}
	return err
}

func (g *gather) satisfied(rows []mark) bool {
	if g.list.Backward {
		return g.coversPage(rows)
	}
	return len(rows) >= g.enough
}

func (g *gather) open() []*subject {
	return slices.DeleteFunc(slices.Clone(g.members), func(s *subject) bool { return g.heaps[s].closed })
}

func (g *gather) next() []job {
	switch {
	case errors.Is(g.err, zuora.ErrBudgetSpent):
		g.stop(g.err)
		return nil
	case g.err != nil:
		failAll(g.open(), g.err)
		return nil
	case g.keyless:
		return g.jobsFor(evenly(g.open(), 1), g.gathering)
	}
	ended, closed := g.got.next == "", 0
	for _, s := range g.members {
		h := g.heaps[s]
		if !h.closed && (ended || g.satisfied(h.rows)) {
			if h.closed, s.run = true, (run{rows: h.rows, more: !g.list.Backward && h.count > len(h.rows)}); g.list.Backward {
				s.run.rows = g.turnedRound(h.rows)
			}
			closed++
		}
		if ended && !h.apart && g.list.Before == nil {
			s.run.count, s.run.counted, s.run.superseded = h.count, true, h.superseded
		}
	}
	open := g.open()
	switch {
	case len(open) == 0:
		return nil
	case len(g.members) == 1 || g.got.unsure && g.need.Object.Source == catalog.ZOQL:
		return []job{g}
	}
	if !g.repeated {
		g.fullPages++
	}
	return g.afterFullPage(open, closed)
}

// afterFullPage chooses between going on, starting again with fewer parents, and fanning out.
func (g *gather) afterFullPage(open []*subject, closed int) []job {
	page := len(g.got.records)
	lacking := 0
	for _, s := range open {
		lacking += g.enough - len(g.heaps[s].rows)
	}
	nearlyDone := closed >= len(open) || !g.list.Sieved() && 2*g.useful >= page && lacking <= 2*page
	switch {
	case g.fullPages < 2 || nearlyDone || g.repeated:
		return g.goOn(open)
	case len(open) <= sampleCount+1:
		return g.jobsFor(evenly(open, 1), g.gathering)
	case g.samples == nil:
		return g.sample(open)
	}

	size := slices.MinFunc(g.samples, func(a, b *subject) int { return cmp.Compare(a.sampled, b.sampled) }).sampled
	unread := 0
	for _, s := range open {
		unread += max(0, size-g.heaps[s].seen)
	}
	wanted := size
	if !g.list.Sieved() {
		wanted = min(size, g.enough)
	}
	fit := max(1, g.useful/max(1, wanted), (page-1)/max(1, size))
	if unread <= 2*page || fit >= len(open) {
		return g.goOn(open)
	}
	return g.jobsFor(evenly(open, fit), g.gathering)
}

// goOn starts again without the answered parents if that repeats less than a call's worth of rows.
func (g *gather) goOn(open []*subject) []job {
	repeat := 0
	for _, s := range open {
		repeat += g.heaps[s].seen
	}
	if len(open) < len(g.members) && repeat < len(g.got.records) {
		return g.jobsFor([][]*subject{open}, g.gathering)
	}
	return []job{g}
}

// sample reads two middling parents alone, beside the group's next call.
func (g *gather) sample(open []*subject) (jobs []job) {
	bySize := slices.SortedStableFunc(slices.Values(open), func(a, b *subject) int { return cmp.Compare(g.heaps[a].seen, g.heaps[b].seen) })
	g.samples = []*subject{bySize[len(open)/3], bySize[len(open)/3+len(open)/4]}
	for _, s := range g.samples {
		g.heaps[s].closed, g.heaps[s].apart = true, true
		for _, j := range g.alone(s) {
			if w, ok := j.(*walk); ok {
				w.wide = true
			}
			jobs = append(jobs, j)
		}
	}
	return append(jobs, g.goOn(g.open())...)
}

// stop ends a scan in short pages. Zuora's cursor is of no use under one parent, so each goes on from its last row.
func (g *gather) stop(why error) {
	if !g.scanning || g.list.Backward {
		failAll(g.open(), why)
		return
	}
	for _, s := range g.open() {
		h := g.heaps[s]
		rest := h.path.last
		if rest.record != nil && g.list.Order.NewestFirst() {
			rest = markByValue(rest.record, g.list.Order, 1)
		}
		s.run = run{rows: h.rows, more: true, rest: &rest}
	}
}
