package doctor

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const checkCounts = "Counts over ZOQL"

// counts compares ZOQL's count with Object Query's, for each object with a status whose long lists ZOQL counts.
func (d *doctor) counts(ctx context.Context) (findings []finding) {
	var agreed []string
	for _, o := range catalog.Objects() {
		if o.Twin == nil || o.Twin.Columns["status"] == "" || !d.filled(o) {
			continue
		}
		if f, agrees := d.count(ctx, o); agrees {
			agreed = append(agreed, o.Twin.Type)
		} else {
			findings = append(findings, f)
		}
	}
	if agreed != nil {
		findings = append(findings, pass(checkCounts, "they agree with Object Query's for "+strings.Join(agreed, ", ")))
	}
	return findings
}

// count takes the newest rows that have the status of the very newest, so that it tries a picklist's spelling too.
func (d *doctor) count(ctx context.Context, o *catalog.Object) (_ finding, agrees bool) {
	check, updated := checkCounts+": "+o.Twin.Type, o.Field("updatedDate")
	listed, err := d.list(ctx, o, zuora.Query{Fields: []string{"id", "status", updated.Param}, Sort: newestFirst, PageSize: zuora.MaxPageSize})
	if err != nil {
		return callFailed(check, err), false
	}
	want := listed.rows
	var filter []zuora.Condition
	if listed.next != "" && len(want) > 0 {
		// The page holds every row that is later than its last one.
		timeOf := func(r row) time.Time { return value.Time(r.cell(updated, d.TimeZone).Text()) }
		last := timeOf(want[len(want)-1])
		want = matching(want, func(r row) bool { return timeOf(r).After(last) })
		filter = []zuora.Condition{{Field: "UpdatedDate", Operator: zuora.GT, Values: []string{last.Format(time.RFC3339)}}}
		if len(want) == 0 {
			want, filter = listed.rows[:1], where("Id", listed.rows[0].id())
		}
	}
	if len(want) == 0 {
		return cannotTell(check, "it takes a row"), false
	}
	known := o.Field("status").Values
	if i := slices.IndexFunc(known, func(status string) bool { return strings.EqualFold(status, want[0].text("status")) }); i >= 0 {
		want = matching(want, func(r row) bool { return strings.EqualFold(known[i], r.text("status")) })
		filter = append(filter, where("Status", known[i])...)
	}
	got, err := d.query(ctx, o.Twin.Object, slices.Sorted(maps.Values(o.Twin.Columns)), filter, zuora.MaxBatchSize)
	if err != nil {
		return twinFailed(check, err, "Its long counts take a call for every 99 rows."), false
	}
	if count := max(got.total, len(got.rows)); count != len(want) {
		return fail(check, fmt.Sprintf("ZOQL counts %d rows where Object Query has %d", count, len(want)),
			runAgain+"If it fails again, its totalCount over more than 99 rows cannot be trusted. "+reportIt), false
	}
	return finding{}, true
}
