package load

import (
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// stage says which part of one parent's range a tally reads. Zuora's cursors allow one call
// at a time, so a long total is cut into slices of time that are read side by side. A page from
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

// byTime reports whether the tally reads in order of time, and so can leave the rest of its range to others.
func (t *tally) byTime() bool { return t.totals != nil && len(t.group) == 1 && t.route != twinRoute }

// grain is the least step between two of the total's times.
func (t *tally) grain() time.Duration {
	if t.totals.Time.Kind == catalog.Date {
		return 24 * time.Hour
	}
	return time.Second
}

func (t *tally) timeOf(record *Record) time.Time {
	text := record.text(t.totals.Time)
	if t.totals.Time.Kind == catalog.Date {
		text += "T00:00:00Z"
	}
	return value.Time(text).Truncate(time.Second)
}

// holdBack decides whether to cut the range after this page, and returns the rows that then stay on this side.
func (t *tally) holdBack(records []*Record) []*Record {
	if !t.byTime() || t.got.next == "" || len(records) == 0 {
		return records
	}
	first, last := t.timeOf(records[0]), t.timeOf(records[len(records)-1])
	t.pace = first.Sub(last).Abs()
	if t.pace == 0 || first.IsZero() || last.IsZero() ||
		t.stage == slice && (t.reader.portions < longSlice || last.Sub(t.from)/t.pace < longSlice) {
		return records
	}
	// More rows may follow at the last row's time.
	t.cut = last
	for t.timeOf(records[len(records)-1]).Equal(last) {
		records = records[:len(records)-1]
	}
	return records
}

// rest returns the jobs for what the cut left of the range.
func (t *tally) rest() []job {
	rest := *t
	if t.stage == oldest {
		rest.from = t.cut
	} else {
		rest.until = t.cut.Add(t.grain())
	}
	if t.stage < middle {
		if rest.stage++; t.route == ownRoute {
			rest.route = twinRoute
		}
		return rest.begin()
	}
	most := maxSlices
	if t.stage == slice {
		most = maxReslices
	}
	return rest.sliced(min(most, int(rest.until.Sub(rest.from)/t.pace/pagesPerSlice)+1))
}

// spread slices a ZOQL list, whose first batch says how long it is. Its rows come in no order, so that batch is given up.
func (t *tally) spread() []job {
	batches := t.got.page.Total / zuora.MaxBatchSize
	switch {
	case batches > t.budget.calls:
		t.stop(t.budget.spent())
		return nil
	case t.totals == nil || t.stage == slice || batches <= longSlice || batches+maxZOQLSlices > t.budget.calls/4*3:
		return []job{t}
	}
	return t.sliced(min(maxZOQLSlices, batches/pagesPerSlice))
}

func (t tally) sliced(count int) (jobs []job) {
	grain := int64(t.grain() / time.Second)
	from, until := t.from, t.until
	steps := (until.Unix() - from.Unix()) / grain
	parts := max(1, min(int64(count), steps))
	t.stage, t.until = slice, from
	for i := int64(1); i <= parts; i++ {
		if t.from, t.until = t.until, time.Unix(from.Unix()+steps*i/parts*grain, 0).UTC(); i == parts {
			t.until = until
		}
		jobs = append(jobs, t.begin()...)
	}
	return jobs
}
