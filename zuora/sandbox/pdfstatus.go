package sandbox

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

const maxPDFStatusKeys = 50

// pdfState is how far a document's PDFs have got.
type pdfState struct {
	status string
	// listed is whether any version has been made, and remakes how many were added since.
	listed  bool
	remakes int
}

// SetPDFReady says whether the PDF of the invoice or memo with this id has been made. Until it has, the document
// lists no files and its status is Pending. All are ready at first, unless Options say otherwise. A document whose
// number ends in 1 has two versions, which say which they are.
func (t *Tenant) SetPDFReady(id string, ready bool) {
	if !ready {
		t.SetPDFStatus(id, "Pending")
		return
	}
	state := t.pdfState(id)
	if state.listed && state.status != "Generated" {
		state.remakes++
	}
	t.pdfStates.Store(id, pdfState{"Generated", true, state.remakes})
}

// SetPDFStatus leaves a document with no files, and gives the reason as its pdfGenerationStatus. Zuora's are None,
// Pending, Processing, Generated, Error, Obsolete and Archived.
func (t *Tenant) SetPDFStatus(id, status string) { t.pdfStates.Store(id, pdfState{status: status}) }

// RemakePDF starts a new version of a document's PDF. Its status is Processing and it lists only the earlier versions,
// until SetPDFReady adds the new one.
func (t *Tenant) RemakePDF(id string) {
	state := t.pdfState(id)
	state.status = "Processing"
	t.pdfStates.Store(id, state)
}

func (t *Tenant) pdfState(id any) pdfState {
	if state, set := t.pdfStates.Load(id); set {
		return state.(pdfState)
	}
	if t.options.NoPDFsOnPosting {
		return pdfState{status: "None"}
	}
	return pdfState{status: "Generated", listed: true}
}

// pdfVersions counts the files that a document lists.
func (t *Tenant) pdfVersions(kind *documentType, document Row) int {
	switch state := t.pdfState(document["id"]); {
	case !state.listed:
		return 0
	case strings.HasSuffix(text(document, named(kind.object).Number), "1"):
		return 2 + state.remakes
	default:
		return 1 + state.remakes
	}
}

// servePDFStatus answers in the opposite order to the one asked, and leaves out a key that it does not know.
// Zuora documents neither.
func (t *Tenant) servePDFStatus(x *exchange, kind *documentType) {
	o, parameter := named(kind.object), kind.prefix+"Keys"
	keys := strings.Split(x.query.Get(parameter), ",")
	switch {
	case t.disabled(o):
		t.refuseDisabled(x, kind.object)
		return
	case !x.takesOnly(parameter):
		return
	case slices.Contains(keys, ""), len(keys) > maxPDFStatusKeys:
		x.refuseAsV1(codeInvalidValue, parameter+" must hold 1 to 50 ids or numbers.")
		return
	}
	entries := []object{}
	for _, key := range slices.Backward(keys) {
		document := t.books().table(o).byKey(key)
		if document == nil {
			continue
		}
		status := t.pdfState(document["id"]).status
		created, _ := time.Parse(time.RFC3339, cmp.Or(text(document, "createdDate"), "2026-01-01T12:00:00Z"))
		stamp := created.In(zone()).Format(time.DateTime)
		entry := object{
			kind.prefix + "Id": document["id"], kind.prefix + "Number": document[o.Number],
			"pdfGenerationStatus": status, "createdOn": stamp, "updatedOn": stamp,
		}
		switch status {
		case "Generated":
			entry["pdfFileUrl"] = t.fileURL(file{kind, document["id"], max(1, t.pdfVersions(kind, document))})
		case "Error":
			entry["errorCode"], entry["errorMessage"] = "INVALID_TEMPLATE", "The template names a field that does not exist."
		}
		entries = append(entries, entry)
	}
	x.writeJSON(object{kind.prefix + "Files": entries, "success": true})
}
