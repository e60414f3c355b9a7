package catalog

import (
	"cmp"
	"slices"
	"strings"
)

// Measure is the fields of an object that can be summed in one kind of unit. Prices, rates and percentages are in none.
type Measure struct {
	Fields []string
	// Unit names where a row's currency or unit comes from, in order of preference:
	// a field, a to-one relation to a row that has the same, or as "items.currency" a field of a to-many relation's rows.
	Unit []string
}

// measure takes two lists of names.
func measure(fields, unit string) *Measure {
	return &Measure{strings.Fields(fields), strings.Fields(unit)}
}

// Dimension is a kind of unit.
type Dimension uint8

// The dimensions.
const (
	Money Dimension = iota
	Quantity
)

// Dimensions are all of them.
var Dimensions = [...]Dimension{Money, Quantity}

// Label returns the field of an aggregate that names a group's unit.
func (d Dimension) Label() string { return [...]string{"currency", "uom"}[d] }

// Measure returns the object's measure of that kind, or nil.
func (o *Object) Measure(d Dimension) *Measure { return [...]*Measure{o.Money, o.Quantity}[d] }

// Summed returns the fields that have a sum, in the object's order.
func (o *Object) Summed() (fields []*Field) {
	for i := range o.Fields {
		if _, summed := o.DimensionOf(&o.Fields[i]); summed {
			fields = append(fields, &o.Fields[i])
		}
	}
	return fields
}

// DimensionOf returns false for a field that has no sum.
func (o *Object) DimensionOf(f *Field) (Dimension, bool) {
	for _, d := range Dimensions {
		if m := o.Measure(d); m != nil && slices.Contains(m.Fields, f.Name) {
			return d, true
		}
	}
	return 0, false
}

// Groups reports whether rows can be grouped by the field: an id, a flag or short text.
func (f *Field) Groups() bool {
	return f.Kind == ID || f.Kind == Boolean || f.Kind == Text && !f.Is(Prose)
}

// Dated reports whether the field is a date or a time.
func (f *Field) Dated() bool { return f.Kind == Date || f.Kind == DateTime }

// Sorts reports whether lists can be sorted by the field: by Zuora, or else by the gateway.
func (f *Field) Sorts() bool { return f.Is(Sort) || f.Kind.Ordered() }

// Pick is a value that a row takes from the rows of a to-many relation.
type Pick struct {
	// Name is also the field of those rows, unless Of names another pick whose value this one converts.
	Name, Relation, Of string
	// Rate converts it to one billing period.
	Rate *Rate
	// Shared values are the same on them all. Any other is null where there are several.
	Shared bool
	Doc    string
}

// Source returns the name of the rows' field that has the value.
func (p *Pick) Source() string { return cmp.Or(p.Of, p.Name) }

// Pick returns the one with this name, or nil.
func (o *Object) Pick(name string) *Pick {
	for i := range o.Picks {
		if o.Picks[i].Name == name {
			return &o.Picks[i]
		}
	}
	return nil
}
