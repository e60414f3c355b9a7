package plan

import (
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Order is a list's sort. Ties go by id.
type Order struct {
	// Field is nil where the source has an order of its own.
	Field     *catalog.Field
	Ascending bool
	// Own says that the gateway sorts the whole list itself, with nulls last, since Zuora cannot.
	Own bool
}

// String returns the order as a value of sort[].
func (o Order) String() string {
	if o.Field == nil {
		return ""
	}
	if o.Ascending {
		return o.Field.Param + ".ASC"
	}
	return o.Field.Param + ".DESC"
}

// Reversed returns the opposite order.
func (o Order) Reversed() Order { return Order{o.Field, !o.Ascending, o.Own} }

// NewestFirst reports whether this is Zuora's default, in which expanded lists come.
// It has no nulls and its ties are known, so the gateway can place any row in it.
func (o Order) NewestFirst() bool {
	return o.Field != nil && o.Field.Name == "updatedDate" && !o.Ascending && !o.Own
}

// Steady reports whether an update leaves every row in its place. A source's own order is that of one snapshot.
func (o Order) Steady() bool {
	return o.Field == nil || o.Field.Name == "id" || o.Field.Name == "createdDate"
}

// OrderForWhole returns the order in which to read all of the object's rows. In Zuora's default, a row that is updated meanwhile moves
// to the front and is missed. Where Zuora has only that order, its reverse misses none, but can give such a row twice.
func OrderForWhole(o *catalog.Object) (order Order, repeats bool) {
	for _, name := range [...]string{"id", o.Number} {
		if f := o.Field(name); f != nil && f.Is(catalog.Sort) {
			return Order{Field: f}, false
		}
	}
	return Order{Field: o.DefaultSort(), Ascending: true}, o.DefaultSort() != nil
}

// Known reports whether the gateway can sort as Zuora does. Zuora's collation of text is unknown.
func (o Order) Known() bool {
	return o.Field != nil && (o.Own || o.Field.Kind.Ordered() || o.Field.Name == "id")
}

// TakesRange reports whether Zuora can filter the list to begin at a sort value.
func (o Order) TakesRange() bool {
	return o.Field != nil && o.Field.Kind.Ordered() && o.Field.Is(catalog.Filter)
}

func (p *planner) order(at location, link *Link, sort map[string]any) (denied *problem.Error) {
	list, o := link.List, link.Node.Object
	if sort == nil || isUnknown(sort["field"]) {
		list.Paging.SecretOrder = list.Order.Field != nil && p.Policy.Field(o, list.Order.Field) != nil
		return nil
	}
	f := p.enumField(at, o, "sort.field", sort["field"], &denied)
	list.Order = Order{Field: f, Ascending: !isEnum(sort["direction"], "DESC"), Own: !f.Is(catalog.Sort) || !link.filters()}
	return denied
}

// goesBackward reports whether a list sorted by the field can be read from any place towards its start.
// That takes a filter on a range, unless the gateway holds the whole list.
func goesBackward(o *catalog.Object, f *catalog.Field) bool {
	return Order{Field: f}.TakesRange() || o.Source == catalog.Expansion
}

func (p *planner) checkBackward(at location, link *Link, sort any) *problem.Error {
	list, o := link.List, link.Node.Object
	forward := !list.Paging.Backward && list.Paging.Before == nil
	if forward || list.Order.Own || goesBackward(o, list.Order.Field) || holdsUnknown(sort) {
		return nil
	}
	var can []string
	for _, f := range o.FieldsWith(catalog.Sort) {
		if goesBackward(o, f) && p.Policy.Field(o, f) == nil {
			can = append(can, f.EnumName())
		}
	}
	if can == nil {
		return p.reject(at, "Zuora cannot read %s backward, so use first and after, or give a sort by a date or a number", o.Name)
	}
	return p.reject(at, "last and before need a sort by a date or a number: %s. Under this sort, use first and after", strings.Join(can, ", "))
}
