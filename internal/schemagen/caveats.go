package main

import (
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	staffOnly       = "Staff only."
	customStaffOnly = "Staff only, except for the custom fields that the operator has opened to customers."
	customFieldsDoc = "Custom fields as an object, keyed by the names as asked and null where the row has no value. " +
		"Without `names`, every custom field that has a value. " + customStaffOnly
	scanDoc = "Conditions on any field. Those that Zuora cannot apply are applied by the gateway, which reads the rows to do so. " +
		"If its calls run out first, the page is short or empty, `hasNextPage` is true and `endCursor` goes on with the scan."
	totalsCaveat  = "The gateway reads every row to sum it. Past the call budget this is an error, never a partial sum."
	totalCountDoc = "The exact number of rows in the whole list, under the same filter and scan. It is free where one call brings the whole list. " +
		"Otherwise the gateway counts the rows, and past the call budget it is an error."
)

// customer lets the descriptions say what the gateway enforces, since both ask the same policy.
var customer = access.For(access.Caller{}, nil)

func join(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(sentences), func(s string) bool { return s == "" }), " ")
}

func fieldDoc(f *catalog.Field) string {
	var values string
	if len(f.Values) > 0 {
		values = "Known values: `" + strings.Join(f.Values, "`, `") + "`. Zuora may send others."
	}
	return join(f.Doc, values, fieldCaveat(f))
}

func fieldCaveat(f *catalog.Field) string {
	if f.Is(catalog.Staff) {
		return staffOnly
	}
	return ""
}

func activeOnDoc(o *catalog.Object) string {
	span := o.InForce
	if span.AnyOf != "" {
		return "Keeps the rows that have one of `" + span.AnyOf + "` in force on this day."
	}
	return fmt.Sprintf("Keeps the rows in force on this day: from `%s` up to, not including, `%s`.", span.Start, span.End)
}

func backwardDoc(o *catalog.Object) string {
	if o.DefaultSort() == nil {
		return "Zuora gives this list in no set order, so it is refused here."
	}
	return "The list must be sorted by a date or a number."
}

func rowCaveat(o *catalog.Object) string {
	if _, forbidden := customer.Row(o); forbidden != nil && o.Source != catalog.Preview {
		return staffOnly
	}
	return ""
}

func featureCaveat(o *catalog.Object) string {
	if o.Feature == "" {
		return ""
	}
	return "Needs the Zuora feature " + o.Feature + "."
}

func listCaveats(o *catalog.Object, under *catalog.Relation) []string {
	var caveats []string
	switch {
	case under == nil && o.FilterRequired:
		caveats = append(caveats, "Zuora lists these only with a `filter`.")
	case under != nil && under.OnlyExpands():
		caveats = append(caveats, fmt.Sprintf(
			"Zuora gives at most %d of these and cannot filter them; where there may be more, the last page comes with a LIST_TRUNCATED error.", zuora.MaxPageSize))
	case under != nil && under.Detour != nil && o.Twin != nil:
		caveats = append(caveats, "Where the tenant refuses the quick route to these rows they are scanned for, so page until `hasNextPage` is false.")
	case o.Source == catalog.ZOQL:
		caveats = append(caveats, "The rows have no set order, and cursors can lapse (CURSOR_EXPIRED) after 15 minutes.")
	case o.Source == catalog.UsageV1:
		caveats = append(caveats, "It pages by position, so new usage shifts the pages, and it costs a Zuora call for each account.")
	}
	if _, forbidden := customer.List(o, under); forbidden != nil {
		caveats = append(caveats, staffOnly)
	}
	return caveats
}
