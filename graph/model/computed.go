package model

import (
	"context"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/value"
)

// ZuoraTenant is the tenant's calendar.
type ZuoraTenant struct {
	TimeZone string
	Today    *value.Cell
}

// Tenant answers the root field zuoraTenant.
func Tenant(ctx context.Context, root answer.Row) (*ZuoraTenant, error) {
	calendar, err := loaded[*answer.Calendar](ctx, root)
	if err != nil {
		return nil, err
	}
	return &ZuoraTenant{calendar.TimeZone, value.FromText(calendar.Today)}, nil
}

// BillingPreviewAggregate is a group of a preview's lines.
type BillingPreviewAggregate struct {
	Keys     []*string
	Currency *string
	Count    int
	Sum      BillingPreviewSum
}

// BillingPreviewSum is their charges less their credits.
type BillingPreviewSum struct{ Amount *value.Cell }

// Aggregate returns the groups of the preview's lines.
func (r *BillingPreview) Aggregate(ctx context.Context) ([]*BillingPreviewAggregate, error) {
	return totals(ctx, r.row, func(g answer.Group) BillingPreviewAggregate {
		return BillingPreviewAggregate{g.Keys, orNil(g.Currency), g.Count, BillingPreviewSum{value.FromText(g.Sums["amount"])}}
	})
}
