package load

import (
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// fromIndex answers a relation whose key only ZOQL can filter on. ZOQL says which rows there
// are, and Object Query gives them by id. It returns the subjects that must be scanned for instead.
func (b *listBatch) fromIndex(ctx context.Context) (rest []*subject) {
	list, twin := b.list, b.need.Object.Twin
	if list.After != nil && list.After.Page != "" {
		return b.all // only a scan's cursor holds one of Zuora's
	}
	inTwin := func(t plan.Test) bool { return !t.Custom && twin.Has(t.Field) }
	all := slices.Concat(list.Tests(), list.Scan.All())
	// Where ZOQL has every value that picks and orders the rows, only the page's own need to be read.
	pages := twin.Has(list.Order.Field) && !list.Mixed && !slices.ContainsFunc(all, func(t plan.Test) bool { return !inTwin(t) })
	fields := []*catalog.Field{b.key}
	if pages {
		fields = append(fields, list.Order.Field)
	}
	known := list.Tests()
	if list.Scan != nil {
		known = slices.Concat(known, list.Scan.Tests)
	}
	known = slices.DeleteFunc(slices.Clone(known), func(t plan.Test) bool { return !inTwin(t) })
	for _, t := range all {
		if inTwin(t) {
			fields = append(fields, t.Field)
		}
	}
	ranges := slices.DeleteFunc(slices.Clone(known), func(t plan.Test) bool { return len(t.Values) != 1 || !meansTheSame(twin, t) })

	index, ok := b.readIndex(ctx, fields, ranges)
	if !ok {
		return b.all
	}
	var ids []string
	for _, s := range b.all {
		rows, err := b.matching(index[s], known)
		if s.run = (run{rows: marksOf(rows), err: err}); err == nil && pages {
			s.run = b.sortedRun(ctx, rows)
		}
		for _, m := range b.shownOf(s.run.rows, pages) {
			ids = append(ids, m.record.id())
		}
	}
	if !pages && len(ids) > b.calls*zuora.MaxIn {
		return b.all
	}
	l := listing{need: b.need}
	if !pages {
		l.tests = list.Tests()
	}
	found := b.readByKey(ctx, l, b.need.Object.ID(), ids)
	for _, s := range b.all {
		b.fillIn(ctx, s, found, pages)
	}
	return nil
}

// readIndex returns each subject's rows as ZOQL has them. It returns false where they are to be scanned for.
func (b *listBatch) readIndex(ctx context.Context, fields []*catalog.Field, tests []plan.Test) (map[*subject][]*Record, bool) {
	l, usable := b.twinListing(b.need.Object, append(tests, oneOf(b.key, keysOf(b.all))), fields...)
	if !usable || len(b.all) == 0 {
		return nil, false
	}
	records, err := b.drain(ctx, l, zuora.MaxBatchSize, max(1, b.calls/2), nil)
	b.calls = max(1, b.calls-1-len(records)/zuora.MaxBatchSize)
	if errors.Is(err, errTooLong) || errors.Is(err, zuora.ErrInexpressible) || b.twinFailed(ctx, l, err) {
		return nil, false
	}
	index, sorter := map[*subject][]*Record{}, b.sorter(b.all)
	for _, record := range records {
		s := sorter.of(record)
		// A tenant might pass over a filter that it does not support.
		if s == nil || record.text(b.key) != "" && !s.owns(record, b.key) {
			return nil, false
		}
		index[s] = append(index[s], record)
	}
	if err != nil {
		failAll(b.all, err)
		b.all = nil
	}
	return index, true
}

// shownOf leaves out the row that only shows that a page's list goes on.
func (b *listBatch) shownOf(rows []mark, paged bool) []mark {
	switch {
	case !paged:
		return rows
	case b.list.Backward:
		return lastOf(rows, b.first)
	}
	return rows[:min(len(rows), b.first)]
}

// fillIn replaces the subject's rows from ZOQL with the full ones.
func (b *listBatch) fillIn(ctx context.Context, s *subject, found byKey, paged bool) {
	if s.run.err != nil {
		return
	}
	shown := b.shownOf(s.run.rows, paged)
	var records []*Record
	for _, m := range shown {
		rows := found.at(m.record.id())
		if rows.err != nil {
			s.run = run{err: rows.err}
			return
		}
		records = append(records, rows.records...)
	}
	if !paged {
		s.run = b.inHand(ctx, records)
		return
	}
	s.run.more = len(shown) < len(s.run.rows)
	if records, s.run.err = b.visible(ctx, records, b.need.Checks()); len(records) == 0 && len(shown) > 0 {
		s.run.err = errors.Join(s.run.err, errPlaceLost)
	}
	s.run.rows = marksOf(records)
}

// sweeps returns the scans that find the subjects' rows among others. Subjects that must be looked for in the same rows share one.
func (b *listBatch) sweeps(all []*subject) (jobs []job) {
	var groups [][]*subject
	places := map[string]int{}
	for _, s := range all {
		name := strings.Join(whereToLook(b.relation, s), ",")
		if _, known := places[name]; !known {
			places[name], groups = len(groups), append(groups, nil)
		}
		groups[places[name]] = append(groups[places[name]], s)
	}
	for _, group := range groups {
		jobs = append(jobs, b.newWalk(sweep(b.listing(), b.relation, group[0]), group, b.bound()))
	}
	return jobs
}

// sweep narrows the listing as far as Zuora can towards the subject's rows.
func sweep(l listing, relation *catalog.Relation, s *subject) listing {
	l.need = l.need.With(relation.ForeignKey)
	if keys := whereToLook(relation, s); len(keys) > 0 {
		l = l.where(oneOf(relation.To.Field(relation.Detour.Within), keys))
	}
	return l
}

func whereToLook(relation *catalog.Relation, s *subject) (keys []string) {
	parents := s.versions
	if parents == nil {
		parents = []*Record{s.parent}
	}
	for _, parent := range parents {
		for _, name := range relation.Detour.From {
			keys = append(keys, parent.hint(name))
		}
	}
	return distinct(keys)
}
