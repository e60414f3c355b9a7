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

// instant returns the time as the gateway would read it, or zero.
func (r row) instant(key string, zone *time.Location) time.Time {
	if r[key] == nil {
		return time.Time{}
	}
	cell := value.Read(catalog.DateTime, r[key], zone)
	return value.Time(cell.Text())
}

// under returns the rows at the end of a path of expansions.
func under(rows []row, path ...*catalog.Relation) []row {
	for _, relation := range path {
		var children []row
		for _, parent := range rows {
			var items []json.RawMessage
			if json.Unmarshal(parent[relation.Segment], &items) != nil {
				items = []json.RawMessage{parent[relation.Segment]}
			}
			for _, item := range items {
				if child := readRow(item); len(child) > 0 {
					children = append(children, child)
				}
			}
		}
		rows = children
	}
	return rows
}

func ids(rows []row) []string {
	found := make([]string, len(rows))
	for i, r := range rows {
		found[i] = r.id()
	}
	return found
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
	return page{rows, got.Next}, err
}

// list gives an object that needs a filter one that every row passes.
func (d *doctor) list(ctx context.Context, o *catalog.Object, query zuora.Query) (page, error) {
	if query.Path = o.Path; o.FilterRequired && len(query.Filter) == 0 {
		query.Filter = []zuora.Condition{{Field: "updateddate", Operator: zuora.GE, Values: []string{"2000-01-01T00:00:00Z"}}}
	}
	return read(ctx, func(ctx context.Context) (zuora.Page, error) { return d.client.List(ctx, query) })
}

func (d *doctor) get(ctx context.Context, o *catalog.Object, key string, fields ...string) (row, error) {
	got, err := read(ctx, func(ctx context.Context) (zuora.Page, error) {
		raw, err := d.client.Get(ctx, zuora.Query{Path: o.Path, Fields: fields}, key)
		return zuora.Page{Rows: []zuora.Row{raw}}, err
	})
	return got.rows[0], err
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
		return slices.ContainsFunc(rows, func(r row) bool {
			if r[f.Param] == nil {
				return false
			}
			cell := value.Read(f.Kind, r[f.Param], d.zone)
			return cell.Unreadable()
		})
	})
	return fail(check, "values are not of the documented type in "+strings.Join(names, ", "),
		"These fields will answer with an error. Leave them out of queries, and correct their kinds in zuora/catalog."), names != nil
}
