package load

import (
	"context"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// historyBatch loads one history for many parents.
type historyBatch struct {
	demand
	edges
	read []list.History
}

func (w *wave) addHistory(e edge) {
	h := e.link.History
	if h.Resumed != nil {
		if err := paging.CheckParent(h.Resumed.Link, e.node.record()); err != nil {
			e.answer(nil, err)
			return
		}
	}
	b := batchFor(w, h, func() *historyBatch {
		return &historyBatch{demand: demand{path: e.link.Path, need: plan.Need{Object: e.node.selection.Object}, slow: true}}
	})
	b.edges = append(b.edges, e)
}

func (b *historyBatch) fetch(ctx context.Context, l *lane) {
	b.read = l.request.lists.Histories(ctx, b.edges[0].link.History, b.parents())
}

func (b *historyBatch) deliver(ctx context.Context, l *lane) {
	for i, e := range b.edges {
		l.answerHistory(ctx, e, b.read[i])
	}
}

func (l *lane) answerHistory(ctx context.Context, e edge, read list.History) {
	h, tree := e.link.History, e.node.tree
	rows, more, err := stream.Interleave(h, read.Pages)
	if e.answer(nil, err); err != nil || !tree.grow(pageBytes+2*len(rows)*rowBytes) {
		return
	}
	page := &historyPage{edge: e, rows: make([]transaction, len(rows)), more: more, sums: read.Sums}
	for i, r := range rows {
		link := r.Part.Link
		page.rows[i] = transaction{l.spawn(r.Row.Row, link.Node, e.node).(*Node), r, e.node}
		for _, watch := range link.List.Cautions.Watches {
			if !tree.warnings.has(e.link.Path, problem.NotInEffect) && misleads(ctx, &watch, e.node, []stream.Row{r.Row}) {
				tree.warnings.add(e.link.Path, problem.NotInEffect, plan.HistoryNotInEffectText)
			}
		}
	}
	for i, a := range h.Wants.Aggregates {
		groups, err := page.regroup(i)
		if tree.grow(groupBytes(len(groups), a)) {
			page.groups = append(page.groups, outcome{shownGroups(groups, a), err})
			tree.warnings.ofGroups(a, groups)
		}
	}
	if h.Unsized && more {
		tree.warnings.ofMoreRows(e.link.Path)
	}
	e.answer(page, nil)
}

// historyPage is one page of a history, in the reply. It is an answer.Page.
type historyPage struct {
	edge edge
	rows []transaction
	more bool
	// sums follow the history's parts, and groups its aggregates.
	sums   []stream.Sums
	groups []outcome
}

func (p *historyPage) Len() int             { return len(p.rows) }
func (p *historyPage) Row(i int) answer.Row { return &p.rows[i] }
func (p *historyPage) HasNext() bool        { return p.more }
func (p *historyPage) HasPrevious() bool    { return p.edge.link.History.Resumed != nil }
func (p *historyPage) Incomplete() error    { return nil }

func (p *historyPage) Cursor(i int) string {
	r, parent := p.rows[i].dated, p.edge.node
	return r.At.Cursor(r.Part.Link, parent.record(), parent.tree.loader.Sealer)
}

func (p *historyPage) EndCursor() string {
	if len(p.rows) == 0 {
		return ""
	}
	return p.Cursor(len(p.rows) - 1)
}

func (p *historyPage) TotalCount() (total int, err error) {
	for _, sums := range p.sums {
		count, err := sums.Count()
		if err != nil {
			return 0, err
		}
		total += count
	}
	return total, nil
}

func (p *historyPage) Groups(field *ast.Field) ([]answer.Group, error) {
	return groupsOf(&p.edge.link.History.Wants, field, p.groups)
}

// regroup makes the groups of one of the history's aggregates from those of its parts.
func (p *historyPage) regroup(aggregate int) ([]*stream.Group, error) {
	h := p.edge.link.History
	a := h.Wants.Aggregates[aggregate]
	if a.Err != nil {
		return nil, a.Err
	}
	var all []stream.Group
	for i, part := range h.Parts {
		groups, err := p.sums[i].Groups(aggregate)
		if err != nil {
			return nil, err
		}
		for _, shared := range groups {
			g := *shared
			g.Keys, g.Sums = slices.Clone(g.Keys), slices.Clone(g.Sums)
			if at := slices.Index(a.Keys, catalog.Transaction.Field("kind")); at >= 0 {
				g.Keys = slices.Insert(g.Keys, at, new(part.Kind.EnumName()))
			}
			for j := 0; part.Kind.Lowers && j < len(g.Sums); j++ {
				g.Sums[j].Decimal = g.Sums[j].Neg()
			}
			all = append(all, g)
		}
	}
	return stream.Regroup(all, a.MaxGroups)
}
