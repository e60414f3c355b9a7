package catalog

import (
	"iter"
	"strings"
)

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
	// Preview is the v1 routes that work an answer out on request and store nothing: billing previews and subscription metrics.
	Preview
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
	// WSDL is the least version at which ZOQL has the type, if that is later than usual.
	WSDL int
	Twin *Twin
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
	// Version counts them.
	Version string
	// Lasting are the fields, besides ids, that are the same in every version.
	Lasting []string
	// VersionOf is the to-one relation to the version that the row is a copy for. Lineage is a field that all its copies share.
	VersionOf, Lineage string
	// InForce and InService give the object's lists an activeOn. InService also gives the object an inService.
	InForce, InService *Span
	Service            *Service
	// Effect gives its lists an inEffect, and Money and Quantity give them an aggregate.
	Effect          *Effect
	Money, Quantity *Measure
	// Sums has an entry for every field of those two.
	Sums  []Likeness
	Share *Share
	Picks []Pick
	// Metrics gives the object a metrics field, and names its own fields that those repeat.
	Metrics []string
	// Copies is a type whose data these rows repeat. What is hidden there is hidden here.
	Copies string
	// PDF gives the object a pdfUrl, and Preview a billingPreview.
	PDF, Preview bool
	// History gives the object its Transactions, and Debt its PaymentState.
	History []TransactionKind
	Debt    *Debt

	Owner Owner
	// Withheld follows from Effect, for drafts.
	Withheld *Withholding
	Custom   CustomFields
	// Expands lists the paths that Zuora takes in expand[] on this object's routes.
	Expands   []string
	Fields    []Field
	Relations []Relation
	// Derived are relations that the gateway makes of others, and that no one key in Zuora stands for.
	Derived []Relation
	Totals  []Totals

	// Index is the object's place in Types. The catalog fills it in.
	Index  int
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
	// ByNumber joins on the object's Number where others join on an id.
	ByNumber bool
	Doc      string

	Versions Versions
	// NumberKey is a filterable field of the target that holds the parent's number, and so spans its versions.
	NumberKey string
	// Via names two relations, as "a.b", whose expansions hold the same rows.
	Via string
	// InForceToday keeps only the rows that are.
	InForceToday bool
	// Grows marks a list that gains rows every period, so that an expansion is seldom whole.
	Grows  bool
	Detour *Detour
	Join   *Join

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
	// Second is one more field to sum.
	Second string
	// Deprecated: the target's Effect says which rows are summed.
	Status, Counted string
	// Deprecated: the target's Measure says where a unit comes from.
	UsualUnit string
	// Type is the GraphQL type of one period's sums.
	Type string
	Doc  string
}

// Field returns the field with this GraphQL name, or nil.
func (o *Object) Field(name string) *Field { return o.fields[name] }

// ID returns the field that every stored row has, or nil for a type that Zuora does not store.
func (o *Object) ID() *Field {
	if o.Source == Preview {
		return nil
	}
	return o.fields["id"]
}

// ParamOf returns the field's name in a request to the object's source.
func (o *Object) ParamOf(f *Field) string {
	if o.Source == ZOQL {
		return strings.ToUpper(f.Wire[:1]) + f.Wire[1:]
	}
	return f.Param
}

// Relation returns the relation with this name, derived or not, or nil.
func (o *Object) Relation(name string) *Relation {
	for r := range o.AllRelations() {
		if r.Name == name {
			return r
		}
	}
	return nil
}

// AllRelations yields Relations and then Derived.
func (o *Object) AllRelations() iter.Seq[*Relation] {
	return func(yield func(*Relation) bool) {
		for _, relations := range [...][]Relation{o.Relations, o.Derived} {
			for i := range relations {
				if !yield(&relations[i]) {
					return
				}
			}
		}
	}
}

// Members returns the names of all the type's fields in the schema, but nodeId.
func (o *Object) Members() []string {
	var names []string
	for i := range o.Fields {
		names = append(names, o.Fields[i].Name)
	}
	for r := range o.AllRelations() {
		names = append(names, r.Name)
	}
	for _, totals := range o.Totals {
		names = append(names, totals.Name)
	}
	for _, pick := range o.Picks {
		names = append(names, pick.Name)
	}
	for name, has := range map[string]bool{
		"customFields": o.Custom != NoCustomFields, "inService": o.InService != nil, "pdfUrl": o.PDF, "billingPreview": o.Preview, "metrics": o.Metrics != nil,
		Transactions: o.History != nil, PaymentState: o.Debt != nil, PreviewSums: o == BillingPreview,
	} {
		if has {
			names = append(names, name)
		}
	}
	return names
}

// Scans reports whether lists of the object take a scan.
func (o *Object) Scans() bool { return o.Source == ObjectQuery || o.Source == Expansion }

// AlwaysSet reports whether every row can be expected to have a value for the field.
func (o *Object) AlwaysSet(f *Field) bool {
	switch f.Name {
	case "id", "name", "status", "createdDate", "updatedDate", o.Number:
		return true
	}
	return f.Name == o.Owner.Field && len(o.Owner.Parents) == 0
}

// HasRoots reports whether the object can be listed and looked up by itself.
func (o *Object) HasRoots() bool { return o.Plural != "" }

// IsEntity reports whether a supergraph can look the object up.
func (o *Object) IsEntity() bool { return o.HasRoots() && o != CustomObject }

// FieldsWith returns the fields that have the trait.
func (o *Object) FieldsWith(trait Traits) []*Field {
	return o.FieldsThat(func(f *Field) bool { return f.Is(trait) })
}

// FieldsThat returns the fields that pass the test.
func (o *Object) FieldsThat(test func(*Field) bool) []*Field {
	var fields []*Field
	for i := range o.Fields {
		if test(&o.Fields[i]) {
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

// TargetKey returns the field of a to-one relation's target that its ForeignKey holds.
func (r *Relation) TargetKey() *Field {
	if r.ByNumber {
		return r.To.Field(r.To.Number)
	}
	return r.To.ID()
}

// OnlyExpands reports whether an expansion is the one way to read the relation.
func (r *Relation) OnlyExpands() bool {
	if r.Detour != nil || r.Join != nil {
		return false
	}
	if r.ForeignKey == nil || r.To.Source == Expansion {
		return true
	}
	return r.Many && r.To.Source != UsageV1 && !r.ForeignKey.Is(Filter)
}
