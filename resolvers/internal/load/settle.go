package load

import (
	"context"

	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora/catalog"
)

// settle answers the links that the nodes' own expansions can, and leaves the rest to the wave.
func (l *lane) settle(ctx context.Context, fresh []*siblings, next *wave) {
	var verdicts visible.Verdicts
	unchecked := schedule.Try(func() { verdicts = l.checkExpansions(ctx, fresh) })
	for _, s := range fresh {
		for _, link := range s.selection.Links {
			if link.Err != nil {
				continue
			}
			for _, node := range s.nodes {
				e := edge{node, link}
				err := unchecked
				if err == nil {
					err = schedule.Try(func() { l.settleEdge(ctx, e, verdicts, next) })
				}
				if err != nil {
					e.answer(nil, err)
				}
			}
		}
	}
}

// checkExpansions decides, in one go, on every expanded row that a customer may be shown.
func (l *lane) checkExpansions(ctx context.Context, fresh []*siblings) visible.Verdicts {
	var records []*row.Record
	for _, s := range fresh {
		for _, link := range s.selection.Links {
			if l.request.checker.Policy.Staff() || !link.Expandable() {
				continue
			}
			for _, node := range s.nodes {
				if x, _ := node.record().Holds(link); x != nil {
					records = append(records, x.Records...)
				}
			}
		}
	}
	return l.request.checker.Check(ctx, records)
}

func (l *lane) settleEdge(ctx context.Context, e edge, verdicts visible.Verdicts, next *wave) {
	switch link := e.link; {
	case link.Keys != nil:
		next.addKeys(e)
	case link.Bill != nil: // it is answered with its preview
	case link.History != nil:
		next.addHistory(e)
	case link.Service != nil:
		l.settleService(ctx, e, next)
	case link.Pick != nil:
		next.addComputed(e, "pick", "", readPicks)
	case link.OnRequest != nil && link.Node.Object == catalog.BillingPreview:
		next.addComputed(e, "request", link.OnRequest.Day, readPreviews)
	case link.OnRequest != nil:
		next.addComputed(e, "request", link.OnRequest.Day, readMetrics)
	case link.Totals:
		l.unsummed = append(l.unsummed, &Connection{edge: e, whole: new(wholeList)})
	case link.List != nil:
		l.settleList(ctx, e, verdicts, next)
	default:
		l.settleRelation(e, verdicts, next)
	}
}

func (l *lane) settleList(ctx context.Context, e edge, verdicts visible.Verdicts, next *wave) {
	asked := e.link.List
	if err := paging.CheckParent(e.link, e.node.record()); err != nil {
		e.answer(nil, err)
		return
	}
	if expanded, answered := l.request.lists.FromExpansion(ctx, e.link, e.node.row, verdicts); answered {
		l.answerList(ctx, e, expanded.Page, expanded.Truncated)
		return
	}
	none := stream.PageOf(stream.Rows{End: stream.Whole}, asked)
	switch {
	case asked.Route.Empty:
		l.answerList(ctx, e, none, false)
	case asked.Route.InsideParent:
		next.addReload(e, source.ExpandFully)
	case !asked.Wants.Rows && !asked.ReadsWhole():
		l.answerList(ctx, e, none.Partial(), false)
	default:
		next.addList(e)
	}
}

// settleRelation is for a to-one relation, and for the plain lists inside a preview.
func (l *lane) settleRelation(e edge, verdicts visible.Verdicts, next *wave) {
	relation := e.link.Relation
	x, _ := e.node.record().Holds(e.link)
	switch {
	case x == nil && relation.OnlyExpands():
		next.addReload(e, source.ExpandFully)
	case x == nil:
		next.addToOne(e)
	case !relation.Many && !x.Unreadable && len(x.Records) > 0:
		shown, err := verdicts.Row(x.Records[0])
		e.answer(l.spawn(shown, e.link.Node, e.node), err)
	default:
		shown := list.Shown(e.link, x, verdicts)
		if e.answer(nil, shown.Why); shown.Why != nil || !relation.Many {
			return
		}
		rows := make([]answer.Row, len(shown.Items))
		for i, r := range shown.Items {
			rows[i] = l.spawn(r.Row, e.link.Node, e.node)
		}
		e.answer(rows, nil)
	}
}
