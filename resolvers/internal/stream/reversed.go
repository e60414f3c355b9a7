package stream

import (
	"cmp"
	"slices"

	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
)

// tiesForProof is how many tied rows in a row must ascend by id before that is taken for Zuora's rule.
const tiesForProof = 10

// coversPage reports whether rows that were read in reverse hold a page of this size and show that more come before.
// How Zuora breaks ties when ascending is unknown, so the rows that tie with the page's first must all be there.
func coversPage(items []Row, order plan.Order, size int) bool {
	if len(items) <= size {
		return false
	}
	start := len(items) - 1
	if size == 0 || !paging.Tied(order, items[size-1].Record(), items[start].Record()) {
		return true
	}
	for start > 0 && paging.Tied(order, items[start-1].Record(), items[start].Record()) {
		start--
	}
	return len(items)-start >= tiesForProof &&
		slices.IsSortedFunc(items[start:], func(a, b Row) int { return cmp.Compare(a.Record().ID(), b.Record().ID()) })
}

// turnRound puts rows that were read in reverse in order. It places each as the nth at its sort value, which needs no cursor of Zuora's.
func turnRound(items []Row, order plan.Order) {
	paging.Sort(items, order, Row.Record)
	nth := 0
	for i, r := range items {
		if nth++; i > 0 && !paging.Tied(order, items[i-1].Record(), r.Record()) {
			nth = 1
		}
		items[i].At = paging.Position{Record: r.Record(), Skip: nth, ByValue: true}
	}
}
