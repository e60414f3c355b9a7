package load

import (
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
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
	records    []*Record
	unreadable bool
}

func (r *Record) cell(f *catalog.Field) *value.Cell { return &r.cells[r.shape.Slot(f.Index)] }

func (r *Record) text(f *catalog.Field) string { return r.cell(f).Text() }

func (r *Record) id() string { return r.text(r.shape.Object.ID()) }

// expanded returns the relation's rows, or nil if the call did not expand it.
func (r *Record) expanded(relation *catalog.Relation) *expansion {
	if i := r.shape.ChildIndex(relation); i >= 0 {
		return &r.expansions[i]
	}
	return nil
}

// decoder keeps of each row only what its shape asked for, whatever Zuora sent.
type decoder struct {
	scanner
	zone     *time.Location
	pageSize int
}

func decode(rows []zuora.Row, shape *plan.Shape, pageSize int, zone *time.Location) []*Record {
	records := make([]*Record, len(rows))
	for i, row := range rows {
		d := decoder{scanner{json: row}, zone, pageSize}
		d.peek()
		records[i], _ = d.record(shape)
	}
	return records
}

func (d *decoder) record(shape *plan.Shape) (record *Record, empty bool) {
	record = &Record{
		shape:      shape,
		cells:      make([]value.Cell, len(shape.Fields)),
		expansions: make([]expansion, len(shape.Children)),
		pageSize:   d.pageSize,
	}
	empty = true
	for d.enter(); d.more(); empty = false {
		d.member(record, d.key())
	}
	return record, empty
}

// member ignores the key's case, which differs between Zuora's APIs.
func (d *decoder) member(record *Record, key []byte) {
	is := func(name string) bool {
		return len(name) == len(key) && name[0]|' ' == key[0]|' ' && (name == string(key) || strings.EqualFold(name, string(key)))
	}
	shape := record.shape
	for i, child := range shape.Children {
		if is(child.Relation.Name) {
			d.expansion(&record.expansions[i], child)
			return
		}
	}
	raw := d.value()
	for i, f := range shape.Fields {
		if is(f.Wire) {
			record.cells[i] = value.Read(f.Kind, raw, d.zone)
			break
		}
	}
	if raw[0] != 'n' && (shape.AllCustom && catalog.IsCustomName(string(key)) || slices.ContainsFunc(shape.Custom, is)) {
		record.custom = append(record.custom, customValue{string(key), raw})
	}
}

// expansion takes a lone object for a list of one, as Zuora's spec has it for memo taxes.
func (d *decoder) expansion(into *expansion, shape *plan.Shape) {
	if d.peek() != '[' || !shape.Relation.Many {
		d.expandedRow(into, shape)
		return
	}
	for d.enter(); d.more(); {
		d.expandedRow(into, shape)
	}
}

func (d *decoder) expandedRow(into *expansion, shape *plan.Shape) {
	if d.peek() != '{' {
		into.unreadable = d.value()[0] != 'n' || into.unreadable
	} else if record, empty := d.record(shape); !empty {
		into.records = append(into.records, record)
	}
}
