package list

import (
	"context"
	"errors"
	"math"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
)

// race lets the searches for a list's related rows make as many calls as the scan of the list has.
// So the two together cost about twice what the better one does alone.
type race struct {
	batch    *batch
	searches []*source.Search
	// whole says that all of the list is read, in any order.
	whole bool
	// canScan is false for an unfiltered list that Zuora gives only with a filter.
	unfiltered, canScan bool

	// scanCalls are those of the scan's pages so far. expectedPages is how many it has in all, or zero if that is unknown.
	scanCalls, pages, expectedPages int
	// counted is the batch's calls when scanCalls was last brought up to date.
	counted int
	// best is the fewest keys that a search has ended with, and proves is its find's. It has won once it is worth starting again with them.
	best   *plan.Condition
	proves *plan.Link
	won    bool
	// merges caches whether parts can be merged, which may take a call to tell.
	merges *bool
}

// errOvertaken stops a scan that a search has beaten.
var errOvertaken = errors.New("the related rows were found first")

const (
	// headStart is how many calls searches may be ahead of the scan, while their rows look few.
	headStart = 4
	// searchShare is the part of the budget that searches get beside a scan which may yet fit in the rest.
	searchShare = 4
	// endless is the pages of a scan that cannot be made.
	endless = math.MaxInt32
)

func newRace(ctx context.Context, m *source.Moment, b *batch, finds []*plan.Find, whole bool) *race {
	q := b.parents.Under(b.query, b.parents.All)
	r := &race{batch: b.within(m), whole: whole}
	r.unfiltered = q.Parent == nil && len(q.Conditions) == 0 && q.Narrowing == nil
	r.canScan = !r.unfiltered || !q.Need.Object.FilterRequired
	for _, f := range finds {
		r.searches = append(r.searches, m.Search(ctx, f, q))
	}
	return r
}

func (r *race) close() {
	for _, s := range r.searches {
		s.Close()
	}
}

// outcome returns what read makes of the list as it is or, if a search wins before or meanwhile, of the narrowed list.
func outcome[T any](ctx context.Context, r *race, read func(*batch) T, why func(T) error) (result T) {
	r.start()
	if !r.settle(ctx) && !r.canScan {
		if r.expectedPages = endless; !r.catchUp(ctx) {
			return result
		}
	}
	if b := *r.batch; !r.won {
		// A cursor of a list with no order finds its place only by the route that gave it.
		if r.whole || b.list.Order.Field != nil {
			b.race = r
			for _, s := range r.searches {
				b.query.Need = b.query.Need.With(s.Find.On)
			}
		}
		if result = read(&b); !errors.Is(why(result), errOvertaken) {
			return result
		}
	}
	b := *r.batch
	b.race, b.query.Found = r, r.best
	return read(&b)
}

// stuck reports whether the list could be read in neither way.
func (r *race) stuck() bool { return !r.won && !r.canScan }

func (r *race) whyStuck() error {
	for _, s := range r.searches {
		if source.Problem(s.Err) != nil && !source.OutOfCalls(s.Err) {
			return s.Err
		}
	}
	return problem.New(problem.BadUserInput,
		"Zuora lists %s only with a filter, and the related rows of the scan are too many to stand in for one. Give a filter, or narrow them.", r.batch.query.Need.Object.Name)
}

// start gives the promising searches a call for each of their steps. That ends those whose rows are few.
func (r *race) start() {
	// All of a whole table is sure to take more calls than a page of it, so there they may go on for a few pages.
	patient := r.whole && r.unfiltered
	for _, s := range r.searches {
		for s.Find.Promise == plan.Likely && !s.Ended() && !s.Long {
			s.Step()
		}
		for s.Find.Promise != plan.Doubtful && r.best == nil && !s.Ended() && (!s.Long || patient) && r.searchCalls()+s.Needs < headStart {
			s.Step()
		}
		r.note(s)
	}
}

func (r *race) searchCalls() (calls int) {
	for _, s := range r.searches {
		calls += s.Calls
	}
	return calls
}

