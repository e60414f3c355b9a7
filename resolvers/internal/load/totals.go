package load

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// tallyBatch sums or counts a list for many parents. It streams, so its memory grows with the periods and not with the rows.
type tallyBatch struct {
	wants
	subjects
	*task
	// One of totals and list is set.
	totals *plan.Totals
	list   *plan.List
}

// ledger holds sums by day, from which every kind of period is made. A count has one entry.
type ledger map[period]*entry

type period struct{ start, unit string }

type entry struct {
	sums  [2]decimal.Decimal
	count int
}

func (l ledger) add(at period, more entry) {
	if l[at] == nil {
		l[at] = &entry{}
	}
	for i, amount := range more.sums {
		if !amount.IsZero() {
			l[at].sums[i] = l[at].sums[i].Add(amount)
		}
	}
	l[at].count += more.count
}

type totalsBatchName struct {
	spec        *catalog.Totals
	from, until int64
	aside       bool
}

func (w *wave) addTotals(e edge) {
	totals := e.link.Totals
	b := batchFor(w, totalsBatchName{totals.Spec, totals.From.Unix(), totals.Until.Unix(), e.link.Node.Aside}, func() *tallyBatch {
		return &tallyBatch{wants: wants{slow: true}, totals: totals}
	})
	b.add(e.link, e.link.Node)
	b.edges = append(b.edges, e)
}

type countBatchName struct {
	digest uint64
	aside  bool
}

// addCount is for an edge whose answer is a page that lacks its totalCount.
func (w *wave) addCount(e edge) {
	b := batchFor(w, countBatchName{e.link.List.Digest, e.link.Node.Aside}, func() *tallyBatch {
		b := &tallyBatch{wants: wants{slow: true}, list: e.link.List}
		b.add(e.link, e.link.Lean())
		return b
	})
	b.edges = append(b.edges, e)
}

func (b *tallyBatch) fetch(ctx context.Context, t *task) {
	b.task = t
	b.resolve(ctx, t.request)
	size := zuora.MaxIn
	if b.list != nil {
		size = parentsPerCall
	}
	if indirect(b.relation) {
		size = 1
	}
	var jobs []job
	for _, group := range b.groups(b.all, size) {
		whole := tally{tallyBatch: b, group: group}
		if b.totals != nil {
			whole.from, whole.until = b.totals.From, b.totals.Until
		}
		jobs = append(jobs, whole.begin()...)
	}
	t.run(ctx, jobs)
}

// entryOf returns what the row adds to a ledger.
func (b *tallyBatch) entryOf(record *Record) (period, entry, error) {
	totals, one := b.totals, entry{count: 1}
	if totals == nil {
		return period{}, one, nil
	}
	for _, f := range append([]*catalog.Field{totals.Time, totals.Unit}, totals.Summed...) {
		if cell := record.cell(f); cell.Unreadable() || f == totals.Time && cell.Null() {
			return period{}, one, unreadable(b.need.Object, f)
		}
	}
	for i, f := range totals.Summed {
		one.sums[i] = record.cell(f).Number()
	}
	day := record.text(totals.Time)
	if totals.Time.Kind == catalog.DateTime {
		day = value.Time(day).In(b.TimeZone).Format(time.DateOnly)
	}
	return period{day, record.text(totals.Unit)}, one, nil
}

func (b *tallyBatch) deliver(l *lane) {
	for i, e := range b.edges {
		s := b.of[i]
		if b.list != nil {
			page := e.node.answers[e.link.Slot].value.(*Page)
			page.count, page.countErr = cmp.Or(s.sums[period{}], &entry{}).count, s.run.err
			l.watchCount(page, s.run.superseded)
		} else if s.run.err != nil {
			e.answer(nil, s.run.err)
		} else if totals := byPeriod(s.sums, e); l.grow(pageBytes + len(totals)*rowBytes) {
			e.answer(totals, nil)
			if e.link.Totals.GuessedZone {
				l.warnOfZone(e.link.Path)
			}
		}
	}
}

func byPeriod(days ledger, e edge) []answer.Total {
	totals := e.link.Totals
	usualUnit := e.node.record.hint(totals.Spec.UsualUnit)
	periods := ledger{}
	for day, sums := range days {
		periods.add(period{totals.By.Start(day.start), cmp.Or(day.unit, usualUnit)}, *sums)
	}
	shown := make([]answer.Total, 0, len(periods))
	for _, at := range slices.SortedFunc(maps.Keys(periods), func(a, b period) int {
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.unit, b.unit))
	}) {
		total := answer.Total{PeriodStart: at.start, Unit: at.unit, Count: periods[at].count}
		for i := range totals.Summed {
			total.Sums = append(total.Sums, periods[at].sums[i].String())
		}
		shown = append(shown, total)
	}
	return shown
}
