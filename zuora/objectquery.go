package zuora

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"zuora-graphql/zuora/internal/pipeline"
)

// MaxPageSize is the most rows in a page, and in an expanded list.
const MaxPageSize = 99

// Query is one Object Query call.
type Query struct {
	// Path is the route, such as "orders", or a custom object's, such as "default__cars".
	Path string
	// Fields narrows the root. Empty asks for every field.
	Fields []string
	Expand []string
	// Narrow narrows expanded levels.
	Narrow []Narrowing
	Filter []Condition
	// Sort is empty or like "updateddate.DESC".
	Sort string
	// PageSize of zero is not sent.
	PageSize int
	Cursor   string
	// IncludeNulls keeps the null fields that Zuora otherwise leaves out of rows.
	IncludeNulls bool
	// Catalog says that the call, with its expansions, reads only the product catalog. All callers then share its cached reply.
	Catalog bool
}

// Narrowing is {Segment}.fields[].
type Narrowing struct {
	Segment string
	Fields  []string
}

// List reads one page of GET /object-query/{path}.
func (c *Client) List(ctx context.Context, query Query) (Page, error) {
	r, err := c.listRequest(query)
	if err != nil {
		return Page{}, err
	}
	return c.pipeline.Do(ctx, r)
}

// Get reads one row by id or number. The key is always one path segment; one that cannot be is ErrInexpressible.
// A row that does not exist is ErrNotFound; a 404 that is not Zuora's own error body is ErrRefused.
func (c *Client) Get(ctx context.Context, query Query, key string) (Row, error) {
	if err := checkKey(key); err != nil {
		return nil, err
	}
	// The id is what tells a row from an error.
	if len(query.Fields) > 0 && !slices.ContainsFunc(query.Fields, func(name string) bool { return strings.EqualFold(name, "id") }) {
		query.Fields = append([]string{"id"}, query.Fields...)
	}
	r, err := c.queryRequest(query, key, readRow)
	if err != nil {
		return nil, err
	}
	return onlyRow(c.pipeline.Do(ctx, r))
}

func (c *Client) listRequest(query Query) (*pipeline.Request, error) {
	cursor := query.Cursor
	return c.queryRequest(query, "", func(body []byte) (Page, error) {
		list, err := readEnvelope(body, "data", "nextPage", query.PageSize)
		if err == nil && cursor != "" && list.Next == cursor {
			return Page{}, errors.New("leads back to the same page")
		}
		return list.Page, err
	})
}

func (c *Client) queryRequest(query Query, key string, read reader) (*pipeline.Request, error) {
	if query.PageSize < 0 || query.PageSize > MaxPageSize {
		return nil, inexpressible("Zuora's pages hold 1 to %d rows, not %d.", MaxPageSize, query.PageSize)
	}
	if err := errors.Join(checkNames("-_", query.Path), checkNames("_", query.Fields...), checkNames("_.", query.Expand...)); err != nil {
		return nil, err
	}
	target := newTarget("/object-query/", query.Path, key)
	target.add("fields[]", query.Fields...)
	for _, path := range query.Expand {
		target.add("expand[]", path)
	}
	for _, level := range query.Narrow {
		if err := errors.Join(checkNames("_", level.Segment), checkNames("_", level.Fields...)); err != nil {
			return nil, err
		}
		target.add(level.Segment+".fields[]", level.Fields...)
	}
	for _, condition := range query.Filter {
		filter, err := condition.Filter()
		if err != nil {
			return nil, err
		}
		target.add("filter[]", filter)
	}
	if query.Sort != "" {
		target.add("sort[]", query.Sort)
	}
	if query.PageSize > 0 {
		target.add("pageSize", strconv.Itoa(query.PageSize))
	}
	if query.IncludeNulls {
		target.add("includeNullFields", "true")
	}
	if query.Cursor != "" {
		target.add("cursor", query.Cursor)
	}
	object := query.Path
	if strings.Contains(object, "_") {
		object = "custom-object" // tenants name these, and Call.Object is a fixed set
	}
	r, err := c.getRequest(object, target, read)
	if err == nil {
		r.ObjectQuery, r.ByKey, r.Resumes, r.Kind = true, key != "", query.Cursor != "", query.kind(key != "")
		r.Catalog = query.Catalog
	}
	return r, err
}

// kind hashes all but the values, to give like calls one retry budget.
func (q *Query) kind(byKey bool) uint64 {
	kind := kindOf(0, q.Path, q.Sort, strconv.FormatBool(byKey), strconv.FormatBool(q.Cursor != ""))
	for _, condition := range q.Filter {
		kind = kindOf(kind, condition.Field, string(condition.Operator))
	}
	return kindOf(kind, q.Expand...)
}
