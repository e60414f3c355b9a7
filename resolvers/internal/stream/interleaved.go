package stream

import (
	"cmp"
	"slices"

	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
)

// Dated is a row of a history. Its position is one in its own part's list.
type Dated struct {
	Row
	Part *plan.HistoryPart
	date string
}

// Interleave merges a page of each of the history's parts into its first rows, newest first, and reports whether more follow.
// Each page must have as many rows as the history's, or end its list.
func Interleave(h *plan.History, pages []Page) (rows []Dated, more bool, err error) {
	for i, page := range pages {
		if err := page.Err(); err != nil {
			return nil, false, err
		}
		if !h.Wants.Rows {
			continue
		}
		dated, err := placeByDate(h.Parts[i], page.Items)
		if err != nil {
			return nil, false, err
		}
		rows, more = append(rows, dated...), more || page.Beyond()
	}
	slices.SortStableFunc(rows, func(a, b Dated) int { return cmp.Compare(b.date, a.date) })
	return rows[:min(len(rows), h.First)], more || len(rows) > h.First, nil
}

// placeByDate counts each row's place from the first row of its day, so that the next page reads no newer day again.
func placeByDate(part *plan.HistoryPart, items []Row) ([]Dated, error) {
	list, dated := part.Link.List, make([]Dated, len(items))
	var sameDay int
	for i, r := range items {
		record := r.Record()
		date := record.Text(list.Order.Field)
		if date == "" {
			return nil, row.Unreadable(record.Object(), list.Order.Field)
		}
		if sameDay++; i > 0 && date != dated[i-1].date {
			sameDay = 1
		}
		// The cursor's own day began on an earlier page, and a row that ends a page of Zuora's has Zuora's cursor.
		keepsPlace := list.Paging.After != nil && list.Paging.After.Value == date || r.At.From != nil && r.At.Skip == 0
		if !keepsPlace {
			r.At = paging.Position{Record: record, Skip: sameDay, ByValue: true}
		}
		dated[i] = Dated{r, part, date}
	}
	return dated, nil
}
