package load

import (
	"cmp"
	"context"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora/catalog"
)

// computedBatch answers fields that are no stored value and no relation.
type computedBatch struct {
	demand
	edges
	// read returns what gives the edge with an index its answer.
	read func(ctx context.Context, r *request, b *computedBatch) func(l *lane, i int)
	give func(l *lane, i int)
}

type computedBatchName struct {
	kind, day string
	rows      any
}

func (w *wave) addComputed(e edge, kind, day string, read func(context.Context, *request, *computedBatch) func(*lane, int)) {
	b := batchFor(w, computedBatchName{kind, day, e.link.Node.Object}, func() *computedBatch { return &computedBatch{demand: demand{slow: true}, read: read} })
	b.add(e.link, e.link.Node)
	b.edges = append(b.edges, e)
}

func (b *computedBatch) fetch(ctx context.Context, l *lane) { b.give = b.read(ctx, l.request, b) }

func (b *computedBatch) deliver(_ context.Context, l *lane) {
	for i := range b.edges {
		b.give(l, i)
	}
}

func (l *lane) settleService(ctx context.Context, e edge, next *wave) {
	service := e.link.Service
	truth := e.node.tree.tester.Test(ctx, service.ByDates, []visible.Row{e.node.row})[0]
	if e.answer(value.FromBool(truth.Holds), truth.Err); truth.Holds && stream.MayBeSuspended(e.node.record()) {
		next.addComputed(e, "service", "", readService)
	}
}

func readService(ctx context.Context, r *request, b *computedBatch) func(*lane, int) {
	links := make([]*plan.Link, len(b.edges))
	for i, e := range b.edges {
		links[i] = e.link
	}
	truths := r.lists.Running(ctx, links, b.parents())
	return func(_ *lane, i int) { b.edges[i].answer(value.FromBool(truths[i].Holds), truths[i].Err) }
}

func readPicks(ctx context.Context, r *request, b *computedBatch) func(*lane, int) {
	lists := r.lists.All(ctx, list.Request{Link: b.edges[0].link, Need: b.need}, b.parents())
	return func(_ *lane, i int) { b.edges[i].answer(pick(b.edges[i], lists[i])) }
}

// pick returns the value that the edge takes from the rows.
func pick(e edge, rows stream.Rows) (*value.Cell, error) {
	asked := e.link.Pick
	if len(rows.Items) == 0 {
		return nil, rows.Why
	}
	f := e.link.Node.Object.Field(asked.Source())
	cell, err := rows.Items[0].Record().Value(f)
	for _, other := range rows.Items[1:] {
		if err == nil && (!asked.Shared || other.Record().Text(f) != cell.Text()) {
			e.node.tree.warnings.ofPick(e.link)
			return nil, nil
		}
	}
	if err != nil || cell.Null() {
		return nil, err
	}
	if asked.Rate != nil {
		return periodPrice(e.node.record(), cell, asked.Rate)
	}
	e.node.tree.warnings.ofPrice(e.link, e.node.record(), cell)
	return cell, nil
}

func periodPrice(charge *row.Record, price *value.Cell, rate *catalog.Rate) (*value.Cell, error) {
	for _, name := range rate.Fields() {
		if _, err := charge.Value(charge.Object().Field(name)); err != nil {
			return nil, err
		}
	}
	converted, known := charge.PerPeriod(price.Number(), rate)
	switch {
	case !known:
		return nil, nil
	case converted.Equal(price.Number()):
		return price, nil // with Zuora's own digits
	}
	return value.FromText(converted.String()), nil
}

func readMetrics(ctx context.Context, r *request, b *computedBatch) func(*lane, int) {
	asked, o := b.edges[0].link.OnRequest, b.edges[0].node.selection.Object
	numbers, failures := make([]string, len(b.edges)), make([]error, len(b.edges))
	var old []int
	var oldNumbers []string
	for i, e := range b.edges {
		if numbers[i] = e.node.record().Named(o.Number); asked.Latest != nil && e.node.record().Superseded() {
			old, oldNumbers = append(old, i), append(oldNumbers, numbers[i])
		}
	}
	// Metrics are the latest version's, and a subscription can have passed to another account.
	if old != nil {
		for j, latest := range r.checked(ctx, r.session.Loaders().Load(ctx, plan.NeedOf(asked.Latest.Node), source.ExpandNone, o.Field(o.Number), oldNumbers)) {
			if len(latest.Items) == 0 {
				numbers[old[j]], failures[old[j]] = "", latest.Why
			}
		}
	}
	byNumber := r.session.Metrics(ctx, b.need, numbers, asked.Day)
	found := make([]source.Found, len(numbers))
	for i, number := range numbers {
		records, err := byNumber.Of(number)
		found[i] = source.All(records, cmp.Or(failures[i], err))
	}
	lists := stream.Check(ctx, r.checker, found)
	return func(l *lane, i int) { l.answerOne(b.edges[i], lists[i]) }
}
