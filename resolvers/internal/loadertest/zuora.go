// Package loadertest is a small stand-in for Zuora's client, for the loader's own tests. It holds rows in memory and expands nothing.
// What Zuora really does is the sample tenant's job, and the acceptance tests'.
package loadertest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Row has its fields under their names in lower case.
type Row = map[string]string

// Zuora is a source.Client for Object Query and ZOQL. Any other call panics.
type Zuora struct {
	source.Client
	// Fail, if set, is asked before each call, which it is told of as Calls has it.
	Fail func(call string) error

	tables map[string][]Row
	mu     sync.Mutex
	calls  []string
}

// ErrDown and ErrRefused are failures for Fail to return.
var (
	ErrDown    = &zuora.Error{Kind: zuora.ErrUnavailable, Summary: "Zuora is down."}
	ErrRefused = &zuora.Error{Kind: zuora.ErrRefused, Status: http.StatusBadRequest, Code: "INVALID_TYPE", Summary: "Zuora refused."}
)

// FailOn returns a Fail for the calls that hold the text.
func FailOn(text string, err error) func(string) error {
	return func(call string) error {
		if strings.Contains(call, text) {
			return err
		}
		return nil
	}
}

// Put adds so many rows of the object, newest first, whose ids are the prefix and four digits.
func (z *Zuora) Put(object, prefix string, count int, fields func(i int) Row) *Zuora {
	if z.tables == nil {
		z.tables = map[string][]Row{}
	}
	for i := range count {
		row := fields(i)
		row["id"], row["updateddate"] = ID(prefix, i), time.Date(2020, 1, 1, 0, -i, 0, 0, time.UTC).Format(time.RFC3339)
		z.tables[object] = append(z.tables[object], row)
	}
	return z
}

// ID returns that of a row which Put made.
func ID(prefix string, i int) string { return fmt.Sprintf("%s%04d", prefix, i) }

// Calls sums up those made since it was last asked, such as "2 invoices accountid; 1 ZOQL Invoice": how many, the route, and the filter's fields.
func (z *Zuora) Calls() string {
	z.mu.Lock()
	defer z.mu.Unlock()
	var sums []string
	for i, call := range z.calls {
		if !slices.Contains(z.calls[:i], call) {
			same := slices.DeleteFunc(slices.Clone(z.calls), func(other string) bool { return other != call })
			sums = append(sums, fmt.Sprint(len(same), " ", call))
		}
	}
	z.calls = nil
	return strings.Join(sums, "; ")
}

func (z *Zuora) note(route string, filter []zuora.Condition) error {
	for _, c := range filter {
		route += " " + strings.ToLower(c.Field)
	}
	z.mu.Lock()
	z.calls = append(z.calls, route)
	z.mu.Unlock()
	if z.Fail == nil {
		return nil
	}
	return z.Fail(route)
}

func (z *Zuora) table(is func(*catalog.Object) bool) []Row {
	objects := catalog.Objects()
	return slices.Clone(z.tables[objects[slices.IndexFunc(objects, is)].Name])
}

// List is source.Client's.
func (z *Zuora) List(_ context.Context, q zuora.Query) (zuora.Page, error) {
	if err := z.note(q.Path, q.Filter); err != nil {
		return zuora.Page{}, err
	}
	rows := z.table(func(o *catalog.Object) bool { return o.Path == q.Path })
	rows = slices.DeleteFunc(rows, func(row Row) bool { return !passes(row, q.Filter) })
	field, direction, _ := strings.Cut(q.Sort, ".")
	slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Or(compare(a[field], b[field]), compare(a["id"], b["id"])) })
	if direction == "DESC" {
		slices.Reverse(rows)
	}
	return pageOf(rows, q.Cursor, q.PageSize), nil
}

// Get is source.Client's, for ids.
func (z *Zuora) Get(ctx context.Context, q zuora.Query, key string) (zuora.Row, error) {
	page, err := z.List(ctx, zuora.Query{Path: q.Path, Filter: []zuora.Condition{{Field: "id", Operator: zuora.EQ, Values: []string{key}}}, PageSize: 1})
	if len(page.Rows) == 0 {
		return nil, cmp.Or[error](err, &zuora.Error{Kind: zuora.ErrNotFound, Status: http.StatusNotFound})
	}
	return page.Rows[0], nil
}

