package sandbox

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"zuora-graphql/zuora/catalog"
)

// column is a field that the tenant has: one of the catalog's, a custom one, or one that the catalog leaves out.
type column struct {
	// name is the key in a Row, and wire the key in an Object Query reply.
	name, wire           string
	kind                 catalog.Kind
	filterable, sortable bool
	// picklist values are case-sensitive in ZOQL.
	picklist bool
}

type columns struct {
	all     []*column
	byParam map[string]*column
}

func (cs *columns) put(c *column) {
	param := strings.ToLower(c.wire)
	if i := slices.Index(cs.all, cs.byParam[param]); i >= 0 {
		cs.all[i] = c
	} else {
		cs.all = append(cs.all, c)
	}
	cs.byParam[param] = c
}

func catalogColumns(o *catalog.Object) *columns {
	cs := &columns{byParam: map[string]*column{}}
	for i := range o.Fields {
		f := &o.Fields[i]
		cs.put(&column{f.Name, f.Wire, f.Kind, f.Is(catalog.Filter), f.Is(catalog.Sort), len(f.Values) > 0})
	}
	return cs
}

// with returns the columns and those that the rows bring. Their values decide the kind; a mix is text.
func (cs *columns) with(o *catalog.Object, rows []Row) *columns {
	kinds := map[string]catalog.Kind{}
	for _, row := range rows {
		for name, value := range row {
			if o.Field(name) != nil {
				continue
			}
			kind := kindOf(value)
			if earlier, seen := kinds[name]; seen && earlier != kind {
				kind = catalog.Text
			}
			kinds[name] = kind
		}
	}
	for i := range o.Relations {
		if r := &o.Relations[i]; r.Key == "" {
			delete(kinds, joinKey(r))
		}
	}
	grown := &columns{slices.Clone(cs.all), maps.Clone(cs.byParam)}
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		c := &column{name: name, wire: strings.ToLower(name[:1]) + name[1:], kind: kinds[name]}
		defined := definitions[o.Name+"."+name]
		c.filterable = o.Custom == catalog.FilterCustomFields && catalog.IsCustomName(name) && !defined.unindexed
		if defined.fieldType == dateTimeType {
			c.kind = catalog.DateTime
		}
		if earlier := grown.byParam[strings.ToLower(name)]; earlier != nil {
			if earlier.name != name {
				panic("sandbox: " + o.Name + "." + name + " must be spelled " + earlier.name)
			}
			if earlier.kind != c.kind {
				c.kind = catalog.Text
			}
		}
		grown.put(c)
	}
	return grown
}

// joinKey returns the foreign key that a relation joins on, which is hidden where Zuora shows none.
func joinKey(r *catalog.Relation) string {
	if r.Key == "" {
		return r.Name + "Id"
	}
	return r.Key
}

func kindOf(value any) catalog.Kind {
	switch v := value.(type) {
	case bool:
		return catalog.Boolean
	case int, json.Number:
		return catalog.Decimal
	case string:
		if _, err := time.Parse(time.DateOnly, v); err == nil {
			return catalog.Date
		}
	}
	return catalog.Text
}
