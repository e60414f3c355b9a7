package paging

import (
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora/catalog"
)

// Position is the way back to the place after a row. The zero Position is the start of a list.
type Position struct {
	// Record is the row as it was when it got this place, and Following the next one, where that is in hand.
	Record, Following *row.Record
	// From is where the source's list is read from, or nil for its start. Skip rows lie between there and the place.
	From *Start
	Skip int
	// Seen is a digest of those rows' ids, in a list with no set order.
	Seen uint64
	// ByValue counts Skip from the first row with this one's sort value, and needs no From.
	ByValue bool
}

// Start is a place that a source can read from.
type Start struct {
	Token cursor.Token
	// Bound is the sort value at which the list was filtered to begin.
	Bound string
}

// After returns the position of the record that comes next.
func (p Position) After(record *row.Record, order plan.Order) Position {
	next := Position{Record: record, From: p.From, Skip: p.Skip + 1}
	if order.Field == nil {
		next.Seen = p.Seen ^ cursor.Digest(record.ID())
	}
	return next
}

// Cursor returns the position as the caller is given it. The parent is nil at the root.
func (p Position) Cursor(link *plan.Link, parent *row.Record, sealer cursor.Sealer) string {
	list := link.List
	c := cursor.Cursor{List: list.Paging.Digest, Parent: parentDigest(link, parent), Skip: p.Skip, Seen: p.Seen}
	if p.From != nil {
		c.Token, c.Bound = p.From.Token, p.From.Bound
	}
	if order := list.Order; p.Record != nil && order.Field != nil {
		key := KeyOf(p.Record, order)
		if c.Value, c.Null, c.ID = key.value, key.null, key.id; p.ByValue {
			c.Bound = Bound(order, key.value)
		}
		if p.Following != nil && p.Skip > 0 && !order.NewestFirst() {
			c.Next = KeyOf(p.Following, order).digest()
		}
	}
	if list.Paging.Sealed {
		return c.Sealed(sealer)
	}
	return c.String()
}

// parentDigest identifies a subscription by its number where the list is not of that one version, so that an amendment ends no walk as another parent's.
func parentDigest(link *plan.Link, parent *row.Record) uint64 {
	switch {
	case parent == nil:
		return 0
	case link.Relation.ByNumber || link.List.Scope.Versions != catalog.OwnVersion:
		return cursor.Digest(parent.Named(parent.Object().Number))
	}
	return cursor.Digest(parent.ID())
}

// CheckParent refuses a cursor that was given under another parent.
func CheckParent(link *plan.Link, parent *row.Record) error {
	for _, c := range [...]*cursor.Cursor{link.List.Paging.After, link.List.Paging.Before} {
		// Released cursors of a latest version's list name their parent by its id.
		if c != nil && c.Parent != parentDigest(link, parent) && (parent == nil || c.Parent != cursor.Digest(parent.ID())) {
			return problem.New(problem.BadUserInput,
				"%s: this is a cursor of another parent's list. Look up that one parent, and page under it.", link.Path)
		}
	}
	return nil
}

// WithoutToken returns a cursor for the same place that rests on the row's sort value alone.
func WithoutToken(c cursor.Cursor, order plan.Order) (*cursor.Cursor, error) {
	if c.ID == "" {
		return nil, ErrPlaceLost
	}
	if c.Token, c.Skip = (cursor.Token{}), 1; order.NewestFirst() {
		c.Bound = Bound(order, c.Value)
	}
	return &c, nil
}

// Window is the rows of a connection's page, as indexes into those that were read, and its flags.
type Window struct {
	Start, End           int
	HasNext, HasPrevious bool
}

// WindowOf cuts the list's page out of so many rows. beyond says that more lie past them, in the direction of the reading.
func WindowOf(list *plan.List, rows int, beyond bool) Window {
	beyond = beyond || rows > list.Paging.First
	if list.Paging.Backward {
		return Window{Start: max(0, rows-list.Paging.First), End: rows, HasPrevious: beyond, HasNext: list.Paging.Before != nil}
	}
	w := Window{End: min(rows, list.Paging.First), HasNext: beyond, HasPrevious: list.Paging.After != nil}
	if list.Paging.Last != nil {
		w.Start = max(0, w.End-*list.Paging.Last)
		w.HasPrevious = w.Start > 0
	}
	return w
}

// Tagged returns the position as one that is good only under these keys.
func (p Position) Tagged(keys string) Position {
	var from Start
	if p.From != nil {
		from = *p.From
	}
	from.Token.Keys, p.From = keys, &from
	return p
}
