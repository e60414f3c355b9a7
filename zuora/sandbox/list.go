package sandbox

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"net/http"
	"net/url"
	"slices"
	"sort"
	"strings"
)

// listing is the rows that a list call ranges over, and their order.
type listing struct {
	table      *table
	filters    []string
	conditions []condition
	by         *column
	descending bool
	collation  collation
}

func (t *Tenant) parseListing(in *table, query url.Values) (*listing, error) {
	l := &listing{table: in, filters: query["filter[]"], by: in.defaultSort(), descending: true}
	for _, filter := range l.filters {
		c, err := t.parseFilter(in, filter)
		if err != nil {
			return nil, err
		}
		l.conditions = append(l.conditions, c)
	}
	if query.Has("sort[]") {
		name, direction, _ := strings.Cut(strings.ToLower(query.Get("sort[]")), ".")
		if l.by = t.column(in, name); l.by == nil || !l.by.sortable {
			return nil, fmt.Errorf("sort[] field %q is not sortable", name)
		}
		if l.descending = direction == "desc"; !l.descending && direction != "asc" {
			return nil, fmt.Errorf("sort[] must be %s.ASC or %[1]s.DESC", name)
		}
	}
	l.collation = collation{nullsHigh: t.options.NullsHigh, descendingTies: t.options.DescendingTies && !l.descending}
	return l, nil
}

func (t *Tenant) list(x *exchange, v *view) {
	l, err := t.parseListing(v.root.table, x.query)
	if err != nil {
		x.refuseWithError(http.StatusBadRequest, "invalid_parameter", err.Error())
		return
	}
	if l.table.object.FilterRequired && len(l.conditions) == 0 {
		x.refuseWithReasons(http.StatusInternalServerError, codeInternal, "This object cannot be listed without a filter.")
		return
	}
	places := l.table.candidates(l.conditions, l.table.orderBy(l.by, l.collation))
	if x.query.Has("cursor") {
		var ok bool
		if places, ok = l.after(x.query.Get("cursor"), places); !ok {
			x.failWithNoCause()
			return
		}
	}

	x.out.RawStr(`{"data":[`)
	var last Row
	count, more := 0, false
	for i := range places {
		if l.descending {
			i = len(places) - 1 - i
		}
		if !allHold(l.conditions, places[i]) {
			continue
		}
		if more = count == v.pageSize; more {
			break
		}
		if count++; count > 1 {
			x.out.Comma()
		}
		last = l.table.rows[places[i]]
		v.write(&x.out, v.root, last)
	}
	x.out.ArrEnd()
	switch {
	case more:
		x.out.RawStr(`,"nextPage":`)
		x.out.Str(l.cursorAt(last))
	case count%2 == 1: // A last page's nextPage is absent or null, and clients should meet both.
		x.out.RawStr(`,"nextPage":null`)
	}
	x.out.ObjEnd()
}

// cursor is a keyset position, so it outlives the row that it came from.
type cursor struct {
	Value   *string `json:"value"`
	ID      string  `json:"id"`
	Listing uint32  `json:"listing"`
}

// fingerprint binds a cursor to its object, filters and sort.
func (l *listing) fingerprint() uint32 {
	filters := make([]string, len(l.filters))
	for i, filter := range l.filters {
		filters[i] = strings.ToLower(filter)
	}
	slices.Sort(filters)
	hash := fnv.New32a()
	fmt.Fprintln(hash, l.table.object.Name, l.by.name, l.descending, strings.Join(filters, "\x00"))
	return hash.Sum32()
}

func (l *listing) cursorAt(row Row) string {
	c := cursor{ID: row["id"].(string), Listing: l.fingerprint()}
	if text, ok := textOf(row[l.by.name]); ok {
		c.Value = &text
	}
	encoded, _ := json.Marshal(c) // strings and a number cannot fail
	return base64.StdEncoding.EncodeToString(encoded)
}

// after returns the ascending places that the listing reaches after the cursor.
func (l *listing) after(text string, places []int) ([]int, bool) {
	var c cursor
	encoded, err := base64.StdEncoding.DecodeString(text)
	if err != nil || json.Unmarshal(encoded, &c) != nil || c.Listing != l.fingerprint() {
		return nil, false
	}
	var value scalar
	if c.Value != nil {
		value = parseScalar(l.by.kind, *c.Value)
	}
	id := scalarOf(l.table.id().kind, c.ID)
	values, ids := l.table.values(l.by), l.table.values(l.table.id())
	against := func(i int) int { return l.collation.compare(values[places[i]], ids[places[i]], value, id) }
	if l.descending {
		return places[:sort.Search(len(places), func(i int) bool { return against(i) >= 0 })], true
	}
	return places[sort.Search(len(places), func(i int) bool { return against(i) > 0 }):], true
}
