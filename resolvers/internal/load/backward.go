package load

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// Zuora's cursors lead only forward. A page before a cursor is found by filtering on
// the cursor's sort value and sorting the other way, so its cost does not grow with its depth.

// reversed returns the listing as it is read towards its start, from the before cursor's value.
func (b *listBatch) reversed(l listing, inclusive bool) listing {
	l.order = l.order.Reversed()
	if before := b.list.Before; before != nil {
		l.tests = append(slices.Clip(l.tests), rangeTest(l.order, filterValue(l.order, before.Value), inclusive))
	}
	return l
}

// filterValue spells a sort value as filters take it.
func filterValue(order plan.Order, text string) string {
	if same, err := value.Parse(order.Field.Kind, text); err == nil {
		return same
	}
	return text
}

// markByValue marks a row as the nth at its sort value, which needs no cursor of Zuora's.
func markByValue(record *Record, order plan.Order, nth int) mark {
	return mark{record: record, bound: filterValue(order, record.text(order.Field)), skip: nth}
}

// In the default order the gateway turns the rows round itself, since it knows how ties go there.

func (b *listBatch) liesBefore(record *Record) bool {
	list := b.list
	return list.Before == nil || usualOrdering.compare(list.Order, record.place(list.Order), placeOf(list.Before)) < 0
}

// tiesForProof is how many tied rows in a row must ascend by id before that is taken for Zuora's rule.
const tiesForProof = 10

// coversPage reports whether rows that were read in reverse hold the page and show that more come before.
// How Zuora breaks ties when ascending is unknown, so the rows that tie with the page's first must all be there.
func (b *listBatch) coversPage(rows []mark) bool {
	order := b.list.Order
	if len(rows) <= b.first {
		return false
	}
	if b.first == 0 || !tied(rows[b.first-1].record, rows[len(rows)-1].record, order) {
		return true
	}
	start := len(rows) - 1
	for start > 0 && tied(rows[start-1].record, rows[start].record, order) {
		start--
	}
	return len(rows)-start >= tiesForProof &&
		slices.IsSortedFunc(rows[start:], func(x, y mark) int { return cmp.Compare(x.record.id(), y.record.id()) })
}

func (b *listBatch) turnedRound(rows []mark) []mark {
	order := b.list.Order
	records := make([]*Record, len(rows))
	for i, m := range rows {
		records[i] = m.record
	}
	records, _ = sortRecords(records, order)
	marks, nth := make([]mark, len(records)), 0
	for i, record := range records {
		if nth++; i > 0 && !tied(records[i-1], record, order) {
			nth = 1
		}
		marks[i] = markByValue(record, order, nth)
	}
	return marks
}

// boundSearch serves any other order. It reads in reverse only to find the sort value at which the page
// begins. A walk from that value then gives the rows in Zuora's own order, whatever it does with ties.
type boundSearch struct {
	*listBatch
	subject *subject
	reader  reader
	found   int
	bound   string
	ended   bool
	// nulls is set if the list has rows with no sort value. No range holds those, so the walk then begins at the start.
	nulls      bool
	nullRows   source
	err, doubt error
}

func (b *listBatch) findBound(s *subject) []job {
	order, o := b.list.Order, b.need.Object
	lean := b.under(b.listing(), []*subject{s})
	lean.need = plan.Need{Object: o, Selections: []*plan.Selection{b.link.Lean()}}
	search := &boundSearch{listBatch: b, subject: s, reader: b.reader(b.reversed(lean, false), "")}
	if b.list.Before != nil && b.list.Before.Null {
		return search.walk("")
	}
	if !o.AlwaysSet(order.Field) {
		search.nullRows = b.source(lean.where(plan.Test{Field: order.Field, Operator: zuora.EQ}))
	}
	return []job{search}
}

func (s *boundSearch) call(ctx context.Context) {
	if s.nullRows == nil || s.reader.portions > 0 {
		s.search(ctx)
		return
	}
	inParallel(2, func(i int) {
		if i == 0 {
			s.search(ctx)
			return
		}
		got, err := s.nullRows(ctx, "", 1)
		s.nulls, s.doubt = len(got.records) > 0, err
	})
}

func (s *boundSearch) search(ctx context.Context) {
	want := s.first + 1 - s.found
	if s.list.Sieved() {
		want = zuora.MaxPageSize
	}
	got, err := s.reader.read(ctx, want)
	if got.restarted {
		s.found = 0
	}
	var visible []*Record
	var marks []mark
	if err == nil {
		visible, err = s.visible(ctx, got.records, s.need.Checks())
	}
	if err == nil {
		marks, err = s.sift(ctx, s.list, marksOf(visible))
	}
	if s.found+len(marks) > s.first {
		s.bound = filterValue(s.list.Order, marks[s.first-s.found].record.text(s.list.Order.Field))
	}
	s.found, s.ended, s.err = s.found+len(marks), got.next == "", err
	got.release()
}

func (s *boundSearch) next() []job {
	switch err := cmp.Or(s.err, s.doubt); {
	case err != nil:
		s.stop(err)
		return nil
	case s.nulls:
		return s.walk("")
	case s.found > s.first || s.ended:
		return s.walk(s.bound)
	}
	return []job{s}
}

func (s *boundSearch) walk(bound string) []job {
	group := []*subject{s.subject}
	return []job{s.newWalk(s.under(s.listing(), group), group, bound)}
}

func (s *boundSearch) stop(why error) { s.subject.run = run{err: why} }
