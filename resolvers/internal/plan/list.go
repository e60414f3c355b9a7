package plan

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/zuora/catalog"
)

// List is the arguments of a connection, and what is selected of it.
type List struct {
	Strategy Strategy
	// First is the size of the page. Backward takes it from the end.
	First    int
	Backward bool
	// Last, if set, cuts a forward page down to its end.
	Last          *int
	After, Before *cursor.Cursor
	Order         Order

	// Filter holds the conditions that go to Zuora. So do Hints, which Where has too, so that an expansion can do without them.
	Filter, Hints []Condition
	// Scan is those of the caller's conditions that the gateway applies. Where adds what other arguments ask of it.
	Scan, Where *Predicate
	Finds       []*Find
	// Narrowing keeps the list to a customer's accounts. It misses rows that leave their owner to their parent, if that is one of Ownerless.
	Narrowing *Condition
	Ownerless []string
	// Latest leaves out superseded versions. Where has the conditions for OfLatest, which leaves out the copies made for them, and for the next two.
	Latest, OfLatest bool
	ActiveOn         string
	InEffect         *bool
	// Versions says which of the parent's versions the list is of. It is never OwnOrAllVersions.
	Versions catalog.Versions
	// Between is the rows that a Through list goes through, and Target the key that each has of one of its own.
	Between *Link
	Target  Value
	// Mixed lists may hold rows that the caller may not read. Scans may read many rows for each that they keep, and so may end in a short page.
	Mixed, Scans bool

	// These say whether the reply shows rows, whether more follow, a cursor, and their count.
	WantsRows, WantsMore, WantsCursors, WantsCount bool
	// WantsHasNext says that the reply would show a short page for what it is.
	WantsHasNext bool
	Aggregates   []*Aggregate
	// Lean selects just what tells whether a row is in the list, and what its aggregates and watches read.
	Lean *Selection

	// Sealed cursors may name a row that the caller may not read or, under a SecretOrder, hold a value that they may not.
	Sealed, SecretOrder bool
	// Digest identifies the rows and their order. A cursor is good only for the same Digest.
	Digest uint64

	// WarnOfMore says that nothing in the query would show more rows, and WarnOfAmended that it may mean the parent's other versions too.
	// GuessedToday says that the rows rest on a time zone which nobody set.
	WarnOfMore, WarnOfAmended, GuessedToday bool
	Watches                                 []*Watch
	Mistakes                                []Mistake

	asked      *Predicate
	aggregates map[*ast.Field]*Aggregate
}

// ForZuora returns what Zuora is to filter on, but for the Narrowing.
func (l *List) ForZuora() []Condition { return append(slices.Clip(l.Filter), l.Hints...) }

// Conditions returns all that Zuora is to filter on.
func (l *List) Conditions() []Condition {
	if l.Narrowing == nil {
		return l.ForZuora()
	}
	return append(slices.Clip(l.ForZuora()), *l.Narrowing)
}

// PostFiltered reports whether the gateway drops rows that Zuora gives, so that Zuora's word that more follow says nothing.
func (l *List) PostFiltered() bool { return l.Where != nil || l.Mixed }

// Sparse reports whether it is likely to drop most of them.
func (l *List) Sparse() bool {
	return l.Scan != nil || l.Strategy == Indexed || l.Where != nil && (l.InEffect == nil || !*l.InEffect || l.ActiveOn != "" || l.OfLatest)
}

// ReadsWhole reports whether finding any page takes all of the list's rows, which can then be counted too.
func (l *List) ReadsWhole() bool {
	return l.Strategy == Applied || l.Strategy == Through || l.Strategy == Indexed && l.Lean.Object.Twin != nil && l.Aggregates == nil
}

func (l *List) matchesNothing() bool {
	nobody := l.Narrowing != nil && l.Narrowing.Impossible() && l.Ownerless == nil
	return nobody || slices.ContainsFunc(l.Filter, Condition.Impossible) || l.Where.impossible()
}

// Enough returns how many rows answer the connection.
func (l *List) Enough() int {
	if l.WantsMore || l.First == 0 {
		return l.First + 1
	}
	return l.First
}
