package sandbox

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox/internal/sample"
)

// Row is a row by catalog field Name (custom fields by their own names). Values are string (text, ids, dates,
// RFC 3339 date-times), bool, int, or json.Number (decimals, written to the wire as they are). Null is absent.
// A json.RawMessage is written verbatim, for values that cannot be read.
//
// Where a relation has no Key in the catalog, the row holds "<relation>Id", which never goes on the wire.
// Any other name is a field that the tenant has and the catalog leaves out, such as a payment method's tokenId.
type Row map[string]any

// books are every table at one moment. They never change, so a call reads them without a lock.
type books struct {
	// tables are written out when they are first read. columns tell of a table without that.
	tables  map[*catalog.Object]func() *table
	columns map[*catalog.Object]func() *columns
	// custom are the custom objects, by name.
	custom    map[string]*table
	zoqlViews memo[*table]
}

// clone returns books that share the rows, and work out afresh what is derived from them.
func (b *books) clone() *books {
	next := &books{tables: maps.Clone(b.tables), columns: maps.Clone(b.columns), custom: b.custom}
	next.tables[named("UsageHistoryRecord")] = sync.OnceValue(next.deriveHistory)
	return next
}

func booksOf(company sample.Books) *books {
	b := &books{tables: map[*catalog.Object]func() *table{}, columns: map[*catalog.Object]func() *columns{}, custom: map[string]*table{}}
	for _, o := range catalog.Objects() {
		b.columns[o] = sync.OnceValue(func() *columns { return catalogColumns(o).with(o, asRows(company.Extras(o.Name))) })
		b.tables[o] = sync.OnceValue(func() *table { return &table{object: o, rows: asRows(company.Rows(o.Name)), columns: b.columns[o]()} })
	}
	for name, rows := range company.CustomObjects {
		b.custom[name] = customTable(name, asRows(rows))
	}
	return b.clone()
}

func asRows(plain []sample.Row) []Row {
	var rows []Row
	for _, row := range plain {
		rows = append(rows, row)
	}
	return rows
}

// edition holds the sample company's books, by variant, until the tenant's day ends.
type edition struct {
	memo[*books]
	made, ends time.Time
}

func currentEdition() *edition {
	now, last := time.Now(), latestEdition.Load()
	if last == nil || !now.Before(last.ends) {
		year, month, day := now.In(zone()).Date()
		latestEdition.CompareAndSwap(last, &edition{made: now, ends: time.Date(year, month, day+1, 0, 0, 0, 0, zone())})
	}
	return latestEdition.Load()
}

var (
	latestEdition atomic.Pointer[edition]
	emptyBooks    = sync.OnceValue(func() *books { return booksOf(sample.Books{}) })
)

func (t *Tenant) books() *books {
	if b := t.changed.Load(); b != nil {
		return b
	}
	if t.options.Empty {
		return emptyBooks()
	}
	variant := sample.Variant{
		NoInvoiceSettlement: t.options.NoInvoiceSettlement, SingleVersionSubscriptions: t.options.SingleVersionSubscriptions,
	}
	e := currentEdition()
	return e.get(variant, func() *books { return booksOf(sample.Company(zone(), e.made, variant)) })
}

func (b *books) table(o *catalog.Object) *table { return b.tables[o]() }

func named(object string) *catalog.Object {
	o := catalog.Named(object)
	if o == nil {
		panic(fmt.Sprintf("sandbox: the catalog has no object %q", object))
	}
	return o
}

// Rows returns an object's rows by catalog Name, which callers must not change.
// UsageHistoryRecord rows are derived from Usage, with true instants.
// Like Put and Delete, it panics on a name that the catalog lacks.
func (t *Tenant) Rows(object string) []Row {
	return slices.Clone(t.books().table(named(object)).rows)
}

// Put adds rows, or replaces those with the same id. New custom field names become known and indexed.
// It panics on a row with no id or with a value of a type that Row does not list.
func (t *Tenant) Put(object string, rows ...Row) {
	added := checkedCopies(object, rows)
	t.change(object, added, func(all []Row) []Row { return merged(all, added) })
}

// merged puts each added row in the place of the one with its id, or else at the end.
func merged(all, added []Row) []Row {
	places := make(map[any]int, len(added))
	for _, row := range added {
		places[row["id"]] = -1
	}
	for i, row := range all {
		if _, replaced := places[row["id"]]; replaced {
			places[row["id"]] = i
		}
	}
	for _, row := range added {
		if i := places[row["id"]]; i >= 0 {
			all[i] = row
			continue
		}
		places[row["id"]] = len(all)
		all = append(all, row)
	}
	return all
}

// Delete removes a row.
func (t *Tenant) Delete(object, id string) {
	t.change(object, nil, func(all []Row) []Row {
		return slices.DeleteFunc(all, func(row Row) bool { return row["id"] == id })
	})
}

func (t *Tenant) change(object string, added []Row, edit func([]Row) []Row) {
	o := named(object)
	if o.Source == catalog.UsageV1 {
		panic("sandbox: " + object + " is derived; change Usage instead")
	}
	t.edit(func(b *books) {
		before := b.table(o)
		after := &table{object: o, rows: edit(slices.Clone(before.rows)), columns: before.columns.with(o, added)}
		b.tables[o], b.columns[o] = func() *table { return after }, func() *columns { return after.columns }
	})
}

// edit changes a clone of the books, which then takes their place.
func (t *Tenant) edit(change func(*books)) {
	t.writing.Lock()
	defer t.writing.Unlock()
	b := t.books().clone()
	change(b)
	t.changed.Store(b)
}

func checkedCopies(object string, rows []Row) []Row {
	copies := make([]Row, len(rows))
	for i, row := range rows {
		copies[i] = checkedCopy(object, row)
	}
	return copies
}

func checkedCopy(object string, row Row) Row {
	if id, _ := row["id"].(string); id == "" {
		panic("sandbox: a row of " + object + " has no id")
	}
	own := make(Row, len(row))
	for name, value := range row {
		switch value.(type) {
		case nil:
		case string, bool, int, json.Number, json.RawMessage:
			own[name] = value
		default:
			panic(fmt.Sprintf("sandbox: %s.%s is a %T, which a Row cannot hold", object, name, value))
		}
	}
	return own
}
