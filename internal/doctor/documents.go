package doctor

import (
	"context"
	"errors"
	"io"
	"time"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkPDF      = "PDFs"
	checkArchived = "Archived PDFs"
	checkPreview  = "Billing preview"

	// maxPDFBytes is enough to show that a download runs.
	maxPDFBytes = 1 << 20
)

var errNoInvoice = errors.New("it takes a posted invoice")

// pdfs downloads the PDFs of the newest and the oldest posted invoice. If any is archived, the oldest is.
func (d *doctor) pdfs(ctx context.Context) []finding {
	if !d.serves(catalog.Named("Invoice")) {
		return nil
	}
	newest := pass(checkPDF, "the newest posted invoice lists its files, and its PDF downloads")
	switch err := d.download(ctx, "DESC"); {
	case errors.Is(err, errNoInvoice):
		return []finding{cannotTell(checkPDF, err.Error())}
	case errors.Is(err, zuora.ErrPDFNotReady):
		newest = cannotTell(checkPDF, "the newest posted invoice lists no PDF: it is being made, or the tenant makes none on posting")
	case isRefusal(err):
		return []finding{lack(checkPDF, "Zuora refuses an invoice's files, so links from pdfUrl will not open", pdfs).because(err)}
	case err != nil:
		return []finding{callFailed(checkPDF, err)}
	}
	const advice = "If customers need old PDFs, ask Zuora's support whether they are archived. "
	switch err := d.download(ctx, "ASC"); {
	case err == nil:
		return []finding{newest, pass(checkArchived, "the oldest posted invoice's PDF downloads")}
	case errors.Is(err, zuora.ErrPDFNotReady):
		return []finding{newest, warn(checkArchived, "the oldest posted invoice lists no PDF", "The tenant may make none on posting. "+advice+"Their links give no file.")}
	case isRefusal(err), errors.Is(err, zuora.ErrFailed):
		return []finding{newest, warn(checkArchived, "the oldest posted invoice's PDF does not download", advice+"Their links give an error.").because(err)}
	default:
		return []finding{newest, callFailed(checkArchived, err)}
	}
}

// download reads and discards the PDF of the first posted invoice by date, in this direction.
func (d *doctor) download(ctx context.Context, direction string) error {
	got, err := d.list(ctx, catalog.Named("Invoice"), zuora.Query{Fields: []string{"id"}, Filter: where("status", "Posted"), Sort: "invoicedate." + direction, PageSize: 1})
	if err != nil {
		return err
	}
	if len(got.rows) == 0 {
		return errNoInvoice
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	file, err := d.client.NewestPDF(ctx, zuora.InvoiceDocument, got.rows[0].id())
	if err != nil {
		return err
	}
	defer file.Body.Close()
	_, err = io.Copy(io.Discard, io.LimitReader(file.Body, maxPDFBytes))
	return err
}

// preview asks for one account's bill up to a month from now. Zuora stores nothing for it.
func (d *doctor) preview(ctx context.Context) []finding {
	accounts := catalog.Named("Account")
	if !d.serves(accounts) {
		return nil
	}
	// Zuora may refuse another account for its state, which says nothing of the permission.
	active, err := d.list(ctx, accounts, zuora.Query{Fields: []string{"id"}, Filter: where("status", "Active"), PageSize: 1})
	if err != nil {
		return []finding{callFailed(checkPreview, err)}
	}
	if len(active.rows) == 0 {
		return []finding{cannotTell(checkPreview, "it takes an active account")}
	}
	reply, err := readWhole(ctx, func(ctx context.Context) (zuora.Row, error) {
		return d.client.BillingPreview(ctx, active.rows[0].id(), time.Now().AddDate(0, 1, 0).Format(time.DateOnly))
	})
	switch {
	case isRefusal(err):
		f := lack(checkPreview, "Zuora refuses it, so Account.billingPreview will fail", catalog.BillingPreview.Name).because(err)
		f.notes = []string{"It stores nothing, but it is a POST, which may need a role with API write access."}
		return []finding{f}
	case err != nil:
		return []finding{callFailed(checkPreview, err)}
	}
	if bad, found := d.unreadable(checkPreview, catalog.BillingPreviewItem, append(reply.under("invoiceitems"), reply.under("creditmemoitems")...)); found {
		return []finding{bad}
	}
	return []finding{pass(checkPreview, "the user may preview an account's next bill")}
}
