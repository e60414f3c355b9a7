package persisted

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestABrokenManifestNamesItsCause(t *testing.T) {
	for content, want := range map[string]string{
		" \n":                               "the file is empty",
		"{\n\"a\": \"{a}\",\n}":             "line 3 is not valid JSON",
		`{"a": "{a}"`:                       "line 1 is not valid JSON",
		`["{a}"]`:                           "must be a JSON object",
		`null`:                              "must be a JSON object",
		`{"a": {"body": "{a}"}}`:            `document "a" must be a string`,
		`{"a": "{a"}`:                       `document "a" is not valid GraphQL`,
		`{"a": ""}`:                         `document "a" holds no operation`,
		`{"a": "{a}", "a": "{b}"}`:          `two different documents have the id "a"`,
		`{"operations": [{"body": "{a}"}]}`: "document number 1 has no id",
		`{"operations": [{"id": "a"}]}`:     `document "a" holds no operation`,
		`{"version": 2, "operations": []}`:  "version 2 is not supported",
		`{"format": "apollo-persisted-query-manifest"}`: `"operations" as a list`,
	} {
		_, err := ParseManifest(content)
		assert.ErrorContains(t, err, want, content)
	}
}

func TestAutomaticQueriesAreBoundedInBytes(t *testing.T) {
	query := func(i int) string { return fmt.Sprintf("{ a%03d: __typename }", i) }
	documents := New(Options{AutomaticBytes: 3 * cost(query(0))})
	register := func(text string) { documents.Remember(t.Context(), Reference{Text: text, Hash: hashOf(text)}, true) }
	known := func(text string) bool {
		found, _ := documents.Resolve(t.Context(), Reference{Hash: hashOf(text)}, true)
		return found == text
	}

	for i := range 100 {
		register(query(i))
		require.True(t, known(query(0)), "a query in use stays")
	}
	huge := fmt.Sprintf("%2000s", query(0))
	register(huge)

	assert.False(t, known(huge))
	assert.False(t, known(query(97)))
	assert.True(t, known(query(98)))
	assert.True(t, known(query(99)))
}
