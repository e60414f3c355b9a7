package plan

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/zuora/catalog"
)

// List is which rows a connection has, how they are read, and what is selected of them.
type List struct {
	Scope      Scope
	Conditions Conditions
	Order      Order
	Paging     Paging
	// Via is nil unless other rows lead to the list's own.
	Via *Via

	Route Route
	// Scans may read many rows for each that they keep, and so may end in a short page.
	Scans bool

	Wants Wants
	// Lean selects just what tells whether a row is in the list, and what its aggregates read.
	Lean     *Selection
	Cautions Cautions
}

// Scope is what versions, allVersions, inEffect and activeOn ask for, and what the list's relation implies of them.
type Scope struct {
	// Latest leaves out the old versions of subscriptions, and OfLatest the plans and charges of those versions.
	Latest, OfLatest bool
	// Versions says which of the parent's versions the list is of. It is never OwnOrAllVersions.
	Versions catalog.Versions
	InEffect *bool
	ActiveOn string
}

// Conditions pick a list's rows. Zuora applies some, and the gateway the rest.
type Conditions struct {
	// Filter goes to Zuora. So do Hints, which Where repeats, so that an expansion can do without them.
	Filter, Hints []Condition
	// Scan is those of the caller's conditions that the gateway applies. Where adds those that the Scope stands for.
	Scan, Where *Predicate
	// Finds are other ways to the rows that can pass the Scan. Any one of them will do.
	Finds []*Find
	// Narrowing keeps the list to a customer's accounts. It misses rows that leave their owner to their parent, if that is one of Ownerless.
	Narrowing *Condition
	Ownerless []string
	// Mixed says that Zuora may give rows which the caller may not read.
	Mixed bool

	// asked is the caller's filter and scan, whoever applies them.
	asked *Predicate
	// spelled is part of the list's key.
	spelled string
}

// Paging is which part of a list its page is.
type Paging struct {
	// First is the size of the page. Backward takes it from the end.
	First    int
	Backward bool
	// Last, if set, cuts a forward page down to its end.
	Last          *int
	After, Before *cursor.Cursor
	// Digest identifies the rows and their order. A cursor is good only for the same Digest.
	Digest uint64
	// Sealed cursors may name a row that the caller may not read or, under a SecretOrder, hold a value that they may not.
	Sealed, SecretOrder bool
}

// Via is the rows between a parent and its list, and the key that each has of one of the list's rows.
type Via struct {
	Between *Link
	Target  Value
}

// Wants is what the reply shows of a list.
type Wants struct {
	// More is whether rows follow the page. HasNext is hasNextPage itself, which shows a short page for what it is.
	Rows, More, HasNext, Cursors, Count bool
	Aggregates                          []*Aggregate

	byField map[*ast.Field]*Aggregate
}

// Aggregate returns the one that answers the field of the list's connection.
func (w *Wants) Aggregate(field *ast.Field) *Aggregate { return w.byField[field] }

// Totals reports whether the whole list is counted or summed.
func (w *Wants) Totals() bool { return w.Count || w.Aggregates != nil }

// ForZuora returns what Zuora is to filter on, but for the Narrowing.
func (c *Conditions) ForZuora() []Condition { return append(slices.Clip(c.Filter), c.Hints...) }

// All returns all that Zuora is to filter on.
func (c *Conditions) All() []Condition {
	if c.Narrowing == nil {
		return c.ForZuora()
	}
	return append(slices.Clip(c.ForZuora()), *c.Narrowing)
}

// PostFiltered reports whether the gateway drops rows that Zuora gives, so that Zuora's word that more follow says nothing.
func (c *Conditions) PostFiltered() bool { return c.Where != nil || c.Mixed }

func (c *Conditions) matchNothing() bool {
	nobody := c.Narrowing != nil && c.Narrowing.Impossible() && c.Ownerless == nil
	return nobody || slices.ContainsFunc(c.Filter, Condition.Impossible) || c.Where.impossible()
}

// Sparse reports whether the gateway is likely to drop most of the rows that Zuora gives.
func (l *List) Sparse() bool {
	s := &l.Scope
	dropsFew := s.InEffect != nil && *s.InEffect && s.ActiveOn == "" && !s.OfLatest
	return l.Conditions.Scan != nil || l.Route.AmongOthers || l.Conditions.Where != nil && !dropsFew
}

// ReadsWhole reports whether finding any page takes all of the list's rows, which can then be counted too.
func (l *List) ReadsWhole() bool {
	return l.Route.Indirect && (!l.Route.AmongOthers || l.Lean.Object.Twin != nil && l.Wants.Aggregates == nil)
}

// Enough returns how many rows answer the connection.
func (l *List) Enough() int {
	if l.Wants.More || l.Paging.First == 0 {
		return l.Paging.First + 1
	}
	return l.Paging.First
}
