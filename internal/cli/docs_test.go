package cli

import (
	"encoding/json"
	"io/fs"
	"maps"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/internal/settings"
	"zuora-graphql/zuora/sandbox"
)

// readPages returns the pages by their paths from the repository's root.
func readPages(t testing.TB, patterns ...string) map[string]string {
	pages := map[string]string{}
	for _, pattern := range patterns {
		paths, err := fs.Glob(os.DirFS(root), pattern)
		require.NoError(t, err)
		require.NotEmpty(t, paths, pattern)
		for _, path := range paths {
			text, err := os.ReadFile(filepath.Join(root, path))
			require.NoError(t, err)
			pages[filepath.FromSlash(path)] = strings.ReplaceAll(string(text), "\r\n", "\n")
		}
	}
	return pages
}

func manual(t testing.TB) map[string]string {
	return readPages(t, "*.md", "docs/*.md", "bench/README.md", "examples/*/README.md")
}

func fenced(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestDocsExamplesGiveRows(t *testing.T) {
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

func TestDocsShowTheRealAnswers(t *testing.T) {
	env := gatewaytest.Start(t)
	queryAndAnswer := regexp.MustCompile("```graphql\n([^`]*)```\n\n```json\n([^`]*)```")
	var pages []string
	for path, page := range manual(t) {
		for _, match := range queryAndAnswer.FindAllStringSubmatch(page, -1) {
			assert.JSONEq(t, match[2], string(env.Query(match[1]).Data), path)
			pages = append(pages, filepath.Base(path))
		}
	}
	assert.Subset(t, pages, []string{"README.md", "getting-started.md", "querying.md"})
}

func TestDocsShowTheRealCall(t *testing.T) {
	readme := manual(t)["README.md"]
	reply := gatewaytest.Start(t).Query(fenced(readme, "graphql")[0], gatewaytest.Header("X-Zuora-Explain", "true"))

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

func TestDocsShowTheRealDoctorReport(t *testing.T) {
	page := manual(t)[filepath.Join("docs", "getting-started.md")]
	server := httptest.NewServer(sandbox.New(sandbox.Options{DisabledObjects: []string{"Ramp"}}))
	defer server.Close()
	report, err := runLine(t, "doctor --env-file "+root+"/gateway.env.example",
		"ZUORA_BASE_URL="+server.URL, "ZUORA_CLIENT_ID="+sandbox.ClientID, "ZUORA_CLIENT_SECRET="+sandbox.ClientSecret, "ZUORA_TIMEZONE="+sandbox.TimeZone)
	require.NoError(t, err, report)

	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for _, excerpt := range strings.Split(fenced(page, "text")[0], "…") {
		assert.Contains(t, words(report), words(excerpt))
	}
}

func deploymentExamples(t *testing.T) map[string]string {
	return readPages(t, "examples/compose/*.yaml", "examples/kubernetes/*.yaml")
}

func TestDocsNameOnlySettingsThatExist(t *testing.T) {
	known := map[string]bool{}
	for _, group := range settings.Definitions() {
		for _, setting := range group.Definitions {
			known[setting.Name], known[setting.Name+"_FILE"] = true, setting.Secret
		}
	}
	pages := manual(t)
	maps.Copy(pages, deploymentExamples(t))
	for path, page := range pages {
		for _, name := range regexp.MustCompile(`\b(ZUORA|GATEWAY)_[A-Z_]+`).FindAllString(page, -1) {
			assert.True(t, known[name], "%s names %s", path, name)
		}
	}
}

func TestDocsDeploymentExamplesHaveValidSettings(t *testing.T) {
	for path, example := range deploymentExamples(t) {
		values := map[string]string{}
		for _, match := range regexp.MustCompile(`(?m)^ +((?:ZUORA|GATEWAY)_\w+): "?(.*?)"?$`).FindAllStringSubmatch(example, -1) {
			values[match[1]] = match[2]
		}
		require.NotEmpty(t, values, path)
		input, err := settings.FromValues(values)
		require.NoError(t, err, path)
		_, err = input.Settings()
		assert.NoError(t, err, path)
	}
}

// anchors returns the names that GitHub gives a page's headings.
func anchors(page string) (names []string) {
	prose := regexp.MustCompile("(?s)```.*?```").ReplaceAllString(page, "")
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(prose, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

func TestDocsLinksLeadSomewhere(t *testing.T) {
	pages := manual(t)
	for path, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(page, -1) {
			target, anchor := path, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			_, err := os.Stat(filepath.Join(root, target))
			assert.NoError(t, err, path)
			if anchor != "" {
				assert.Contains(t, anchors(pages[target]), anchor, "%s links to %s", path, target)
			}
		}
	}
	for path := range readPages(t, "docs/*.md") {
		assert.Contains(t, pages["README.md"], "]("+filepath.ToSlash(path)+")", "the README must link every page")
	}
}
