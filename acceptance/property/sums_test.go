package property

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

const mostGroups = 500

type group struct {
	// name is the period, the keys, the currency and the unit, each as text or nil.
	name []any
	rows []sandbox.Row
}

func (j *judge) aggregate(at path, got any, o *catalog.Object, rows []sandbox.Row, a aggregatePick) {
	if j.isExcused(at, got) {
		return
	}
	if j.accounts != nil && forStaff(slices.Concat(a.keys, a.sums, []*catalog.Field{a.period})...) {
		j.expectError(at, "FORBIDDEN", got)
		return
	}
	groups := j.groups(o, rows, a)
	if len(groups) > mostGroups {
		j.expectError(at, "COST_LIMIT_EXCEEDED", got)
		return
	}
	j.expect(at, true, got != nil)
	j.expect(at, len(groups), len(got.([]any)))
	for i, g := range groups {
		at, got := at.to(i), got.([]any)[i]
		name := slices.Concat([]any{gt.At(got, "periodStart")}, gt.At(got, "keys").([]any), []any{gt.At(got, "currency"), gt.At(got, "uom")})
		j.expectValue(at, catalog.JSON, g.name, name)
		j.expect(at.to("count"), fmt.Sprint(len(g.rows)), fmt.Sprint(gt.At(got, "count")))
		for _, f := range a.sums {
			var sum decimal.Decimal
			for _, row := range g.rows {
				sum = sum.Add(number(row[f.Name]))
			}
			j.expectValue(at.to("sum", f.Name), catalog.Decimal, sum.String(), gt.At(got, "sum."+f.Name))
		}
	}
}

func (j *judge) groups(o *catalog.Object, rows []sandbox.Row, a aggregatePick) []group {
	byName := map[string]group{}
	for _, row := range rows {
		name := []any{periodStart(row, a)}
		for _, f := range a.keys {
			name = append(name, asText(row[f.Name]))
		}
		for _, d := range catalog.Dimensions {
			var unit any
			if m := o.Measure(d); m != nil && slices.ContainsFunc(a.sums, func(f *catalog.Field) bool { return slices.Contains(m.Fields, f.Name) }) {
				unit = j.unit(o, row, d)
			}
			name = append(name, unit)
		}
		// This text sorts as the groups do, with nulls first.
		var text string
		for _, part := range name {
			text += when(part != nil, fmt.Sprint("+", part)) + "\x00"
		}
		byName[text] = group{name, append(byName[text].rows, row)}
	}
	var groups []group
	for _, text := range slices.Sorted(maps.Keys(byName)) {
		groups = append(groups, byName[text])
	}
	return groups
}

func asText(value any) any {
	if value == nil {
		return nil
	}
	return fmt.Sprint(value)
}

func periodStart(row sandbox.Row, a aggregatePick) any {
	if a.period == nil || row[a.period.Name] == nil {
		return nil
	}
	day, err := time.Parse(time.RFC3339, row[a.period.Name].(string))
	if err != nil {
		day, _ = time.ParseInLocation(time.DateOnly, row[a.period.Name].(string), zone())
	}
	return day.In(zone()).Format(map[string]string{"DAY": "2006-01-02", "MONTH": "2006-01", "YEAR": "2006"}[a.by]) + map[string]string{"MONTH": "-01", "YEAR": "-01-01"}[a.by]
}

// unit looks where the catalog says, among the rows that the caller may see.
func (j *judge) unit(o *catalog.Object, row sandbox.Row, d catalog.Dimension) any {
	for _, name := range o.Measure(d).Unit {
		unit := row[name]
		name, field, inRows := strings.Cut(name, ".")
		if r := o.Relation(name); r != nil {
			for _, related := range j.rows(r.To, r, row, rowsPick{}) {
				if inRows {
					unit = cmp.Or(unit, related[field])
				} else {
					unit = j.unit(r.To, related, d)
				}
			}
		}
		if unit != nil && unit != "" {
			return unit
		}
	}
	return nil
}
