package sample

import (
	"fmt"
	"hash/fnv"
	"maps"
	"strings"
	"time"

	"zuora-graphql/zuora/catalog"
)

// Row is a row as package sandbox describes it. Stories also use it to list values for a record.
type Row = map[string]any

// record is a row while the year is played. It costs a fraction of a map, and most objects are never asked for.
type record struct {
	object *catalog.Object
	id     any
	// values are by the catalog's field index. They may also be a day, an amount or a time.Time.
	values []any
	// extras are the fields that the catalog lacks.
	extras Row
}

func newRecord(object string, values Row) *record {
	o := catalog.Named(object)
	r := &record{object: o, values: make([]any, len(o.Fields))}
	r.set(values)
	return r
}

func (r *record) get(name string) any {
	if f := r.object.Field(name); f != nil {
		return r.values[f.Index]
	}
	return r.extras[name]
}

// put stores a value. Another record stands for its id, and nil for null.
func (r *record) put(name string, value any) {
	if other, isRecord := value.(*record); isRecord {
		if value = nil; other != nil {
			value = other.id
		}
	}
	switch f := r.object.Field(name); {
	case f != nil:
		r.values[f.Index] = value
	case value == nil:
	case r.extras == nil:
		r.extras = Row{name: value}
	default:
		r.extras[name] = value
	}
}

func (r *record) amount(name string) amount { return r.get(name).(amount) }

func (r *record) increase(name string, by amount) { r.put(name, r.amount(name)+by) }

func (r *record) set(values Row) {
	for name, value := range values {
		r.put(name, value)
	}
}

// Books are the company's records by catalog name.
type Books struct {
	records map[string][]*record
	// CustomObjects are rows by the object's name.
	CustomObjects map[string][]Row
}

// Extras returns, of an object's rows, only the fields that the catalog lacks. It costs far less than Rows.
func (b Books) Extras(object string) []Row {
	var rows []Row
	for _, r := range b.records[object] {
		if r.extras != nil {
			rows = append(rows, r.extras)
		}
	}
	return rows
}

// Rows writes out an object's rows, oldest first.
func (b Books) Rows(object string) []Row {
	o := catalog.Named(object)
	defaults, days, amounts := defaultsOf(o), map[day]any{}, map[amount]any{}
	rows := make([]Row, len(b.records[object]))
	for n, r := range b.records[object] {
		size := len(r.extras)
		for i, value := range r.values {
			if value != nil || defaults[i] != nil {
				size++
			}
		}
		row := make(Row, size)
		maps.Copy(row, r.extras)
		for i, value := range r.values {
			switch v := value.(type) {
			case nil:
				value = defaults[i]
			case day:
				value = spell(days, v, day.String)
			case amount:
				value = spell(amounts, v, amount.number)
			case time.Time:
				value = v.Format(time.RFC3339)
			}
			if value != nil {
				row[o.Fields[i].Name] = value
			}
		}
		if row["isSingleVersioned"] == true {
			for _, name := range VersionFields {
				delete(row, name)
			}
		}
		rows[n] = row
	}
	return rows
}

// spell shares one copy of each date and amount among the rows.
func spell[V comparable, S any](known map[V]any, value V, write func(V) S) any {
	spelled := known[value]
	if spelled == nil {
		spelled = write(value)
		known[value] = spelled
	}
	return spelled
}

// defaultsOf returns, by field index, what a real row holds even if nobody set it: flags, and the ids of settings.
func defaultsOf(o *catalog.Object) []any {
	defaults := make([]any, len(o.Fields))
	for i, f := range o.Fields {
		switch name := strings.ToLower(f.Name); {
		case f.Kind == catalog.Boolean:
			defaults[i] = false
		case strings.HasSuffix(name, "accountingcodeid"), strings.HasSuffix(name, "templateid"),
			name == "sequencesetid", name == "communicationprofileid":
			defaults[i] = settingID(name)
		}
	}
	return defaults
}

// settingID returns the id of something in the tenant that is not a row, such as a user or a template.
func settingID(name string) string {
	hash := fnv.New128a()
	fmt.Fprint(hash, name, name) // twice, to stir the high bytes
	return fmt.Sprintf("2c92%x", hash.Sum(nil)[2:])
}