// Query is source.Client's.
func (z *Zuora) Query(ctx context.Context, statement zuora.Statement, size int) (zuora.Page, error) {
	return z.QueryMore(ctx, statement, "", size)
}

var (
	comparison = regexp.MustCompile(`(\w+) (\S+) '?([^' ]*)`)
	operators  = map[string]zuora.Operator{"=": zuora.EQ, "!=": zuora.NE, "<": zuora.LT, "<=": zuora.LE, ">": zuora.GT, ">=": zuora.GE}
)

// QueryMore is source.Client's. Like ZOQL, it minds the case of text.
func (z *Zuora) QueryMore(_ context.Context, statement zuora.Statement, locator string, size int) (zuora.Page, error) {
	_, where, _ := strings.Cut(statement.Text, " where ")
	var choices [][]zuora.Condition
	for choice := range strings.SplitSeq(where, " or ") {
		var filter []zuora.Condition
		for part := range strings.SplitSeq(choice, " and ") {
			if m := comparison.FindStringSubmatch(part); m != nil {
				filter = append(filter, zuora.Condition{Field: m[1], Operator: operators[m[2]], Values: m[3:]})
			}
		}
		choices = append(choices, filter)
	}
	if err := z.note("ZOQL "+statement.Object, choices[0]); err != nil {
		return zuora.Page{}, err
	}
	rows := z.table(func(o *catalog.Object) bool { return strings.TrimPrefix(o.Name, "Zuora") == statement.Object })
	rows = slices.DeleteFunc(rows, func(row Row) bool {
		return !slices.ContainsFunc(choices, func(filter []zuora.Condition) bool {
			return passes(row, filter) && !slices.ContainsFunc(filter, func(c zuora.Condition) bool {
				return c.Operator == zuora.EQ && row[strings.ToLower(c.Field)] != c.Values[0]
			})
		})
	})
	page := pageOf(rows, locator, size)
	if page.Total = len(rows); locator != "" {
		page.Total = -1
	}
	return page, nil
}

// ChangeMark is source.Client's.
func (*Zuora) ChangeMark(context.Context) string { return "" }

// ServesStale is source.Client's.
func (*Zuora) ServesStale() bool { return false }

// LastAnswer is source.Client's.
func (*Zuora) LastAnswer() time.Time { return time.Time{} }

func pageOf(rows []Row, cursor string, size int) (page zuora.Page) {
	start, _ := strconv.Atoi(cursor)
	end := min(start+size, len(rows))
	for _, row := range rows[start:end] {
		text, _ := json.Marshal(row) // text always has a JSON form
		page.Rows = append(page.Rows, []byte(strings.NewReplacer(`"true"`, "true", `"false"`, "false").Replace(string(text))))
	}
	if end < len(rows) {
		page.Next = strconv.Itoa(end)
	}
	return page
}

// outcomes gives the results of compare for which each operator holds.
var outcomes = map[zuora.Operator][]int{zuora.EQ: {0}, zuora.IN: {0}, zuora.NE: {-1, 1}, zuora.LT: {-1}, zuora.LE: {-1, 0}, zuora.GT: {1}, zuora.GE: {0, 1}}

func passes(row Row, filter []zuora.Condition) bool {
	return !slices.ContainsFunc(filter, func(c zuora.Condition) bool {
		text, operands := row[strings.ToLower(c.Field)], c.Values
		if operands == nil {
			operands = []string{""}
		}
		return !slices.ContainsFunc(operands, func(operand string) bool {
			return slices.Contains(outcomes[c.Operator], compare(text, operand))
		})
	})
}

func compare(a, b string) int {
	// Of two whole numbers the longer is the greater.
	if isNumber := func(text string) bool { return strings.Trim(text, "0123456789") == "" }; len(a) != len(b) && isNumber(a) && isNumber(b) {
		return cmp.Compare(len(a), len(b))
	}
	return strings.Compare(strings.ToLower(a), strings.ToLower(b))
}
