package sandbox

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

const (
	linesAPage = 52
	// itemLine fills the page's width. The font has a fixed pitch, so padding makes the columns.
	itemLine = "%-30.30s %-24s %10s %13s"
)

// print lays a document out as a PDF.
func (b *books) print(f file, document Row) []byte {
	kind := f.kind
	account := b.table(named("Account")).byID(document["accountId"])
	rule := strings.Repeat("-", len(fmt.Sprintf(itemLine, "", "", "", "")))
	lines := []string{
		"Billed to   " + text(account, "name"),
		"Account     " + text(account, "accountNumber"),
		"Date        " + text(document, kind.date),
		"Status      " + text(document, "status"),
		fmt.Sprint("Version     ", f.version),
		"",
		fmt.Sprintf(itemLine, "Item", "Service period", "Quantity", "Amount"),
		rule,
	}
	items := b.table(named(kind.items)).where(kind.itemKey, document["id"])
	slices.SortStableFunc(items, func(a, b Row) int { return cmp.Compare(text(a, "serviceStartDate"), text(b, "serviceStartDate")) })
	for _, item := range items {
		period := text(item, "serviceStartDate")
		if end := text(item, "serviceEndDate"); end != period {
			period += " to " + end
		}
		name := cmp.Or(text(item, "chargeName"), text(item, "description"))
		lines = append(lines, fmt.Sprintf(itemLine, name, period, number(item, "quantity"), number(item, kind.itemAmount).StringFixed(2)))
	}
	lines = append(lines, rule,
		fmt.Sprintf(itemLine, "Tax", "", "", number(document, "taxAmount").StringFixed(2)),
		fmt.Sprintf(itemLine, "Total", "", text(document, "currency"), number(document, kind.total).StringFixed(2)),
		"", "Cirrus is a made-up company. Nothing is owed.")
	return writePDF(kind.title+" "+text(document, named(kind.object).Number), lines)
}

// writePDF sets lines on A4 pages, each under the title. It compresses nothing, so tests can search the bytes.
func writePDF(title string, lines []string) []byte {
	const font = "<< /Type /Font /Subtype /Type1 /BaseFont /%s /Encoding /WinAnsiEncoding >>"
	// An object's number is its index plus one.
	objects := []string{"<< /Type /Catalog /Pages 2 0 R >>", "", fmt.Sprintf(font, "Helvetica-Bold"), fmt.Sprintf(font, "Courier")}
	var pages []string
	for page := range slices.Chunk(lines, linesAPage) {
		var content strings.Builder
		fmt.Fprintf(&content, "BT /Title 20 Tf 57 780 Td %s Tj /Body 10 Tf 13 TL 0 -20 Td\n", pdfString(title))
		for _, line := range page {
			content.WriteString(pdfString(line) + " '\n")
		}
		content.WriteString("ET")
		objects = append(objects,
			fmt.Sprintf("<< /Length %d >>\nstream\n%s\nendstream", content.Len(), &content),
			fmt.Sprintf("<< /Type /Page /Parent 2 0 R /Contents %d 0 R >>", len(objects)+1))
		pages = append(pages, fmt.Sprint(len(objects), " 0 R"))
	}
	objects[1] = fmt.Sprintf("<< /Type /Pages /Kids [%s] /Count %d /MediaBox [0 0 595 842] /Resources << /Font << /Title 3 0 R /Body 4 0 R >> >> >>",
		strings.Join(pages, " "), len(pages))

	out := bytes.NewBufferString("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
	offsets := fmt.Appendf(nil, "xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, body := range objects {
		offsets = fmt.Appendf(offsets, "%010d 00000 n \n", out.Len())
		fmt.Fprintf(out, "%d 0 obj\n%s\nendobj\n", i+1, body)
	}
	fmt.Fprintf(out, "%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n", offsets, len(objects)+1, out.Len())
	return out.Bytes()
}

func pdfString(text string) string {
	quoted := []byte{'('}
	for _, r := range text {
		switch b, known := charmap.Windows1252.EncodeRune(r); {
		case !known || b < ' ':
			quoted = append(quoted, '?')
		case b == '(' || b == ')' || b == '\\':
			quoted = append(quoted, '\\', b)
		default:
			quoted = append(quoted, b)
		}
	}
	return string(append(quoted, ')'))
}
