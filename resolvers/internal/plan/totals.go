package plan

import (
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

// totals plans a field that stands for one aggregate of a relation's rows that are in effect, within a range of days.
func (p *planner) totals(parent *Selection, f *field, at location, spec *catalog.Totals) *Link {
	relation := parent.Object.Relation(spec.Relation)
	o, arguments := relation.To, p.arguments(f)
	first, last := p.day(at, arguments, "from"), p.day(at, arguments, "to")
	if isUnknown(arguments["from"]) || isUnknown(arguments["to"]) {
		last = first
	}
	from, _ := time.Parse(time.DateOnly, first)
	to, _ := time.Parse(time.DateOnly, last)
	if to.Before(from) {
		_ = p.reject(at, "from must not be after to")
	}
	a := &Aggregate{Path: at.path, position: at.position, Time: o.Field(spec.Time), By: periodOf(arguments["by"]), Sums: []*catalog.Field{o.Field(spec.Quantity)}}
	if spec.Second != "" {
		a.Sums = append(a.Sums, o.Field(spec.Second))
	}
	p.finishAggregate(a, o)
	days := TimeRange{a.Time, from, to.AddDate(0, 0, 1)}
	if zone := p.Now.Location(); a.Time.Kind == catalog.DateTime {
		days.From, days.Until = value.StartOfDay(days.From, zone), value.StartOfDay(days.Until, zone)
	}
	link := p.list(at, listSpec{object: o, parent: parent, under: relation, arguments: map[string]any{"inEffect": true}, filter: days.Conditions()})
	link.Totals, link.unexpanded, link.Err = true, true, firstOf(link.Err, a.Err)
	link.read(Wants{Aggregates: []*Aggregate{a}}, parent)

	// Periods with no rows are left out, so a long range is charged as a full page.
	periods := min(max(a.By.count(from, to), 0), catalog.MaxFirst)
	at.copies = at.copies.times(copies{periods, periods})
	p.addRows(at.copies)
	p.lists++
	f.SelectionSet = p.each(f.SelectionSet, spec.Type, at, func(f *field, _ location) { a.selected = append(a.selected, f.Name) })
	p.judgeSums(&caveat.Use{Kind: caveat.Total, Object: o, Relation: relation, Conditions: link.List.Conditions.asked, Shown: groupKeys{a}, Sums: a.Sums}, a)
	return link
}
