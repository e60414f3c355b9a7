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

var fileLists = map[DocumentKind]struct{ route, rowsKey string }{
	InvoiceDocument:    {"invoices", "invoiceFiles"},
	CreditMemoDocument: {"credit-memos", "creditMemoFiles"},
	DebitMemoDocument:  {"debit-memos", "debitMemoFiles"},
}

// File is a file that is still coming from Zuora.
type File struct {
	// Body must be closed, since it holds one of Zuora's slots. It fails if the file is cut
	// short, when the context ends, and 125 seconds after it was asked for.
	Body io.ReadCloser
	// Size is -1 if unknown.
	Size int64
}

// NewestPDF streams a document's latest PDF, in two calls. A document that has none yet is ErrPDFNotReady.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_InvoiceFiles/
func (c *Client) NewestPDF(ctx context.Context, kind DocumentKind, documentID string) (*File, error) {
	files, err := c.listFiles(ctx, kind, documentID)
	if err != nil {
		return nil, err
	}
	handle, err := newestHandle(files.Rows)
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

// listFiles reads the first page, which has the newest.
func (c *Client) listFiles(ctx context.Context, kind DocumentKind, documentID string) (Page, error) {
	list, known := fileLists[kind]
	if !known {
		return Page{}, inexpressible("Zuora has PDFs of invoices, credit memos and debit memos, not of %.40q.", kind)
	}
	if err := checkKey(documentID); err != nil {
		return Page{}, err
	}
	target := newTarget("/v1/", list.route, documentID)
	target.text.WriteString("/files")
	r, err := c.getRequest("v1-file-list", target, func(body []byte) (Page, error) {
		files, err := readEnvelope(body, list.rowsKey, "nextPage", 0)
		return files.Page, err
	})
	if err != nil {
		return Page{}, err
	}
	// A cached list would hide a newer PDF, and put handles in the replicas' store.
	r.Key = ""
	return c.pipeline.Do(ctx, r)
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
