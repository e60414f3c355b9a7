package sandbox_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func TestAPDFsStatusAgreesWithItsFiles(t *testing.T) {
	s := small(t, sandbox.Options{NoPDFsOnPosting: true})
	for i, step := range []struct {
		do     func()
		status string
		files  int
	}{
		{func() {}, "None", 0},
		{func() { s.SetPDFReady("i0", false) }, "Pending", 0},
		{func() { s.SetPDFReady("i0", true) }, "Generated", 1},
		{func() { s.RemakePDF("i0") }, "Processing", 1},
		{func() { s.SetPDFReady("i0", true) }, "Generated", 2},
		{func() { s.SetPDFStatus("i0", "Error") }, "Error", 0},
	} {
		step.do()
		statuses := s.decode(s.get("/v1/invoices/pdf-status?invoiceKeys=i0"))["invoiceFiles"]
		files, newest := s.decode(s.get("/v1/invoices/i0/files"))["invoiceFiles"], "<nil>"
		if step.status == "Generated" {
			newest = strings.Fields(column(files, "pdfFileUrl"))[0]
		}
		assert.Equal(t, []string{step.status, newest}, []string{column(statuses, "pdfGenerationStatus"), column(statuses, "pdfFileUrl")}, i)
		assert.Len(t, files, step.files, i)
	}
}

func TestPDFStatusOfEachKindOfDocument(t *testing.T) {
	s := serve(t, sandbox.Options{})
	for route, c := range map[string]struct{ prefix, serial string }{
		"invoices": {"invoice", "INV0000000"}, "credit-memos": {"creditMemo", "CM0000000"}, "debit-memos": {"debitMemo", "DM0000000"},
	} {
		path := "/v1/" + route + "/pdf-status?" + c.prefix + "Keys="
		entries := s.decode(s.get(path + c.serial + "1,unknown," + c.serial + "2"))[c.prefix+"Files"]
		assert.Equal(t, c.serial+"2 "+c.serial+"1", column(entries, c.prefix+"Number"))
		assert.Equal(t, "Generated Generated", column(entries, "pdfGenerationStatus"))
		for _, keys := range []string{"", strings.Repeat("k,", 50) + "k", "k&page=1"} {
			assert.Equal(t, false, s.decode(s.get(path + keys))["success"], keys)
		}
	}
}
