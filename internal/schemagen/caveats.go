package main

import (
	"fmt"
	"regexp"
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
	scanDoc = "Conditions on any field, and on related rows up to three deep. Those that Zuora cannot apply are applied by the gateway, which reads the rows to do so. " +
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
	if o.InService != nil {
		return "Keeps the rows that are `inService` on this day. It reads each version as it is, so give `versions: LATEST` with it."
	}
	if span.AnyOf != "" {
		return "Keeps the rows that have one of `" + span.AnyOf + "` in force on this day."
	}
	if o.Owner.Public {
		return fmt.Sprintf("Keeps the rows on sale on this day: from `%s` up to, not including, `%s`.", span.Start, span.End)
	}
	return fmt.Sprintf("Keeps the rows in force on this day: from `%s` up to, not including, `%s`.", span.Start, span.End)
}

func sortDoc(o *catalog.Object) string {
	if o.DefaultSort() == nil {
		return "The order. By default Zuora's own."
	}
	return fmt.Sprintf("The order. By default `%s`, descending.", o.DefaultSort().Name)
}

func inEffectDoc(o *catalog.Object) string {
	var rules []string
	switch e := o.Effect; {
	case e.Stands != nil:
		rules = append(rules, fmt.Sprintf("`%s` is %s", e.Status, strings.Join(e.Stands, " or ")))
	case e.Status != "":
		known := slices.DeleteFunc(e.Nothing(), func(status string) bool { return !slices.Contains(o.Field(e.Status).Values, status) })
		rules = append(rules, fmt.Sprintf("`%s` is not %s", e.Status, strings.Join(known, ", ")))
	}
	if o.Effect.Undone != "" {
		rules = append(rules, "not `"+o.Effect.Undone+"`")
	}
	if r := o.Relation(o.Effect.Offsets); r != nil {
		rules = append(rules, fmt.Sprintf("not the reversal of its `%s`", r.Name))
	}
	for _, name := range o.Effect.Deciders() {
		rules = append(rules, "`"+name+"` is in effect")
	}
	return "True keeps the rows that took effect and stand (" + strings.Join(rules, "; ") + "), and false the others."
}

// sortCaveat says how the field orders a list, where that is not as one would expect.
func sortCaveat(o *catalog.Object, f *catalog.Field) string {
	var caveats []string
	if !f.Is(catalog.Sort) {
		caveats = append(caveats, "The gateway must read the whole list for it. Nulls come last.")
	}
	d, summed := o.DimensionOf(f)
	if summed && d == catalog.Money || !summed && f.Kind == catalog.Decimal && isMoney(f.Name) {
		caveats = append(caveats, "It does not convert currencies.")
	}
	return join(caveats...)
}

// isMoney knows the prices and the like, which have no sum, by their names.
var isMoney = regexp.MustCompile(`(?i)(price|amount|amountLeft|perUnit)$`).MatchString

func backwardDoc(o *catalog.Object) string {
	if o.DefaultSort() == nil {
		return "Zuora gives this list in no set order, so it needs a `sort`."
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
	case under != nil && under.Detour != nil && !under.Detour.Parts:
		caveats = append(caveats, "Zuora cannot filter on this, so the rows are scanned for: page until `hasNextPage` is false.")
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
