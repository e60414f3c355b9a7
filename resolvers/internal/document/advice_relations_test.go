package document

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

// A ~ stands for the type prefix. Contacts can be selected from an invoice, but not scanned.
const relatedSchema = `
	type Query { invoices(filter: ~InvoiceFilter, scan: ~InvoiceScan): ~InvoiceConnection }
	type ~InvoiceConnection { nodes: [~Invoice!]! }
	type ~Invoice { id: ID, billToContact: ~Contact }
	type ~Contact { workEmail: String }
	input ~StringFilter { eq: String }
	input ~InvoiceFilter { accountId: ~StringFilter }
	input ~InvoiceScan { accountId: ~StringFilter, account: ~AccountScan, invoiceItems: ~InvoiceItemListScan, or: [~InvoiceScan!] }
	input ~AccountScan { name: ~StringFilter, accountNumber: ~StringFilter }
	input ~InvoiceItemListScan { some: ~InvoiceItemScan, none: ~InvoiceItemScan }
	input ~InvoiceItemScan { sku: ~StringFilter, name: ~StringFilter }`

func TestAConditionOneRelationAwayIsGivenItsPath(t *testing.T) {
	for _, prefix := range []string{"", "Acme"} {
		reader := NewReader(gqlparser.MustLoadSchema(&ast.Source{Input: strings.ReplaceAll(relatedSchema, "~", prefix)}), 1000, true)
		for arguments, advice := range map[string]string{
			`filter: {accountNumber: {eq: "1"}}`:     "write `scan: {account: {accountNumber: {…}}}`.",
			`accountName: "1"`:                       "write `scan: {account: {name: {…}}}`.",
			`scan: {customerName: {eq: "1"}}`:        "write `account: {name: {…}}`.",
			`scan: {or: [{sku: {eq: "1"}}]}`:         "write `invoiceItems: {some: {sku: {…}}}`.",
			`scan: {invoiceItems: {sku: {eq: "1"}}}`: "write `some: {sku: {…}}`",
			`filter: {invoiceItems: {}}`:             "write `scan: {invoiceItems: {some: {…}}}` in place of `filter`.",
			`filter: {account: {}}`:                  "write `scan: {account: {…}}` in place of `filter`. If you have the row's id, write `accountId: {eq: …}`.",
			`scan: {workEmail: {eq: "1"}}`:           "at `billToContact { workEmail }`, where this list's conditions cannot reach.",
			`scan: {eq: "1"}`:                        "It takes accountId, account, invoiceItems, or.",
		} {
			_, refusal := reader.Read(nil, "{ invoices("+arguments+") { nodes { id } } }", "", nil)
			require.Len(t, refusal, 1, arguments)
			assert.Contains(t, refusal[0].Message, advice, arguments)
		}
	}
}
