package sandbox

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"

	"github.com/go-faster/jx"

	"zuora-graphql/zuora/catalog"
)

// level is the root of a reply or one expansion in it.
type level struct {
	table    *table
	columns  []*column
	children []*level

	// relation and index lead here from a row of the level above.
	relation *catalog.Relation
	index    map[string][]int
}

var errBrokenField = errors.New("fields[] names a broken field")

// disabledExpansion is a segment that leads to an object that is switched off.
type disabledExpansion string

func (segment disabledExpansion) Error() string {
	return fmt.Sprintf("expand[] value %q is not available in this tenant", string(segment))
}

// parseLevels reads expand[], fields[] and {segment}.fields[].
func (t *Tenant) parseLevels(b *books, from *table, query url.Values) (*level, error) {
	root := &level{table: from}
	// A level is narrowed by the parameter named after the last segment of its path.
	byParameter := map[string][]*level{"fields[]": {root}}
	for _, path := range query["expand[]"] {
		if !from.object.CanExpand(strings.ToLower(path)) {
			return nil, fmt.Errorf("expand[] value %q is not supported", path)
		}
		at := root
		for segment := range strings.SplitSeq(strings.ToLower(path), ".") {
			child, added := at.expand(b, segment)
			if child == nil || containsFold(t.options.RefuseExpansions, segment) {
				return nil, fmt.Errorf("expand[] value %q is not supported", path)
			}
			if t.disabled(child.table.object) {
				return nil, disabledExpansion(segment)
			}
			if added {
				byParameter[segment+".fields[]"] = append(byParameter[segment+".fields[]"], child)
			}
			at = child
		}
	}

	lists := map[string][]string{}
	for name, values := range query {
		if !strings.HasSuffix(name, "fields[]") {
			continue
		}
		parameter := strings.ToLower(name)
		if byParameter[parameter] == nil {
			return nil, fmt.Errorf("%s narrows nothing that is expanded", name)
		}
		lists[parameter] = append(lists[parameter], values...)
	}
	for parameter, levels := range byParameter {
		for _, l := range levels {
			if err := t.narrow(l, parameter, lists[parameter]); err != nil {
				return nil, err
			}
		}
	}
	return root, nil
}

func (l *level) expand(b *books, segment string) (child *level, added bool) {
	for _, child := range l.children {
		if child.relation.Segment == segment {
			return child, false
		}
	}
	for i := range l.table.object.Relations {
		r := &l.table.object.Relations[i]
		if r.Segment != segment {
			continue
		}
		child = &level{table: b.table(r.To), relation: r}
		if r.Many {
			child.index = child.table.index(joinKey(r))
		} else {
			child.index = child.table.index("id")
		}
		l.children = append(l.children, child)
		return child, true
	}
	return nil, false
}

func (t *Tenant) narrow(l *level, parameter string, lists []string) error {
	if lists == nil {
		l.columns = t.everyColumn(l.table.object, l.table.columns)
	}
	for _, list := range lists {
		for name := range strings.SplitSeq(list, ",") {
			switch c := t.column(l.table, name); {
			case c == nil && !t.options.IgnoreUnknownFields:
				return fmt.Errorf("invalid field %q in %s", name, parameter)
			case c != nil && namesField(t.options.BrokenFields, l.table.object, c):
				return errBrokenField
			case c != nil && !slices.Contains(l.columns, c):
				l.columns = append(l.columns, c)
			}
		}
	}
	return nil
}

func (t *Tenant) everyColumn(o *catalog.Object, cs *columns) []*column {
	return slices.DeleteFunc(slices.Clone(cs.all), func(c *column) bool { return t.lacks(o, c) })
}

// write appends a row with its expansions.
func (v *view) write(w *jx.Writer, l *level, row Row) {
	w.ObjStart()
	for _, c := range l.columns {
		if value := row[c.name]; value != nil || v.includeNulls {
			writeKey(w, c.wire)
			writeValue(w, value)
		}
	}
	for _, child := range l.children {
		if containsFold(v.options.OmitExpansions, child.relation.Segment) {
			continue
		}
		if child.relation.Many {
			if places := lookUp(child.index, row["id"]); len(places) > 0 || !v.options.OmitEmptyExpansions {
				writeKey(w, child.relation.Name)
				v.writeCut(w, child, places)
			}
		} else if places := lookUp(child.index, row[joinKey(child.relation)]); len(places) > 0 {
			writeKey(w, child.relation.Name)
			v.write(w, child, child.table.rows[places[0]])
		} else if v.includeNulls {
			writeKey(w, child.relation.Name)
			w.Null()
		}
	}
	w.ObjEnd()
}

// writeCut appends an expanded list, which Zuora cuts at the call's pageSize without a sign.
func (v *view) writeCut(w *jx.Writer, l *level, places []int) {
	if v.options.ShuffleExpansions {
		places = shuffled(places)
	}
	w.ArrStart()
	for i, place := range places[:min(len(places), v.pageSize)] {
		if i > 0 {
			w.Comma()
		}
		v.write(w, l, l.table.rows[place])
	}
	w.ArrEnd()
}

// shuffled gives the same order each time, and one whose first two rows are already out of order.
func shuffled(places []int) []int {
	if len(places) < 2 {
		return places
	}
	picks := rand.New(rand.NewPCG(uint64(places[0]), 0)).Perm(len(places))
	if picks[0] < picks[1] {
		picks[0], picks[1] = picks[1], picks[0]
	}
	for i, pick := range picks {
		picks[i] = places[pick]
	}
	return picks
}

func writeKey(w *jx.Writer, name string) {
	if w.Buf[len(w.Buf)-1] != '{' {
		w.Comma()
	}
	w.FieldStart(name)
}

func writeValue(w *jx.Writer, value any) {
	switch v := value.(type) {
	case string:
		w.Str(v)
	case json.Number:
		w.RawStr(string(v))
	case json.RawMessage:
		w.Raw(v)
	case int:
		w.Int(v)
	case bool:
		w.Bool(v)
	default:
		w.Null()
	}
}
