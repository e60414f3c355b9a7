package catalog

import (
	"cmp"
	"slices"
	"strings"
)

// Versions says which versions of its parent a to-many relation covers.
type Versions uint8

// The choices.
const (
	// OwnVersion is the parent row alone.
	OwnVersion Versions = iota
	// OwnOrAllVersions is the parent row alone, unless the caller gives allVersions.
	OwnOrAllVersions
	AllVersions
	LatestVersion
)

// Detour says how to read a to-many relation whose key Object Query cannot filter on.
// The target's ZOQL twin, if it has one, or the parent's expansion is tried first.
type Detour struct {
	// Within is a filterable field of the target, and From are the parent's fields whose values it
	// may hold. They narrow the scan that is the last resort. Without them it reads the whole table.
	Within string
	From   []string
	// Parts marks rows that /v1/invoices/{id}/application-parts can lead to. They must have a Share.
	Parts bool
}

// Share describes rows that each set part of one row's amount against another row.
type Share struct {
	// Of is the to-one relation to the row that is shared out, and Amount how much of it.
	Of, Amount string
	// Total is the field of the receiving row that the amounts add up to.
	Total string
	// Deprecated: the object's Effect says which rows count.
	Status string
	// Deprecated: as Status.
	Void []string
}

// Join is a relation that goes through other rows, and gives each row that they lead to once.
type Join struct {
	// Usual is the parent's relation to the rows between, and To is their own to-one relation.
	Usual, To string
	// Number is their field with the target's number. The relation then gives each target's latest version.
	Number string
	// Rows with a Share are kept in different places by different tenants.
	// Other is read where those of Usual fall short of the parent's field Total.
	Other, Total string
}

// AppliesTarget reports whether the relation's rows are those whose money the rows between apply, as an invoice's payments are.
func (j Join) AppliesTarget(r *Relation) bool {
	return j.Other != "" && r.From.Relation(j.Usual).To.Share.Of == j.To
}

// Span names the dates between which a row holds: from Start up to, not including, End. A null End is no end.
type Span struct {
	Start, End string
	// AnyOf stands in for both: the row holds when a row of this relation does.
	AnyOf string
}

// Withholding says which rows a word of GATEWAY_CUSTOMER_HIDE keeps from customers.
type Withholding struct {
	// Word is Drafts or Unreleased.
	Word string
	// Field is a status that must not be one of Values or, without Values, a date that must not lie ahead.
	Field  string
	Values []string
	// Parent is a to-one relation. The row is withheld when that row is. Where its key is null, one of OtherParents decides.
	Parent       string
	OtherParents []string
}

// Parents returns all of them.
func (w *Withholding) Parents() []string {
	if w.Parent == "" {
		return nil
	}
	return append([]string{w.Parent}, w.OtherParents...)
}

// The words for rows that an operator can hide.
const (
	Drafts     = "drafts"
	Unreleased = "unreleased"
)

// Twin says that ZOQL serves an Object Query object too, with fewer fields and more rows a call.
type Twin struct {
	Type string
	// Columns gives ZOQL's name for each field that it has.
	Columns map[string]string
	// Filters are the fields that ZOQL is known to filter on. Nil stands for all its columns.
	Filters []string
	WSDL    int
	// OldStatus is that of nearly every old version and of few others, where ZOQL lacks the flag that tells them apart.
	OldStatus string

	// Object is filled in by the catalog. Its fields have the indexes of the original's.
	Object *Object
}

// twin returns a twin whose columns are spelt as the fields are, with a capital.
func twin(zoqlType, fields string) *Twin {
	t := &Twin{Type: zoqlType, Columns: map[string]string{}}
	for name := range strings.FieldsSeq(fields) {
		t.Columns[name] = strings.ToUpper(name[:1]) + name[1:]
	}
	return t
}

func (t *Twin) withOldStatus(status string) *Twin {
	t.OldStatus = status
	return t
}

// Has reports whether ZOQL has the field.
func (t *Twin) Has(f *Field) bool { return t.Columns[f.Name] != "" }

// CanFilter reports whether ZOQL filters on the field.
func (t *Twin) CanFilter(f *Field) bool {
	return t.Has(f) && (t.Filters == nil || slices.Contains(t.Filters, f.Name))
}

func (t *Twin) link(original *Object) {
	t.Object = &Object{Name: original.Name, Source: ZOQL, Path: t.Type, WSDL: t.WSDL, Index: original.Index, Owner: original.Owner, Fields: slices.Clone(original.Fields)}
	for i := range t.Object.Fields {
		f := &t.Object.Fields[i]
		f.Wire = cmp.Or(t.Columns[f.Name], f.Wire)
	}
	t.Object.index()
}

// Steps returns the two relations whose expansions hold this one's rows, or nils.
func (r *Relation) Steps() (first, second *Relation) {
	a, b, found := strings.Cut(r.Via, ".")
	if !found {
		return nil, nil
	}
	first = r.From.Relation(a)
	return first, first.To.Relation(b)
}
