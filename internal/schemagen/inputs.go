package main

import (
	"fmt"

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
}

func (s *sdl) operators(scalar string, isText, ordered bool) {
	var ignoringCase, noCommas string
	if isText {
		ignoringCase = "Case is ignored."
		noCommas = "Zuora cannot list text that is empty or has a comma or bracket: use `eq` for it."
	}
	s.member("eq: "+scalar, "Equals this.", ignoringCase)
	s.member("ne: "+scalar, "Does not equal this.", ignoringCase)
	s.member("in: ["+scalar+"!]", fmt.Sprintf("Equals one of these, of which Object Query takes up to %d. An empty list matches nothing.", zuora.MaxIn), noCommas)
	s.member("isNull: Boolean", "True for rows with no value, false for rows with one.")
	if isText {
		s.member("startsWith: "+scalar, "Begins with this.")
	}
	if ordered {
		s.member("lt: "+scalar, "Is less or earlier than this.")
		s.member("lte: "+scalar, "Is this, or less or earlier.")
		s.member("gt: "+scalar, "Is greater or later than this.")
		s.member("gte: "+scalar, "Is this, or greater or later.")
	}
}

func filterOf(kind catalog.Kind) string {
	if kind == catalog.JSON {
		kind = catalog.Text
	}
	return kind.Scalar() + "Filter"
}

func (s *sdl) listInputs(o *catalog.Object) {
	if fields := o.FieldsWith(catalog.Filter); len(fields) > 0 {
		s.open("input "+o.Name+"Filter", fmt.Sprintf("The fields by which Zuora can filter %s rows. All conditions must hold.", o.Name))
		s.conditions(fields)
		if o.Custom == catalog.FilterCustomFields {
			s.member("customFields: [CustomFieldFilter!]", "Conditions on custom fields.", customStaffOnly)
		}
		s.line("}")
	}
	if fields := o.FieldsWith(catalog.Scan); len(fields) > 0 {
		s.open("input "+o.Name+"Scan", fmt.Sprintf("The fields by which the gateway itself can filter %s rows.", o.Name), staffOnly)
		s.conditions(fields)
		s.line("}")
	}
	if fields := o.FieldsWith(catalog.Sort); len(fields) > 0 {
		s.open("input "+o.Name+"Sort", fmt.Sprintf("An order for %s rows. Ties go by `id`.", o.Name))
		s.member("field: "+o.Name+"SortField!", "What to sort by.")
		s.member("direction: SortDirection = ASC", "Which way.")
		s.line("}")
		s.open("enum "+o.Name+"SortField", fmt.Sprintf("The fields by which Zuora can sort %s rows.", o.Name))
		for _, f := range fields {
			s.member(f.EnumName(), fmt.Sprintf("By `%s`.", f.Name), fieldCaveat(f))
		}
		s.line("}")
	}
}

func (s *sdl) conditions(fields []*catalog.Field) {
	for _, f := range fields {
		description := fieldDoc(f)
		if f.Doc == "" {
			description = join(fmt.Sprintf("Conditions on `%s`.", f.Name), description)
		}
		s.member(f.Name+": "+filterOf(f.Kind), description)
	}
}
