package load

import (
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// Record is a row as one call brought it. It never changes, so many nodes can share it.
type Record struct {
	shape  *plan.Shape
	cells  []value.Cell
	custom []customValue
	// expansions follow the shape's Children.
	expansions []expansion
	// pageSize is where the call cut its expanded lists.
	pageSize int
}

type customValue struct {
	name string
	json []byte
}

func (c customValue) is(name string) bool { return strings.EqualFold(c.name, name) }

type expansion struct {
	records []*Record
	// given is false where Zuora left the expansion out or sent null, which says nothing of the relation.
	given, unreadable bool
}

func (r *Record) has(f *catalog.Field) bool { return r.shape.Slot(f.Index) >= 0 }

func (r *Record) cell(f *catalog.Field) *value.Cell { return &r.cells[r.shape.Slot(f.Index)] }

func (r *Record) text(f *catalog.Field) string { return r.cell(f).Text() }

func (r *Record) id() string { return r.text(r.shape.Object.ID()) }

// hint returns the named field's value, or "" where it is null or was not read.
func (r *Record) hint(name string) string {
	if f := r.shape.Object.Field(name); f != nil && r.has(f) {
		return r.text(f)
	}
	return ""
}

// superseded reports whether the row is known to be an old version. Where a tenant keeps no versions, rows lack the flag.
func (r *Record) superseded() bool {
	flag := r.shape.Object.Latest
	return flag != "" && r.hint(flag) == "false"
}

func (r *Record) customJSON(name string) []byte {
	for _, c := range r.custom {
		if c.is(name) {
			return c.json
		}
	}
	return []byte("null")
}

func (r *Record) customCell(f *catalog.Field, zone *time.Location) *value.Cell {
	return new(value.Read(f.Kind, r.customJSON(f.Wire), zone))
}

// expanded returns the relation's rows, or nil if the call did not expand it.
func (r *Record) expanded(relation *catalog.Relation) *expansion {
	if i := r.shape.ChildIndex(relation); i >= 0 {
		return &r.expansions[i]
	}
	return nil
}

// wholeList returns the relation's rows if the record is sure to hold them all.
func (r *Record) wholeList(relation *catalog.Relation) ([]*Record, bool) {
	x := r.expanded(relation)
	if x == nil || !x.given || x.unreadable {
		return nil, false
	}
	return x.records, len(x.records) < r.pageSize
}

// holdsOn reports whether the day lies in the row's span. A row with no start has not begun.
func (r *Record) holdsOn(span *catalog.Span, day string) (bool, error) {
	o := r.shape.Object
	start, end := o.Field(span.Start), o.Field(span.End)
	for _, f := range [...]*catalog.Field{start, end} {
		if r.cell(f).Unreadable() {
			return false, unreadable(o, f)
		}
	}
	return !r.cell(start).Null() && r.text(start) <= day && (r.cell(end).Null() || day < r.text(end)), nil
}
