// Package graphiql serves the GraphiQL page. It uses the files that fetch.sh took from npm
// before the build, or else the same files from a CDN.
package graphiql

import (
	"crypto/rand"
	"embed"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
	"sync"
)

//go:embed page.html pins.txt examples static
var embedded embed.FS

// ownFiles are the page's own scripts and styles, in the order they load.
var ownFiles = []string{"config.js", "caller.js", "footer.js", "start.js", "start.css"}

// Options say what the page is in front of.
type Options struct {
	// Sandbox labels the data as a sample and has the page ask for each reply's Zuora calls.
	Sandbox bool
	// Open is whether no sign-in is configured. Together with Sandbox it has "View as customer" pick the sample's own.
	Open bool
	// With a TypePrefix, the examples take their roots' names from ClientSDL.
	TypePrefix string
	ClientSDL  func() string
}

// Handler serves the page at / and its files under /graphiql/. Every URL in the page is relative.
func Handler(options Options) http.Handler { return handler(options, embedded) }

func handler(options Options, files fs.FS) http.Handler {
	// Many gateways never show the page, so nothing is read or compressed until one does.
	load := sync.OnceValue(func() *site { return newSite(options, files) })
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) { load().servePage(w) })
	mux.HandleFunc("GET /graphiql/{name}", func(w http.ResponseWriter, r *http.Request) {
		if file, found := load().assets[r.PathValue("name")]; found {
			file.ServeHTTP(w, r)
			return
		}
		http.NotFound(w, r)
	})
	return mux
}

type site struct {
	page   string
	assets map[string]*asset

	scripts, styles []link
	fromCDN         bool
	config          config
}

// config is what static/config.js reads.
type config struct {
	Sandbox  bool              `json:"sandbox"`
	Headers  map[string]string `json:"headers"`
	Examples []string          `json:"examples"`
	Customer *customer         `json:"customer,omitempty"`
}

type link struct{ URL, Integrity string }

func newSite(options Options, files fs.FS) *site {
	s := &site{
		assets: map[string]*asset{},
		config: config{Sandbox: options.Sandbox, Headers: map[string]string{"X-Show-Caller": "true"}, Examples: readExamples(options, files)},
	}
	if options.Sandbox {
		s.config.Headers["X-Zuora-Explain"] = "true"
	}
	if options.Sandbox && options.Open {
		s.config.Customer = sampleCustomer()
	}

	for _, pin := range readPins(files) {
		// A file fetched for an earlier pin counts as missing.
		if body, err := fs.ReadFile(files, "static/npm/"+pin.name); err == nil && integrity(body) == pin.integrity {
			s.addAsset(pin.name, body)
			continue
		}
		s.fromCDN = true
		s.addLink(pin.name, link{pin.cdnURL(), pin.integrity})
	}
	for _, name := range ownFiles {
		s.addAsset(name, mustRead(files, "static/"+name))
	}
	s.page = s.fill(string(mustRead(files, "page.html")))
	return s
}

func (s *site) addAsset(name string, body []byte) {
	file := newAsset(name, body)
	s.assets[file.name] = file
	s.addLink(name, link{"graphiql/" + file.name, integrity(body)})
}

func (s *site) addLink(name string, l link) {
	if strings.HasSuffix(name, ".css") {
		s.styles = append(s.styles, l)
	} else {
		s.scripts = append(s.scripts, l)
	}
}

func (s *site) servePage(w http.ResponseWriter) {
	nonce := rand.Text()
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("X-Content-Type-Options", "nosniff")
	// GraphiQL's stylesheet holds its fonts and images as data: URLs.
	header.Set("Content-Security-Policy", fmt.Sprintf(
		"default-src 'none'; script-src %s; style-src %s; connect-src 'self'; font-src data:; img-src data:; "+
			"base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
		sources(nonce, s.scripts), sources(nonce, s.styles)))
	_, _ = io.WriteString(w, strings.ReplaceAll(s.page, nonceMark, nonceAttribute(nonce))) // an error means that the client has gone
}

// sources allows a CDN's files one by one, since its host serves all of npm.
func sources(nonce string, links []link) string {
	allowed := []string{"'self'", "'nonce-" + nonce + "'"}
	for _, l := range links {
		if strings.HasPrefix(l.URL, cdn) {
			allowed = append(allowed, l.URL)
		}
	}
	return strings.Join(allowed, " ")
}

// mustRead reads a file that every build embeds.
func mustRead(files fs.FS, name string) []byte { return must(fs.ReadFile(files, name)) }

// must is for work on what the build itself holds, which no request or setting can make fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
