package sandbox

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

const customObjectPrefix = "default__"

// CustomRows returns the rows of a custom object, such as the sample company's "car". Callers must not change them.
func (t *Tenant) CustomRows(name string) []Row {
	if custom := t.books().custom[name]; custom != nil {
		return slices.Clone(custom.rows)
	}
	return nil
}

// PutCustom is Put for a custom object, which it defines if it is new. Its route is its name and an s.
// Besides custom fields a row holds id, createdById, createdDate, updatedById and updatedDate.
func (t *Tenant) PutCustom(name string, rows ...Row) {
	added := checkedCopies(name, rows)
	t.edit(func(b *books) {
		before := b.custom[name]
		if before == nil {
			before = customTable(name, nil)
		}
		b.custom = maps.Clone(b.custom)
		b.custom[name] = customTable(name, merged(slices.Clone(before.rows), added))
	})
}

func customTable(name string, rows []Row) *table {
	o := &catalog.Object{Name: name, Custom: catalog.FilterCustomFields}
	cs := (&columns{byParam: map[string]*column{}}).with(o, rows)
	for _, c := range []column{
		{name: "id", kind: catalog.ID, filterable: true},
		{name: "createdById", kind: catalog.ID},
		{name: "createdDate", kind: catalog.DateTime, filterable: true},
		{name: "updatedById", kind: catalog.ID},
		{name: "updatedDate", kind: catalog.DateTime, filterable: true},
	} {
		c.wire = c.name
		cs.put(&c)
	}
	return &table{object: o, rows: rows, columns: cs, custom: true}
}

// customObject returns the table behind a route such as default__cars, or nil.
func (b *books) customObject(route string) *table {
	name, prefixed := strings.CutPrefix(route, customObjectPrefix)
	name, plural := strings.CutSuffix(name, "s")
	if !prefixed || !plural {
		return nil
	}
	return b.custom[name]
}

// readCustom refuses what Zuora says that custom objects lack, and IN, of which it says nothing.
func (t *Tenant) readCustom(x *exchange, b *books, from *table, key string) {
	for _, filter := range x.query["filter[]"] {
		head, _, _ := strings.Cut(filter, ":")
		if _, operator, _ := strings.Cut(head, "."); containsFold([]string{"SW", "NE", "IN"}, operator) {
			x.refuseWithError(http.StatusBadRequest, "invalid_parameter", fmt.Sprintf("filter[] operator %q is not supported on custom objects", operator))
			return
		}
	}
	t.read(x, b, from, key)
}
