package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// sumBatch counts and adds up one whole list for many parents, in one reading of it.
type sumBatch struct {
	demand
	wanted      stream.Summary
	connections []*Connection
	sums        []stream.Sums
}

type sumBatchName plan.ListKey

func (w *wave) addSums(c *Connection) {
	link := c.edge.link
	b := batchFor(w, sumBatchName(link.Key()), func() *sumBatch { return &sumBatch{demand: demand{slow: true}} })
	b.connections = append(b.connections, c)
	if !b.add(link, link.List.Lean) {
		return
	}
	b.wanted.Count = b.wanted.Count || link.List.Wants.Count
	for _, a := range link.List.Wants.Aggregates {
		if !slices.ContainsFunc(b.wanted.Aggregates, a.Equal) {
			b.wanted.Aggregates = append(b.wanted.Aggregates, a)
		}
	}
}

func (b *sumBatch) fetch(ctx context.Context, l *lane) {
	parents, pages := make(edges, len(b.connections)), make([]stream.Page, len(b.connections))
	for i, c := range b.connections {
		parents[i], pages[i] = c.edge, c.whole.page
	}
	b.sums = l.request.lists.Sums(ctx, list.Request{Link: parents[0].link, Need: b.need}, b.wanted, parents.parents(), pages)
}

func (b *sumBatch) deliver(context.Context, *lane) {
	for i, c := range b.connections {
		c.setSums(b.sums[i], b.wanted.Aggregates)
	}
}

func (b *sumBatch) fail(err error) {
	for _, c := range b.connections {
		c.setSums(stream.Sums{Why: err}, b.wanted.Aggregates)
	}
}

// setSums gives the connection its count and its aggregates, which are among those that were summed.
func (c *Connection) setSums(sums stream.Sums, summed []*plan.Aggregate) {
	link, tree, whole := c.edge.link, c.edge.node.tree, c.whole
	whole.count, whole.countErr = sums.Count()
	whole.groups = make([]outcome, len(link.List.Wants.Aggregates))
	for i, a := range link.List.Wants.Aggregates {
		groups, err := sums.Groups(max(0, slices.IndexFunc(summed, a.Equal)))
		if whole.groups[i].err = err; err != nil || !tree.grow(groupBytes(len(groups), a)) {
			continue
		}
		whole.groups[i].value = shownGroups(groups, a)
		tree.warnings.ofGroups(a, groups)
	}
	if link.Totals {
		c.edge.answer(whole.groups[0].value, whole.groups[0].err)
	} else if whole.countErr == nil {
		tree.warnings.ofWholeList(c)
	}
}

func groupBytes(groups int, a *plan.Aggregate) int {
	return pageBytes + groups*(rowBytes+linkBytes*len(a.Sums))
}

func shownGroups(groups []*stream.Group, a *plan.Aggregate) []answer.Group {
	shown := make([]answer.Group, len(groups))
	for i, g := range groups {
		shown[i] = answer.Group{
			PeriodStart: g.Period, Keys: g.Keys, Currency: g.Units[catalog.Money], Unit: g.Units[catalog.Quantity],
			Count: g.Count, Sums: make(map[string]string, len(a.Sums)),
		}
		for j, f := range a.Sums {
			shown[i].Sums[f.Name] = g.Sums[j].String()
		}
	}
	return shown
}
