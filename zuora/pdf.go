package zuora

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// DocumentKind is a kind of billing document that has PDFs.
type DocumentKind string

// The documents that have PDFs.
const (
	InvoiceDocument    DocumentKind = "Invoice"
	CreditMemoDocument DocumentKind = "CreditMemo"
	DebitMemoDocument  DocumentKind = "DebitMemo"
)

// fileRoute is where a kind's files are. Its parameters and members start with the prefix.
type fileRoute struct{ route, prefix string }

var fileRoutes = map[DocumentKind]fileRoute{
	InvoiceDocument:    {"invoices", "invoice"},
	CreditMemoDocument: {"credit-memos", "creditMemo"},
	DebitMemoDocument:  {"debit-memos", "debitMemo"},
}

// File is a file that is still coming from Zuora.
type File struct {
	// Body must be closed, since it holds one of Zuora's slots. It fails if the file is cut
	// short, when the context ends, and 125 seconds after it was asked for.
	Body io.ReadCloser
	// Size is -1 if unknown.
	Size int64
}

// NewestPDF streams a document's latest PDF, in two calls. A document that has none is ErrPDFNotReady, and
// [Client.PDFStatus] says why. Under [WithAllowance] the file is read ahead, so that a slow reader holds no slot.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_InvoiceFiles/
func (c *Client) NewestPDF(ctx context.Context, kind DocumentKind, documentID string) (*File, error) {
	handle, err := c.newestFile(ctx, kind, documentID)
	if err != nil {
		return nil, err
	}
	r, err := c.getRequest("v1-file", newTarget("/v1/", "files", handle), nil)
	if err != nil {
		return nil, err
	}
	// The handle opens the file to anyone with a token, whoever owns it.
	r.Read, r.Signature, r.Secret = nil, "%PDF-", handle
	// Without compression the size is known, and a PDF gains little from it.
	r.Header = http.Header{"Accept": {"*/*"}, "Accept-Encoding": {"identity"}}
	stream, err := c.pipeline.Open(ctx, r)
	if err != nil {
		return nil, err
	}
	return &File{Body: stream, Size: stream.Size}, nil
}

// FindPDF makes the first of [Client.NewestPDF]'s calls, and returns nil if the document has a PDF.
func (c *Client) FindPDF(ctx context.Context, kind DocumentKind, documentID string) error {
	_, err := c.newestFile(ctx, kind, documentID)
	return err
}

func (c *Client) newestFile(ctx context.Context, kind DocumentKind, documentID string) (handle string, err error) {
	files, err := c.listFiles(ctx, kind, documentID)
	if err != nil {
		return "", err
	}
	return newestHandle(files.Rows)
}

// PDFStatus is how far Zuora has got with a document's PDF.
type PDFStatus string

// The statuses that Zuora documents.
const (
	PDFNone       PDFStatus = "None"
	PDFPending    PDFStatus = "Pending"
	PDFProcessing PDFStatus = "Processing"
	PDFGenerated  PDFStatus = "Generated"
	PDFError      PDFStatus = "Error"
	PDFObsolete   PDFStatus = "Obsolete"
	PDFArchived   PDFStatus = "Archived"
)

// PDFStatus makes one call. The status is "" where Zuora gives none.
//
// https://developer.zuora.com/v1-api-reference/api/operation/Get_InvoicePdfStatus/
func (c *Client) PDFStatus(ctx context.Context, kind DocumentKind, documentID string) (PDFStatus, error) {
	files, err := fileRouteOf(kind, documentID)
	if err != nil {
		return "", err
	}
	target := newTarget("/v1/", files.route, "pdf-status")
	target.add(files.prefix+"Keys", documentID)
	page, err := c.readFiles(ctx, "v1-pdf-status", target, files)
	if err != nil || len(page.Rows) != 1 {
		return "", err
	}
	var entry struct{ PDFGenerationStatus PDFStatus }
	if json.Unmarshal(page.Rows[0], &entry) != nil {
		return "", &Error{Kind: ErrFailed, Summary: "Zuora's status of the document's PDF could not be read."}
	}
	return entry.PDFGenerationStatus, nil
}

func fileRouteOf(kind DocumentKind, documentID string) (fileRoute, error) {
	files, known := fileRoutes[kind]
	if !known {
		return files, inexpressible("Zuora has PDFs of invoices, credit memos and debit memos, not of %.40q.", kind)
	}
	return files, checkKey(documentID)
}

// listFiles reads the first page, which has the newest.
func (c *Client) listFiles(ctx context.Context, kind DocumentKind, documentID string) (Page, error) {
	files, err := fileRouteOf(kind, documentID)
	if err != nil {
		return Page{}, err
	}
	target := newTarget("/v1/", files.route, documentID)
	target.text.WriteString("/files")
	return c.readFiles(ctx, "v1-file-list", target, files)
}

func (c *Client) readFiles(ctx context.Context, object string, target *target, files fileRoute) (Page, error) {
	r, err := c.getRequest(object, target, func(body []byte) (Page, error) {
		list, err := readEnvelope(body, files.prefix+"Files", "nextPage", 0)
		return list.Page, err
	})
	if err != nil {
		return Page{}, err
	}
	// A cached list would hide a newer PDF, and put handles in the replicas' store.
	r.Key = ""
	// The context's allowance is for reading a file ahead, and may have nothing to spare.
	return c.pipeline.Do(WithAllowance(ctx, nil), r)
}

// newestHandle returns the last segment of the newest file's URL. The rest of that URL is never used.
func newestHandle(files []Row) (string, error) {
	unreadable := &Error{Kind: ErrFailed, Summary: "Zuora's list of the document's files could not be read."}
	var address string
	var newest int64
	for i, row := range files {
		var file struct {
			VersionNumber json.Number
			PDFFileURL    string
		}
		if json.Unmarshal(row, &file) != nil {
			return "", unreadable
		}
		// Zuora lists the newest first, which decides where versions are missing.
		if version, _ := file.VersionNumber.Int64(); i == 0 || newest > 0 && version > newest {
			address, newest = file.PDFFileURL, version
		}
	}
	if address == "" {
		return "", &Error{Kind: ErrPDFNotReady, Summary: "Zuora has not made this document's PDF yet."}
	}
	parsed, err := url.Parse(address)
	if err != nil {
		return "", unreadable
	}
	path := parsed.EscapedPath()
	handle, err := url.PathUnescape(path[strings.LastIndexByte(path, '/')+1:])
	if err != nil || checkKey(handle) != nil {
		return "", unreadable
	}
	return handle, nil
}
