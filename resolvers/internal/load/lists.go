package load

import (
	"context"
	"iter"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// listBatch loads one list, at the root or for many parents.
type listBatch struct {
	demand
	edges
	size  stream.Size
	pages iter.Seq2[int, stream.Page]
}

type listBatchName struct {
	key           plan.ListKey
	after, before cursor.Cursor
	backward      bool
	lists         string
}

func (w *wave) addList(e edge) {
	asked := e.link.List
	name := listBatchName{key: e.link.Key(), backward: asked.Paging.Backward, lists: e.link.Node.Lists()}
	if asked.Paging.After != nil {
		name.after = *asked.Paging.After
	}
	if asked.Paging.Before != nil {
		name.before = *asked.Paging.Before
	}
	b := batchFor(w, name, func() *listBatch { return &listBatch{} })
	b.add(e.link, e.link.Node)
	b.edges = append(b.edges, e)
	b.size = stream.Size{First: max(b.size.First, asked.Paging.First), Enough: max(b.size.Enough, asked.Enough()), Totalled: b.size.Totalled || asked.Wants.Totals()}
	b.scans = asked.Scans
	b.slow = b.size.First > zuora.MaxPageSize || b.scans || asked.Route.Indirect || asked.Order.Own
}

func (b *listBatch) fetch(ctx context.Context, l *lane) {
	b.pages = l.request.lists.Pages(ctx, list.Request{Link: b.edges[0].link, Need: b.need, Size: b.size}, b.parents())
}

func (b *listBatch) deliver(ctx context.Context, l *lane) {
	for i, page := range b.pages {
		l.answerList(ctx, b.edges[i], page, false)
	}
}
