package load

import (
	"slices"
	"strings"
	"time"

	"github.com/go-faster/jx"

	"zuora-graphql/internal/plan"
	"zuora-graphql/internal/value"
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
	json     *jx.Decoder
	zone     *time.Location
	pageSize int
}

func decode(rows []zuora.Row, shape *plan.Shape, pageSize int, zone *time.Location) ([]*Record, error) {
	d := decoder{json: jx.GetDecoder(), zone: zone, pageSize: pageSize}
	defer jx.PutDecoder(d.json)
	records := make([]*Record, len(rows))
	for i, row := range rows {
		d.json.ResetBytes(row)
		var err error
		if records[i], _, err = d.record(shape); err != nil {
			return nil, err
		}
	}
	return records, nil
}

func (d *decoder) record(shape *plan.Shape) (record *Record, empty bool, err error) {
	record = &Record{
		shape:      shape,
		cells:      make([]value.Cell, len(shape.Fields)),
		expansions: make([]expansion, len(shape.Children)),
		pageSize:   d.pageSize,
	}
	empty = true
	err = d.json.ObjBytes(func(_ *jx.Decoder, key []byte) error {
		empty = false
		return d.member(record, key)
	})
	return record, empty, err
}

// member ignores the key's case, which differs between Zuora's APIs.
func (d *decoder) member(record *Record, key []byte) error {
	is := func(name string) bool {
		return len(name) == len(key) && (name == string(key) || strings.EqualFold(name, string(key)))
	}
	shape := record.shape
	for i, child := range shape.Children {
		if is(child.Relation.Name) {
			return d.expansion(&record.expansions[i], child)
		}
	}
	d.json.Next() // passes the white space that Raw would keep
	raw, err := d.json.Raw()
	if err != nil {
		return err
	}
	for i, f := range shape.Fields {
		if is(f.Wire) {
			record.cells[i] = value.Read(f.Kind, raw, d.zone)
			break
		}
	}
	if raw[0] != 'n' && (shape.AllCustom && catalog.IsCustomName(string(key)) || slices.ContainsFunc(shape.Custom, is)) {
		record.custom = append(record.custom, customValue{string(key), raw})
	}
	return nil
}

// expansion takes a lone object for a list of one, as Zuora's spec has it for memo taxes.
func (d *decoder) expansion(into *expansion, shape *plan.Shape) error {
	element := func(*jx.Decoder) error {
		if kind := d.json.Next(); kind != jx.Object {
			into.unreadable = into.unreadable || kind != jx.Null
			return d.json.Skip()
		}
		record, empty, err := d.record(shape)
		if !empty {
			into.records = append(into.records, record)
		}
		return err
	}
	if d.json.Next() == jx.Array && shape.Relation.Many {
		return d.json.Arr(element)
	}
	return element(d.json)
}
