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
	object, title, filesKey string
	date, total             string
	// items is the object of its lines, which hold its id in itemKey.
	items, itemKey, itemAmount string
}

// documentTypes are by their segment in a v1 path.
var documentTypes = map[string]*documentType{
	"invoices":     {"Invoice", "Invoice", "invoiceFiles", "invoiceDate", "amount", "InvoiceItem", "invoiceId", "chargeAmount"},
	"credit-memos": {"CreditMemo", "Credit memo", "creditMemoFiles", "memoDate", "totalAmount", "CreditMemoItem", "creditMemoId", "amountWithoutTax"},
	"debit-memos":  {"DebitMemo", "Debit memo", "debitMemoFiles", "memoDate", "totalAmount", "DebitMemoItem", "debitMemoId", "amountWithoutTax"},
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

// SetPDFReady says whether the PDF of the invoice or memo with this id has been made. Until it has, the document
// lists no files. All are ready at first. A document whose number ends in 1 has two versions, which say which they are.
func (t *Tenant) SetPDFReady(id string, ready bool) { t.pdfReady.Store(id, ready) }

// documentRoute serves /v1/{documents}/{key}/files and /v1/invoices/{key}/application-parts.
func (t *Tenant) documentRoute(path string) route {
	segments := strings.Split(strings.TrimPrefix(path, "/v1/"), "/")
	kind := documentTypes[segments[0]]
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
	versions := 1
	if ready, _ := t.pdfReady.Load(document["id"]); ready == false {
		versions = 0
	} else if strings.HasSuffix(text(document, named(kind.object).Number), "1") {
		versions = 2
	}
	entries := []object{}
	for version := versions - (page-1)*pageSize; version > 0 && len(entries) < pageSize; version-- {
		f := file{kind, document["id"], version}
		handle := f.digest("handle")
		t.files.Store(handle, f)
		entries = append(entries, object{"id": f.digest("entry"), "versionNumber": firstFileVersion + int64(version), "pdfFileUrl": filesPrefix + handle})
	}
	x.writeJSON(object{kind.filesKey: entries, "success": true})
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
