package load

import (
	"context"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// previewBatch previews the next bill of many accounts, at a call each.
type previewBatch struct {
	wants
	edges    []edge
	previews map[string]*keyResult
}

type previewBatchName struct {
	date  string
	aside bool
}

func (w *wave) addPreview(e edge) {
	b := batchFor(w, previewBatchName{e.link.Preview, e.link.Node.Aside}, func() *previewBatch { return &previewBatch{wants: wants{slow: true}} })
	b.add(e.link, e.link.Node)
	b.edges = append(b.edges, e)
}

// wholeReply is the tenant as a preview has it, with all its lists inside.
type wholeReply struct{ noExpansions }

func (wholeReply) Expands(*catalog.Relation) bool { return true }

func (b *previewBatch) fetch(ctx context.Context, t *task) {
	shape := b.need.Shape(wholeReply{})
	b.previews = map[string]*keyResult{}
	var jobs []job
	for _, e := range b.edges {
		account := e.node.record.id()
		if b.previews[account] != nil {
			continue
		}
		result := &keyResult{}
		b.previews[account] = result
		jobs = append(jobs, oneCall{
			do: func(ctx context.Context) {
				got, err := t.fetchRows(ctx, shape, func(ctx context.Context) (zuora.Page, error) {
					row, err := t.client.BillingPreview(ctx, account, e.link.Preview)
					return zuora.Page{Rows: []zuora.Row{row}}, err
				})
				if result.Error = explain(b.need.Object, err); err == nil {
					result.Data = got.records[0]
				}
			},
			fail: func(err error) { result.Error = err },
		})
	}
	t.run(ctx, jobs)
}

func (b *previewBatch) deliver(l *lane) {
	for _, e := range b.edges {
		result := b.previews[e.node.record.id()]
		e.answer(l.spawn(result.Data, e.link.Node, e.node), result.Error)
	}
}
