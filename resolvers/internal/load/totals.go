package load

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Total is the sum of one unit over one period.
type Total struct {
	PeriodStart string
	// Unit is "" for rows that have none.
	Unit     string
	Quantity decimal.Decimal
	Count    int
}

// totalsBatch sums a relation for many parents. It streams, so its memory grows with the periods and not with the rows.
type totalsBatch struct {
	wants
	parents
	totals   *plan.Totals
	relation *catalog.Relation
	// days holds each parent's sums by day, from which both kinds of period are made.
	days []map[period]*Total
	errs []error
}

type period struct{ start, unit string }

type totalsBatchName struct {
	relation    *catalog.Relation
	from, until int64
}

func (w *wave) addTotals(e edge) {
	totals := e.link.Totals
	b := batchFor(w, totalsBatchName{e.link.Relation, totals.From.Unix(), totals.Until.Unix()}, func() *totalsBatch {
		return &totalsBatch{totals: totals, relation: e.link.Relation}
	})
	b.add(e.link, e.link.Node)
	b.addEdge(e)
}

func (b *totalsBatch) fetch(ctx context.Context, r *request) {
	b.days, b.errs = make([]map[period]*Total, len(b.ids)), make([]error, len(b.ids))
	for i := range b.days {
		b.days[i] = map[period]*Total{}
	}
	r.OnBatch(b.need.Object.Name, len(b.ids))
	chunks := evenly(b.ids, zuora.MaxIn)
	inParallel(len(chunks), func(i int) {
		if err := b.sum(ctx, r, chunks[i]); err != nil {
			for _, id := range chunks[i] {
				b.errs[b.at(id)] = err
			}
		}
	})
}

func (b *totalsBatch) sum(ctx context.Context, r *request, ids []string) error {
	need, key := b.need, b.relation.ForeignKey
	if len(ids) > 1 {
		need.Extra = []*catalog.Field{key}
	}
	// By id, since in the default order a row that is rated during the walk would move and be missed.
	from := r.source(need, b.totals.Tests(), plan.Order{Field: need.Object.ID()}, b.relation, ids)
	for token := ""; ; {
		got, err := from(ctx, token, zuora.MaxPageSize)
		if err != nil {
			return err
		}
		visible, err := r.visible(ctx, need, got.records)
		if err != nil {
			return err
		}
		for _, record := range visible {
			parent := ids[0]
			if len(ids) > 1 {
				parent = record.text(key)
			}
			place, known := b.index[sameKey(parent)]
			if !known || !slices.Contains(ids, b.ids[place]) {
				return problem.New(problem.UpstreamError, "Zuora sent a %s row without its %s, so no sum can be trusted.", need.Object.Name, key.Name)
			}
			b.addRow(place, record, r.TimeZone)
		}
		if token = got.next; token == "" {
			return nil
		}
	}
}

func (b *totalsBatch) addRow(parent int, record *Record, zone *time.Location) {
	for _, f := range [...]*catalog.Field{b.totals.Time, b.totals.Unit, b.totals.Quantity} {
		if cell := record.cell(f); cell.Unreadable() || f == b.totals.Time && cell.Null() {
			b.errs[parent] = unreadable(record.shape.Object, f)
			return
		}
	}
	day := value.Time(record.text(b.totals.Time)).In(zone).Format(time.DateOnly)
	addTo(b.days[parent], period{day, record.text(b.totals.Unit)}, record.cell(b.totals.Quantity).Number(), 1)
}

func addTo(sums map[period]*Total, at period, quantity decimal.Decimal, count int) {
	if sums[at] == nil {
		sums[at] = &Total{PeriodStart: at.start, Unit: at.unit}
	}
	sums[at].Quantity = sums[at].Quantity.Add(quantity)
	sums[at].Count += count
}

func (b *totalsBatch) deliver(*request) {
	for _, e := range b.edges {
		if err := b.errs[b.at(e.parentID())]; err != nil {
			e.answer(nil, err)
			continue
		}
		sums := b.days[b.at(e.parentID())]
		if !e.link.Totals.ByDay {
			months := map[period]*Total{}
			for day, total := range sums {
				addTo(months, period{day.start[:len("2006-01-")] + "01", day.unit}, total.Quantity, total.Count)
			}
			sums = months
		}
		totals := slices.SortedFunc(maps.Values(sums), func(a, b *Total) int {
			return cmp.Or(cmp.Compare(a.PeriodStart, b.PeriodStart), cmp.Compare(a.Unit, b.Unit))
		})
		shown := make([]answer.Total, len(totals))
		for i, t := range totals {
			shown[i] = answer.Total{PeriodStart: t.PeriodStart, Unit: t.Unit, Sums: []string{t.Quantity.String()}, Count: t.Count}
		}
		e.answer(shown, nil)
	}
}
