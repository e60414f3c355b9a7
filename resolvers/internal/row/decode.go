package row

import (
	"slices"
	"strings"
	"time"
	"unsafe"

	"zuora-graphql/internal/jsoncheck"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// decoder keeps of each row only what its shape asked for, whatever Zuora sent.
type decoder struct {
	// json is the row being read, which the client has checked.
	json     []byte
	zone     *time.Location
	pageSize int

	// The rows of a call are cut from slabs, whose memory is taken from the allowance first.
	space      *workspace
	allowance  *zuora.Allowance
	taken      int64
	full       bool
	rows       int
	records    []Record
	cells      []value.Cell
	expansions []Expansion
	pointers   []*Record
	// pending is a stack of the rows of the expanded lists that are being read.
	pending []*Record
}

// Decode returns the rows as records, or false if they do not fit in the allowance. The call cut its expanded lists at pageSize.
func (m *Memory) Decode(rows []zuora.Row, shape *plan.Shape, pageSize int, allowance *zuora.Allowance) (records []*Record, held Held, fits bool) {
	d := decoder{zone: m.zone, space: m.borrowSpace(), pageSize: pageSize, allowance: allowance, rows: len(rows)}
	size := 0
	for _, row := range rows {
		size += len(row)
	}
	d.take(size)
	d.reserve(shape)
	records = d.space.pointers.take(len(rows))
	for i := 0; i < len(records) && !d.full; i++ {
		d.json = rows[i]
		records[i], _ = d.record(shape, jsoncheck.Space(d.json, 0))
	}
	if held = (Held{allowance, d.taken}); d.full {
		held.Release()
		return nil, Held{}, false
	}
	return records, held, true
}

func (d *decoder) take(bytes int) {
	if d.allowance.Take(int64(bytes)) {
		d.taken += int64(bytes)
	} else {
		d.full = true
	}
}

// reserve makes slabs that fit one row at each level, which is exact where no list is expanded.
func (d *decoder) reserve(shape *plan.Shape) {
	records, cells := shape.Size()
	d.records, d.cells = newSlab(d, &d.space.records, d.rows*records), newSlab(d, &d.space.cells, d.rows*cells)
	d.expansions, d.pointers = newSlab(d, &d.space.expansions, d.rows*(records-1)), newSlab(d, &d.space.pointers, d.rows*(records-1))
}

func newSlab[T any](d *decoder, from *slab[T], length int) []T {
	var item T
	if d.take(length * int(unsafe.Sizeof(item))); d.full {
		return nil
	}
	return from.take(length)
}

// slabRows is how many rows a further slab is made for.
const slabRows = 32

func cut[T any](d *decoder, from *slab[T], rest *[]T, length, perRow int) []T {
	if len(*rest) < length {
		if *rest = newSlab(d, from, max(length, slabRows*perRow)); d.full {
			return make([]T, length)
		}
	}
	part := (*rest)[:length:length]
	*rest = (*rest)[length:]
	return part
}

// record reads the object that starts at the offset. Like the methods below, it returns where its value ends.
func (d *decoder) record(shape *plan.Shape, at int) (record *Record, end int) {
	record = &cut(d, &d.space.records, &d.records, 1, 1)[0]
	record.shape, record.pageSize, record.zone = shape, d.pageSize, d.zone
	record.cells = cut(d, &d.space.cells, &d.cells, len(shape.Fields), len(shape.Fields))
	record.expansions = cut(d, &d.space.expansions, &d.expansions, len(shape.Children), len(shape.Children))
	return record, jsoncheck.Object(d.json, at, func(key []byte, at int) int { return d.member(record, key, at) })
}

// member ignores the key's case, which differs between Zuora's APIs.
func (d *decoder) member(record *Record, key []byte, at int) (end int) {
	is := func(name string) bool {
		return len(name) == len(key) && name[0]|' ' == key[0]|' ' && (name == string(key) || strings.EqualFold(name, string(key)))
	}
	shape := record.shape
	for i, child := range shape.Children {
		if is(child.Relation.Name) {
			return d.expansion(&record.expansions[i], child, at)
		}
	}
	end = jsoncheck.Value(d.json, at)
	raw := d.json[at:end]
	for i, f := range shape.Fields {
		if is(f.Wire) {
			record.cells[i] = value.Read(f.Kind, raw, d.zone)
			break
		}
	}
	if raw[0] != 'n' && (shape.AllCustom && catalog.IsCustomName(string(key)) || slices.ContainsFunc(shape.Custom, is)) {
		d.take(2*int(unsafe.Sizeof(customValue{})) + len(key))
		record.custom = append(record.custom, customValue{string(key), raw})
	}
	return end
}

// expansion takes a lone object for a list of one, as Zuora's spec has it for memo taxes.
func (d *decoder) expansion(into *Expansion, shape *plan.Shape, at int) (end int) {
	start := len(d.pending)
	if d.json[at] != '[' || !shape.Relation.Many {
		end = d.expandedRow(into, shape, at)
	} else {
		into.Given = true
		end = jsoncheck.Array(d.json, at, func(at int) int { return d.expandedRow(into, shape, at) })
	}
	into.Records = cut(d, &d.space.pointers, &d.pointers, len(d.pending)-start, 1)
	copy(into.Records, d.pending[start:])
	d.pending = d.pending[:start]
	return end
}

func (d *decoder) expandedRow(into *Expansion, shape *plan.Shape, at int) (end int) {
	if d.json[at] != '{' || d.full {
		into.Unreadable = into.Unreadable || d.json[at] != 'n'
		return jsoncheck.Value(d.json, at)
	}
	record, end := d.record(shape, at)
	if empty := jsoncheck.Space(d.json, at+1) == end-1; !empty {
		d.pending, into.Given = append(d.pending, record), true
	}
	return end
}
