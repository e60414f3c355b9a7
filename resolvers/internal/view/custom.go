package view

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/catalog"
)

type customKey struct {
	object *catalog.Object
	name   string
}

// fieldEnums are the suffixes of an object's enums of fields, and which fields each takes.
var fieldEnums = map[string]func(*catalog.Field) bool{
	"SortField": (*catalog.Field).Sorts, "ConnectionGroupField": (*catalog.Field).Groups, "ConnectionPeriodField": (*catalog.Field).Dated,
}

// A name that starts with two underscores is introspection's.
var validField = regexp.MustCompile(`^(_?[A-Za-z]|_[0-9])\w*$`)

func (v *View) addTenant(file *tenantfile.File) {
	v.custom = map[customKey]*catalog.Field{}
	for _, name := range slices.Sorted(maps.Keys(file.Objects)) {
		served := false
		for _, o := range catalog.Objects() {
			if o.Custom != catalog.NoCustomFields && strings.EqualFold(name, tenantfile.ObjectName(o)) {
				served = true
				v.addCustomFields(o, file.Objects[name])
			}
		}
		if !served {
			v.skip("%.80q is not Zuora's name of an object whose custom fields the gateway reads, such as Account or Subscription.", name)
		}
	}
	if len(file.CustomObjects) > 0 {
		v.nameCustomObjects(slices.Sorted(maps.Keys(file.CustomObjects)))
	}
}

// nameCustomObjects lists them in the descriptions of the roots that read them.
func (v *View) nameCustomObjects(names []string) {
	query := v.extend(queryType)
	query.Fields = mapShared(query.Fields, func(root *ast.FieldDefinition) *ast.FieldDefinition {
		if root.Name != catalog.CustomObject.Singular && root.Name != catalog.CustomObject.Plural {
			return root
		}
		described := *root
		described.Description += " This tenant has " + verbatimList(names) + "."
		return &described
	})
}

func (v *View) skip(format string, args ...any) {
	v.skipped = append(v.skipped, fmt.Sprintf(format, args...))
}

func (v *View) addCustomFields(o *catalog.Object, fields []tenantfile.Field) {
	row, filter, scan := v.extend(o.Name), v.extend(o.Name+"Filter"), v.extend(o.Name+"Scan")
	for _, source := range fields {
		if reason := whyNot(row, source.Name); reason != "" {
			v.skip("The custom field %.80q of %s gets no field of its own: %s.", source.Name, o.Name, reason)
			continue
		}
		f := &catalog.Field{Name: source.Name, Wire: source.Name, Param: strings.ToLower(source.Name), Kind: source.Type.Kind(), Doc: describe(source), Index: catalog.CustomIndex}
		if source.Type != tenantfile.Multiselect { // whose value is several choices in one text
			f.Values = source.Values
		}
		v.custom[customKey{o, f.Name}] = f

		add := func(to *ast.Definition, typeName string) {
			to.Fields = append(to.Fields, &ast.FieldDefinition{Name: f.Name, Description: f.Doc, Type: ast.NamedType(typeName, nil)})
		}
		scalar := f.Kind.Scalar()
		add(row, scalar)
		if f.Kind == catalog.JSON {
			continue
		}
		for suffix, takes := range fieldEnums {
			if enum := v.ours[o.Name+suffix]; enum != nil && takes(f) {
				enum = v.extend(enum.Name)
				enum.EnumValues = append(slices.Clip(enum.EnumValues), &ast.EnumValueDefinition{Name: f.EnumName(), Description: "By this custom field. The gateway reads the whole list for it."})
			}
		}
		if filter != nil && source.Indexed && o.Custom == catalog.FilterCustomFields {
			f.Traits |= catalog.Filter
			add(filter, scalar+"Filter")
		}
		if scan != nil && v.ours[scalar+"Scan"] != nil {
			add(scan, scalar+"Scan")
		} else if scan != nil {
			add(scan, scalar+"Filter")
		}
	}
}

// extend puts in a type's place a copy that fields can be added to. It returns nil if there is no such type.
func (v *View) extend(name string) *ast.Definition {
	if v.ours[name] == nil {
		return nil
	}
	extended := *v.ours[name]
	extended.Fields = slices.Clip(extended.Fields)
	v.ours[name] = &extended
	return &extended
}

// whyNot returns why the name cannot be a field of the type, or "".
func whyNot(row *ast.Definition, name string) string {
	// Zuora ignores case, so two spellings would be one field under two rules on who may read it.
	twin := slices.IndexFunc(row.Fields, func(f *ast.FieldDefinition) bool { return strings.EqualFold(f.Name, name) })
	switch {
	case twin >= 0:
		return "the type already has " + row.Fields[twin].Name
	case !catalog.IsCustomName(name):
		return "a name must hold only ASCII letters, digits and underscores, and end in __c, __QT or __NS"
	case !validField.MatchString(name):
		return "a GraphQL name cannot start with a digit or two underscores. Read it with customFields"
	}
	return ""
}
