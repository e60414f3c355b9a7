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

// beforeSettlement are the objects that Invoice Settlement replaces. A tenant that has it may refuse them.
var beforeSettlement = []string{"InvoiceItemAdjustment", "InvoicePayment"}

// zoql checks the objects that only ZOQL serves, and then those that it serves besides Object Query.
func (d *doctor) zoql(ctx context.Context) (findings []finding) {
	replaced := lack("Before Invoice Settlement", "")
	var paged *catalog.Object
	var locator string
	for _, o := range catalog.Objects() {
		if o.Source != catalog.ZOQL {
			continue
		}
		got, next := d.zoqlObject(ctx, o)
		if got.err == nil && (next != "" || paged == nil) {
			paged, locator = o, next
		}
		switch d.keep(o, got); {
		case errors.Is(got.err, zuora.ErrSignIn) && d.Config.SOAPUsername != "":
			// More tries could lock the user out.
			return append(findings, failedWith("Sign-in (ZOQL over SOAP)", got.err,
				"Check ZUORA_SOAP_USERNAME and ZUORA_SOAP_PASSWORD, and that ZUORA_SOAP_URL, if set, is in your tenant's data centre."))
		case isRefusal(got.err) && slices.Contains(beforeSettlement, o.Name) && d.serves(catalog.Named("PaymentApplication")):
			replaced.missing = append(replaced.missing, o.Name)
			replaced = replaced.because(got.err)
		default:
			findings = append(findings, got.finding)
		}
	}
	if replaced.missing != nil {
		replaced.detail = strings.Join(replaced.missing, ", ")
		replaced.notes = []string{"The tenant has Invoice Settlement, so only invoices from before it was switched on have these."}
		findings = append(findings, replaced)
	}
	if paged != nil {
		findings = append(findings, d.locators(ctx, zuora.Statement{Object: paged.Path, WSDL: paged.WSDL}, locator))
	}
	return slices.Concat(findings, d.usageTwin(ctx), d.dailyTwin(ctx), d.counts(ctx))
}

// query reads the first batch. The filter must fit in one statement.
func (d *doctor) query(ctx context.Context, o *catalog.Object, columns []string, filter []zuora.Condition, batchSize int) (page, error) {
	statements, err := zuora.Statements(o.Path, columns, filter)
	if err != nil {
		return page{}, err
	}
	statements[0].WSDL = o.WSDL
	return read(ctx, func(ctx context.Context) (zuora.Page, error) { return d.client.Query(ctx, statements[0], batchSize) })
}

// zoqlObject asks for one row with every column, and returns the locator that leads on from it.
func (d *doctor) zoqlObject(ctx context.Context, o *catalog.Object) (_ reading, locator string) {
	check, advice := o.Name+" (ZOQL over REST)", "Set ZUORA_SOAP_USERNAME and ZUORA_SOAP_PASSWORD, to read it over SOAP as Zuora documents."
	if d.Config.SOAPUsername != "" {
		check, advice = o.Name+" (ZOQL over SOAP)", "Give the SOAP user API access, and check that ZUORA_SOAP_URL, if set, ends in version 114.0 or later."
	}
	rows, refused, err := withAcceptedFields(o, func(columns []string) ([]row, error) {
		got, err := d.query(ctx, o, columns, nil, 1)
		locator = got.next
		return got.rows, err
	})
	switch {
	case isRefusal(err):
		return reading{failedWith(check, err, advice), nil, err}, ""
	case err != nil:
		return reading{callFailed(check, err), nil, err}, ""
	}
	return reading{d.zoqlRows(check, o, rows, refused), rows, nil}, locator
}

func (d *doctor) zoqlRows(check string, o *catalog.Object, rows []row, refused []string) finding {
	if bad, found := d.unreadable(check, o, rows); found {
		return bad
	}
	if lacking := fieldNames(o, func(f *catalog.Field) bool { return slices.Contains(refused, o.ParamOf(f)) }); lacking != nil {
		return warn(check, "the tenant lacks "+strings.Join(lacking, ", "), fieldAdvice+" A filter or relation that needs one fails.")
	}
	if len(rows) == 0 {
		return pass(check, "query accepted; no row to read")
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
		return warn(checkLocators, "a locator works only once", "Use each cursor of processed usage once, and start again after CURSOR_EXPIRED.").because(err)
	case err != nil:
		return callFailed(checkLocators, err)
	case !slices.Equal(ids(once.rows), ids(again.rows)):
		return fail(checkLocators, "a locator gave other rows the second time", "Use each cursor of processed usage only once, or rows may be skipped. "+reportIt)
	}
	return pass(checkLocators, "a locator can be used again")
}
