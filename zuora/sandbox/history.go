package sandbox

import (
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"time"

	"zuora-graphql/zuora/catalog"
)

const (
	usageHistoryPrefix = "/v1/usage/accounts/"
	defaultV1PageSize  = 20
	maxV1PageSize      = 40
)

// deriveHistory gives v1's view of the usage records, newest first.
func (b *books) deriveHistory() *table {
	o, usages := named("UsageHistoryRecord"), b.table(named("Usage"))
	accounts, subscriptions, charges := b.table(named("Account")), b.table(named("ZuoraSubscription")), b.table(named("RatePlanCharge"))
	known := catalogColumns(o)
	for _, c := range usages.columns.all {
		if catalog.IsCustomName(c.name) {
			known.put(&column{name: c.name, wire: c.name, kind: c.kind})
		}
	}
	rows := make([]Row, 0, len(usages.rows))
	for _, place := range slices.Backward(usages.orderBy(usages.columns.byParam["startdatetime"], collation{}).places) {
		usage := usages.rows[place]
		account := accounts.byID(usage["accountId"])
		renamed := Row{
			"accountName": account["name"], "accountNumber": account["accountNumber"],
			"chargeNumber":       charges.byID(usage["ratePlanChargeId"])["chargeNumber"],
			"subscriptionNumber": subscriptions.byID(usage["subscriptionId"])["name"],
			"sourceName":         usage["sourceType"], "status": usage["rbeStatus"], "unitOfMeasure": usage["uom"],
		}
		row := make(Row, len(known.all))
		for _, c := range known.all {
			if value := renamed[c.name]; value != nil {
				row[c.name] = value
			} else if value := usage[c.name]; value != nil {
				row[c.name] = value
			}
		}
		rows = append(rows, row)
	}
	return &table{object: o, rows: rows, columns: known}
}

func (t *Tenant) usageHistory(x *exchange) {
	key, validKey := keyIn(strings.TrimPrefix(x.path, usageHistoryPrefix))
	page, pageSize, err := parseV1Page(x.query)
	b := t.books()
	history, account := b.table(named("UsageHistoryRecord")), b.table(named("Account")).byKey(key)
	switch {
	case !validKey:
		x.refuseRoute()
		return
	case t.disabled(history.object):
		t.refuseDisabled(x, "Usage")
		return
	case err != nil:
		x.refuseAsV1(codeInvalidValue, err.Error())
		return
	case account == nil:
		x.refuseAsV1(codeNotFound, notFound(key))
		return
	}

	places := slices.Sorted(slices.Values(lookUp(history.index("accountId"), account["id"])))
	places = places[min((page-1)*pageSize, len(places)):]
	shown := t.everyColumn(history.object, history.columns)
	x.out.RawStr(`{"success":true,"usage":[`)
	for i, place := range places[:min(pageSize, len(places))] {
		if i > 0 {
			x.out.Comma()
		}
		x.out.ObjStart()
		for _, c := range shown {
			writeKey(&x.out, c.wire)
			writeValue(&x.out, inTenantZone(c, history.rows[place][c.name], time.DateTime))
		}
		x.out.ObjEnd()
	}
	x.out.ArrEnd()
	if len(places) > pageSize {
		next := fmt.Sprintf("%s?page=%d&pageSize=%d", x.path, page+1, pageSize)
		if page%2 == 0 { // The URL is relative or absolute, and clients should meet both.
			next = "http://" + x.r.Host + next
		}
		writeKey(&x.out, "nextPage")
		x.out.Str(next)
	}
	x.out.ObjEnd()
}

func parseV1Page(query url.Values) (page, pageSize int, err error) {
	page, pageSize = 1, defaultV1PageSize
	for name := range query {
		switch name {
		case "page":
			page, err = wholeNumber(name, query.Get(name), math.MaxInt32/maxV1PageSize)
		case "pageSize":
			pageSize, err = wholeNumber(name, query.Get(name), maxV1PageSize)
		case "rejectUnknownFields":
		default:
			err = fmt.Errorf("unknown parameter %q", name)
		}
		if err != nil {
			break
		}
	}
	return page, pageSize, err
}

// inTenantZone respells a date-time as the older APIs give it. Other values pass through.
func inTenantZone(c *column, value any, layout string) any {
	if text, ok := value.(string); ok && c.kind == catalog.DateTime {
		if instant, err := time.Parse(time.RFC3339, text); err == nil {
			return instant.In(zone()).Format(layout)
		}
	}
	return value
}
