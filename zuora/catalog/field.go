package catalog

import "strings"

// Kind is the type of a field's values.
type Kind uint8

// The kinds.
const (
	Text Kind = iota
	// ID is the id of a row in Zuora. Other systems' identifiers are Text.
	ID
	Boolean
	Int
	Decimal
	Date
	DateTime
	JSON
)

// Scalar returns the kind's GraphQL type.
func (k Kind) Scalar() string {
	return [...]string{"String", "ID", "Boolean", "Int", "Decimal", "Date", "DateTime", "JSON"}[k]
}

// Ordered reports whether the kind takes lt, lte, gt and gte.
func (k Kind) Ordered() bool { return k == Int || k == Decimal || k == Date || k == DateTime }

// Traits say what may be done with a field, and by whom.
type Traits uint8

// The traits.
const (
	// Filter and Sort mark what Zuora itself can filter and sort on.
	Filter Traits = 1 << iota
	Sort
	// Scan marks the fields of a scan that take a filter's operators and no more, as they were released.
	Scan
	// Staff marks internal fields, which customers may not read, filter or sort on.
	Staff
	// Prose marks free text, which it makes no sense to group by.
	Prose
)

// Field is one value of a row.
type Field struct {
	// Name is the GraphQL field.
	Name string
	// Wire is the key in Zuora's reply, where it differs from Name.
	Wire   string
	Kind   Kind
	Traits Traits
	// Doc may be left out on the key of a to-one relation, which then describes it.
	Doc string
	// Values are the documented values. Zuora sends others too.
	Values []string
	// Otherwise is a field that means the same, and stands in where this one is null.
	Otherwise string

	// The catalog fills in the rest. A custom field has the Index CustomIndex.
	Index int
	// Param is the name in fields[], filter[] and sort[].
	Param string
}

// CustomIndex is the Index of a field that is none of its object's Fields.
const CustomIndex = -1

// undocumented describes a field that Zuora names and says nothing about.
const undocumented = "Zuora does not document this field."

// Custom reports whether the field is a tenant's own.
func (f *Field) Custom() bool { return f.Index == CustomIndex }

// Is reports whether the field has the trait.
func (f *Field) Is(trait Traits) bool { return f.Traits&trait != 0 }

// EnumName returns the field's name as an enum value: ORDER_DATE for orderDate. A custom field keeps its own.
func (f *Field) EnumName() string {
	if f.Custom() {
		return f.Name
	}
	var name strings.Builder
	for _, r := range f.Name {
		if 'A' <= r && r <= 'Z' {
			name.WriteByte('_')
		}
		name.WriteRune(r)
	}
	return strings.ToUpper(name.String())
}

// IsCustomName reports whether the name has the form of a custom field's, in any case.
func IsCustomName(name string) bool {
	cut := strings.LastIndex(name, "__")
	if cut < 1 {
		return false
	}
	switch strings.ToLower(name[cut:]) {
	case "__c", "__qt", "__ns":
		return !strings.ContainsFunc(name, func(r rune) bool {
			return r != '_' && (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
		})
	}
	return false
}

func id(traits Traits) Field {
	return Field{Name: "id", Kind: ID, Traits: traits, Doc: "Zuora's own id for this row."}
}

func createdBy(traits Traits) Field {
	return Field{Name: "createdById", Kind: ID, Traits: traits | Staff, Doc: "The Zuora user who created this row."}
}

func created(traits Traits) Field {
	return Field{Name: "createdDate", Kind: DateTime, Traits: traits, Doc: "When this row was created."}
}

func updatedBy(traits Traits) Field {
	return Field{Name: "updatedById", Kind: ID, Traits: traits | Staff, Doc: "The Zuora user who last changed this row."}
}

func updated(traits Traits) Field {
	return Field{Name: "updatedDate", Kind: DateTime, Traits: traits, Doc: "When this row last changed, to the second."}
}
