package list

import (
	"context"
	"maps"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// calls reads related rows for the operators. It never uses a lane's loaders, since a race for those would make the calls vary.
type calls struct {
	reader *Reader
	// loaders and wide keep what was read for one stream's earlier steps. They are nil where several goroutines share the calls.
	loaders *source.Loaders
	wide    map[*plan.Link]map[string]*row.Record
	// race, if set, may have kept the stream to rows of which a condition is known to hold.
	race *race
}

// Rows is stream.Calls'.
func (c *calls) Rows(ctx context.Context, link *plan.Link, from []visible.Row) []source.Found {
	relation := link.Relation
	if relation.OnlyExpands() {
		found, _ := c.reader.expansions(ctx, link, from)
		return found
	}
	loaders, found := c.loaders, make([]source.Found, len(from))
	if loaders == nil {
		loaders = c.reader.session.Loaders()
	}
	wide := c.readWidely(ctx, link, from)
	var keys []string
	var unread []int
	for i, r := range from {
		key := r.Record().Text(relation.ForeignKey)
		if record := wide[strings.ToLower(key)]; record != nil {
			found[i] = source.One(record, nil)
		} else {
			// The loaders outlive the page that the key points into.
			keys, unread = append(keys, strings.Clone(key)), append(unread, i)
		}
	}
	for i, one := range loaders.Load(ctx, plan.NeedOf(link.Node), source.ExpandAny, relation.TargetKey(), keys) {
		found[unread[i]] = source.One(one.Data, one.Error)
	}
	return found
}

// readWidely returns related rows by their ids, where so many are needed that a wider list of them costs fewer calls.
func (c *calls) readWidely(ctx context.Context, link *plan.Link, from []visible.Row) map[string]*row.Record {
	known, tried := c.wide[link]
	if c.loaders == nil || link.Relation.ByNumber || !link.Node.Flat() || tried && len(known) == 0 {
		return nil
	}
	ids, accounts := map[string]bool{}, []string{}
	for _, r := range from {
		record := r.Record()
		if id := strings.ToLower(record.Text(link.Relation.ForeignKey)); known[id] == nil {
			ids[id], accounts = true, append(accounts, record.Named(record.Object().Owner.Field))
		}
	}
	more := c.reader.session.Widely(ctx, plan.NeedOf(link.Node), len(ids), accounts)
	if more == nil {
		return known
	}
	if maps.Copy(more, known); c.wide == nil {
		c.wide = map[*plan.Link]map[string]*row.Record{}
	}
	c.wide[link] = more
	return more
}

// Any is stream.Calls'.
func (c *calls) Any(ctx context.Context, link *plan.Link, from []visible.Row) []stream.Truth {
	if c.race != nil && c.race.proves == link {
		return slices.Repeat([]stream.Truth{{Holds: true}}, len(from))
	}
	truths := make([]stream.Truth, len(from))
	for i, page := range c.reader.Pages(ctx, Request{link, plan.NeedOf(link.Node), stream.Size{First: 1, Enough: 1}}, from) {
		truths[i] = stream.HasAny(page.Rows)
	}
	return truths
}

// All is stream.Calls'.
func (c *calls) All(ctx context.Context, link *plan.Link, from []visible.Row) []stream.Rows {
	return c.reader.All(ctx, Request{Link: link, Need: plan.NeedOf(link.Node)}, from)
}

// StatusOn is stream.Calls'.
func (c *calls) StatusOn(ctx context.Context, id, day string) (string, error) {
	if err := schedule.Wait(ctx); err != nil {
		return "", err
	}
	return c.reader.session.StatusOn(ctx, id, day)
}

// Running tells whether each subscription is free of a suspension on its link's day.
func (r *Reader) Running(ctx context.Context, links []*plan.Link, subscriptions []visible.Row) []stream.Truth {
	return r.tester.Running(ctx, links, subscriptions)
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
		for i, sums := range spread(b, strategyOf(b.link).sums(ctx, m, b, stream.Summary{Rows: true}), func(err error) stream.Sums { return stream.Sums{Why: err} }) {
			lists[indexes[i]] = sums.Rows()
		}
	}
	return lists
}
