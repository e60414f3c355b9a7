// Package row holds Zuora's rows in memory: it decodes them, and bounds what one request keeps. It makes no call.
package row

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/go-faster/jx"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// Record is a row as one call brought it, before any check of who may see it. It never changes.
type Record struct {
	shape  *plan.Shape
	cells  []value.Cell
	custom []customValue
	// expansions follow the shape's Children.
	expansions []Expansion
	// pageSize is where the call cut its expanded lists.
	pageSize int
	zone     *time.Location
}

type customValue struct {
	name string
	json []byte
}

func (c customValue) is(name string) bool { return strings.EqualFold(c.name, name) }

// Expansion is the rows of one relation that came inside a record.
type Expansion struct {
	Records []*Record
	// Given is false where Zuora left the expansion out or sent null, which says nothing of the relation.
	Given, Unreadable bool
}

// notFetched makes a field that was not asked for an error to whoever reads it, and never a null.
var notFetched = value.Read(catalog.Text, []byte("{}"), nil)

// Shape returns what the call asked of the row.
func (r *Record) Shape() *plan.Shape { return r.shape }

// Object returns the kind of row.
func (r *Record) Object() *catalog.Object { return r.shape.Object }

// PageSize returns where the call cut its expanded lists.
func (r *Record) PageSize() int { return r.pageSize }

// Has reports whether the call asked for the field.
func (r *Record) Has(f *catalog.Field) bool { return r.shape.Slot(f.Index) >= 0 }

// Cell returns the field's value. One that was not asked for is unreadable.
func (r *Record) Cell(f *catalog.Field) *value.Cell {
	if f.Custom() {
		return new(value.Read(f.Kind, r.customJSON(f.Wire), r.zone))
	}
	if slot := r.shape.Slot(f.Index); slot >= 0 {
		return &r.cells[slot]
	}
	return &notFetched
}

// Text returns the field's value as filters take it, or "" if it has none.
func (r *Record) Text(f *catalog.Field) string { return r.Cell(f).Text() }

// Named is Text by the field's name, which may be empty.
func (r *Record) Named(name string) string {
	if f := r.Object().Field(name); f != nil {
		return r.Text(f)
	}
	return ""
}

// ID returns the row's id.
func (r *Record) ID() string { return r.Text(r.Object().ID()) }

// Value is Cell for a field that picks, orders or groups rows. One that cannot be read is an error, since it might have decided otherwise.
func (r *Record) Value(f *catalog.Field) (*value.Cell, error) {
	cell := r.Cell(f)
	switch {
	case f.Custom() && slices.Contains(r.shape.Lacking, strings.ToLower(f.Wire)):
		return nil, problem.New(problem.BadUserInput, "Zuora has no custom field %s on %s, so it cannot be scanned, sorted or grouped on.", f.Wire, r.Object().Name)
	case cell.Unreadable():
		return nil, Unreadable(r.Object(), f)
	}
	return cell, nil
}

// Void reports whether the row's status is known to be one that counts for nothing.
func (r *Record) Void() bool {
	effect := r.Object().Effect
	return effect != nil && slices.ContainsFunc(effect.Nothing(), func(status string) bool { return strings.EqualFold(status, r.Named(effect.Status)) })
}

// State returns the name of the one of the states that the row has, or nil.
func (r *Record) State(states []plan.State) (*value.Cell, error) {
	for _, state := range states {
		var unreadable error
		fails := slices.ContainsFunc(state.Conditions, func(c plan.Condition) bool {
			cell, err := r.Value(c.Field)
			unreadable = cmp.Or(unreadable, err)
			return err == nil && !c.Matches(cell)
		})
		if !fails && unreadable != nil {
			return nil, unreadable
		} else if !fails {
			return value.FromText(state.Name), nil
		}
	}
	return nil, nil
}

// IDs returns those of the records.
func IDs(records []*Record) []string {
	ids := make([]string, len(records))
	for i, record := range records {
		ids[i] = record.ID()
	}
	return ids
}

// ShapeOf returns the shape of records from one level of a call, or nil if there are none.
func ShapeOf(records []*Record) *plan.Shape {
	if len(records) == 0 {
		return nil
	}
	return records[0].shape
}

// Unreadable returns the error of a value that is not of its field's kind.
func Unreadable(o *catalog.Object, f *catalog.Field) *problem.Error {
	return problem.New(problem.UpstreamError,
		"Zuora's value for %s.%s cannot be read as %s. Check the row in Zuora.", o.Name, f.Name, f.Kind.Scalar())
}

func (r *Record) customJSON(name string) []byte {
	for _, c := range r.custom {
		if c.is(name) {
			return c.json
		}
	}
	return []byte("null")
}

// HoldsCustom reports whether the record, or one inside it, is of the object and has a value for the custom field.
func (r *Record) HoldsCustom(o *catalog.Object, name string) bool {
	return r.Object() == o && r.customJSON(name)[0] != 'n' || slices.ContainsFunc(r.expansions, func(x Expansion) bool {
		return slices.ContainsFunc(x.Records, func(inside *Record) bool { return inside.HoldsCustom(o, name) })
	})
}

// CustomFields returns the answer to a customFields field, as a JSON object.
func (r *Record) CustomFields(asked *plan.Leaf) *value.Cell {
	var e jx.Encoder
	e.ObjStart()
	if asked.AsAsked {
		for _, name := range asked.Names {
			e.FieldStart(name)
			e.Raw(r.customJSON(name))
		}
	} else {
		for _, c := range r.custom {
			if asked.Names == nil || slices.ContainsFunc(asked.Names, c.is) {
				e.FieldStart(c.name)
				e.Raw(c.json)
			}
		}
	}
	e.ObjEnd()
	return value.FromJSON(bytes.ToValidUTF8(e.Bytes(), []byte("\uFFFD")))
}

// Expansion returns the relation's rows, or nil if the call did not expand it.
func (r *Record) Expansion(relation *catalog.Relation) *Expansion {
	if i := r.shape.ChildIndex(relation); i >= 0 {
		return &r.expansions[i]
	}
	return nil
}

// WholeList returns the relation's rows if the record is sure to hold them all.
func (r *Record) WholeList(relation *catalog.Relation) ([]*Record, bool) {
	x := r.Expansion(relation)
	if x == nil || !x.Given || x.Unreadable {
		return nil, false
	}
	return x.Records, len(x.Records) < r.pageSize
}

// Holds returns the rows that the record holds for the link, or nil, and whether they are all of them.
func (r *Record) Holds(link *plan.Link) (x *Expansion, whole bool) {
	if !link.Expandable() {
		return nil, false
	}
	first, second := link.Relation.Steps()
	if first == nil {
		x = r.Expansion(link.Relation)
		// An expansion that was left out is no answer, where there is another way to get one.
		if x == nil || !x.Given && !x.Unreadable && !link.Relation.OnlyExpands() {
			return nil, false
		}
		return x, len(x.Records) < r.pageSize
	}
	between, whole := r.WholeList(first)
	if !whole || r.OtherVersionsMatter(link.List.Scope.Versions) {
		return nil, false
	}
	x = &Expansion{Given: true}
	for _, record := range between {
		rows, whole := record.WholeList(second)
		if !whole {
			return nil, false
		}
		x.Records = append(x.Records, rows...)
	}
	return x, true
}
