package model

import (
	"context"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/value"
)

// UsageTotal is one unit's sum over one period.
type UsageTotal struct {
	PeriodStart, Quantity *value.Cell
	Uom                   *string
	Count                 int
}

func newUsageTotal(t answer.Group) UsageTotal {
	return UsageTotal{value.FromText(t.PeriodStart), value.FromText(t.Sums["quantity"]), orNil(t.Unit), t.Count}
}

// InvoiceTotal is one currency's sums over one period.
type InvoiceTotal struct {
	PeriodStart, Amount, Balance *value.Cell
	Currency                     *string
	Count                        int
}

func newInvoiceTotal(t answer.Group) InvoiceTotal {
	return InvoiceTotal{value.FromText(t.PeriodStart), value.FromText(t.Sums["amount"]), value.FromText(t.Sums["balance"]), orNil(t.Currency), t.Count}
}

func totals[T any](ctx context.Context, parent answer.Row, convert func(answer.Group) T) ([]*T, error) {
	sums, err := loaded[[]answer.Group](ctx, parent)
	if err != nil {
		return nil, err
	}
	return listOf(len(sums), func(i int) T { return convert(sums[i]) }), nil
}
