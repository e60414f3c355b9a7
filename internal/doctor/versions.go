package doctor

import (
	"context"
	"fmt"
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkKinds     = "Single-version subscriptions"
	checkLatest    = "Latest version by number"
	checkProcessed = "Version in processed usage"

	latestFlag = "islatestversion"
	// maxNumbers keeps a list of subscription numbers, which can be long, within a URL.
	maxNumbers = 40
)

var subscriptions = catalog.Named("ZuoraSubscription")

// latest returns the row's flag as "true" or "false", or "" for a single-version subscription.
func (d *doctor) latest(subscription row) string {
	if cell := subscription.cell(subscriptions.Field(subscriptions.Latest), d.TimeZone); !cell.Null() {
		return cell.Text()
	}
	return ""
}

func (d *doctor) versions(ctx context.Context) []finding {
	if !d.serves(subscriptions) {
		return nil
	}
	if !d.filled(subscriptions) {
		return []finding{cannotTell(checkKinds, "it takes a subscription")}
	}
	kinds, versioned := d.subscriptionKinds(ctx)
	if !versioned {
		return []finding{kinds}
	}
	return append([]finding{kinds, d.latestVersion(ctx)}, d.processedVersion(ctx)...)
}

func (d *doctor) listSubscriptions(ctx context.Context, filter []zuora.Condition, pageSize int) ([]row, error) {
	got, err := d.list(ctx, subscriptions, zuora.Query{Fields: []string{"id", "name", latestFlag}, Filter: filter, PageSize: pageSize})
	return got.rows, err
}

// subscriptionKinds checks that the filter behind versions: LATEST finds every subscription or none. The gateway
// drops that filter only where it finds none. Zuora says that no tenant has both kinds, but only for now, and one that had would lose rows.
func (d *doctor) subscriptionKinds(ctx context.Context) (_ finding, versioned bool) {
	onlyLatest := where(latestFlag, "true")
	flagged, err := d.listSubscriptions(ctx, onlyLatest, 1)
	switch {
	case isRejection(err):
		return pass(checkKinds, "likely, since Zuora refuses a filter on isLatestVersion; versions: LATEST works without one").because(err), false
	case err != nil:
		return callFailed(checkKinds, err), false
	case len(flagged) == 0:
		return pass(checkKinds, "likely, since a filter on isLatestVersion matches nothing; versions: LATEST works without one"), false
	}

	// A filter for null may be refused or match nothing, so the rows that changed last are looked at too.
	unflagged, err := d.listSubscriptions(ctx, []zuora.Condition{{Field: latestFlag, Operator: zuora.EQ}}, 1)
	if err != nil && !isRejection(err) {
		return callFailed(checkKinds, err), true
	}
	recent, err := d.listSubscriptions(ctx, nil, zuora.MaxPageSize)
	if err != nil {
		return callFailed(checkKinds, err), true
	}
	unflagged = matching(append(unflagged, recent...), func(r row) bool { return d.latest(r) == "" })
	numbers := keys(append(unflagged, recent...), "name", maxNumbers)
	if len(numbers) == 0 {
		return cannotTell(checkKinds, "it takes a subscription with a plain number"), true
	}
	found, err := d.listSubscriptions(ctx, append(where("name", numbers...), onlyLatest...), zuora.MaxPageSize)
	if err != nil {
		return callFailed(checkKinds, err), true
	}
	missed := slices.DeleteFunc(slices.Clone(numbers), func(number string) bool {
		return slices.ContainsFunc(found, func(r row) bool { return r.text("name") == number })
	})
	switch {
	case len(missed) > 0:
		f := fail(checkKinds, fmt.Sprintf("versions: LATEST would miss %d of the %d subscriptions sampled", len(missed), len(numbers)),
			"Do not use versions: LATEST or filter on isLatestVersion. Give scan: {isLatestVersion: {ne: false}} instead. "+reportIt)
		if len(unflagged) > 0 {
			f.notes = []string{"The tenant has subscriptions with and without versions, which Zuora documents as impossible. A filter on isLatestVersion finds only the former."}
		}
		return f, true
	case len(unflagged) > 0:
		return pass(checkKinds, "the tenant has some, and a filter on isLatestVersion finds them"), d.latest(flagged[0]) != ""
	}
	return pass(checkKinds, fmt.Sprintf("none found; versions: LATEST finds all %d subscriptions sampled", len(numbers))), true
}

// latestVersion checks that a number which several versions share leads to the latest.
func (d *doctor) latestVersion(ctx context.Context) finding {
	earlier, err := d.listSubscriptions(ctx, where(latestFlag, "false"), 1)
	if err != nil {
		return callFailed(checkLatest, err)
	}
	if len(earlier) == 0 {
		return cannotTell(checkLatest, "no subscription has an earlier version")
	}
	found, err := d.get(ctx, subscriptions, earlier[0].text("name"), latestFlag)
	if err != nil {
		return callFailed(checkLatest, err)
	}
	if d.latest(found) != "true" {
		return fail(checkLatest, "a subscription number led to an earlier version",
			"Filter subscriptions on name and isLatestVersion in place of a lookup by number. "+reportIt)
	}
	return pass(checkLatest, "a subscription number leads to its latest version")
}

// processedVersion finds which version's id processed usage holds. A first version's id
// proves something only where the invoice line shows that a later one was billed.
func (d *doctor) processedVersion(ctx context.Context) []finding {
	const key, itemKey, either = "subscriptionid", "invoiceitemid", ", so read a subscription's with allVersions: true"
	o, items := catalog.Named("ProcessedUsage"), catalog.Named("InvoiceItem")
	if !d.filled(o) || !d.serves(items) {
		return nil
	}
	sample, err := d.query(ctx, o, []string{"Id", "SubscriptionId", "InvoiceItemId"}, nil, zuora.MaxBatchSize)
	if isRefusal(err) {
		return []finding{cannotTell(checkProcessed, describe(err)).because(err)}
	} else if err != nil {
		return []finding{callFailed(checkProcessed, err)}
	}
	held, err := d.byID(ctx, subscriptions, keys(sample.rows, key, zuora.MaxIn), "version", latestFlag)
	if err != nil {
		return []finding{callFailed(checkProcessed, err)}
	}
	for _, subscription := range held {
		if version := subscription.cell(subscriptions.Field(subscriptions.Version), d.TimeZone); !version.Null() && version.Text() != "1" {
			return []finding{pass(checkProcessed, "rows hold the ids of later versions too"+either)}
		}
	}
	amended := matching(sample.rows, func(r row) bool { return d.latest(held[r.text(key)]) == "false" })
	billed, err := d.byID(ctx, items, keys(amended, itemKey, zuora.MaxIn), key)
	if err != nil {
		return []finding{callFailed(checkProcessed, err)}
	}
	for _, r := range amended {
		if version := billed[r.text(itemKey)].text(key); version != "" && version != r.text(key) {
			return []finding{pass(checkProcessed, "rows hold the first version's id"+either)}
		}
	}
	return []finding{cannotTell(checkProcessed, "it takes usage that was billed after its subscription changed")}
}
