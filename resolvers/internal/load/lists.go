package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	// parentsPerCall is how many parents with two rows each leave a page unfilled, and so need no second call.
	parentsPerCall = (zuora.MaxPageSize - 1) / 2
	// parentsPerStatement ids fit in ZOQL's 10,000 characters.
	parentsPerStatement = 180
)

// listBatch loads one list, at the root or for many parents.
type listBatch struct {
	wants
	parents
	list     *plan.List
	relation *catalog.Relation
	// first is the longest page asked for.
	first int
	runs  []run
}

type listBatchName struct {
	digest uint64
	after  cursor.Cursor
	lists  string
}

// parents gathers the edges of a batch by their rows.
type parents struct {
	edges []edge
	ids   []string
	// index finds an id's place in ids, by sameKey.
	index map[string]int
}

func (p *parents) addEdge(e edge) {
	p.edges = append(p.edges, e)
	id := e.parentID()
	if _, seen := p.index[sameKey(id)]; seen {
		return
	}
	if p.index == nil {
		p.index = map[string]int{}
	}
	p.index[sameKey(id)], p.ids = len(p.ids), append(p.ids, id)
}

func (p *parents) at(id string) int { return p.index[sameKey(id)] }

func (e edge) parentID() string {
	if e.node.record == nil {
		return ""
	}
	return e.node.record.id()
}

func (w *wave) addList(e edge) {
	list := e.link.List
	name := listBatchName{digest: list.Digest, lists: e.link.Node.Lists()}
	if list.After != nil {
		name.after = *list.After
	}
	b := batchFor(w, name, func() *listBatch {
		b := &listBatch{list: list, relation: e.link.Relation}
		for _, test := range list.Scan {
			b.need.Extra = append(b.need.Extra, test.Field)
		}
		return b
	})
	b.add(e.link, e.link.Node)
	b.addEdge(e)
	b.first = max(b.first, list.First)
	if sort := list.Order.Field; sort != nil && (list.Cursors || list.After != nil) && !slices.Contains(b.need.Extra, sort) {
		b.need.Extra = append(b.need.Extra, sort)
	}
}

func (b *listBatch) fetch(ctx context.Context, r *request) {
	b.runs = make([]run, len(b.ids))
	size := parentsPerCall
	switch b.need.Object.Source {
	case catalog.ZOQL:
		size = parentsPerStatement
	case catalog.UsageV1:
		size = 1
	}
	if b.relation != nil {
		r.OnBatch(b.need.Object.Name, len(b.ids))
	}
	b.gatherEach(ctx, r, evenly(b.ids, size), false)
}

func (b *listBatch) deliver(r *request) {
	for _, e := range b.edges {
		r.answerList(e, b.runs[b.at(e.parentID())])
	}
}

func (b *listBatch) gatherEach(ctx context.Context, r *request, chunks [][]string, again bool) {
	inParallel(len(chunks), func(i int) {
		if ids := chunks[i]; len(ids) > 1 {
			b.gather(ctx, r, ids, again)
		} else {
			from := r.source(b.need, b.list.Tests(), b.list.Order, b.relation, ids)
			b.runs[b.at(ids[0])] = r.walk(ctx, from, b.need, b.list, b.first)
		}
	})
}

// gather reads the parents' rows as one list. Once some parents have enough it
// starts again without them, so that a huge one cannot starve the rest. Zuora's
// cursors are not known to survive a change of filter, hence the fresh start.
func (b *listBatch) gather(ctx context.Context, r *request, ids []string, again bool) {
	enough := b.first + 1
	key := b.relation.ForeignKey
	need, tests := b.need, b.list.Tests()
	need.Extra = append(slices.Clip(need.Extra), key)
	if need.Object.Source == catalog.ZOQL {
		tests = b.list.Filter // with no parentheses, narrowing would repeat every parent for every account
	}
	from := r.source(need, tests, b.list.Order, b.relation, ids)
	kept := make(map[string][]*Record, len(ids))
	for _, id := range ids {
		kept[sameKey(id)] = nil
	}

	surplus := 0
	for token := ""; ; {
		got, err := from(ctx, token, max(len(ids)*enough, zuora.MaxPageSize))
		var visible []*Record
		if err == nil {
			visible, err = r.visible(ctx, need, got.records)
		}
		for _, record := range visible {
			parent := sameKey(record.text(key))
			rows, known := kept[parent]
			switch {
			case !known:
				// Zuora left out the key to group by, as its own ZOQL sample does.
				b.gatherEach(ctx, r, evenly(ids, 1), true)
				return
			case len(rows) < enough:
				kept[parent] = append(rows, record)
			default:
				surplus++
			}
		}

		var open []string
		toRepeat := 0
		for _, id := range ids {
			rows := kept[sameKey(id)]
			if result := &b.runs[b.at(id)]; len(rows) < enough && (err != nil || got.next != "") {
				open, toRepeat, result.err = append(open, id), toRepeat+len(rows), err
			} else if result.rows == nil {
				*result = runOf(rows)
			}
		}
		if token = got.next; len(open) == 0 || err != nil {
			return
		}
		// Starting again is worth it when it repeats less than a call's worth of rows, or than were just thrown away.
		if len(open) < len(ids) && !got.unsure && toRepeat < max(surplus, len(got.records)) {
			size := len(open)
			if again {
				size = (size + 1) / 2 // several large parents: halving keeps the round trips few
			}
			b.gatherEach(ctx, r, evenly(open, size), true)
			return
		}
	}
}
