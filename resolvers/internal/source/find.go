package source

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Search carries out a find one call at a time, so that its list can be read between the calls. It must be closed.
type Search struct {
	Find *plan.Find
	// Calls counts those that it has made, and Needs those that it is known to have before it.
	Calls, Needs int
	// Long says that the next call goes on with rows which one call did not hold.
	Long bool
	// Once it has ended, it has either Keys or an Err.
	Keys *plan.Condition
	Err  error

	moment *Moment
	// pause is called before each call. It returns false if the search is closed.
	pause  func(long bool) bool
	resume func() (bool, bool)
	stop   func()
	// known holds the keys of the lookups that a find needs twice.
	known []lookedUp
}

type lookedUp struct {
	lookup plan.Lookup
	keys   []string
}

var (
	// ErrTooMany ends a search whose rows are known to take more calls than are left.
	ErrTooMany = errors.New("the related rows are too many")
	errNoKey   = errors.New("a related row came without its key")
)

// Search returns a search for the rows of the list, which has made no call yet.
func (m *Moment) Search(ctx context.Context, f *plan.Find, list Query) *Search {
	s := &Search{Find: f, moment: m}
	s.resume, s.stop = iter.Pull(func(pause func(bool) bool) {
		s.pause = pause
		s.Keys, s.Err = s.find(ctx, f, list)
	})
	s.Long, _ = s.resume()
	return s
}

// Step makes the next call.
func (s *Search) Step() {
	s.Calls++
	s.Long, _ = s.resume()
}

// Ended reports whether it has no more calls to make.
func (s *Search) Ended() bool { return s.Keys != nil || s.Err != nil }

// Close ends it where it stands.
func (s *Search) Close() { s.stop() }

func (s *Search) find(ctx context.Context, f *plan.Find, list Query) (*plan.Condition, error) {
	var all []string
	for _, l := range f.From {
		keys, err := s.keys(ctx, l, list)
		if err != nil {
			return nil, err
		}
		all = append(all, keys...)
	}
	all = distinct(all)
	slices.Sort(all) // so that the filter stays the same when a related row is updated
	return new(oneOf(f.On, all)), nil
}

func (s *Search) keys(ctx context.Context, l plan.Lookup, list Query) (keys []string, err error) {
	if named, ok := namedKeys(l); ok {
		return named, nil
	}
	if i := slices.IndexFunc(s.known, func(known lookedUp) bool { return sameLookup(known.lookup, l) }); i >= 0 {
		return s.known[i].keys, nil
	}
	q := Query{Need: plan.Need{Object: l.Object}, Conditions: l.Conditions}
	if l.Object == nil {
		q = Query{Need: plan.Need{Object: list.Need.Object}, Parent: list.Parent, Conditions: list.Conditions, Narrowing: list.Narrowing}.Where(l.Conditions...)
	}
	if l.Within != nil {
		if q.Found, err = s.find(ctx, l.Within, q); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(q.filter(), plan.Condition.Impossible) {
		return nil, nil
	}
	if q.Need = q.Need.With(l.Key); q.Limits().InURL {
		q.Order, _ = plan.OrderForWhole(q.Need.Object)
	}
	parts := q.Parts()
	if len(parts) > schedule.Room(ctx) {
		return nil, ErrTooMany
	}
	for i, part := range parts {
		more, err := s.read(ctx, part, l.Key, i > 0)
		if err != nil {
			return nil, err
		}
		keys = append(keys, more...)
	}
	s.known = append(s.known, lookedUp{l, keys})
	return keys, nil
}

// namedKeys returns the keys of a lookup whose only condition lists them, which needs no call.
func namedKeys(l plan.Lookup) ([]string, bool) {
	if len(l.Conditions) != 1 || l.Within != nil {
		return nil, false
	}
	c := l.Conditions[0]
	return c.Values, c.Field == l.Key && len(c.Values) > 0 && (c.Operator == zuora.EQ || c.Operator == zuora.IN)
}

// sameLookup is for copies of one lookup, which share their conditions.
func sameLookup(a, b plan.Lookup) bool {
	sameConditions := len(a.Conditions) == len(b.Conditions) && (len(a.Conditions) == 0 || &a.Conditions[0] == &b.Conditions[0])
	return a.Object != nil && a.Object == b.Object && a.Key == b.Key && a.Within == b.Within && sameConditions
}

// keyBytes is about what a key takes, in its list and in the set that rows are matched against.
const keyBytes = 128

// read returns the key of each of the query's rows. long says that the query itself goes on from another.
func (s *Search) read(ctx context.Context, q Query, key *catalog.Field, long bool) (keys []string, err error) {
	reader := s.moment.Open(q, cursor.Token{})
	for pages := 0; ; pages++ {
		if pages == 1 && q.Found == nil && s.moment.session.CanCount(q) {
			if err := s.measure(ctx, q); err != nil {
				return nil, err
			}
		}
		if err := s.wait(ctx, long || pages > 0); err != nil {
			return nil, err
		}
		page, err := reader.Read(ctx, q.Limits().Rows)
		if err != nil {
			return nil, err
		}
		if s.Needs = max(0, s.Needs-1); page.Total > 0 && pages == 0 {
			s.Needs = (page.Total - 1) / q.Limits().Rows
		}
		for _, record := range page.Records {
			// ZOQL can leave out a key that the row has.
			if cell := record.Cell(key); cell.Unreadable() || cell.Null() && !q.Limits().InURL {
				return nil, errNoKey
			}
			keys = append(keys, strings.Clone(record.Text(key)))
		}
		page.Held.Release()
		if memory := s.moment.session.memory; !memory.Rows.Take(int64(len(page.Records)) * keyBytes) {
			return nil, memory.Full()
		}
		if page.Last() {
			s.Needs = 0
			return keys, nil
		}
	}
}

// measure asks how many more pages follow the first. That one call spares all of them where they would not pay.
func (s *Search) measure(ctx context.Context, q Query) error {
	if err := s.wait(ctx, true); err != nil {
		return err
	}
	rows, _ := s.moment.RowsToRead(ctx, q)
	if s.Needs = max(0, rows-1) / q.Limits().Rows; s.Needs > schedule.Room(ctx) {
		return ErrTooMany
	}
	return nil
}

// wait has only the calls whose number depends on the rows wait for a round.
func (s *Search) wait(ctx context.Context, long bool) error {
	switch {
	case !s.pause(long):
		return context.Canceled
	case long:
		return schedule.Wait(ctx)
	}
	return nil
}
