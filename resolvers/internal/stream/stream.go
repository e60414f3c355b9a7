// Package stream has the operators that make a list's answer of its rows. Each holds its input and does one thing.
// None knows which of Zuora's APIs is below.
package stream

import (
	"context"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Row is a row that the caller may see, and its position in its list.
type Row struct {
	visible.Row
	At paging.Position
}

func rowsOf(items []Row) []visible.Row {
	rows := make([]visible.Row, len(items))
	for i, r := range items {
		rows[i] = r.Row
	}
	return rows
}

// End is how a read ended. Its zero value is Stopped, so rows are never taken for a whole list by default.
type End uint8

// The ends.
const (
	// Stopped reads failed, or ran out of calls. Nothing is known of what follows.
	Stopped End = iota
	// More says that the list may go on, and can be read further.
	More
	// Whole says that the list has ended.
	Whole
)

// Rows is what was read of one list.
type Rows struct {
	Items []Row
	End   End
	// Sure says, with More, that another row is certain to follow.
	Sure bool
	// Why is what a Stopped read ran into.
	Why error
	// Reached is how far the list was read, past rows that were left out. It is nil where there is no such place.
	Reached *paging.Position
}

// Fail returns the rows of a read that the error stopped.
func Fail(why error) Rows { return Rows{Why: why} }

// Step is what one call brought for each list of a stream.
type Step struct {
	Lists []Rows
	// Page is that call.
	Page source.Page
	// Unmoved says that no update has moved a row since the first call, so that the calls have missed none.
	Unmoved bool
}

// Stream gives the rows of one list, or of several parents' lists, a call at a time.
type Stream interface {
	// Next may give more or fewer rows than are wanted. A list that has ended must not be read further.
	Next(ctx context.Context, want int) Step
}

// Input is a source's reader.
type Input interface {
	Read(ctx context.Context, want int) (source.Page, error)
}

// Keep leaves out the rows that fail the test. It is for those that Zuora was asked to leave out too, so Sure stands.
type Keep struct {
	In   Stream
	Test func(*row.Record) bool
}

// Next is Stream's.
func (k Keep) Next(ctx context.Context, want int) Step {
	step := k.In.Next(ctx, want)
	for i, rows := range step.Lists {
		step.Lists[i].Items = slices.DeleteFunc(rows.Items, func(r Row) bool { return !k.Test(r.Record()) })
	}
	return step
}

// Distinct leaves out a row that has come before.
func Distinct(in Stream) Stream {
	seen := map[string]bool{}
	return Keep{In: in, Test: func(record *row.Record) bool {
		id := record.ID()
		isNew := !seen[id]
		seen[strings.Clone(id)] = true
		return isNew
	}}
}
