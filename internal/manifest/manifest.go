// Package manifest reads a manifest of trusted documents: Apollo's, or the JSON object of ids and documents that Relay and GraphQL Code Generator write.
package manifest

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/go-faster/jx"
)

const apolloFormat = "apollo-persisted-query-manifest"

// Document is one entry of a manifest. Its Text may not be valid GraphQL.
type Document struct{ ID, Text string }

// Parse returns the documents in the manifest's order, each once.
func Parse(content string) ([]Document, error) {
	if strings.TrimSpace(content) == "" {
		return nil, errors.New("the file is empty")
	}
	var top map[string]json.RawMessage
	err := json.Unmarshal([]byte(content), &top)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d is not valid JSON: %w", 1+strings.Count(content[:syntax.Offset], "\n"), err)
	}
	if err != nil || top == nil {
		return nil, errors.New("the manifest must be a JSON object: Apollo's format, or a map of id to document")
	}

	read := readIDMap
	if string(top["format"]) == `"`+apolloFormat+`"` || strings.HasPrefix(string(top["operations"]), "[") {
		read = readApollo
	}
	documents, err := read(content)
	if err != nil {
		return nil, err
	}
	return distinct(documents)
}

// readIDMap walks the object in order, since a map would hide an id that stands twice.
func readIDMap(content string) (documents []Document, err error) {
	err = jx.DecodeStr(content).Obj(func(d *jx.Decoder, id string) error {
		text, err := d.Str()
		if err != nil {
			return fmt.Errorf("document %q must be a string of GraphQL", id)
		}
		documents = append(documents, Document{id, text})
		return nil
	})
	return documents, cmp.Or(errors.Unwrap(err), err)
}

func readApollo(content string) (documents []Document, err error) {
	var manifest struct {
		Format     string
		Version    json.Number
		Operations []struct{ ID, Body string }
	}
	if json.Unmarshal([]byte(content), &manifest) != nil || manifest.Operations == nil {
		return nil, errors.New(`an Apollo manifest needs a numeric "version", and "operations" as a list of objects with "id" and "body" as strings`)
	}
	if cmp.Or(manifest.Format, apolloFormat) != apolloFormat || cmp.Or(manifest.Version, "1") != "1" {
		return nil, fmt.Errorf("format %q, version %s is not supported; use %s, version 1", manifest.Format, manifest.Version, apolloFormat)
	}
	for _, operation := range manifest.Operations {
		documents = append(documents, Document{operation.ID, operation.Body})
	}
	return documents, nil
}

func distinct(all []Document) (documents []Document, err error) {
	texts := map[string]string{}
	for i, d := range all {
		switch earlier, seen := texts[d.ID]; {
		case d.ID == "":
			return nil, fmt.Errorf("document number %d has no id", i+1)
		case !seen:
			texts[d.ID], documents = d.Text, append(documents, d)
		case earlier != d.Text:
			return nil, fmt.Errorf("two different documents have the id %q", d.ID)
		}
	}
	return documents, nil
}
