package load

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// parentsPerCall is how many parents with two rows each leave a page unfilled, and so need no second call.
const parentsPerCall = (zuora.MaxPageSize - 1) / 2

// listBatch loads one list, at the root or for many parents.
type listBatch struct {
	wants
	subjects
	*task
	link *plan.Link
	list *plan.List
	// first is the longest page asked for, and enough the most rows that it takes to answer one.
	first, enough int
}

type listBatchName struct {
	digest          uint64
	after, before   cursor.Cursor
	backward, aside bool
	lists           string
}

func (w *wave) addList(e edge) {
	list := e.link.List
	name := listBatchName{digest: list.Digest, backward: list.Backward, aside: e.link.Node.Aside, lists: e.link.Node.Lists()}
	if list.After != nil {
		name.after = *list.After
	}
	if list.Before != nil {
		name.before = *list.Before
	}
	if list.Digest == 0 {
		name.lists = e.link.Path // a lookup within a list shares it with nothing
	}
	b := batchFor(w, name, func() *listBatch { return &listBatch{link: e.link, list: list} })
	b.add(e.link, e.link.Node)
	b.edges = append(b.edges, e)
	b.first, b.enough = max(b.first, list.First), max(b.enough, list.Enough())
	b.slow = b.first > zuora.MaxPageSize || list.Scan != nil || indirect(e.link.Relation)
}

func (b *listBatch) fetch(ctx context.Context, t *task) {
	b.task = t
	b.resolve(ctx, t.request)
	switch r := b.relation; {
	case r != nil && r.Join != nil:
		b.join(ctx)
	case r != nil && r.Detour != nil && r.To.Share != nil:
		b.listShares(ctx)
	case r != nil && r.Detour != nil:
		t.scan()
		t.run(ctx, b.sweeps(b.fromIndex(ctx)))
	default:
		if b.list.Scan != nil {
			t.scan()
		}
		t.run(ctx, b.firstJobs())
	}
}

func (b *listBatch) deliver(l *lane) {
	for i, e := range b.edges {
		l.answerList(e, b.of[i].run)
	}
}

// listing returns the list as Zuora is asked for it, under no parent yet.
func (b *listBatch) listing() listing {
	l := listing{need: b.need, tests: b.list.Tests(), order: b.list.Order, latest: b.list.Latest}
	if b.scanning {
		l.expansions = expandNoLists // most of them would be thrown away with their rows
	}
	return l
}

func (b *listBatch) firstJobs() []job {
	size := parentsPerCall
	if b.need.Object.Source == catalog.ZOQL {
		size = keysPerStatement
	}
	return b.jobsFor(b.groups(b.all, size), gathering{})
}

func (b *listBatch) jobsFor(groups [][]*subject, so gathering) (jobs []job) {
	list := b.list
	// Only the default order can be turned round in the gateway.
	shares := list.After == nil && (list.Before == nil && !list.Backward || list.Backward && list.Order.NewestFirst())
	for _, group := range groups {
		if len(group) > 1 && shares {
			jobs = append(jobs, b.newGather(group, so))
			continue
		}
		for _, s := range group {
			jobs = append(jobs, b.alone(s)...)
		}
	}
	return jobs
}

// alone returns the jobs that read one subject's list with calls of its own.
func (b *listBatch) alone(s *subject) []job {
	group := []*subject{s}
	switch {
	case len(s.keys) > zuora.MaxIn && b.need.Object.Source != catalog.ZOQL:
		return []job{oneCall{func(ctx context.Context) { b.readWhole(ctx, s) }, func(err error) { s.run.err = err }}}
	case !b.list.Backward || b.list.After != nil:
		return []job{b.newWalk(b.under(b.listing(), group), group, b.bound())}
	case b.list.Order.NewestFirst():
		return []job{b.newGather(group, gathering{})}
	}
	return b.findBound(s)
}

// readWhole is for a subject with more keys than one call takes, whose rows Zuora therefore cannot put in order.
func (b *listBatch) readWhole(ctx context.Context, s *subject) {
	found := b.readByKey(ctx, b.listing(), b.key, s.keys)
	var records []*Record
	for _, key := range s.keys {
		if s.run.err = found.at(key).err; s.run.err != nil {
			return
		}
		records = append(records, found.at(key).records...)
	}
	s.run = b.inHand(ctx, records)
}

// inHand returns the run of a list of which these are all the rows that pass its filter, in any order.
func (b *listBatch) inHand(ctx context.Context, records []*Record) run {
	records, err := b.visible(ctx, records, b.need.Checks())
	if err != nil {
		return run{err: err}
	}
	return b.sortedRun(ctx, records)
}

func (b *listBatch) sortedRun(ctx context.Context, records []*Record) run {
	sorted, _ := sortRecords(slices.Clip(records), b.list.Order)
	marks, err := b.sift(ctx, b.list, marksOf(sorted))
	if err != nil {
		return run{err: err}
	}
	return pageInHand(marks, b.list, b.first)
}
