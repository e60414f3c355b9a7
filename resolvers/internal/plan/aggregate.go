package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Aggregate is a way to group, count and sum all of a list's rows.
type Aggregate struct {
	// Err is the field's answer, known without a call.
	Err  *problem.Error
	Path string
	// Keys split the rows, and so do the period of Time, if that is set, and the Units of the dimensions that are summed.
	Keys  []*catalog.Field
	Time  *catalog.Field
	By    Period
	Units [len(catalog.Dimensions)]Value
	Sums  []*catalog.Field
	// MaxGroups is 0 where the range of the list bounds them.
	MaxGroups int
	// Rows is what it reads of each row.
	Rows *Selection
	// GuessedZone says that the periods rest on a time zone which nobody set.
	GuessedZone bool

	alias    string
	position *ast.Position
	// selected are the names of the fields that are selected of a group.
	selected []string
}

// Equal reports whether the two give the same groups.
func (a *Aggregate) Equal(other *Aggregate) bool {
	return a.Time == other.Time && a.By == other.By && a.MaxGroups == other.MaxGroups && slices.Equal(a.Keys, other.Keys) && slices.Equal(a.Sums, other.Sums)
}

// stepsPerAggregate bounds how many of them every row can be added to.
const stepsPerAggregate = 500

// aggregate plans a connection's field of that name. at has the copies of the connection.
func (p *planner) aggregate(f *field, at location, o *catalog.Object) *Aggregate {
	a := p.grouping(f, at, o, o.Name+"Connection")
	if o != catalog.Transaction { // whose rows are of several objects
		p.finishAggregate(a, o)
		_ = p.refuse(at, a.Err)
	}
	return a
}

// grouping reads an aggregate's arguments and selection. Its types have names that begin with the stem.
func (p *planner) grouping(f *field, at location, o *catalog.Object, stem string) *Aggregate {
	arguments := p.arguments(f)
	a := &Aggregate{Path: at.path, alias: f.Alias, position: at.position, MaxGroups: catalog.MaxFirst}
	for _, item := range asList(arguments["groupBy"]) {
		if isUnknown(item) {
			continue
		}
		key := p.enumField(at, o, "groupBy", item, &a.Err)
		if slices.Contains(a.Keys, key) {
			_ = p.reject(at, "groupBy has %s twice", key.EnumName())
			break
		}
		a.Keys = append(a.Keys, key)
	}
	if period := asObject(arguments["period"]); period != nil && !isUnknown(period["field"]) {
		a.Time, a.By = p.enumField(at, o, "period.field", period["field"], &a.Err), periodOf(period["by"])
	}
	groups := copies{most: a.MaxGroups, asked: 1}
	if a.Keys != nil || a.Time != nil {
		groups.asked = catalog.DefaultFirst
	}
	at.copies = at.copies.times(groups)
	p.addRows(at.copies)
	p.addValues(at.copies, len(a.Keys))
	p.addSteps(stepsPerAggregate)
	p.lists++
	f.SelectionSet = p.each(f.SelectionSet, stem+"Aggregate", at, func(f *field, at location) {
		a.selected = append(a.selected, f.Name)
		if f.Name != "sum" {
			return
		}
		f.SelectionSet = p.each(f.SelectionSet, stem+"Sum", at, func(f *field, _ location) {
			if summed := o.Field(f.Name); !slices.Contains(a.Sums, summed) {
				a.Sums = append(a.Sums, summed)
			}
		})
	})
	return a
}

func (w *Wants) addAggregate(field *ast.Field, a *Aggregate) {
	if w.byField == nil {
		w.byField = map[*ast.Field]*Aggregate{}
	}
	w.byField[field] = a
	if a.Err == nil {
		w.Aggregates = append(w.Aggregates, a)
	}
}

// finishAggregate splits the groups by the units of what is summed, so that unlike things are never added.
func (p *planner) finishAggregate(a *Aggregate, o *catalog.Object) {
	a.Rows = Fields(o)
	for _, f := range a.Sums {
		d, _ := o.DimensionOf(f)
		if a.Err = firstOf(a.Err, p.Policy.Field(o, f)); a.Units[d] == nil {
			a.Units[d] = p.unit(o, d)
			a.Rows.readValue(a.Units[d])
			// Many rows' units are read by their accounts.
			if first := a.Units[d][0].Link; first != nil && first.Node.Object.Twin != nil && o.Source == catalog.ZOQL {
				a.Rows.read(o.Owner.Field)
			}
		}
		if p.Policy.Member(o, d.Ask()) != nil {
			a.Err = firstOf(a.Err, problem.New(problem.Forbidden, "The sum of %s.%s is for staff only, as its %s is.", o.Name, f.Name, [...]string{"currency", "unit"}[d]))
		}
		a.Rows.readDeciding(f)
	}
	for _, f := range a.Keys {
		a.Rows.readDeciding(f)
	}
	if a.Time != nil {
		a.Rows.readDeciding(a.Time)
		a.GuessedZone = p.ZoneGuessed && a.Time.Kind == catalog.DateTime
	}
}

// unit expands only the first place where the catalog says to look. The others are read for the rows that need them.
func (p *planner) unit(o *catalog.Object, d catalog.Dimension) (v Value) {
	for i, name := range o.Measure(d).Unit {
		name, field, _ := strings.Cut(name, ".")
		r := o.Relation(name)
		if r == nil {
			v = append(v, Origin{Field: o.Field(name)})
			continue
		}
		var origin Origin
		if r.Many {
			origin = Origin{Link: ownList(r, nil), Of: Value{{Field: r.To.Field(field)}}}
		} else {
			origin = Origin{Link: &Link{Relation: r}, Of: p.unit(r.To, d)}
		}
		owned, _ := p.Policy.Row(r.To)
		origin.Link.Node, origin.Link.unexpanded = p.selection(r.To, nil, owned), i > 0
		origin.Link.Node.readValue(origin.Of)
		v = append(v, origin)
	}
	return v
}

// enumField returns the field that an enum value names, which may be a typed custom field. If the caller may not use it, that goes in denied.
func (p *planner) enumField(at location, o *catalog.Object, argument string, input any, denied **problem.Error) *catalog.Field {
	for i := range o.Fields {
		if f := &o.Fields[i]; isEnum(input, f.EnumName()) {
			*denied = firstOf(*denied, p.Policy.Field(o, f))
			return f
		}
	}
	name := fmt.Sprint(input)
	if f := p.View.CustomField(o, name); f != nil {
		*denied = firstOf(*denied, p.customField(o, f.Wire))
		return f
	}
	*denied = firstOf(*denied, p.reject(at, "%s has %.80q, which is no field of %s", argument, name, p.View.TypeName(o.Name)))
	return o.ID()
}
