package document

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/zuora/catalog"
)

// forArgument says what to write in place of an argument that the field lacks.
func (e explainer) forArgument(parent *ast.Definition, field *ast.FieldDefinition, name string) string {
	names := argumentNames(field.Arguments)
	input := func(argument string) *ast.Definition {
		if a := field.Arguments.ForName(argument); a != nil {
			return e.typeOf(a.Type)
		}
		return nil
	}
	switch argument := meant(name, names); argument {
	case "":
	case "sort":
		return fmt.Sprintf("Write `sort: {field: %s, direction: DESC}`.", exampleOf("updatedDate", valueNames(e.sortFields(input(argument)))))
	case "filter":
		return fmt.Sprintf("Write `filter: {%s: {eq: …}}`.", exampleOf("status", fieldNames(input(argument))))
	case "after":
		return "Lists page by cursor: select `pageInfo { endCursor }`, and pass it as `after` for the next page."
	default:
		return didYouMean(argument)
	}

	for _, argument := range [...]string{"filter", "scan"} {
		if conditions := input(argument); conditions != nil {
			if member := meantOf(objectOf(strings.TrimSuffix(field.Type.Name(), "Connection")), name, fieldNames(conditions)); member != "" {
				return fmt.Sprintf("Write `%s: {%s: {eq: …}}`.", argument, member)
			}
		}
	}
	if rowType, isList := strings.CutSuffix(field.Type.Name(), "Connection"); isList {
		if related := e.relatedCondition(rowType, name, false); related != "" {
			return related + " " + nearest(name, names)
		}
	}
	if o := objectOf(field.Type.Name()); o != nil && parent == e.schema.Query {
		if slices.Contains(names, "number") && meantOf(o, name, []string{o.Number}) != "" {
			return didYouMean("number")
		}
		if meantOf(o, name, []string{"id"}) != "" {
			return didYouMean("id")
		}
		if i := slices.IndexFunc(parent.Fields, func(f *ast.FieldDefinition) bool { return f.Type.Name() == field.Type.Name()+"Connection" }); i >= 0 {
			return fmt.Sprintf("%s To find rows by anything else, use the list %q with a filter.", nearestOrAll(name, names), parent.Fields[i].Name)
		}
	}
	return nearestOrAll(name, names)
}

// exampleOf returns the natural example if it is among the names, or else the first.
func exampleOf(natural string, names []string) string { return cmp.Or(meant(natural, names), names[0]) }

// sortFields returns the enum of what a sort can go by, or nil if the input is no sort.
func (e explainer) sortFields(input *ast.Definition) *ast.Definition {
	if f := input.Fields.ForName("field"); f != nil {
		return e.typeOf(f.Type)
	}
	return nil
}

// forMember says what to write in place of a member that a filter, scan, sort or set of operators lacks.
func (e explainer) forMember(t *ast.Type, name string) string {
	parent := e.typeOf(t)
	names := fieldNames(parent)
	stem := strings.TrimSuffix(strings.TrimSuffix(parent.Name, "Filter"), "Scan")
	o := objectOf(stem)
	if member := meantOf(o, name, names); member != "" {
		return didYouMean(member)
	}
	if sorts := e.sortFields(parent); sorts != nil {
		if value := meantOf(objectOf(strings.TrimSuffix(stem, "Sort")), name, valueNames(sorts)); value != "" {
			return fmt.Sprintf("Write `{field: %s, direction: DESC}`.", value)
		}
	}
	if some := parent.Fields.ForName("some"); some != nil {
		rows := e.typeOf(some.Type)
		if member := meantOf(objectOf(strings.TrimSuffix(rows.Name, "Scan")), name, fieldNames(rows)); member != "" {
			return fmt.Sprintf("This is a list: write `some: {%s: {…}}`, or `none` in place of `some`.", member)
		}
	}
	member := meantOf(o, name, fieldNames(e.inScan(t)))
	switch {
	case o != nil && o.Relation(cmp.Or(member, name)) != nil:
		return forRelation(o.Relation(cmp.Or(member, name)), member != "", names)
	case member == "or":
		return "Zuora has no `or`, but the gateway has: write `scan: {or: [{…}, {…}]}` in place of `filter`."
	case member != "" && o == nil:
		return fmt.Sprintf("Zuora has no such operator, but the gateway has: move this condition from `filter` to `scan`, and write `{%s: …}`.", member)
	case member != "":
		return fmt.Sprintf("Zuora cannot filter on it, but the gateway can: write `scan: {%s: {…}}` in place of `filter`.", member)
	case o == nil:
		return nearestOrAll(name, names)
	case fold(name) == "and":
		return "Write the conditions side by side, since all must hold."
	}
	related := e.relatedCondition(stem, name, strings.HasSuffix(parent.Name, "Scan"))
	switch {
	case catalog.IsCustomName(name) && parent.Fields.ForName("customFields") != nil:
		return strings.TrimSpace(fmt.Sprintf("%s Write `customFields: [{name: %q, eq: …}]`.", related, name))
	case related != "":
		return related + " " + nearest(name, names)
	}
	return cmp.Or(forJoinedOperator(name, names), nearestOrAll(name, names))
}

