package doctor

import (
	"context"
	"fmt"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkUsage = "v1 usage"
	checkZone  = "Time zone"
)

// usage reads v1 usage, whose times have no offset, and so also shows whether the time zone is right.
func (d *doctor) usage(ctx context.Context) []finding {
	noZone := cannotTell(checkZone, "it takes a usage record")
	source, key := catalog.Named("Usage"), "accountid"
	if !d.filled[source] {
		source, key = catalog.Named("Account"), "id"
	}
	if !d.filled[source] {
		return []finding{cannotTell(checkUsage, "it takes an account"), noZone}
	}
	some, err := d.list(ctx, source, zuora.Query{Fields: []string{key}, PageSize: 1})
	if err != nil {
		return []finding{callFailed(checkUsage, err)}
	}
	if len(some.rows) == 0 || some.rows[0].text(key) == "" {
		return []finding{cannotTell(checkUsage, "it takes an account"), noZone}
	}
	history, err := read(ctx, func(ctx context.Context) (zuora.Page, error) {
		return d.client.AccountUsage(ctx, some.rows[0].text(key), 1, 1)
	})
	if err != nil {
		return []finding{callFailed(checkUsage, err), noZone}
	}
	if len(history.rows) == 0 {
		return []finding{pass(checkUsage, "call accepted; no row to read"), noZone}
	}
	if bad, found := d.unreadable(checkUsage, catalog.Named("UsageHistoryRecord"), history.rows); found {
		return []finding{bad}
	}
	return []finding{pass(checkUsage, "rows read"), d.timeZone(ctx, history.rows[0])}
}

func (d *doctor) timeZone(ctx context.Context, local row) finding {
	const start = "startdatetime"
	twin, err := d.get(ctx, catalog.Named("Usage"), local.id(), start)
	guessed, actual := local.instant(start, d.zone), twin.instant(start, d.zone)
	if err != nil || guessed.IsZero() || actual.IsZero() {
		return cannotTell(checkZone, "the same usage record could not be read through Object Query")
	}
	if !guessed.Equal(actual) {
		return fail(checkZone, fmt.Sprintf("read in %s, a usage record's time is off by %v", d.zone, guessed.Sub(actual).Abs()),
			"Set ZUORA_TIMEZONE to the time zone in the tenant's profile, such as Europe/London.")
	}
	return pass(checkZone, fmt.Sprintf("%s agrees with a usage record's time", d.zone))
}
