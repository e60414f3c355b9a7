package doctor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// usageTwin reads the same usage through Object Query and ZOQL, since long counts and totals come from the latter.
func (d *doctor) usageTwin(ctx context.Context) []finding {
	const check = "Usage over ZOQL"
	o := catalog.Named("Usage")
	if !d.serves(o) {
		return nil
	}
	account := d.readable[o].text("accountid")
	if account == "" {
		return []finding{cannotTell(check, "it takes a usage record")}
	}
	start, twin := o.Field("startDateTime"), o.Twin.Object
	summed := []*catalog.Field{start, o.Field("quantity"), o.Field("uom")}
	fields := []string{"id"}
	for _, f := range summed {
		fields = append(fields, f.Param)
	}
	listed, err := d.list(ctx, o, zuora.Query{Fields: fields, Filter: where("accountid", account), Sort: start.Param + ".DESC", PageSize: zuora.MaxPageSize})
	if err != nil {
		return []finding{callFailed(check, err)}
	}
	want, filter := listed.rows, where("AccountId", account)
	if listed.next != "" && len(want) > 0 {
		// The page holds every row that is later than its last one.
		timeOf := func(r row) time.Time { return value.Time(r.cell(start, d.TimeZone).Text()) }
		last := timeOf(want[len(want)-1])
		want = matching(want, func(r row) bool { return timeOf(r).After(last) })
		filter = append(filter, zuora.Condition{Field: "StartDateTime", Operator: zuora.GT, Values: []string{last.Format(time.RFC3339)}})
		if len(want) == 0 {
			want, filter = listed.rows, where("Id", ids(listed.rows)...)
		}
	}
	var columns []string
	for _, name := range fieldNames(o, o.Twin.Has) {
		columns = append(columns, o.Twin.Columns[name])
	}
	got, err := d.query(ctx, twin, columns, filter, zuora.MaxBatchSize)
	if err != nil {
		return []finding{twinFailed(check, err, "Long counts and totals, and a subscription's usage, take more calls through Object Query.")}
	}
	const advice = runAgain + "If it fails again, totalCount and usageTotals over more than 99 records cannot be trusted. " + reportIt
	if count := max(got.total, len(got.rows)); count != len(want) {
		return []finding{fail(check, fmt.Sprintf("ZOQL counts %d records where Object Query has %d", count, len(want)), advice)}
	}
	for _, r := range got.rows {
		i := slices.Index(ids(want), r.id())
		if i < 0 {
			return []finding{fail(check, "ZOQL gives other records than Object Query", advice)}
		}
		for _, f := range summed {
			a, b := want[i].cell(f, d.TimeZone), r.cell(&twin.Fields[f.Index], d.TimeZone)
			if a.Null() != b.Null() || !a.Null() && value.Compare(f.Kind, a.Text(), b.Text()) != 0 {
				return []finding{fail(check, "ZOQL and Object Query differ in a record's "+f.Name, advice)}
			}
		}
	}
	return []finding{pass(check, fmt.Sprintf("its count and values agree with Object Query's, on %d records", len(want)))}
}

// dailyTwin checks the one filter that leads from a fund to its days.
func (d *doctor) dailyTwin(ctx context.Context) []finding {
	const check = "Daily consumption by fund"
	o := catalog.Named("DailyConsumptionSummary")
	if !d.serves(o) {
		return nil
	}
	return []finding{d.zoqlFilter(ctx, check, o.Twin.Object, o.Field("fundId"), d.readable[o], func(err error) finding {
		return twinFailed(check, err, "A fund's days are found by a bounded scan of all funds' days, which takes more calls.")
	})}
}

// zoqlFilter checks that a filter on the key finds the known row, and no row of another parent.
func (d *doctor) zoqlFilter(ctx context.Context, check string, o *catalog.Object, key *catalog.Field, known row, onError func(error) finding) finding {
	column, parent := o.ParamOf(&o.Fields[key.Index]), known.text(key.Param)
	if parent == "" {
		return cannotTell(check, "it takes a row of "+o.Name)
	}
	got, err := d.query(ctx, o, []string{"Id", column}, where(column, parent), zuora.MaxBatchSize)
	const advice = runAgain + "If it fails again, this relation cannot be trusted. " + reportIt
	switch {
	case err != nil:
		return onError(err)
	case slices.ContainsFunc(got.rows, func(r row) bool { return r[key.Param] != nil && r.text(key.Param) != parent }):
		return fail(check, "ZOQL ignores a filter on "+column, advice)
	case got.next == "" && !slices.Contains(ids(got.rows), known.id()):
		return fail(check, "a filter on "+column+" left out a row", advice)
	}
	return pass(check, "ZOQL filters on "+column)
}

func twinFailed(check string, err error, cost string) finding {
	if isRejection(err) {
		return warn(check, describe(err), "Nothing. "+cost).because(err)
	}
	return callFailed(check, err)
}
