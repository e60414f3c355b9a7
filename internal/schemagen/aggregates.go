package main

import (
	"fmt"

	"github.com/99designs/gqlgen/codegen/templates"

	"zuora-graphql/zuora/catalog"
)

var aggregateDoc = fmt.Sprintf("Exact counts and sums over the whole list, as `totalCount` is, in at most %d groups. A sum of money splits the groups by currency, and a sum of quantities by unit. "+
	"The gateway reads every row for it. Past the call budget it is an error, never a partial sum.", catalog.MaxFirst)

func aggregateArguments(o *catalog.Object) []argument {
	return []argument{
		{"groupBy: [" + o.Name + "ConnectionGroupField!]", "A group for each combination of these values."},
		{"period: " + o.Name + "ConnectionPeriod", "A group for each period."},
	}
}

func (s *sdl) aggregateTypes(o *catalog.Object) {
	if o.Summed() == nil {
		return
	}
	name, plain := o.Name+"Connection", func(*catalog.Field) string { return "" }
	s.open("type "+name+"Aggregate", fmt.Sprintf("A group of %s rows. Groups come by period, keys, currency and unit, with nulls first.", o.Name))
	s.member("keys: [String]!", "The values of `groupBy`, in its order.")
	s.member("periodStart: Date", "The period's first day.")
	s.member("currency: String", "The currency of the sums. Null unless money is summed.")
	s.member("uom: String", "The unit of the sums. Null unless a quantity is summed.")
	s.member("count: Int!", "How many rows there are.")
	s.member("sum: "+name+"Sum!", "Their exact sums.")
	s.line("}")
	s.open("type "+name+"Sum", fmt.Sprintf("Sums of the fields of %s, which describes each.", o.Name))
	for _, f := range o.Summed() {
		d, _ := o.DimensionOf(f)
		declaration, likeness := f.Name+": Decimal!", o.LikenessOf(f)
		if likeness.Meaningless {
			declaration += fmt.Sprintf(" @deprecated(reason: %q)", "This sum has no meaning. "+likeness.Why)
		}
		s.member(declaration, fmt.Sprintf("In `%s`.", d.Label()), sumCaveat(likeness), fieldCaveat(f))
	}
	s.line("}")
	s.fieldEnum(name+"GroupField", fmt.Sprintf("The fields by which %s rows can be grouped.", o.Name), groupFields(o), plain)
	s.open("input "+name+"Period", "Periods in the tenant's time zone.")
	s.member("field: "+name+"PeriodField!", "The date or time that puts a row in its period.")
	s.member("by: UsagePeriod = MONTH", "The length of a period.")
	s.line("}")
	s.fieldEnum(name+"PeriodField", fmt.Sprintf("The dates and times of %s rows.", o.Name), o.FieldsThat((*catalog.Field).Dated), plain)
}

func groupFields(o *catalog.Object) []*catalog.Field {
	if o == catalog.Transaction {
		return []*catalog.Field{o.Field("kind"), o.Field("date")}
	}
	return o.FieldsThat((*catalog.Field).Groups)
}

func sumCaveat(likeness *catalog.Likeness) string {
	switch {
	case likeness.OverSpan:
		return "Give the list `activeOn`, or each past and future segment is added too."
	case likeness.By != nil:
		return fmt.Sprintf("Rows that differ in `%s` are unlike, so group or narrow the list by that.", likeness.By[0])
	}
	return ""
}

func (t *text) aggregateModels(o *catalog.Object) {
	if o.Summed() == nil {
		return
	}
	t.line(`
type %[1]sAggregate group
type %[1]sSum group

func (c *%[1]s) Aggregate(ctx context.Context) ([]*%[1]sAggregate, error) { return aggregate[%[1]sAggregate](ctx, c.page) }
func (a *%[1]sAggregate) Keys() []*string { return a.group.Keys }
func (a *%[1]sAggregate) PeriodStart() *value.Cell { return cellOrNil(a.group.PeriodStart) }
func (a *%[1]sAggregate) Currency() *string { return orNil(a.group.Currency) }
func (a *%[1]sAggregate) Uom() *string { return orNil(a.group.Unit) }
func (a *%[1]sAggregate) Count() int { return a.group.Count }
func (a *%[1]sAggregate) Sum() *%[1]sSum { return (*%[1]sSum)(a) }`, o.Name+"Connection")
	for _, f := range o.Summed() {
		t.line("func (s *%sConnectionSum) %s() *value.Cell { return cellOrNil(s.group.Sums[%q]) }", o.Name, templates.ToGo(f.Name), f.Name)
	}
}
