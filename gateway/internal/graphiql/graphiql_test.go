package graphiql

import (
	"compress/gzip"
	"encoding/json"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const library = "window.library = true;"

// build returns a build's files with one pinned library, which was fetched with the given text or, if that is empty, not at all.
func build(fetched string) fstest.MapFS {
	files := fstest.MapFS{
		"pins.txt":           {Data: []byte("# A comment.\r\nlibrary.js library@1.2.3 dist/umd.js " + integrity([]byte(library)) + "\r\n")},
		"examples/1.graphql": {Data: []byte("# </script><b>\n{ a }")},
	}
	files["page.html"] = &fstest.MapFile{Data: mustRead(embedded, "page.html")}
	for _, name := range ownFiles {
		files["static/"+name] = &fstest.MapFile{Data: mustRead(embedded, "static/"+name)}
	}
	if fetched != "" {
		files["static/npm/library.js"] = &fstest.MapFile{Data: []byte(fetched)}
	}
	return files
}

func send(h http.Handler, method, path, acceptEncoding string) *httptest.ResponseRecorder {
	request, reply := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
	request.Header.Set("Accept-Encoding", acceptEncoding)
	h.ServeHTTP(reply, request)
	return reply
}

func getPage(h http.Handler) *httptest.ResponseRecorder { return send(h, http.MethodGet, "/", "") }

func scripts(page string) (links []link) {
	for _, match := range regexp.MustCompile(`src="(.*?)" integrity="(.*?)"`).FindAllStringSubmatch(page, -1) {
		links = append(links, link{html.UnescapeString(match[1]), html.UnescapeString(match[2])})
	}
	return links
}

func TestOnlyThePinnedFileIsServedFromTheBuild(t *testing.T) {
	for _, test := range []struct {
		name, fetched, url string
		fromCDN            bool
	}{
		{"fetched", library, `^graphiql/library-\w+\.js$`, false},
		{"not fetched", "", `^https://cdn\.jsdelivr\.net/npm/library@1\.2\.3/dist/umd\.js$`, true},
		{"fetched for an earlier pin", "window.old = true;", `^https://`, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			page := getPage(handler(Options{}, build(test.fetched)))
			script := scripts(page.Body.String())[0]
			assert.Regexp(t, test.url, script.URL)
			assert.Equal(t, integrity([]byte(library)), script.Integrity)
			assert.Equal(t, test.fromCDN, strings.Contains(page.Header().Get("Content-Security-Policy"), script.URL))
			assert.Equal(t, test.fromCDN, strings.Contains(page.Body.String(), "make run"))
		})
	}
}

func TestEachPageHasItsOwnNonce(t *testing.T) {
	h := Handler(Options{})
	first, second := getPage(h), getPage(h)
	policy := first.Header().Get("Content-Security-Policy")
	nonce := regexp.MustCompile(`'nonce-(\w+)'`).FindStringSubmatch(policy)[1]
	assert.Contains(t, first.Body.String(), `nonce="`+nonce+`"`)
	assert.NotContains(t, second.Body.String(), nonce)
	assert.Equal(t, "no-store", first.Header().Get("Cache-Control"))
	assert.Contains(t, policy, "default-src 'none'")
	assert.NotContains(t, policy, "unsafe")
}

func TestConfigHoldsExamplesAsTextAndExplainsOnlyTheSandbox(t *testing.T) {
	for sandbox, headers := range map[bool]map[string]string{
		true: {"X-Show-Caller": "true", "X-Zuora-Explain": "true"}, false: {"X-Show-Caller": "true"},
	} {
		page := getPage(handler(Options{Sandbox: sandbox}, build(""))).Body.String()
		text := regexp.MustCompile(`application/json">(.*?)</script>`).FindStringSubmatch(page)[1]
		var got config
		require.NoError(t, json.Unmarshal([]byte(text), &got))
		assert.Equal(t, config{Sandbox: sandbox, Headers: headers, Examples: []string{"# </script><b>\n{ a }"}}, got)
	}
}

func TestFilesAreCacheableAndCompressedOnRequest(t *testing.T) {
	h := handler(Options{}, build(library))
	path := "/" + scripts(getPage(h).Body.String())[0].URL
	for accepted, encoding := range map[string]string{
		"": "", "br": "", "gzip;q=0": "", "gzip": "gzip", "br, gzip; q=0.5": "gzip",
	} {
		reply := send(h, http.MethodGet, path, accepted)
		require.Equal(t, encoding, reply.Header().Get("Content-Encoding"), accepted)
		var body io.Reader = reply.Body
		if encoding != "" {
			var err error
			body, err = gzip.NewReader(body)
			require.NoError(t, err)
		}
		text, err := io.ReadAll(body)
		require.NoError(t, err)
		assert.Equal(t, library, string(text))
		assert.Equal(t, "text/javascript; charset=utf-8", reply.Header().Get("Content-Type"))
		assert.Equal(t, "Accept-Encoding", reply.Header().Get("Vary"))
		assert.Contains(t, reply.Header().Get("Cache-Control"), "immutable")
	}
}

func TestNothingElseIsServed(t *testing.T) {
	h := handler(Options{}, build(library))
	for _, path := range []string{"/other", "/graphiql/", "/graphiql/library.js", "/graphiql/..%2fpins.txt"} {
		assert.Equal(t, http.StatusNotFound, send(h, http.MethodGet, path, "").Code, path)
	}
	assert.Equal(t, http.StatusMethodNotAllowed, send(h, http.MethodPost, "/", "").Code)
}
