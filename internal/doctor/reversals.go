package doctor

import (
	"context"

	"github.com/shopspring/decimal"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const checkReversals = "Reversed invoices"

// reversals probes how inEffect tells the memo that reverses an invoice: it is the posted one that names that invoice.
func (d *doctor) reversals(ctx context.Context) []finding {
	invoices, memos := catalog.Named("Invoice"), catalog.Named("CreditMemo")
	if !d.filled(invoices) || !d.filled(memos) {
		return nil
	}
	newest, err := d.list(ctx, invoices, zuora.Query{Fields: []string{"id", "amount"}, Filter: where("reversed", "true"), Sort: newestFirst, PageSize: mostReversed})
	if err != nil {
		return []finding{callFailed(checkReversals, err)}
	}
	reversed := newest.rows
	if len(reversed) == 0 {
		return []finding{cannotTell(checkReversals, "it takes a reversed invoice")}
	}
	naming, err := d.list(ctx, memos, zuora.Query{
		Fields: []string{"invoiceid", "totalamount"}, Filter: append(where("invoiceid", ids(reversed)...), where("status", "Posted")...), PageSize: zuora.MaxPageSize,
	})
	if err != nil {
		return []finding{callFailed(checkReversals, err)}
	}
	for _, invoice := range reversed {
		var credited decimal.Decimal
		its := matching(naming.rows, func(memo row) bool { return memo.text("invoiceid") == invoice.id() })
		for _, memo := range its {
			credited = credited.Add(memo.cell(memos.Field("totalAmount"), d.TimeZone).Number())
		}
		if !credited.Equal(invoice.cell(invoices.Field("amount"), d.TimeZone).Number()) {
			return []finding{warn(checkReversals, "the posted credit memos that name a reversed invoice do not add up to it",
				"creditMemos(inEffect: true) may count a reversal, or leave out a memo that is none. "+reportIt)}
		}
	}
	return []finding{pass(checkReversals, "each is offset by the posted credit memo that names it")}
}

// mostReversed leaves room on one page for their memos.
const mostReversed = 20
