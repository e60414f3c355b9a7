package load

import (
	"cmp"
	"context"
	"slices"
	"time"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// tally streams the rows of some subjects into their ledgers. It begins with one Object Query call, which is
// enough for most. A longer list moves to ZOQL where it can, and is split by parent and by time.
type tally struct {
	*tallyBatch
	group []*subject
	// from and until bound a part of a total's range, and stage says how that part came about.
	from, until time.Time
	stage       stage
	route       route

	listing listing
	reader  reader
	sorter  sorter
	// pending joins the subjects' own ledgers only once it is known that these rows will not be read again.
	pending map[*subject]ledger
	seen    map[*subject]int
	got     portion
	err     error
	// keyless says that a row named no subject, and fallBack that ZOQL failed where Object Query may not.
	keyless, fallBack bool
	// cut is the time from which on rows were left for another tally, or zero.
	cut  time.Time
	pace time.Duration
}

type route uint8

const (
	ownRoute route = iota
	twinRoute
	// ownRouteOnly is for after the twin has failed.
	ownRouteOnly
)

// begin returns the jobs for the tally as it is described.
func (t tally) begin() []job {
	if s := t.group[0]; len(s.keys) > zuora.MaxIn && t.need.Object.Source != catalog.ZOQL && !indirect(t.relation) && t.route != twinRoute {
		var jobs []job
		for _, keys := range evenly(s.keys, zuora.MaxIn) {
			t.route = ownRouteOnly
			jobs = append(jobs, t.with(t.ownListing().where(oneOf(t.key, keys))))
		}
		return jobs
	}
	if t.route == twinRoute {
		if l, usable := t.twinListing(); usable {
			return []job{t.with(l)}
		}
		t.route = ownRouteOnly
	}
	if indirect(t.relation) {
		return []job{t.with(sweep(t.ownListing(), t.relation, t.group[0]))}
	}
	return []job{t.with(t.under(t.ownListing(), t.group))}
}

func (t tally) with(l listing) *tally {
	fresh := &tally{tallyBatch: t.tallyBatch, group: t.group, from: t.from, until: t.until, stage: t.stage, route: t.route, listing: l}
	fresh.reader, fresh.sorter = t.request.reader(l, ""), t.subjects.sorter(t.group)
	fresh.empty()
	return fresh
}

func (t *tally) empty() { t.pending, t.seen = map[*subject]ledger{}, map[*subject]int{} }

func (t *tally) tests() []plan.Test {
	if t.totals != nil {
		return t.totals.Range(t.from, t.until)
	}
	return t.list.Tests()
}

// ownListing sorts by what never changes, since in the default order a row that is updated meanwhile would move and be missed.
func (t *tally) ownListing() listing {
	o := t.need.Object
	l := listing{need: t.need, tests: t.tests(), latest: t.list != nil && t.list.Latest, order: plan.Order{Field: o.DefaultSort()}}
	switch {
	case t.byTime():
		l.order = plan.Order{Field: t.totals.Time, Ascending: t.stage == oldest}
	case o.ID().Is(catalog.Sort):
		l.order = plan.Order{Field: o.ID()}
	}
	return l
}

// checks leaves out the owner where the filter settles it. It is checked elsewhere because of cursors, and a tally has none.
func (t *tally) checks() plan.Checks {
	if t.list != nil && !t.list.Mixed && (t.list.Narrowing != nil || t.need.Object.Source == catalog.ZOQL) {
		return 0
	}
	return t.need.Checks()
}

func (t *tally) sifts() bool {
	return t.checks() != 0 || t.list != nil && (t.list.Sieved() || t.list.Latest)
}

func (t *tally) twinListing() (listing, bool) {
	if t.route == ownRouteOnly || t.sifts() {
		return listing{}, false
	}
	l := t.under(listing{tests: t.tests()}, t.group)
	if totals := t.totals; totals != nil {
		l.need = l.need.With(totals.Time, totals.Unit).With(totals.Summed...)
	}
	return t.request.twinListing(t.need.Object, l.tests, l.need.Extra...)
}

// bySize reports whether ZOQL's own count of the rows answers the tally.
func (t *tally) bySize() bool {
	return t.list != nil && len(t.group) == 1 && t.listing.need.Object.Source == catalog.ZOQL && !t.sifts()
}

func (t *tally) call(ctx context.Context) {
	want := zuora.MaxPageSize
	if t.listing.need.Object.Source == catalog.ZOQL {
		if want = zuora.MaxBatchSize; t.bySize() && t.reader.token == t.got.nextStatement {
			want = 1
		}
	}
	t.got, t.err = t.reader.read(ctx, want)
	defer t.got.release()
	if t.err != nil {
		t.fallBack = t.route == twinRoute && t.twinFailed(ctx, t.listing, t.err)
		return
	}
	if t.got.restarted {
		t.empty()
	}
	if size := t.got.page.Total; t.bySize() && size >= 0 {
		t.book(t.group[0], period{}, entry{count: size})
		t.got.next, t.reader.token = t.got.nextStatement, t.got.nextStatement
		return
	}
	t.err = t.add(ctx, t.holdBack(t.got.records))
	t.got.records, t.got.page.Rows = nil, nil
}

func (t *tally) add(ctx context.Context, records []*Record) error {
	records, err := t.visible(ctx, records, t.checks())
	marks := marksOf(records)
	if err == nil && t.list != nil {
		marks, err = t.sift(ctx, t.list, marks)
	}
	for _, m := range marks {
		s := t.sorter.of(m.record)
		if t.keyless = s == nil; t.keyless {
			return nil
		}
		if indirect(t.relation) && t.route != twinRoute && !s.owns(m.record, t.key) {
			continue
		}
		at, one, unreadable := t.entryOf(m.record)
		if unreadable != nil && len(t.group) > 1 {
			t.keyless = true // alone, it fails only its own parent
			return nil
		}
		err = cmp.Or(err, unreadable)
		t.book(s, at, one)
		if m.record.superseded() {
			s.run.superseded = true
		}
	}
	return err
}

func (t *tally) book(s *subject, at period, more entry) {
	if t.pending[s] == nil {
		t.pending[s] = ledger{}
	}
	t.pending[s].add(at, more)
	t.seen[s] += more.count
}

func (t *tally) commit() {
	for s, sums := range t.pending {
		if s.sums == nil {
			s.sums = ledger{}
		}
		for at, more := range sums {
			s.sums.add(at, *more)
		}
	}
}

func (t *tally) next() []job {
	again := *t
	switch {
	case t.fallBack:
		again.route = ownRouteOnly
		return again.begin()
	case t.err != nil:
		t.stop(t.err)
		return nil
	case t.keyless:
		return t.split(evenly(t.group, 1))
	case t.got.next == "":
		t.commit()
		return nil
	case len(t.group) == 1 && t.group[0].run.err != nil:
		return nil // another part of it has failed
	case !t.cut.IsZero():
		t.commit()
		return t.rest()
	}
	if _, usable := t.twinListing(); usable && t.route == ownRoute {
		again.route = twinRoute
		return again.begin()
	}
	if len(t.group) > 1 {
		return t.peel()
	}
	return t.spread()
}

func (t *tally) stop(why error) { failAll(t.group, why) }

func (t *tally) split(groups [][]*subject) (jobs []job) {
	for _, group := range groups {
		part := *t
		part.group = group
		jobs = append(jobs, part.begin()...)
	}
	return jobs
}

// peel gives parents that dwarf the others calls of their own, so that the others need not wait for them or fail with them.
func (t *tally) peel() []job {
	batches, inZOQL := t.got.page.Total/zuora.MaxBatchSize, t.listing.need.Object.Source == catalog.ZOQL
	// It is decided once and early, while little has been read, and not for a list that ends with the next call.
	if inZOQL && (t.reader.portions > 1 || batches < 2) || !inZOQL && t.reader.portions != 2 {
		return []job{t}
	}
	bySize := slices.SortedStableFunc(slices.Values(t.group), func(a, b *subject) int { return cmp.Compare(t.seen[a], t.seen[b]) })
	usual := t.seen[bySize[(len(bySize)-1)/2]]
	small := slices.IndexFunc(bySize, func(s *subject) bool { return t.seen[s] > 4*usual+zuora.MaxPageSize/2 })
	switch {
	case small > 0:
		// Should the rest hold more of them, halving keeps the round trips few.
		size := small
		if t.stage++; t.stage > 1 {
			size = (small + 1) / 2
		}
		jobs := t.split(evenly(bySize[:small], size))
		t.stage = newest
		return append(jobs, t.split(evenly(bySize[small:], 1))...)
	case inZOQL && (t.list != nil && batches > len(t.group) || batches > t.budget.calls/2):
		return t.split(evenly(t.group, 1))
	}
	return []job{t}
}
