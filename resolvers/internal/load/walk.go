package load

import (
	"context"
	"errors"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// walk reads one of Zuora's lists from a cursor on, until its walkers have their rows and know whether more follow.
// It has one walker, unless Zuora cannot tell the subjects' rows apart.
type walk struct {
	*listBatch
	reader  reader
	after   *cursor.Cursor
	bound   string
	walkers []*walker
	// wide asks for a full page, to learn the list's size.
	wide bool
}

// walker follows a walk for one subject.
type walker struct {
	*subject
	path   trail
	resume resumer
	stop   stopper
	done   bool
}

// bound returns the sort value from which the after cursor's list was read.
func (b *listBatch) bound() string {
	if b.list.After == nil {
		return ""
	}
	return b.list.After.Bound
}

func (b *listBatch) newWalk(l listing, group []*subject, bound string) *walk {
	w := &walk{listBatch: b, after: b.list.After, bound: bound}
	tag := b.keysTag(l)
	stale := w.after != nil && isStale(w.after.Page, tag)
	if stale {
		w.after = byValueAlone(*w.after, l.order)
		w.bound = w.after.Bound
	}
	if w.bound != "" {
		l.tests = append(slices.Clip(l.tests), rangeTest(l.order, w.bound, true))
	}
	var token string
	if w.after != nil {
		token = w.after.Page
	}
	w.reader = b.reader(l, token)
	w.reader.from = tagged(w.reader.from, tag)
	if stale && w.after.ID == "" {
		w.reader.from = placeLost
	}
	for _, s := range group {
		w.walkers = append(w.walkers, w.newWalker(s))
	}
	return w
}

func (w *walk) newWalker(s *subject) *walker {
	list := w.list
	s.run = run{}
	return &walker{
		subject: s, path: trail{mark{token: w.reader.start, bound: w.bound}},
		resume: resumer{after: w.after, order: list.Order}, stop: stopper{before: list.Before, order: list.Order},
	}
}

// sieved reports whether Zuora's word that more rows follow says nothing of the list.
func (w *walk) sieved() bool { return w.list.Sieved() || w.scanning || w.list.Before != nil }

func (w *walk) want() int {
	one := w.walkers[0]
	want := max(1, w.first-len(one.run.rows)) + one.resume.toSkip()
	switch list := w.list; {
	case w.wide, w.scanning, list.Backward, list.ActiveOn != "", w.reader.portions > 0 && (w.sieved() || list.Latest):
		return max(want, zuora.MaxPageSize)
	case w.sieved():
		return want + 1
	}
	return want
}

func (w *walk) call(ctx context.Context) {
	got, err := w.reader.read(ctx, w.want())
	if errors.Is(err, zuora.ErrBudgetSpent) {
		w.stop(err)
		return
	}
	var visible []*Record
	if err == nil {
		visible, err = w.visible(ctx, got.records, w.need.Checks())
	}
	kept := false
	for i, one := range w.walkers {
		if got.restarted {
			one = w.newWalker(one.subject)
			w.walkers[i] = one
		}
		if w.reader.portions == 1 {
			one.sampled = sampleSize(got)
		}
		before := len(one.run.rows)
		if err != nil {
			one.run, one.done = run{err: err}, true
		} else if err := w.take(ctx, one, got, visible); err != nil {
			one.run, one.done = run{err: err}, true
		}
		kept = kept || len(one.run.rows) != before || !one.resume.done() || w.list.Backward
	}
	if !kept {
		got.release()
	}
}

func sampleSize(got portion) int {
	if got.next != "" {
		return max(len(got.records), zuora.MaxPageSize) + 1
	}
	return len(got.records)
}

func (w *walk) take(ctx context.Context, one *walker, got portion, visible []*Record) error {
	list, last := w.list, got.next == ""
	marks, err := one.resume.pass(one.path.follow(got, visible, w.space.Load()), last)
	if err != nil {
		return err
	}
	if one.path.turnPage(got, visible, list.Sealed) && len(marks) > 0 {
		marks[len(marks)-1] = one.path.last
	}
	marks, reached, err := one.stop.pass(marks, last)
	if err != nil {
		return err
	}
	if indirect(w.relation) {
		marks = slices.DeleteFunc(marks, func(m mark) bool { return !one.owns(m.record, w.key) })
	}
	if marks, err = w.sift(ctx, list, marks); err != nil {
		return err
	}
	result := &one.run
	result.superseded = result.superseded || anySuperseded(marks)
	if result.count += len(marks); result.rows == nil {
		result.rows = marks
	} else {
		result.rows = append(result.rows, marks...)
	}
	result.counted = last && list.After == nil && list.Before == nil && w.bound == ""

	switch {
	case last || reached:
		one.done = true
	case list.Backward:
		result.rows = lastOf(result.rows, w.first+1)
	case !one.resume.done() || one.stop.doubt:
	case len(result.rows) == w.first && !w.sieved() && !got.unsure:
		one.done, result.more = true, true
	case len(result.rows) >= w.enough:
		one.done = true
	}
	return nil
}

func (w *walk) next() []job {
	if w.walkers = slices.DeleteFunc(w.walkers, func(one *walker) bool { return one.done }); len(w.walkers) == 0 {
		return nil
	}
	return []job{w}
}

// stop ends a scan in a short page, with a cursor that goes on from where it got to.
func (w *walk) stop(why error) {
	for _, one := range w.walkers {
		if one.done = true; w.scanning && !w.list.Backward && one.resume.done() && !one.stop.doubt {
			one.run.more, one.run.rest = true, &one.path.last
		} else {
			one.run = run{err: why}
		}
	}
}

// rangeTest keeps the rows that come after the sort value in the order, or also those at it.
func rangeTest(order plan.Order, text string, inclusive bool) plan.Test {
	operators := map[[2]bool]zuora.Operator{{true, true}: zuora.GE, {true, false}: zuora.GT, {false, true}: zuora.LE, {false, false}: zuora.LT}
	return plan.Test{Field: order.Field, Operator: operators[[2]bool{order.Ascending, inclusive}], Values: []string{text}}
}
