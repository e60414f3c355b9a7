package doctor

import (
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const checkLocators = "ZOQL locators"

func (d *doctor) zoql(ctx context.Context) []finding {
	var findings []finding
	for _, o := range catalog.Objects() {
		if o.Source == catalog.ZOQL {
			findings = append(findings, d.zoqlObject(ctx, o)...)
		}
	}
	return findings
}

func (d *doctor) zoqlObject(ctx context.Context, o *catalog.Object) []finding {
	check, advice := o.Name+" (ZOQL over REST)", "Set ZUORA_SOAP_USERNAME and ZUORA_SOAP_PASSWORD, to read it over SOAP as Zuora documents."
	if d.config.SOAPUsername != "" {
		check, advice = o.Name+" (ZOQL over SOAP)", "Give the SOAP user API access, and check that ZUORA_SOAP_URL, if set, ends in version 114.0 or later."
	}
	fields := make([]string, len(o.Fields))
	for i := range o.Fields {
		fields[i] = o.ParamOf(&o.Fields[i])
	}
	statements, err := zuora.Statements(o.Path, fields, nil)
	if err != nil {
		return []finding{callFailed(check, err)}
	}
	first, err := read(ctx, func(ctx context.Context) (zuora.Page, error) { return d.client.Query(ctx, statements[0], 1) })
	switch {
	case errors.Is(err, zuora.ErrSignIn) && d.config.SOAPUsername != "":
		return []finding{fail(check, describe(err), "Check ZUORA_SOAP_USERNAME and ZUORA_SOAP_PASSWORD, and that ZUORA_SOAP_URL, if set, is in your tenant's data centre.")}
	case isRefusal(err):
		return []finding{fail(check, describe(err), advice)}
	case err != nil:
		return []finding{callFailed(check, err)}
	}
	return []finding{d.zoqlRows(check, o, first.rows), d.locators(ctx, statements[0], first.next)}
}

func (d *doctor) zoqlRows(check string, o *catalog.Object, rows []row) finding {
	if len(rows) == 0 {
		return pass(check, "query accepted; no row to read")
	}
	if bad, found := d.unreadable(check, o, rows); found {
		return bad
	}
	absentKeys := fieldNames(o, func(f *catalog.Field) bool {
		return slices.ContainsFunc(o.Relations, func(r catalog.Relation) bool { return r.ForeignKey == f }) &&
			!slices.ContainsFunc(rows, func(r row) bool { return r.text(f.Param) != "" })
	})
	if absentKeys != nil {
		return warn(check, "rows come without "+strings.Join(absentKeys, ", "), "Nothing. A relation by that key takes a query for each parent.")
	}
	return pass(check, "rows read")
}

// locators uses one twice, as a client does that asks for the same page again.
func (d *doctor) locators(ctx context.Context, statement zuora.Statement, locator string) finding {
	if locator == "" {
		return cannotTell(checkLocators, "all the rows fit in one batch")
	}
	more := func(ctx context.Context) (zuora.Page, error) { return d.client.QueryMore(ctx, statement, locator, 1) }
	once, err := read(ctx, more)
	if err != nil {
		return callFailed(checkLocators, err)
	}
	again, err := read(ctx, more)
	switch {
	case errors.Is(err, zuora.ErrLocatorExpired):
		return warn(checkLocators, "a locator works only once", "Use each cursor of processed usage once, and start again after CURSOR_EXPIRED.")
	case err != nil:
		return callFailed(checkLocators, err)
	case !slices.Equal(ids(once.rows), ids(again.rows)):
		return fail(checkLocators, "a locator gave other rows the second time", "Use each cursor of processed usage only once, or rows may be skipped. "+reportIt)
	}
	return pass(checkLocators, "a locator can be used again")
}
