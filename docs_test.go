package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
)

func readPages(t *testing.T, patterns ...string) map[string]string {
	pages := map[string]string{}
	for _, pattern := range patterns {
		paths, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths, pattern)
		for _, path := range paths {
			text, err := os.ReadFile(path)
			require.NoError(t, err)
			pages[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
	}
	return pages
}

func manual(t *testing.T) map[string]string {
	return readPages(t, "README.md", "docs/*.md", "bench/README.md", "examples/*/README.md")
}

func fenced(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestEveryExampleGivesRows(t *testing.T) {
	env := gatewaytest.Start(t)
	examples := map[string]string{}
	for path, query := range readPages(t, "gateway/internal/graphiql/examples/*.graphql") {
		examples[query] = path
	}
	for path, page := range manual(t) {
		for _, query := range fenced(page, "graphql") {
			examples[query] = path
		}
	}
	require.Greater(t, len(examples), 15)
	for query, path := range examples {
		reply := env.Query(query)
		assert.Empty(t, reply.Errors, "%s:\n%s", path, query)
		assert.NotRegexp(t, `^\{"\w+":(null|\{"\w+":\[\])`, string(reply.Data), "%s:\n%s", path, query)
	}
}

func TestTheReadmeShowsTheRealAnswerAndCall(t *testing.T) {
	readme := manual(t)["README.md"]
	reply := gatewaytest.Start(t).Query(fenced(readme, "graphql")[0], gatewaytest.Header("X-Zuora-Explain", "true"))
	assert.JSONEq(t, fenced(readme, "json")[0], string(reply.Data))

	var body struct {
		Extensions struct {
			Zuora struct {
				Calls []struct{ Method, URL string }
			}
		}
	}
	require.NoError(t, json.Unmarshal(reply.Body, &body))
	calls := body.Extensions.Zuora.Calls
	require.Len(t, calls, 1)
	assert.Equal(t, strings.Join(strings.Fields(fenced(readme, "http")[0]), ""), calls[0].Method+calls[0].URL)
}

func TestLinksLeadSomewhere(t *testing.T) {
	for path, page := range manual(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`).FindAllStringSubmatch(page, -1) {
			_, err := os.Stat(filepath.Join(filepath.Dir(path), link[1]))
			assert.NoError(t, err, path)
		}
	}
}
