package sandbox

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"strings"
)

const (
	filesPrefix = "/v1/files/"
	// firstFileVersion makes version numbers too wide for 32 bits, as Zuora's can be.
	firstFileVersion = 1_790_000_000_000
)

// documentType is a kind of billing document, with the names that it gives to what they all have.
type documentType struct {
	object, title string
	// prefix starts its members' names in v1, as in invoiceFiles.
	prefix      string
	date, total string
	// items is the object of its lines, which hold its id in itemKey.
	items, itemKey, itemAmount string
}

// documentTypes are by their segment in a v1 path.
var documentTypes = map[string]*documentType{
	"invoices":     {"Invoice", "Invoice", "invoice", "invoiceDate", "amount", "InvoiceItem", "invoiceId", "chargeAmount"},
	"credit-memos": {"CreditMemo", "Credit memo", "creditMemo", "memoDate", "totalAmount", "CreditMemoItem", "creditMemoId", "amountWithoutTax"},
	"debit-memos":  {"DebitMemo", "Debit memo", "debitMemo", "memoDate", "totalAmount", "DebitMemoItem", "debitMemoId", "amountWithoutTax"},
}

// file is one version of a document's PDF.
type file struct {
	kind       *documentType
	documentID any
	version    int
}

// digest makes one of a file's ids, the same in every run.
func (f file) digest(purpose string) string {
	sum := sha256.Sum256(fmt.Append(nil, purpose, f.kind.object, f.documentID, f.version))
	return hex.EncodeToString(sum[:16])
}

// documentRoute serves /v1/{documents}/pdf-status, /v1/{documents}/{key}/files and /v1/invoices/{key}/application-parts.
func (t *Tenant) documentRoute(path string) route {
	segments := strings.Split(strings.TrimPrefix(path, "/v1/"), "/")
	kind := documentTypes[segments[0]]
	if kind != nil && len(segments) == 2 && segments[1] == "pdf-status" {
		return route{method: http.MethodGet, serve: func(x *exchange) { t.servePDFStatus(x, kind) }}
	}
	if kind == nil || len(segments) != 3 {
		return route{}
	}
	key, validKey := keyIn(segments[1])
	serve, needs := t.listFiles, kind.object
	if segments[2] == "application-parts" && kind.object == "Invoice" {
		serve, needs = t.listApplicationParts, "PaymentApplication"
	} else if segments[2] != "files" {
		return route{}
	}
	return route{method: http.MethodGet, serve: func(x *exchange) {
		switch document := t.books().table(named(kind.object)).byKey(key); {
		case !validKey:
			x.refuseRoute()
		case t.disabled(named(kind.object)), t.disabled(named(needs)):
			t.refuseDisabled(x, needs)
		case document == nil:
			x.refuseAsV1(codeNotFound, notFound(key))
		default:
			serve(x, kind, document)
		}
	}}
}

func (t *Tenant) listFiles(x *exchange, kind *documentType, document Row) {
	page, pageSize, err := parseV1Page(x.query)
	if err != nil {
		x.refuseAsV1(codeInvalidValue, err.Error())
		return
	}
	entries := []object{}
	for version := t.pdfVersions(kind, document) - (page-1)*pageSize; version > 0 && len(entries) < pageSize; version-- {
		f := file{kind, document["id"], version}
		entries = append(entries, object{"id": f.digest("entry"), "versionNumber": firstFileVersion + int64(version), "pdfFileUrl": t.fileURL(f)})
	}
	x.writeJSON(object{kind.prefix + "Files": entries, "success": true})
}

// fileURL gives out a file's handle, which opens it from then on.
func (t *Tenant) fileURL(f file) string {
	handle := f.digest("handle")
	t.files.Store(handle, f)
	return filesPrefix + handle
}

func (t *Tenant) serveFile(x *exchange) {
	handle, b := strings.TrimPrefix(x.path, filesPrefix), t.books()
	var document Row
	stored, _ := t.files.Load(handle)
	f, known := stored.(file)
	if known {
		document = b.table(named(f.kind.object)).byID(f.documentID)
	}
	if document == nil {
		x.refuseWithReasons(http.StatusNotFound, codeNotFound, notFound(handle))
		return
	}
	x.contentType = "application/pdf"
	x.out.Raw(b.print(f, document))
}

func (t *Tenant) listApplicationParts(x *exchange, _ *documentType, invoice Row) {
	b, parts := t.books(), []object{}
	for _, row := range b.table(named("PaymentApplication")).where("invoiceId", invoice["id"]) {
		parts = append(parts, object{"appliedAmount": row["applyAmount"], "paymentId": row["paymentId"], "creditMemoId": nil})
	}
	for _, row := range b.table(named("CreditMemoApplication")).where("invoiceId", invoice["id"]) {
		parts = append(parts, object{"appliedAmount": row["amount"], "paymentId": nil, "creditMemoId": row["creditMemoId"]})
	}
	x.writeJSON(object{"applicationParts": parts, "success": true})
}
