package catalog

import "strings"

// Source is the Zuora API that serves an object.
type Source uint8

// The sources.
const (
	ObjectQuery Source = iota
	// Expansion objects have no route and arrive only inside another object.
	Expansion
	ZOQL
	// UsageV1 is GET /v1/usage/accounts/{key}.
	UsageV1
)

// CustomFields says what Zuora does with an object's custom fields.
type CustomFields uint8

// The levels of support for custom fields.
const (
	NoCustomFields CustomFields = iota
	ReadCustomFields
	FilterCustomFields
)

// Object is one kind of Zuora row.
type Object struct {
	// Name is the GraphQL type.
	Name string
	// Singular and Plural name the root fields. An object without them has no roots.
	Singular, Plural string
	Doc              string

	Source Source
	// Path is the Object Query route, or the ZOQL type.
	Path string
	// Feature is the Zuora feature without which a tenant lacks the object.
	Feature string
	// FilterRequired marks lists that Zuora answers with 500 unless they are filtered.
	FilterRequired bool

	// Number is the field by which people know a row.
	Number string
	// NumberIsKey makes the number a second federation key.
	NumberIsKey bool
	// Latest is the flag that picks one row where versions share a number.
	Latest string

	Owner  Owner
	Custom CustomFields
	// Expands lists the paths that Zuora takes in expand[] on this object's routes.
	Expands   []string
	Fields    []Field
	Relations []Relation
	Totals    []Totals

	fields map[string]*Field
}

// Owner says how a row reaches the account that it belongs to. The zero value
// has no way there, which keeps the object from customers.
type Owner struct {
	// Public rows belong to no account and are readable by all.
	Public bool
	// Field holds the account's id.
	Field string
	// Parents are to-one relations to a row with the same owner. Where Field is
	// absent or null, the first of them whose key is set decides.
	Parents []string
}

// Relation leads from a row to one row or to a connection.
type Relation struct {
	// Name is the GraphQL field and the key of an expansion in Zuora's reply.
	Name   string
	Target string
	Many   bool
	// Key is the foreign key: on this object for a to-one, on the target for a
	// to-many. It is empty where Zuora shows none.
	Key string
	Doc string

	// The catalog fills in the rest.
	From, To   *Object
	ForeignKey *Field
	// Segment is the relation's part of an expand[] path.
	Segment string
}

// Totals is a field that sums a to-many relation by period and unit.
type Totals struct {
	Name string
	// Relation is summed. Time, Unit and Quantity are fields of its target.
	Relation, Time, Unit, Quantity string
	Doc                            string
}

// Field returns the field with this GraphQL name, or nil.
func (o *Object) Field(name string) *Field { return o.fields[name] }

// ID returns the field that every object has.
func (o *Object) ID() *Field { return o.fields["id"] }

// ParamOf returns the field's name in a request to the object's source.
func (o *Object) ParamOf(f *Field) string {
	if o.Source == ZOQL {
		return strings.ToUpper(f.Wire[:1]) + f.Wire[1:]
	}
	return f.Param
}

// Relation returns the relation with this name, or nil.
func (o *Object) Relation(name string) *Relation {
	for i := range o.Relations {
		if o.Relations[i].Name == name {
			return &o.Relations[i]
		}
	}
	return nil
}

// HasRoots reports whether the object can be listed and looked up by itself.
func (o *Object) HasRoots() bool { return o.Plural != "" }

// FieldsWith returns the fields that have the trait.
func (o *Object) FieldsWith(trait Traits) []*Field {
	var fields []*Field
	for i := range o.Fields {
		if o.Fields[i].Is(trait) {
			fields = append(fields, &o.Fields[i])
		}
	}
	return fields
}

// CanExpand reports whether Zuora takes the path in expand[]. A deep path implies its parents.
func (o *Object) CanExpand(path string) bool {
	for _, allowed := range o.Expands {
		if rest, ok := strings.CutPrefix(allowed, path); ok && (rest == "" || rest[0] == '.') {
			return true
		}
	}
	return false
}

// DefaultSort returns the field by which lists descend unless told otherwise,
// or nil where the source has an order of its own.
func (o *Object) DefaultSort() *Field {
	if o.Source == Expansion {
		return o.Field("updatedDate")
	}
	for _, name := range [...]string{"updatedDate", "id", o.Number} {
		if f := o.Field(name); f != nil && f.Is(Sort) {
			return f
		}
	}
	return nil
}

// OnlyExpands reports whether an expansion is the one way to read the relation.
func (r *Relation) OnlyExpands() bool {
	if r.ForeignKey == nil || r.To.Source == Expansion {
		return true
	}
	return r.Many && r.To.Source != UsageV1 && !r.ForeignKey.Is(Filter)
}
