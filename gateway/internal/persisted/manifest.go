package persisted

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/go-faster/jx"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
)

const apolloFormat = "apollo-persisted-query-manifest"

// Manifest holds the trusted documents. The zero value holds none.
type Manifest struct {
	byID, byHash, byText map[string]string
}

// ParseManifest reads Apollo's persisted query manifest, or a JSON object of ids and documents
// as Relay and GraphQL Code Generator write it.
func ParseManifest(content string) (Manifest, error) {
	if strings.TrimSpace(content) == "" {
		return Manifest{}, errors.New("the file is empty")
	}
	var top map[string]json.RawMessage
	err := json.Unmarshal([]byte(content), &top)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Manifest{}, fmt.Errorf("line %d is not valid JSON: %w", 1+strings.Count(content[:syntax.Offset], "\n"), err)
	}
	if err != nil || top == nil {
		return Manifest{}, errors.New("the manifest must be a JSON object: Apollo's format, or a map of id to document")
	}

	m := Manifest{byID: map[string]string{}, byHash: map[string]string{}, byText: map[string]string{}}
	if string(top["format"]) == `"`+apolloFormat+`"` || strings.HasPrefix(string(top["operations"]), "[") {
		return m, m.addApollo(content)
	}
	// Walked in order, since a map would hide an id that stands twice.
	err = jx.DecodeStr(content).Obj(func(d *jx.Decoder, id string) error {
		text, err := d.Str()
		if err != nil {
			return fmt.Errorf("document %q must be a string of GraphQL", id)
		}
		return m.add(id, text)
	})
	return m, cmp.Or(errors.Unwrap(err), err)
}

func (m Manifest) addApollo(content string) error {
	var manifest struct {
		Format     string
		Version    json.Number
		Operations []struct{ ID, Body string }
	}
	if json.Unmarshal([]byte(content), &manifest) != nil || manifest.Operations == nil {
		return errors.New(`an Apollo manifest needs a numeric "version", and "operations" as a list of objects with "id" and "body" as strings`)
	}
	if cmp.Or(manifest.Format, apolloFormat) != apolloFormat || cmp.Or(manifest.Version, "1") != "1" {
		return fmt.Errorf("format %q, version %s is not supported; use %s, version 1", manifest.Format, manifest.Version, apolloFormat)
	}
	for _, operation := range manifest.Operations {
		if err := m.add(operation.ID, operation.Body); err != nil {
			return err
		}
	}
	return nil
}

func (m Manifest) add(id, text string) error {
	if id == "" {
		return fmt.Errorf("document number %d has no id", len(m.byID)+1)
	}
	if earlier, found := m.byID[id]; found && earlier != text {
		return fmt.Errorf("two different documents have the id %q", id)
	}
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
