package plan

import (
	"slices"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Totals is the arguments of a field that sums a relation by period.
type Totals struct {
	Time, Unit, Quantity *catalog.Field
	// From and Until are the first instant in the sum and the first past it.
	From, Until time.Time
	ByDay       bool
}

// Tests returns the range as a filter.
func (t *Totals) Tests() []Test {
	var tests []Test
	// RFC 3339 has four digits for the year.
	if t.From.UTC().Year() >= 1 {
		tests = append(tests, Test{t.Time, zuora.GE, []string{value.FormatInstant(t.From)}})
	}
	if t.Until.UTC().Year() <= 9999 {
		tests = append(tests, Test{t.Time, zuora.LT, []string{value.FormatInstant(t.Until)}})
	}
	return tests
}

func (p *planner) totals(f *field, at place, o *catalog.Object) *Link {
	spec := o.Totals[slices.IndexFunc(o.Totals, func(t catalog.Totals) bool { return t.Name == f.Name })]
	relation := o.Relation(spec.Relation)
	summed := relation.To
	arguments := p.arguments(f)
	from, to := p.day(at, arguments, "from"), p.day(at, arguments, "to")
	if to.Before(from) {
		_ = p.reject(at, "from must not be after to")
	}
	totals := &Totals{
		Time: summed.Field(spec.Time), Unit: summed.Field(spec.Unit), Quantity: summed.Field(spec.Quantity),
		From: startOf(from, p.TimeZone), Until: startOf(to.AddDate(0, 0, 1), p.TimeZone), ByDay: isEnum(arguments["by"], "DAY"),
	}
	rule, forbidden := p.Policy.List(summed, relation)
	node := &Selection{Object: summed, Checked: rule.Check}
	for _, needed := range [...]*catalog.Field{totals.Time, totals.Unit, totals.Quantity} {
		node.fields.add(needed)
		forbidden = firstOf(forbidden, p.Policy.Field(summed, needed))
	}

	periods := 12*(to.Year()-from.Year()) + int(to.Month()-from.Month()) + 1
	if totals.ByDay {
		periods = int(to.Sub(from).Hours()/24) + 1
	}
	// Periods with no rows are left out, so a long range is charged as a full page.
	at.copies = times(at.copies, min(max(periods, 0), catalog.MaxFirst))
	p.addRows(at.copies)
	f.SelectionSet = p.each(f.SelectionSet, f.Definition.Type.Name(), at, func(*field, place) {})
	return &Link{Path: at.path, Relation: relation, Node: node, Totals: totals, Err: forbidden}
}

func (p *planner) day(at place, arguments map[string]any, name string) time.Time {
	text, err := value.Parse(catalog.Date, arguments[name])
	if err != nil {
		_ = p.reject(at, "%s %v", name, err)
	}
	day, _ := time.Parse(time.DateOnly, text)
	return day
}

// startOf returns the day's first instant in the zone. Some zones skip midnight for daylight saving.
func startOf(day time.Time, zone *time.Location) time.Time {
	start := time.Date(day.Year(), day.Month(), day.Day(), 0, 0, 0, 0, zone)
	if start.Day() != day.Day() {
		_, start = start.ZoneBounds()
	}
	return start
}
