package list

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora"
)

// indexed lists join on a key that Object Query cannot filter on. ZOQL names the rows, or else they are scanned for.
type indexed struct{}

func (indexed) String() string { return "indexed" }

func (x indexed) pages(ctx context.Context, b *batch) {
	switch {
	case b.fromIndex(ctx):
	case b.list.Order.Own:
		b.sortWhole(ctx, x)
	default:
		b.scanWithin(ctx)
	}
}

func (indexed) sums(ctx context.Context, m *source.Moment, b *batch, wanted stream.Summary) []stream.Sums {
	s, parents := newSumming(b, wanted), b.parents.All
	// A page has tried the index for any sum but an aggregate. That is streamed only if the twin can do it for one parent.
	if wanted.Aggregates != nil && len(parents) > 0 {
		if _, streams := s.twinRoute(part{parents: parents[:1]}); !streams || len(parents) > 1 {
			if found, _ := b.findByIndex(ctx, m, b.query.Need); found != nil {
				return b.sumFound(ctx, found, wanted)
			}
		}
	}
	groups := singles(parents)
	if b.query.Need.Object.Twin == nil {
		groups = b.sharingLists()
	}
	return s.all(ctx, m, part{span: s.span}.among(groups))
}

// fromIndex reports whether ZOQL could serve.
func (b *batch) fromIndex(ctx context.Context) bool {
	c := cmp.Or(b.list.Paging.After, b.list.Paging.Before)
	// Only a scan's cursor holds one of Zuora's, or a tag.
	if c != nil && c.Token != (cursor.Token{}) && (c == b.list.Paging.After || b.ordersDiffer()) {
		return false
	}
	if source.AtOneMoment(b.reader.session, func(m *source.Moment) bool { return b.readIndex(ctx, m) }) {
		return true
	}
	begun := c != nil && c.ID != "" && b.ordersDiffer()
	if begun {
		b.sortWhole(ctx, indexed{})
	}
	return begun
}

// ordersDiffer reports whether an index, which the gateway sorts, and a scan, which Zuora does, may place
// ties, nulls or text differently. A walk must then keep to the order in which it began.
func (b *batch) ordersDiffer() bool {
	return b.list.Route.AmongOthers && b.query.Need.Object.Twin != nil && !b.list.Order.NewestFirst()
}

func (b *batch) readIndex(ctx context.Context, m *source.Moment) bool {
	found, lean := b.findByIndex(ctx, m, plan.NeedOf(b.list.Lean).With(b.list.Order.Field))
	if found == nil {
		return false
	}
	lists := b.inOrder(ctx, found)
	if lean {
		b.fillIn(ctx, m, lists)
		return true
	}
	for i, rows := range lists {
		b.pages[i] = stream.PageOf(rows, b.list)
	}
	return true
}

// findByIndex returns every row of each list, or nil if they must be scanned for.
// They are lean where ZOQL has all of the need, and otherwise read in full by id.
func (b *batch) findByIndex(ctx context.Context, m *source.Moment, need plan.Need) (found []source.Found, lean bool) {
	conditions := b.list.Conditions.All()
	if scan := b.list.Conditions.Scan; scan != nil {
		conditions = slices.Concat(conditions, scan.Conditions)
	}
	index, err := m.Index(ctx, need, conditions, b.parents)
	if index == nil {
		return nil, false
	}
	found = make([]source.Found, len(b.pages))
	ids, count := make([][]string, len(found)), 0
	for i, records := range index.Rows {
		found[i], ids[i], count = source.All(records, err), row.IDs(records), count+len(records)
	}
	switch {
	case index.Exact || err != nil:
		return found, index.Exact
	case count/zuora.MaxIn >= schedule.Share(ctx):
		return nil, false
	}
	return m.ByKeys(ctx, b.unordered(), need.Object.ID(), ids), false
}

// fillIn makes pages of whole lists whose rows have only what picks and orders them. It reads in full just the rows that
// are shown. Each keeps the place that it had, and is checked again: one that no longer belongs gives way to the next.
func (b *batch) fillIn(ctx context.Context, m *source.Moment, lists []stream.Rows) {
	full := map[string]stream.Rows{}
	for {
		var ids []string
		var parents []int
		for i := range lists {
			b.pages[i] = stream.PageOf(lists[i], b.list)
			for _, r := range b.shown(b.pages[i].Items) {
				if _, read := full[r.Record().ID()]; !read {
					ids, parents = append(ids, r.Record().ID()), append(parents, i)
				}
			}
		}
		if ids == nil {
			return
		}
		for i, rows := range b.readAgain(ctx, m, ids, parents) {
			full[ids[i]] = rows
		}
		for i, rows := range lists {
			lists[i] = withFullRows(rows, full)
		}
	}
}

// shown returns the rows of the longest page that is asked for.
func (b *batch) shown(items []stream.Row) []stream.Row {
	if b.list.Paging.Backward {
		return items[max(0, len(items)-b.size.First):]
	}
	return items[:min(len(items), b.size.First)]
}

// readAgain returns, for each id, a list of its row, or an empty one if the row is gone, has left its parent or no longer passes.
func (b *batch) readAgain(ctx context.Context, m *source.Moment, ids []string, parents []int) []stream.Rows {
	need := b.query.Need.With(b.parents.Key())
	parentOf := b.parents.Matcher(b.parents.All)
	byID := m.ByKey(ctx, source.Query{Need: need}, need.Object.ID(), ids)
	found := make([]source.Found, len(ids))
	for i, id := range ids {
		records, err := byID.Of(id)
		records = slices.DeleteFunc(records, func(record *row.Record) bool { return parentOf(record) != parents[i] })
		found[i] = source.All(records, err).Matching(b.list.Conditions.All())
	}
	return stream.PostFilter(stream.Check(ctx, b.tester.Checker, found), b.list, b.tester).Next(ctx, 0).Lists
}

func withFullRows(rows stream.Rows, full map[string]stream.Rows) stream.Rows {
	kept := rows.Items[:0]
	for _, r := range rows.Items {
		switch again, read := full[r.Record().ID()]; {
		case !read:
			kept = append(kept, r)
		case again.End != stream.Whole:
			return stream.Fail(again.Why)
		case len(again.Items) > 0:
			kept = append(kept, stream.Row{Row: again.Items[0].Row, At: r.At})
		}
	}
	rows.Items = kept
	return rows
}

// sharingLists groups the parents whose rows lie among the same others, and so are found in one scan.
func (b *batch) sharingLists() (groups [][]*source.Parent) {
	indexes := map[string]int{}
	for _, p := range b.parents.All {
		_, name := b.parents.Within(b.query, p)
		if _, known := indexes[name]; !known {
			indexes[name], groups = len(groups), append(groups, nil)
		}
		groups[indexes[name]] = append(groups[indexes[name]], p)
	}
	return groups
}

// scanWithin finds the parents' rows among others.
func (b *batch) scanWithin(ctx context.Context) {
	groups := b.sharingLists()
	schedule.Parallel(ctx, len(groups), func(ctx context.Context, i int) {
		group := groups[i]
		q, _ := b.parents.Within(b.query, group[0])
		pages := source.AtOneMoment(b.reader.session, func(m *source.Moment) *stream.Pages {
			in := stream.ByParent{In: b.between(m, q, ""), Parents: len(group), ParentOf: b.parents.Matcher(group), Others: true}
			pages := b.newPages(in, len(group))
			pages.Run(ctx)
			return pages
		})
		for j, p := range group {
			b.pages[p.Index] = pages.Page(j)
		}
	})
}
