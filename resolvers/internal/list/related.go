package list

import (
	"cmp"
	"context"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// calls reads related rows for the operators. Its loaders are its own, since a race for a lane's would make the calls vary.
type calls struct{ reader *Reader }

// Rows is stream.Calls'.
func (c calls) Rows(ctx context.Context, link *plan.Link, from []visible.Row) []source.Found {
	relation := link.Relation
	if relation.OnlyExpands() {
		found, _ := c.reader.expansions(ctx, link, from)
		return found
	}
	keys, found := make([]string, len(from)), make([]source.Found, len(from))
	for i, r := range from {
		keys[i] = r.Record().Text(relation.ForeignKey)
	}
	for i, one := range c.reader.session.Loaders().Load(ctx, plan.NeedOf(link.Node), source.ExpandAny, relation.TargetKey(), keys) {
		found[i] = source.One(one.Data, one.Error)
	}
	return found
}

// Any is stream.Calls'.
func (c calls) Any(ctx context.Context, link *plan.Link, from []visible.Row) []stream.Truth {
	truths := make([]stream.Truth, len(from))
	if link.List.Strategy != plan.Expanded {
		for i, page := range c.reader.Pages(ctx, Request{link, plan.NeedOf(link.Node), stream.Size{First: 1, Enough: 1}}, from) {
			truths[i] = stream.HasAny(page.Rows)
		}
		return truths
	}
	found, whole := c.reader.expansions(ctx, link, from)
	for i, rows := range stream.PostFilter(stream.Check(ctx, c.reader.tester.Checker, found), link.List, c.reader.tester.Under(from...)).Next(ctx, 0).Lists {
		if truths[i] = stream.HasAny(rows); truths[i] == (stream.Truth{}) && !whole[i] {
			truths[i].Err = Truncated(link.Relation)
		}
	}
	return truths
}

// All is stream.Calls'.
func (c calls) All(ctx context.Context, link *plan.Link, from []visible.Row) []stream.Rows {
	return c.reader.All(ctx, Request{Link: link, Need: plan.NeedOf(link.Node)}, from)
}

// StatusOn is stream.Calls'.
func (c calls) StatusOn(ctx context.Context, id, day string) (string, error) {
	if err := schedule.Wait(ctx); err != nil {
		return "", err
	}
	return c.reader.session.StatusOn(ctx, id, day)
}

// Running tells whether each subscription is free of a suspension on its link's day.
func (r *Reader) Running(ctx context.Context, links []*plan.Link, subscriptions []visible.Row) []stream.Truth {
	return r.tester.Running(ctx, links, subscriptions)
}

// expansions reads the rows again with the link's expansion, which is the only way to its rows. whole is false where Zuora may have cut one.
func (r *Reader) expansions(ctx context.Context, link *plan.Link, from []visible.Row) (found []source.Found, whole []bool) {
	ids := make([]string, len(from))
	for i, parent := range from {
		ids[i] = parent.Record().ID()
	}
	found, whole = make([]source.Found, len(from)), make([]bool, len(from))
	for i, again := range r.session.Loaders().Load(ctx, plan.NeedOf(link.Reload()), source.ExpandFully, link.Relation.From.ID(), ids) {
		if err := cmp.Or(again.Error, ReloadError(link, again.Data, true)); err != nil {
			found[i] = source.Failed(err)
			continue
		}
		x, isWhole := again.Data.Holds(link)
		found[i], whole[i] = source.All(x.Records, stream.Unreadable(link, x)), isWhole
	}
	return found, whole
}

// ReloadError returns why a row that was read again for the link does not serve it, or nil.
func ReloadError(link *plan.Link, again *row.Record, mustExpand bool) error {
	switch relation := link.Relation; {
	case again == nil:
		return problem.New(problem.UpstreamError, "This %s was deleted while it was being read. Try again.", relation.From.Name)
	case mustExpand && again.Expansion(relation) == nil:
		return source.Refused(relation.To)
	}
	return nil
}

// Truncated returns the error of a list that may go on past the end of its expansion.
func Truncated(r *catalog.Relation) error {
	return problem.New(problem.ListTruncated,
		"Zuora gives %s.%s only as an expansion, which it cuts at %d rows, so there may be more than these.", r.From.Name, r.Name, zuora.MaxPageSize)
}

// All returns every row of each parent's list, in no order: from its expansion where that is whole, and otherwise by calls.
func (r *Reader) All(ctx context.Context, request Request, parents []visible.Row) []stream.Rows {
	return source.AtOneMoment(r.session, func(m *source.Moment) []stream.Rows { return r.all(ctx, m, request, parents) })
}

func (r *Reader) all(ctx context.Context, m *source.Moment, request Request, parents []visible.Row) []stream.Rows {
	found := make([]source.Found, len(parents))
	var indexes []int
	var unread []visible.Row
	for i, parent := range parents {
		x, whole := parent.Record().Holds(request.Link)
		if whole && !x.Unreadable && request.Need.CoveredBy(row.ShapeOf(x.Records)) {
			found[i] = source.All(x.Records, nil)
		} else {
			indexes, unread = append(indexes, i), append(unread, parent)
		}
	}
	lists := stream.Check(ctx, r.tester.Checker, found)
	if unread != nil {
		b := r.newBatch(ctx, request, unread)
		for i, sums := range spread(b, b.summarize(ctx, m, stream.Summary{Rows: true}), func(err error) stream.Sums { return stream.Sums{Why: err} }) {
			lists[indexes[i]] = sums.Rows()
		}
	}
	return lists
}

// through finds the rows that the rows between lead to.
func (b *batch) through(ctx context.Context, m *source.Moment) []source.Found {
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
