package doctor

import (
	"cmp"
	"context"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const checkUsage = "v1 usage"

// usage reads v1 usage, whose times have no offset, and so also shows whether the time zone is right.
func (d *doctor) usage(ctx context.Context) []finding {
	f, records := d.usageHistory(ctx)
	return []finding{f, d.timeZone(ctx, records)}
}

func (d *doctor) usageHistory(ctx context.Context) (finding, []row) {
	account := cmp.Or(d.readable[catalog.Named("Usage")].text("accountid"), d.readable[catalog.Named("Account")].id())
	if account == "" {
		return cannotTell(checkUsage, "it takes an account"), nil
	}
	history, err := read(ctx, func(ctx context.Context) (zuora.Page, error) {
		return d.client.AccountUsage(ctx, account, 1, zuora.MaxUsagePageSize)
	})
	if err != nil {
		return callFailed(checkUsage, err), nil
	}
	if len(history.rows) == 0 {
		return pass(checkUsage, "call accepted; no row to read"), nil
	}
	if bad, found := d.unreadable(checkUsage, catalog.Named("UsageHistoryRecord"), history.rows); found {
		return bad, nil
	}
	return pass(checkUsage, "rows read"), history.rows
}
