package sandbox_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

func (s *served) get(path string) reply { return s.send(http.MethodGet, path, "") }

func (s *served) find(object, field string, value any) sandbox.Row {
	rows := s.Rows(object)
	return rows[slices.IndexFunc(rows, func(row sandbox.Row) bool { return row[field] == value })]
}

func TestFiles(t *testing.T) {
	s := serve(t, sandbox.Options{})
	for route, c := range map[string]struct{ key, says string }{
		"invoices/INV00000001":    {"invoiceFiles", `(?s)\(Invoice INV00000001\).*Larkspur Robotics.*Team seats +2026-01-01 to 2026-01-31 +25 +725.00.*Total +USD +\d`},
		"credit-memos/CM00000001": {"creditMemoFiles", `(?s)\(Credit memo CM00000001\).*Total`},
		"debit-memos/DM00000001":  {"debitMemoFiles", `(?s)\(Debit memo DM00000001\).*Total`},
	} {
		files := s.decode(s.get("/v1/" + route + "/files"))[c.key]
		require.Len(t, files, 2, route)
		for i, address := range strings.Fields(column(files, "pdfFileUrl")) {
			r := s.get(address)
			assert.Equal(t, "application/pdf", r.header.Get("Content-Type"))
			assert.Regexp(t, c.says, r.body)
			assert.Regexp(t, fmt.Sprint("Version +", 2-i), r.body, "the newest comes first")
			requireSoundOffsets(t, r.body)
		}
		assert.Equal(t, 404, s.get("/v1/files/"+strings.Fields(column(files, "id"))[0]).status, "an entry's id is no handle")
	}

	id := s.find("Invoice", "invoiceNumber", "INV00000002")["id"].(string)
	for _, c := range []struct {
		ready bool
		files int
	}{{false, 0}, {true, 1}} {
		s.SetPDFReady(id, c.ready)
		assert.Len(t, s.decode(s.get("/v1/invoices/" + id + "/files"))["invoiceFiles"], c.files)
	}
	assert.Equal(t, false, s.decode(s.get("/v1/invoices/CM00000001/files"))["success"])
}

// requireSoundOffsets checks the table by which a reader finds a PDF's objects.
func requireSoundOffsets(t *testing.T, pdf string) {
	entries := regexp.MustCompile(`(\d{10}) 00000 n`).FindAllStringSubmatch(pdf, -1)
	require.NotEmpty(t, entries)
	for i, entry := range entries {
		offset, _ := strconv.Atoi(entry[1])
		require.True(t, strings.HasPrefix(pdf[offset:], fmt.Sprint(i+1, " 0 obj")))
	}
	require.Contains(t, pdf, fmt.Sprint("startxref\n", strings.Index(pdf, "xref\n"), "\n"))
}

func TestApplicationParts(t *testing.T) {
	s := small(t, sandbox.Options{})
	s.Put("PaymentApplication", sandbox.Row{"id": "1", "invoiceId": "i0", "paymentId": "p", "applyAmount": json.Number("7.5")}, sandbox.Row{"id": "2", "invoiceId": "i1"})
	s.Put("CreditMemoApplication", sandbox.Row{"id": "3", "invoiceId": "i0", "creditMemoId": "m", "amount": json.Number("2.0")})
	assert.JSONEq(t, `{"success":true,"applicationParts":[
		{"appliedAmount":7.5,"paymentId":"p","creditMemoId":null},{"appliedAmount":2.0,"paymentId":null,"creditMemoId":"m"}]}`,
		s.get("/v1/invoices/i0/application-parts").body)
	assert.Equal(t, 403, small(t, sandbox.Options{NoInvoiceSettlement: true}).get("/v1/invoices/i0/application-parts").status)
}
