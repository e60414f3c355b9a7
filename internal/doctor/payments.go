package doctor

import (
	"context"
	"maps"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkApplications    = "Expansion to payments"
	checkParts           = "Application parts"
	checkInvoicePayments = "InvoicePayment by invoice"
)

// payments probes each route from an invoice to what paid it.
func (d *doctor) payments(ctx context.Context) (findings []finding) {
	invoices := catalog.Named("Invoice")
	if r := invoices.Relation("paymentApplications"); d.serves(invoices) && d.serves(r.To) {
		findings = d.applications(ctx, r)
	}
	if r := invoices.Relation("invoicePayments"); d.filled(r.To) {
		findings = append(findings, d.zoqlFilter(ctx, checkInvoicePayments, r.To, r.ForeignKey, d.readable[r.To],
			func(err error) finding { return callFailed(checkInvoicePayments, err) }))
	}
	return findings
}

func (d *doctor) applications(ctx context.Context, r *catalog.Relation) []finding {
	share := r.To.Share
	amount, status := r.To.Field(share.Amount), r.To.Field(share.Status)
	recent, err := d.list(ctx, r.To, zuora.Query{
		Fields: []string{"id", "invoiceid", "paymentid", amount.Param, status.Param}, Sort: newestFirst, PageSize: zuora.MaxPageSize,
	})
	if err != nil {
		return []finding{callFailed(checkApplications, err)}
	}
	// A payment that was taken back need not show on either route.
	takenBack := keys(matching(recent.rows, func(application row) bool {
		return slices.Contains(share.Void, application.text(status.Param)) || strings.HasPrefix(application.cell(amount, d.TimeZone).Text(), "-")
	}), "paymentid", zuora.MaxIn)
	standing := matching(recent.rows, func(application row) bool {
		return application.text("invoiceid") != "" && !slices.Contains(takenBack, application.text("paymentid"))
	})
	if len(standing) == 0 {
		const why = "it takes a payment that is applied to an invoice"
		return []finding{cannotTell(checkApplications, why), cannotTell(checkParts, why)}
	}
	return []finding{d.applicationsExpansion(ctx, r, standing[0]), d.applicationParts(ctx, standing[0])}
}

func (d *doctor) applicationsExpansion(ctx context.Context, r *catalog.Relation, application row) finding {
	const fallback = "Nothing. The gateway reads the applications of the invoice's account instead, in more calls."
	query := expanding(zuora.MaxPageSize, []string{"id"}, r)
	query.Filter = where("id", application.text("invoiceid"))
	got, err := d.list(ctx, r.From, query)
	switch {
	case isRejection(err):
		return warn(checkApplications, "the tenant refuses expand[]="+r.Segment+" on invoices", fallback).because(err)
	case err != nil:
		return callFailed(checkApplications, err)
	case len(got.rows) == 0:
		return cannotTell(checkApplications, "the invoice that was paid could not be read")
	}
	invoice := got.rows[0]
	if invoice[r.Segment] == nil {
		for _, key := range slices.Sorted(maps.Keys(invoice)) {
			if slices.Contains(ids(invoice.under(key)), application.id()) {
				return warn(checkApplications, "its rows come under the key "+key+", not "+r.Name, fallback+" "+reportIt)
			}
		}
		return warn(checkApplications, "the tenant ignores expand[]="+r.Segment+" on invoices", fallback)
	}
	if expanded := ids(invoice.under(r.Segment)); len(expanded) < zuora.MaxPageSize && !slices.Contains(expanded, application.id()) {
		return fail(checkApplications, "Invoice."+r.Name+" left out a row", stopExpanding)
	}
	return pass(checkApplications, "an invoice's rows come under the key "+r.Name)
}

func (d *doctor) applicationParts(ctx context.Context, application row) finding {
	parts, err := read(ctx, func(ctx context.Context) (zuora.Page, error) {
		return d.client.ApplicationParts(ctx, application.text("invoiceid"))
	})
	switch {
	case isRefusal(err):
		return warn(checkParts, describe(err), "Give the role of the OAuth client's user access to it. "+
			"Without it or the expansion, payments is an error on an invoice that another account paid, or whose account has very many.").because(err)
	case err != nil:
		return callFailed(checkParts, err)
	case !slices.ContainsFunc(parts.rows, func(part row) bool { return part.text("paymentid") == application.text("paymentid") }):
		return fail(checkParts, "an invoice's parts left out a payment", runAgain+"If it fails again, Invoice.payments may lack rows. "+reportIt)
	}
	return pass(checkParts, "they name the payment that was applied")
}
