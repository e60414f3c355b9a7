package stream

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
)

// Sorted puts lists that are in hand in order, and gives their rows positions.
type Sorted struct {
	In    InHand
	Order plan.Order
}

// Next is Stream's.
func (s Sorted) Next(ctx context.Context, want int) Step {
	for i, rows := range s.In {
		s.In[i], _ = Sort(rows, s.Order)
	}
	return s.In.Next(ctx, want)
}

// Sort is Sorted for one list. It reports whether the rows were in order already.
func Sort(rows Rows, order plan.Order) (_ Rows, wasSorted bool) {
	for i := 0; order.Own && i < len(rows.Items); i++ {
		if _, err := rows.Items[i].Record().Value(order.Field); err != nil {
			return Fail(err), false
		}
	}
	wasSorted = paging.Sort(rows.Items, order, Row.Record)
	place(rows.Items, paging.Position{}, order)
	return rows, wasSorted
}

// PageOf returns the list's page of rows that are all in hand, in order.
func PageOf(rows Rows, list *plan.List) Page {
	if rows.End != Whole {
		return Page{Rows: Fail(rows.Why)}
	}
	page := Page{Rows: rows, all: rows.Items, hasAll: true}
	// tie says on which side the cursor's own row is taken to lie.
	split := func(c *cursor.Cursor, tie int) int {
		i, _ := slices.BinarySearchFunc(page.Items, paging.KeyIn(c), func(r Row, key paging.SortKey) int {
			if order := paging.Compare(list.Order, paging.KeyOf(r.At.Record, list.Order), key); order != 0 {
				return order
			}
			return tie
		})
		return i
	}
	if list.Paging.Before != nil {
		page.Items = page.Items[:split(list.Paging.Before, 1)]
	}
	if list.Paging.After != nil && list.Paging.After.ID != "" {
		page.Items = page.Items[split(list.Paging.After, -1):]
	}
	return page
}

// OrderKnown reports whether the gateway's order is sure to be that of Zuora's own list, from which other pages will come.
func OrderKnown(items []Row, list *plan.List) bool {
	order := list.Order
	if len(items) < 2 || order.Own {
		return true
	}
	// Where Zuora puts nulls is unknown.
	if slices.ContainsFunc(items, func(r Row) bool { return r.Record().Cell(order.Field).Null() }) {
		return false
	}
	// So is how it breaks ties when ascending, which matters once another page comes from Zuora.
	if !order.Ascending || len(items) <= list.Paging.First {
		return true
	}
	if list.Paging.Backward {
		items = items[len(items)-list.Paging.First-1:]
	}
	for i := 1; i <= list.Paging.First; i++ {
		if paging.Tied(order, items[i-1].Record(), items[i].Record()) {
			return false
		}
	}
	return true
}
