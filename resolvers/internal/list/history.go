package list

import (
	"context"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// History is what was read of one parent's history. Both follow its parts, and Sums is nil unless totals are wanted.
type History struct {
	Pages []stream.Page
	Sums  []stream.Sums
}

// Histories reads each part of the history as an ordinary list, for all the parents at once.
func (r *Reader) Histories(ctx context.Context, h *plan.History, parents []visible.Row) []History {
	all := make([]History, len(parents))
	for i := range all {
		if all[i].Pages = make([]stream.Page, len(h.Parts)); h.Wants.Totals() {
			all[i].Sums = make([]stream.Sums, len(h.Parts))
		}
	}
	schedule.Parallel(ctx, len(h.Parts), func(ctx context.Context, n int) {
		part := h.Parts[n]
		link, pages := part.Link, r.partPages(ctx, part.Link, parents)
		// A part whose page failed is not read again for its totals.
		var unsummed []int
		for i := range pages {
			if lacks(h, part, parents[i].Record(), pages[i].Err()) {
				pages[i] = stream.NoPage()
			}
			if all[i].Pages[n] = pages[i]; pages[i].Err() == nil && h.Wants.Totals() {
				unsummed = append(unsummed, i)
			}
		}
		if unsummed == nil {
			return
		}
		wanted := stream.Summary{Count: h.Wants.Count, Aggregates: link.List.Wants.Aggregates}
		for j, sums := range r.Sums(ctx, Request{Link: link, Need: plan.NeedOf(link.List.Lean)}, wanted, at(parents, unsummed), at(pages, unsummed)) {
			if _, err := sums.Count(); lacks(h, part, parents[unsummed[j]].Record(), err) {
				sums = stream.NoRows(wanted)
			}
			all[unsummed[j]].Sums[n] = sums
		}
	})
	return all
}

// partPages returns each parent's page of the link, from its expansion where that is whole. Where only totals are wanted, the others' are empty.
func (r *Reader) partPages(ctx context.Context, link *plan.Link, parents []visible.Row) []stream.Page {
	list, pages := link.List, make([]stream.Page, len(parents))
	var expanded, unread []int
	var found []source.Found
	for i, parent := range parents {
		switch x, whole := parent.Record().Holds(link); {
		case whole && !x.Unreadable:
			expanded, found = append(expanded, i), append(found, source.All(x.Records, nil))
		case list.Wants.Rows:
			unread = append(unread, i)
		default:
			pages[i].End = stream.Whole
		}
	}
	// The expansions of all the parents share the calls that their conditions need.
	for n, rows := range stream.PostFilter(stream.Check(ctx, r.tester.Checker, found), list, r.tester.Under(parents...)).Next(ctx, 0).Lists {
		rows, _ = stream.Sort(rows, list.Order)
		pages[expanded[n]] = stream.PageOf(rows, list)
	}
	if unread != nil {
		size := stream.Size{First: list.Paging.First, Enough: list.Enough(), Totalled: list.Wants.Totals()}
		for n, page := range r.Pages(ctx, Request{Link: link, Need: plan.NeedOf(link.Node), Size: size}, at(parents, unread)) {
			pages[unread[n]] = page
		}
	}
	return pages
}

func at[T any](all []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for n, i := range indexes {
		picked[n] = all[i]
	}
	return picked
}

// lacks reports whether the error means that the tenant has no such kind. Zuora refuses a user without the permission
// in the same way, so it is not believed where the cursor or the account's own balances show such rows.
func lacks(h *plan.History, part *plan.HistoryPart, parent *row.Record, err error) bool {
	o := part.Link.Node.Object
	return o.Feature != "" && source.IsRefusalOf(o, err) && h.Resumed != part && parent.Cell(parent.Object().Field(part.Kind.Unsettled)).Number().IsZero()
}