// inScan returns the type that the value would have if it were moved from filter to scan, or nil if it cannot be.
func (e explainer) inScan(t *ast.Type) *ast.Definition {
	scanFor := func(filter string) *ast.Definition {
		if stem, isFilter := strings.CutSuffix(filter, "Filter"); isFilter {
			return e.schema.Types[stem+"Scan"]
		}
		return nil
	}
	// Many members have the same operators, but each has a type reference of its own, which tells where the value stands.
	for _, holder := range e.schema.Types {
		for _, member := range holder.Fields {
			if member.Type != t && member.Type.Elem != t {
				continue
			}
			if scan := scanFor(holder.Name); scan != nil && scan.Fields.ForName(member.Name) != nil {
				return e.typeOf(scan.Fields.ForName(member.Name).Type)
			}
			return nil
		}
	}
	return scanFor(t.Name())
}

// forRelation is for a relation that is named where only the row's own fields can be.
func forRelation(r *catalog.Relation, inScan bool, names []string) string {
	advice := "This list's conditions cannot reach into it. Start the query from the related rows."
	if inScan {
		way := detour{r.Name}
		if r.Many {
			way = append(way, "some")
		}
		advice = fmt.Sprintf("Zuora cannot filter on related rows, but the gateway can: write `%s` in place of `filter`.", way.scan())
	}
	if !r.Many && slices.Contains(names, r.Key) {
		advice += fmt.Sprintf(" If you have the row's id, write `%s: {eq: …}`.", r.Key)
	}
	return advice
}

// forJoinedOperator knows an operator that is joined to its field, as in status_in.
func forJoinedOperator(name string, names []string) string {
	if field, suffix, joined := strings.Cut(name, "_"); joined && slices.Contains(names, field) {
		return fmt.Sprintf("Write `%s: {%s: …}`.", field, cmp.Or(meant(suffix, []string{"ne", "in", "lt", "lte", "gt", "gte", "isNull", "startsWith"}), "eq"))
	}
	return ""
}

// forValue says what to write in place of a value that does not fit the type.
func (e explainer) forValue(expected *ast.Definition, f found) string {
	// quoted is for keys and enum values, which have quotes only in JSON.
	quoted := func(word string) string {
		if f.inJSON {
			return strconv.Quote(word)
		}
		return word
	}
	write := func(value string) string { return "Write `" + value + "`." }
	writeObject := func(key, value string) string { return write("{" + quoted(key) + ": " + value + "}") }
	isWord := f.kind == ast.EnumValue || f.kind == ast.StringValue
	switch {
	case expected.Kind == ast.Enum:
		values := valueNames(expected)
		if value := meantOf(objectOf(strings.TrimSuffix(expected.Name, "SortField")), f.bare, values); value != "" {
			return write(quoted(value))
		}
		return takes(values)
	case expected.Fields.ForName("eq") != nil && expected.Fields.ForName("name") == nil:
		if f.kind == ast.ListValue {
			return writeObject("in", f.written)
		}
		if f.kind == ast.EnumValue {
			return writeObject("eq", strconv.Quote(f.bare))
		}
		return writeObject("eq", f.written)
	case e.sortFields(expected) != nil:
		values := valueNames(e.sortFields(expected))
		return "A list has one sort. " + writeObject("field", quoted(cmp.Or(meant(f.bare, values), exampleOf("updatedDate", values))))
	case expected.Kind == ast.InputObject:
		return "Write an object. " + takes(fieldNames(expected))
	case expected.OneOf("String", "ID") && f.kind != ast.ListValue && f.kind != ast.ObjectValue:
		return write(strconv.Quote(f.bare))
	case expected.Name == "Boolean" && isWord && meant(f.bare, []string{"true", "false"}) != "":
		return write(fold(f.bare))
	case expected.Name == "Int":
		if whole := wholeNumber(f.bare); whole != "" {
			return write(whole)
		}
	}
	return ""
}
