package stream

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
)

// Part is one of the lists that Zuora gives for a filter with more keys than one call takes.
type Part struct {
	// From is where its next call begins.
	From cursor.Token
	// last is the last record that has come of it, also if the caller may not see that.
	last  *row.Record
	ended bool
}

// Merged makes one list of parts that share no row, and that Zuora has put in an order which the gateway knows.
// No cursor of Zuora's leads into it, so it places each row by its sort value.
type Merged struct {
	Parts []Part
	Order plan.Order
	// Read makes the next call of each of the numbered parts.
	Read func(ctx context.Context, parts []int, want int) []Step

	// waiting are rows that have come, and before which an unread row may still lie.
	waiting []Row
}

// Next is Stream's.
func (m *Merged) Next(ctx context.Context, want int) Step {
	var step Step
	due := m.due()
	for i, read := range m.Read(ctx, due, want) {
		rows, part := read.Lists[0], &m.Parts[due[i]]
		if rows.End == Stopped {
			return read
		}
		if records := read.Page.Records; len(records) > 0 {
			part.last, step.Page.Records = records[len(records)-1], append(step.Page.Records, records...)
		}
		part.From, part.ended, m.waiting = read.Page.Next, rows.End == Whole, append(m.waiting, rows.Items...)
	}
	paging.Sort(m.waiting, m.Order, Row.Record)
	rows := Rows{Items: m.waiting, End: Whole}
	if due = m.due(); due != nil {
		last := m.Parts[due[0]].last
		ready := slices.IndexFunc(m.waiting, func(r Row) bool { return last == nil || m.compare(r.Record(), last) > 0 })
		if ready < 0 {
			ready = len(m.waiting)
		}
		rows = Rows{Items: m.waiting[:ready:ready], End: More}
	}
	m.waiting = m.waiting[len(rows.Items):]
	for i, r := range rows.Items {
		rows.Items[i].At = paging.Position{Record: r.Record(), Skip: 1, ByValue: true}
	}
	if n := len(rows.Items); n > 0 {
		rows.Reached = new(rows.Items[n-1].At)
	}
	step.Lists = []Rows{rows}
	return step
}

// due returns the parts that have given no row yet, or else the one that has got least far.
func (m *Merged) due() (due []int) {
	behind := -1
	for i, part := range m.Parts {
		switch {
		case part.ended:
		case part.last == nil:
			due = append(due, i)
		case behind < 0 || m.compare(part.last, m.Parts[behind].last) < 0:
			behind = i
		}
	}
	if due == nil && behind >= 0 {
		return []int{behind}
	}
	return due
}

func (m *Merged) compare(a, b *row.Record) int {
	return paging.Compare(m.Order, paging.KeyOf(a, m.Order), paging.KeyOf(b, m.Order))
}
