package plan

import (
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Totals is the arguments of a field that sums a relation by period.
type Totals struct {
	Spec       *catalog.Totals
	Time, Unit *catalog.Field
	Summed     []*catalog.Field
	// Filter holds the conditions besides the range.
	Filter []Test
	// From and Until are the first instant in the sum and the first past it. For a Time that is a date, they are midnights in UTC.
	From, Until time.Time
	By          Period
	// GuessedZone says that the days rest on a time zone which nobody set.
	GuessedZone bool
}

// Period is the length of what is summed over, as how much of a date names one.
type Period int

// The periods.
const (
	Day   = Period(len("2006-01-02"))
	Month = Period(len("2006-01"))
	Year  = Period(len("2006"))
)

// Start returns the first day of the period that the date is in.
func (p Period) Start(date string) string { return date[:p] + "0000-01-01"[p:] }

// Range returns the conditions that keep the rows from one instant up to another.
func (t *Totals) Range(from, until time.Time) []Test {
	text := value.FormatInstant
	if t.Time.Kind == catalog.Date {
		text = func(day time.Time) string { return day.Format(time.DateOnly) }
	}
	var tests []Test
	// RFC 3339 has four digits for the year.
	if from.UTC().Year() >= 1 {
		tests = append(tests, Test{Field: t.Time, Operator: zuora.GE, Values: []string{text(from)}})
	}
	if until.UTC().Year() <= 9999 {
		tests = append(tests, Test{Field: t.Time, Operator: zuora.LT, Values: []string{text(until)}})
	}
	return append(tests, t.Filter...)
}

func (p *planner) totals(parent *Selection, f *field, at place, spec *catalog.Totals) *Link {
	relation := parent.Object.Relation(spec.Relation)
	summed := relation.To
	parent.read("id", spec.UsualUnit)
	arguments := p.arguments(f)
	from, _ := time.Parse(time.DateOnly, p.day(at, arguments, "from"))
	to, _ := time.Parse(time.DateOnly, p.day(at, arguments, "to"))
	if to.Before(from) {
		_ = p.reject(at, "from must not be after to")
	}
	totals := &Totals{Spec: spec, Time: summed.Field(spec.Time), Unit: summed.Field(spec.Unit), From: from, Until: to.AddDate(0, 0, 1)}
	if zone := p.Now.Location(); totals.Time.Kind == catalog.DateTime {
		totals.From, totals.Until, totals.GuessedZone = value.StartOfDay(totals.From, zone), value.StartOfDay(totals.Until, zone), p.ZoneGuessed
	}
	for _, name := range [...]string{spec.Quantity, spec.Second} {
		if name != "" {
			totals.Summed = append(totals.Summed, summed.Field(name))
		}
	}
	if spec.Status != "" {
		totals.Filter = []Test{{Field: summed.Field(spec.Status), Operator: zuora.EQ, Values: []string{spec.Counted}}}
	}

	rule, forbidden := p.Policy.List(summed, relation)
	node := p.selection(at, summed, relation, rule.Check)
	for _, needed := range append([]*catalog.Field{totals.Time, totals.Unit}, totals.Summed...) {
		node.fields.add(needed)
		forbidden = firstOf(forbidden, p.Policy.Field(summed, needed))
	}

	periods := to.Year() - from.Year() + 1
	switch by := arguments["by"]; {
	case isEnum(by, "YEAR"):
		totals.By = Year
	case isEnum(by, "DAY"):
		totals.By, periods = Day, int(to.Sub(from).Hours()/24)+1
	default:
		totals.By, periods = Month, 12*(periods-1)+int(to.Month()-from.Month())+1
	}
	// Periods with no rows are left out, so a long range is charged as a full page.
	periods = min(max(periods, 0), catalog.MaxFirst)
	at.copies = at.copies.times(copies{periods, periods})
	p.addRows(at.copies)
	p.lists++
	f.SelectionSet = p.each(f.SelectionSet, spec.Type, at, func(*field, place) {})
	return &Link{Path: at.path, Relation: relation, Node: node, Totals: totals, Err: forbidden}
}
