package stream

import (
	"context"

	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Visible begins every stream that calls Zuora. It gives those of its input's records that the caller may see.
type Visible struct {
	In      Input
	Checker *visible.Checker
	// Mixed says that the input may hold others.
	Mixed bool
}

// Next is Stream's. It waits for the batch's next round.
func (v Visible) Next(ctx context.Context, want int) Step {
	var page source.Page
	err := schedule.Wait(ctx)
	if err == nil {
		page, err = v.In.Read(ctx, want)
	}
	if err != nil {
		return Step{Lists: []Rows{Fail(err)}}
	}
	rows := Shown(v.Checker.Check(ctx, page.Records), page.Records)
	if rows.End == Whole && !page.Last() {
		rows.End, rows.Sure = More, !page.Unsure && !v.Mixed
	}
	return Step{Lists: []Rows{rows}, Page: page}
}

// Shown returns a whole list of the allowed records. It stops rather than leave out a row that may be the caller's.
func Shown(verdicts visible.Verdicts, records []*row.Record) Rows {
	items := make([]Row, 0, len(records))
	for _, record := range records {
		shown, err := verdicts.Row(record)
		if err != nil {
			return Fail(err)
		}
		if shown.Record() != nil {
			items = append(items, Row{Row: shown})
		}
	}
	return Rows{Items: items, End: Whole}
}

// InHand is lists whose rows have all been read.
type InHand []Rows

// Check returns the lists that the caller may see of those that were found.
func Check(ctx context.Context, checker *visible.Checker, found []source.Found) InHand {
	var all []*row.Record
	for _, f := range found {
		records, _ := f.Records()
		all = append(all, records...)
	}
	verdicts, lists := checker.Check(ctx, all), make(InHand, len(found))
	for i, f := range found {
		if records, err := f.Records(); err != nil {
			lists[i] = Fail(err)
		} else {
			lists[i] = Shown(verdicts, records)
		}
	}
	return lists
}

// Next is Stream's.
func (h InHand) Next(context.Context, int) Step { return Step{Lists: h} }
