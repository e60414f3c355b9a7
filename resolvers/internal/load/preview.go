package load

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// previewBatch previews the next bill of many accounts, at a call each.
type previewBatch struct {
	demand
	edges
	accounts []string
	// previews and failures follow accounts.
	previews []*row.Record
	failures []error
	verdicts visible.Verdicts
}

type previewBatchName string

func (w *wave) addPreview(e edge) {
	b := batchFor(w, previewBatchName(e.link.Preview), func() *previewBatch { return &previewBatch{demand: demand{slow: true}} })
	b.add(e.link, e.link.Node)
	b.edges = append(b.edges, e)
}

func (b *previewBatch) fetch(ctx context.Context, l *lane) {
	seen := map[string]bool{}
	for _, e := range b.edges {
		if account := e.node.record().ID(); !seen[account] {
			seen[account], b.accounts = true, append(b.accounts, account)
		}
	}
	b.previews, b.failures = make([]*row.Record, len(b.accounts)), make([]error, len(b.accounts))
	schedule.Parallel(ctx, len(b.accounts), func(ctx context.Context, i int) {
		if b.failures[i] = schedule.Wait(ctx); b.failures[i] == nil {
			b.previews[i], b.failures[i] = l.request.session.Preview(ctx, b.need, b.accounts[i], b.edges[0].link.Preview)
		}
	})
	b.verdicts = l.request.checker.Check(ctx, b.previews)
}

func (b *previewBatch) deliver(l *lane) {
	for _, e := range b.edges {
		i := slices.Index(b.accounts, e.node.record().ID())
		shown, err := b.verdicts.Row(b.previews[i])
		e.answer(l.spawn(shown, e.link.Node, e.node), cmp.Or(b.failures[i], err))
	}
}
