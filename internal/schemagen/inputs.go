package main

import (
	"fmt"
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

func (s *sdl) operatorInputs() {
	for kind := catalog.Text; kind < catalog.JSON; kind++ {
		s.open("input "+filterOf(kind), fmt.Sprintf("Conditions on a field of type %s. All that are given must hold.", kind.Scalar()))
		s.operators(kind.Scalar(), kind == catalog.Text, kind.Ordered())
		s.line("}")
	}
	s.open("input CustomFieldFilter", "Conditions on one custom field, which must be indexed in Zuora. Write numbers and dates as text.")
	s.member("name: String!", "The field, such as `Region__c`, in any case.")
	s.operators("String", true, true)
	s.line("}")
	s.open("input StringScan", "Conditions on text in a scan. All that are given must hold, and case is ignored.")
	s.textScan(false)
	s.line("}")
	s.open("input CustomFieldScan", "Conditions on one custom field, indexed or not. Write numbers and dates as text.")
	s.member("name: String!", "The field, such as `Region__c`, in any case.")
	s.textScan(true)
	s.line("}")
}

func (s *sdl) textScan(ordered bool) {
	s.member("eq: String", "Equals this.")
	s.member("ne: String", "Does not equal this, or has no value.")
	s.member("in: [String!]", "Equals one of these. An empty list matches nothing.")
	s.member("notIn: [String!]", "Equals none of these, or has no value.")
	s.member("isNull: Boolean", isNullDoc)
	s.member("startsWith: String", "Begins with this.")
	s.member("contains: String", "Holds this anywhere.")
	s.member("endsWith: String", "Ends with this.")
	s.member("search: String", `Holds every word of this, in any order and whatever the accents: "muller anna" finds "Anna Müller".`)
	if ordered {
		s.comparisons("String")
	}
}

const isNullDoc = "True for rows with no value, false for rows with one."

func (s *sdl) operators(scalar string, isText, ordered bool) {
	var ignoringCase, noCommas string
	if isText {
		ignoringCase = "Case is ignored."
		noCommas = "Zuora cannot list text that is empty or has a comma or bracket: use `eq` for it."
	}
	s.member("eq: "+scalar, "Equals this.", ignoringCase)
	s.member("ne: "+scalar, "Does not equal this.", ignoringCase)
	s.member("in: ["+scalar+"!]", fmt.Sprintf("Equals one of these, of which Object Query takes up to %d. An empty list matches nothing.", zuora.MaxIn), noCommas)
	s.member("isNull: Boolean", isNullDoc)
	if isText {
		s.member("startsWith: "+scalar, "Begins with this.")
	}
	if ordered {
		s.comparisons(scalar)
	}
}

func (s *sdl) comparisons(scalar string) {
	s.member("lt: "+scalar, "Is less or earlier than this.")
	s.member("lte: "+scalar, "Is this, or less or earlier.")
	s.member("gt: "+scalar, "Is greater or later than this.")
	s.member("gte: "+scalar, "Is this, or greater or later.")
}

func filterOf(kind catalog.Kind) string {
	if kind == catalog.JSON {
		kind = catalog.Text
	}
	return kind.Scalar() + "Filter"
}

func hasFilter(o *catalog.Object) bool {
	return len(o.FieldsWith(catalog.Filter)) > 0 || o.Custom == catalog.FilterCustomFields
}

func (s *sdl) listInputs(o *catalog.Object) {
	if hasFilter(o) {
		s.open("input "+o.Name+"Filter", fmt.Sprintf("The fields by which Zuora can filter %s rows. All conditions must hold.", o.Name))
		s.conditions(o.FieldsWith(catalog.Filter))
		if o.Custom == catalog.FilterCustomFields {
			s.member("customFields: [CustomFieldFilter!]", "Conditions on custom fields.", customStaffOnly)
		}
		s.line("}")
	}
	if o.Scans() {
		s.scanInput(o)
	}
	if relations := listsInScans(o); o.Scans() && relations != nil {
		s.quantifierInput(o, relations)
	}
	s.open("input "+o.Name+"Sort", fmt.Sprintf("An order for %s rows. Ties go by `id`.", o.Name))
	s.member("field: "+o.Name+"SortField!", "What to sort by.")
	s.member("direction: SortDirection = ASC", "Which way.")
	s.line("}")
	s.fieldEnum(o.Name+"SortField", fmt.Sprintf("The fields by which %s rows can be sorted.", o.Name), o.FieldsThat((*catalog.Field).Sorts), func(f *catalog.Field) string { return sortCaveat(o, f) })
}

func (s *sdl) fieldEnum(name, description string, fields []*catalog.Field, caveat func(*catalog.Field) string) {
	s.open("enum "+name, description)
	for _, f := range fields {
		s.member(f.EnumName(), fmt.Sprintf("By `%s`.", f.Name), caveat(f), fieldCaveat(f))
	}
	s.line("}")
}

func (s *sdl) conditions(fields []*catalog.Field) {
	for _, f := range fields {
		s.member(f.Name+": "+filterOf(f.Kind), fieldDoc(f))
	}
}

// scanInput leaves the fields' descriptions on the object, since repeating them all would double the schema.
func (s *sdl) scanInput(o *catalog.Object) {
	s.open("input "+o.Name+"Scan", fmt.Sprintf("Conditions on any field of %s rows, which describes each. All conditions must hold.", o.Name))
	for i := range o.Fields {
		f := &o.Fields[i]
		operators := filterOf(f.Kind)
		if f.Kind == catalog.Text && !f.Is(catalog.Scan) {
			operators = "StringScan"
		}
		if f.Kind != catalog.JSON {
			s.member(f.Name+": "+operators, fmt.Sprintf("On `%s`.", f.Name), fieldCaveat(f))
		}
	}
	if o.Debt != nil {
		s.member(catalog.PaymentState+": "+stateEnum+"Scan", fmt.Sprintf("On `%s`. A cursor under `OVERDUE` or `OPEN` is good until the tenant's midnight.", catalog.PaymentState))
	}
	for r := range o.AllRelations() {
		switch {
		case r.To.Scans() && r.Many:
			s.member(r.Name+": "+r.To.Name+"ConnectionScan", fmt.Sprintf("On the rows of `%s`.", r.Name), rowCaveat(r.To))
		case r.To.Scans():
			s.member(r.Name+": "+r.To.Name+"Scan", fmt.Sprintf("`%s` exists and meets these.", r.Name), rowCaveat(r.To))
		}
	}
	if o.Custom != catalog.NoCustomFields {
		s.member("customFields: [CustomFieldScan!]", "Conditions on custom fields.", customStaffOnly)
	}
	s.member("or: ["+o.Name+"Scan!]", "At least one of these must hold as well. An empty list matches nothing.")
	s.line("}")
}

// quantifierInput is for the conditions on any of these to-many relations to the object.
func (s *sdl) quantifierInput(o *catalog.Object, relations []*catalog.Relation) {
	s.open("input "+o.Name+"ConnectionScan", fmt.Sprintf("Conditions on a list of %s rows. A row that you may not read counts as absent.", o.Name))
	s.member("some: "+o.Name+"Scan", "At least one row meets these. `{}` is any row.")
	s.member("none: "+o.Name+"Scan", "No row meets these. `{}` is an empty list.")
	for _, name := range catalog.ScopeArguments {
		takers := slices.DeleteFunc(slices.Clone(relations), func(r *catalog.Relation) bool { return !o.Takes(name, r) })
		if len(takers) == 0 {
			continue
		}
		var limit string
		if len(takers) < len(relations) {
			limit = "Only where the relation itself takes it."
		}
		a := scopeArgument(o, name)
		s.member(a.declaration, a.description, limit)
	}
	s.line("}")
}

// listsInScans returns the to-many relations to the object that a scan can have conditions on.
func listsInScans(o *catalog.Object) (relations []*catalog.Relation) {
	for _, from := range catalog.Types() {
		for r := range from.AllRelations() {
			if from.Scans() && r.Many && r.To == o {
				relations = append(relations, r)
			}
		}
	}
	return relations
}
