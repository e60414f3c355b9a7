package doctor

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// row has its keys in lower case, like a field's Param.
type row map[string]json.RawMessage

// page is the rows of one call, and the way on if there are more.
type page struct {
	rows []row
	next string
	// total is ZOQL's count of all the rows, or -1.
	total int
}

func readRow(raw []byte) row {
	var members row
	_ = json.Unmarshal(raw, &members) // what is not an object has no members
	lowered := make(row, len(members))
	for key, member := range members {
		lowered[strings.ToLower(key)] = member
	}
	return lowered
}

// text returns a string, or "" for anything else.
func (r row) text(key string) (text string) {
	_ = json.Unmarshal(r[key], &text)
	return text
}

func (r row) id() string { return r.text("id") }

// cell returns the field as the gateway would read it.
func (r row) cell(f *catalog.Field, zone *time.Location) *value.Cell {
	if r[f.Param] == nil {
		return &value.Cell{}
	}
	return new(value.Read(f.Kind, r[f.Param], zone))
}

// under returns the rows that the member holds, be it a list or one row.
func (r row) under(key string) (children []row) {
	var items []json.RawMessage
	if json.Unmarshal(r[key], &items) != nil {
		items = []json.RawMessage{r[key]}
	}
	for _, item := range items {
		if child := readRow(item); len(child) > 0 {
			children = append(children, child)
		}
	}
	return children
}

// under returns the rows that the parents hold as an expansion.
func under(parents []row, relation *catalog.Relation) (children []row) {
	for _, parent := range parents {
		children = append(children, parent.under(relation.Segment)...)
	}
	return children
}

func ids(rows []row) []string {
	found := make([]string, len(rows))
	for i, r := range rows {
		found[i] = r.id()
	}
	return found
}

// keys returns the first distinct values of the column that fit in one IN list, at most so many.
func keys(rows []row, column string, most int) (found []string) {
	for _, r := range rows {
		if key := r.text(column); len(found) < most && zuora.FitsInList(key) && !slices.Contains(found, key) {
			found = append(found, key)
		}
	}
	return found
}

// matching returns the rows for which the test holds.
func matching(rows []row, test func(row) bool) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !test(r) })
}

// read gives one call its time, and decodes its rows.
func read(ctx context.Context, call func(context.Context) (zuora.Page, error)) (page, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	got, err := call(ctx)
	rows := make([]row, len(got.Rows))
	for i, raw := range got.Rows {
		rows[i] = readRow(raw)
	}
	return page{rows, got.Next, got.Total}, err
}

// list gives an object that needs a filter one that every row passes.
func (d *doctor) list(ctx context.Context, o *catalog.Object, query zuora.Query) (page, error) {
	if query.Path = o.Path; o.FilterRequired && len(query.Filter) == 0 {
		query.Filter = []zuora.Condition{{Field: "updateddate", Operator: zuora.GE, Values: []string{"2000-01-01T00:00:00Z"}}}
	}
	return read(ctx, func(ctx context.Context) (zuora.Page, error) { return d.client.List(ctx, query) })
}

// byID reads the rows with these ids, of which there are at most 99.
func (d *doctor) byID(ctx context.Context, o *catalog.Object, ids []string, fields ...string) (map[string]row, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	got, err := d.list(ctx, o, zuora.Query{Fields: append([]string{"id"}, fields...), Filter: where("id", ids...), PageSize: len(ids)})
	found := map[string]row{}
	for _, r := range got.rows {
		found[r.id()] = r
	}
	return found, err
}

// readWhole is read for a route whose reply is one row.
func readWhole(ctx context.Context, call func(context.Context) (zuora.Row, error)) (row, error) {
	got, err := read(ctx, func(ctx context.Context) (zuora.Page, error) {
		raw, err := call(ctx)
		return zuora.Page{Rows: []zuora.Row{raw}}, err
	})
	return got.rows[0], err
}

func (d *doctor) get(ctx context.Context, o *catalog.Object, key string, fields ...string) (row, error) {
	return readWhole(ctx, func(ctx context.Context) (zuora.Row, error) {
		return d.client.Get(ctx, zuora.Query{Path: o.Path, Fields: fields}, key)
	})
}

func where(field string, values ...string) []zuora.Condition {
	return []zuora.Condition{{Field: field, Operator: zuora.IN, Values: values}}
}

// fieldNames returns the object's fields for which the test holds.
func fieldNames(o *catalog.Object, test func(*catalog.Field) bool) []string {
	var names []string
	for i := range o.Fields {
		if test(&o.Fields[i]) {
			names = append(names, o.Fields[i].Name)
		}
	}
	return names
}

// unreadable returns a failure if a row has a value that the gateway could not serve.
func (d *doctor) unreadable(check string, o *catalog.Object, rows []row) (_ finding, found bool) {
	names := fieldNames(o, func(f *catalog.Field) bool {
		return slices.ContainsFunc(rows, func(r row) bool { return r.cell(f, d.TimeZone).Unreadable() })
	})
	return fail(check, "values are not of the documented type in "+strings.Join(names, ", "),
		"These fields will answer with an error. Leave them out of queries, and correct their kinds in zuora/catalog."), names != nil
}
