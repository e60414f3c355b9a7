package list

import (
	"cmp"
	"context"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// applied lists are amounts set against their parent, whose own total shows whether all were found.
type applied struct{}

func (applied) String() string { return "applied" }

func (a applied) pages(ctx context.Context, b *batch) {
	b.sortFound(ctx, b.parents.All, func(m *source.Moment) []source.Found { return a.find(ctx, m, b) })
}

func (a applied) sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	return b.sumFound(ctx, a.find(ctx, m, b), wanted)
}

func (applied) find(ctx context.Context, m *source.Moment, b *batch) []source.Found {
	found := m.Applied(ctx, b.query.Need, b.parents)
	for i, f := range found {
		found[i] = f.Matching(b.list.Conditions.All())
	}
	return found
}

// through lists are the rows that another list's rows lead to.
type through struct{}

func (through) String() string { return "through" }

func (t through) pages(ctx context.Context, b *batch) {
	b.sortFound(ctx, b.parents.All, func(m *source.Moment) []source.Found { return t.find(ctx, m, b) })
}

func (t through) sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	return b.sumFound(ctx, t.find(ctx, m, b), wanted)
}

func (through) find(ctx context.Context, m *source.Moment, b *batch) []source.Found {
	via, q := b.list.Via, b.unordered()
	if via == nil {
		return m.ThroughApplications(ctx, q, b.parents, b.list.Scope.InEffect != nil && !*b.list.Scope.InEffect)
	}
	lists := b.reader.all(ctx, m, Request{Link: via.Between, Need: plan.NeedOf(via.Between.Node)}, b.rows)
	var all []visible.Row
	for _, rows := range lists {
		for _, r := range rows.Items {
			all = append(all, r.Row)
		}
	}
	texts := b.tester.Values(ctx, via.Target, all)
	keys, failures := make([][]string, len(lists)), make([]error, len(lists))
	for i, rows := range lists {
		failures[i] = rows.Why
		for _, text := range texts[:len(rows.Items)] {
			keys[i], failures[i] = append(keys[i], text.Value), cmp.Or(failures[i], text.Err)
		}
		texts = texts[len(rows.Items):]
	}
	key := q.Need.Object.ID()
	if b.list.Scope.Latest {
		key = q.Need.Object.Field(q.Need.Object.Number)
	}
	found := m.ByKeys(ctx, q, key, keys)
	for i, err := range failures {
		if err != nil {
			found[i] = source.Failed(err)
		}
	}
	return found
}
