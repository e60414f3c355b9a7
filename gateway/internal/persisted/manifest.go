package persisted

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"zuora-graphql/internal/manifest"
)

// Manifest holds the trusted documents. The zero value holds none.
type Manifest struct {
	byID, byHash, byText map[string]string
}

// ParseManifest reads a manifest, each of whose documents must hold an operation.
func ParseManifest(content string) (Manifest, error) {
	documents, err := manifest.Parse(content)
	if err != nil {
		return Manifest{}, err
	}
	m := Manifest{byID: map[string]string{}, byHash: map[string]string{}, byText: map[string]string{}}
	for _, d := range documents {
		if err := m.add(d.ID, d.Text); err != nil {
			return Manifest{}, err
		}
	}
	return m, nil
}

func (m Manifest) add(id, text string) error {
	document, err := parser.ParseQuery(&ast.Source{Name: "document", Input: text})
	if err != nil {
		return fmt.Errorf("document %q is not valid GraphQL: %w", id, err)
	}
	if len(document.Operations) == 0 {
		return fmt.Errorf("document %q holds no operation", id)
	}
	m.byID[id], m.byHash[hashOf(text)], m.byText[comparableText(text)] = text, text, text
	return nil
}

// Len returns the number of documents.
func (m Manifest) Len() int { return len(m.byID) }

// find goes by the text if there is one, so that a trusted id cannot vouch for some other text.
func (m Manifest) find(ref Reference) (text string, found bool) {
	if ref.Text != "" {
		text, found = m.byText[comparableText(ref.Text)]
		return text, found
	}
	id := cmp.Or(ref.ID, ref.Hash)
	if text, found = m.byID[id]; !found {
		text, found = m.byHash[strings.ToLower(strings.TrimPrefix(id, "sha256:"))]
	}
	return text, found
}

// comparableText drops what differs between checkouts of the same file.
func comparableText(text string) string {
	return strings.ReplaceAll(strings.TrimSpace(text), "\r\n", "\n")
}
