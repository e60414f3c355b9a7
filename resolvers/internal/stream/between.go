package stream

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
)

// Between keeps the rows of one list that lie between two cursors. Its input begins at After's token.
type Between struct {
	In            Stream
	Order         plan.Order
	After, Before *cursor.Cursor

	// waiting are rows of which it cannot be told yet whether they lie between.
	waiting []Row
	resumed bool
	// unsure is set once a row has come that may lie on either side of Before. Only meeting Before's own row clears it.
	unsure bool
}

// Next is Stream's.
func (b *Between) Next(ctx context.Context, want int) Step {
	if b.After != nil && b.Before != nil && paging.KeyIn(b.After) == paging.KeyIn(b.Before) {
		return Step{Lists: []Rows{{End: Whole}}}
	}
	if b.resumed = b.resumed || b.After == nil || b.After.Skip == 0; !b.resumed && len(b.waiting) < b.After.Skip {
		want += b.After.Skip - len(b.waiting)
	} else if !b.resumed {
		want += zuora.MaxPageSize
	}
	step := b.In.Next(ctx, want)
	rows := &step.Lists[0]
	if rows.End == Stopped {
		return step
	}
	if b.waiting != nil {
		rows.Items, b.waiting = append(b.waiting, rows.Items...), nil
	}
	err := b.resume(rows)
	if err == nil && b.resumed && b.Before != nil {
		err = b.cut(rows)
	}
	switch {
	case err != nil:
		*rows = Fail(err)
	case !b.resumed || b.unsure:
		b.waiting, *rows, step.Page.Held = rows.Items, Rows{End: More}, row.Held{}
	}
	return step
}

func (b *Between) resume(rows *Rows) error {
	if b.resumed {
		return nil
	}
	records := make([]*row.Record, len(rows.Items))
	for i, r := range rows.Items {
		records[i] = r.Record()
	}
	start, err := paging.Resume(b.After, b.Order, records, rows.End == Whole)
	if b.resumed = start != paging.NotYet; b.resumed {
		// Before may be After's own row, or an earlier one.
		passed := b.Before != nil && slices.ContainsFunc(records[:start], func(record *row.Record) bool {
			return paging.SideOf(record, b.Before, b.Order) == paging.Same
		})
		if rows.Items = rows.Items[start:]; passed {
			*rows = Rows{End: Whole}
		}
	}
	return err
}

func (b *Between) cut(rows *Rows) error {
	rows.Sure = false
	end := slices.IndexFunc(rows.Items, func(r Row) bool {
		side := paging.SideOf(r.Record(), b.Before, b.Order)
		b.unsure = side == paging.Unsure || b.unsure && side != paging.Same
		return side == paging.Same || side == paging.Later
	})
	if end >= 0 {
		rows.Items, rows.End = rows.Items[:end], Whole
	}
	if b.unsure && rows.End == Whole {
		return paging.ErrPlaceLost
	}
	return nil
}
