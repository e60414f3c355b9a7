package plan

import (
	"strconv"
	"time"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Totals is a field that sums its link's list by period.
type Totals struct {
	Aggregate Aggregate
	Spec      *catalog.Totals
	// GuessedZone says that the days rest on a time zone which nobody set.
	GuessedZone bool
}

func (p *planner) totals(parent *Selection, f *field, at location, spec *catalog.Totals) *Link {
	relation := parent.Object.Relation(spec.Relation)
	summed := relation.To
	parent.read("id", spec.UsualUnit)
	arguments := p.arguments(f)
	from, _ := time.Parse(time.DateOnly, p.day(at, arguments, "from"))
	to, _ := time.Parse(time.DateOnly, p.day(at, arguments, "to"))
	if to.Before(from) {
		_ = p.reject(at, "from must not be after to")
	}
	totals := &Totals{Spec: spec, Aggregate: Aggregate{Time: summed.Field(spec.Time), Unit: summed.Field(spec.Unit)}}
	sums := &totals.Aggregate
	list := &List{Range: TimeRange{sums.Time, from, to.AddDate(0, 0, 1)}}
	if zone := p.Now.Location(); sums.Time.Kind == catalog.DateTime {
		list.Range.From, list.Range.Until = value.StartOfDay(from, zone), value.StartOfDay(list.Range.Until, zone)
		totals.GuessedZone = p.ZoneGuessed
	}
	list.Digest = cursor.Digest(parent.Object.Name, spec.Name, strconv.FormatInt(from.Unix(), 10), strconv.FormatInt(to.Unix(), 10))
	for _, name := range [...]string{spec.Quantity, spec.Second} {
		if name != "" {
			sums.Sums = append(sums.Sums, summed.Field(name))
		}
	}
	if spec.Status != "" {
		list.Filter = []Condition{{Field: summed.Field(spec.Status), Operator: zuora.EQ, Values: []string{spec.Counted}}}
	}

	rule, forbidden := p.Policy.List(summed, relation)
	node := p.selection(summed, relation, rule.Check)
	for _, needed := range sums.Fields() {
		node.fields.add(needed)
		forbidden = firstOf(forbidden, p.Policy.Field(summed, needed))
	}

	periods := to.Year() - from.Year() + 1
	switch by := arguments["by"]; {
	case isEnum(by, "YEAR"):
		sums.By = Year
	case isEnum(by, "DAY"):
		sums.By, periods = Day, int(to.Sub(from).Hours()/24)+1
	default:
		sums.By, periods = Month, 12*(periods-1)+int(to.Month()-from.Month())+1
	}
	// Periods with no rows are left out, so a long range is charged as a full page.
	periods = min(max(periods, 0), catalog.MaxFirst)
	at.copies = at.copies.times(copies{periods, periods})
	p.addRows(at.copies)
	p.lists++
	f.SelectionSet = p.each(f.SelectionSet, spec.Type, at, func(*field, location) {})
	list.Lean = node
	return &Link{Path: at.path, Relation: relation, Node: node, List: list, Totals: totals, Err: forbidden}
}