func (r *race) callsPerPage() int { return max(1, r.scanCalls/max(1, r.pages)) }

func (r *race) note(s *source.Search) {
	if s.Keys != nil && (r.best == nil || len(s.Keys.Values) < len(r.best.Values)) {
		r.best, r.proves = new(s.Keys.Prepared()), s.Find.Proves
	}
}

// expect hears that the scan has about so many pages in all.
func (r *race) expect(ctx context.Context, pages int) {
	r.countScan(ctx)
	r.expectedPages = pages
}

// catchUp lets the searches make the calls that they are due, and reports whether one has won.
func (r *race) catchUp(ctx context.Context) bool {
	for !r.settle(ctx) {
		var behind *source.Search
		for _, s := range r.searches {
			if r.isDue(ctx, s) && (behind == nil || s.Calls < behind.Calls) {
				behind = s
			}
		}
		if behind == nil {
			return false
		}
		behind.Step()
		r.note(behind)
	}
	return true
}

// isDue reports whether the search may make a call. One that knows how many it needs waits until the scan has made as many.
func (r *race) isDue(ctx context.Context, s *source.Search) bool {
	calls, expected := r.searchCalls()+max(1, s.Needs), r.expectedPages*r.callsPerPage()
	switch scanWillFail := expected-r.scanCalls > schedule.Room(ctx); {
	case s.Ended():
		return false
	case scanWillFail, !s.Long && calls <= headStart:
		return true
	}
	return calls <= min(max(r.scanCalls, expected), schedule.Limit(ctx)/searchShare)
}

// settle reports whether it is worth reading the list by the best keys, each part of which takes a call at least.
func (r *race) settle(ctx context.Context) bool {
	if r.best == nil {
		return false
	}
	q := r.batch.query
	q.Found = r.best
	parts := len(q.Parts())
	worth := max(2, r.scanCalls)
	if r.expectedPages > 0 {
		// From here on the scan would drop the other rows at once, so a page of it costs what a part does.
		worth = r.expectedPages - r.pages
	}
	// Starting again gives up the scan's rows, so it must leave the calls to get further than those.
	atStart := r.pages == 0 && r.expectedPages == 0
	fits := atStart && parts <= 1 || 2*parts+r.callsPerPage() <= schedule.Room(ctx)
	r.won = fits && (parts <= 1 || parts <= worth && (r.whole || r.canMerge(ctx) || !r.canScan))
	return r.won
}

// canMerge reports whether the gateway can order rows as Zuora does. Text, nulls and ascending ties are left to Zuora.
func (r *race) canMerge(ctx context.Context) bool {
	if b := r.batch; r.merges == nil {
		order := b.list.Order
		r.merges = new(order.TakesRange() && !order.Ascending)
		if *r.merges {
			nulls, err := hasNulls(ctx, b.moment, b.parents.Under(b.query, b.parents.All))
			*r.merges = !nulls && err == nil
		}
	}
	return *r.merges
}

// racing is the scan's stream. It lets the searches catch up before each page but the first.
type racing struct {
	in   stream.Stream
	race *race
}

// Next is stream.Stream's.
func (s racing) Next(ctx context.Context, want int) stream.Step {
	r := s.race
	if r.pages > 0 {
		if r.countScan(ctx); r.catchUp(ctx) {
			return stream.Step{Lists: []stream.Rows{stream.Fail(errOvertaken)}}
		}
	}
	r.pages, r.counted = r.pages+1, schedule.Made(ctx)
	if r.best == nil {
		return s.in.Next(ctx, want)
	}
	// Keys that are too many to read by still spare the calls for the related rows of all the others.
	return stream.Keep{In: s.in, Test: func(record *row.Record) bool {
		cell := record.Cell(r.best.Field)
		return cell.Unreadable() || r.best.Matches(cell)
	}}.Next(ctx, want)
}

// countScan adds the calls of the scan's last page, with those for its related rows.
func (r *race) countScan(ctx context.Context) {
	made := schedule.Made(ctx)
	r.scanCalls, r.counted = r.scanCalls+made-r.counted, made
}
